package reader

import "slices"

// The search for a slipped parenthesis is local, in the manner of Burke and Fisher: at the first
// token that does not fit, try each edit a little way back, and keep the one after which the
// text fits best.
const (
	lookBack     = 48
	lookAhead    = 160
	maxSuspects  = 64
	maxSlips     = 8
	maxClosers   = 4
	maxTextBytes = 16 << 20
)

type edit uint8

const (
	addClose edit = iota
	dropOpen
	dropClose
	addOpen
)

// A repair is an edit at, or just before, the token that starts at an offset.
type repair struct {
	at   int32
	edit edit
}

// A guess is an edit made a number of times at the token with an index.
type guess struct {
	index int
	edit  edit
	times int
}

// findRepairs returns edits, in order, that bring the parentheses of text nearer to balance.
func findRepairs(text string) []repair {
	if len(text) > maxTextBytes {
		return nil
	}
	tokens := placeTokens(text)
	var repairs []repair
	for range maxSlips {
		from, to, unclosed := imbalance(tokens)
		if from < 0 {
			break
		}
		best, found := search(text, tokens[from:], to-from, unclosed)
		if !found {
			break
		}
		best.index += from
		for range best.times {
			repairs = append(repairs, repair{tokens[best.index].Start, best.edit})
		}
		tokens = best.apply(tokens)
	}
	slices.SortStableFunc(repairs, func(a, b repair) int { return int(a.at - b.at) })
	return repairs
}

// imbalance returns the tokens among which the first slip lies, or -1 if there is none, and the
// number of lists left open: 0 if a closing parenthesis is too many.
func imbalance(tokens []placed) (from, to, unclosed int) {
	for i := range tokens {
		t := &tokens[i]
		if unclosed == 0 && t.column == 0 && t.startsLine() && (t.Kind == Open || t.Kind == Prefix) {
			from = i
		}
		switch t.Kind {
		case Open:
			unclosed++
		case Close:
			if unclosed == 0 {
				return from, i, 0
			}
			unclosed--
		}
	}
	if unclosed == 0 {
		return -1, 0, 0
	}
	return from, len(tokens) - 1, unclosed
}

// search finds the first suspicious token, up to index last, that an edit makes fit better.
func search(text string, tokens []placed, last, unclosed int) (guess, bool) {
	ahead, behind := newFit(text), newFit(text)
	start, suspects := 0, 0
	for i := 0; i <= last && suspects < maxSuspects; i++ {
		if !ahead.read(&tokens[i]) {
			continue
		}
		suspects++
		for ; start < i-lookBack; start++ {
			behind.read(&tokens[start])
		}
		if best, ok := bestGuess(behind, tokens[start:min(len(tokens), i+lookAhead)], i-start, unclosed); ok {
			best.index += start
			return best, true
		}
	}
	return guess{}, false
}

// bestGuess tries the edits up to index last of a window, whose reading starts in the given state.
func bestGuess(state *fit, window []placed, last, unclosed int) (best guess, ok bool) {
	var trial fit
	var edited []placed
	cost := func(tokens []placed, bound int) int {
		trial.copyFrom(state)
		trial.cost = 0
		for i := 0; i < len(tokens) && 2*trial.cost < bound; i++ {
			trial.read(&tokens[i])
		}
		// Doubled, so that an edit's own oddness only breaks ties.
		return 2 * trial.cost
	}
	// Mending a slip clears at least one real misfit or outdent, not just a matter of taste.
	least := cost(window, 1<<30) - 2*oddIndentCost
	try := func(g guess, oddness int) {
		edited = g.apply(append(edited[:0], window...))
		if total := cost(edited, least) + oddness; total < least {
			best, least, ok = g, total, true
		}
	}
	for i := last; i >= 0; i-- {
		t := &window[i]
		switch {
		case unclosed > 0:
			oddness := 1
			if t.startsLine() || t.Kind == end {
				oddness = 0
			}
			for times := 1; times <= min(unclosed, maxClosers) && i > 0; times++ {
				try(guess{i, addClose, times}, oddness)
			}
			if t.Kind == Open && !t.supposed {
				try(guess{i, dropOpen, 1}, 0)
			}
		case t.supposed:
		case t.Kind == Close:
			try(guess{i, dropClose, 1}, 0)
			try(guess{i, addOpen, 1}, 1)
		default:
			try(guess{i, addOpen, 1}, 0)
		}
	}
	return best, ok
}

// apply edits tokens in place, where they have room.
func (g guess) apply(tokens []placed) []placed {
	if g.edit == dropOpen || g.edit == dropClose {
		return slices.Delete(tokens, g.index, g.index+1)
	}
	added := tokens[g.index]
	added.Kind, added.supposed = Close, true
	if g.edit == addOpen {
		// The new parenthesis takes the token's place on the line.
		added.Kind, added.supposed = Open, false
		tokens[g.index].column++
	}
	for range g.times {
		tokens = slices.Insert(tokens, g.index, added)
	}
	return tokens
}
