package reader

import (
	"math"
	"slices"
)

// The search for a missing or extra parenthesis is local, in the manner of Burke and Fisher: at the first
// token that does not fit, try each edit a little way back, and keep the one after which the
// text fits best.
const (
	lookBack        = 48   // tokens before a suspect at which edits are tried
	lookAhead       = 160  // tokens after it over which they are scored
	nearTokens      = 12   // the most tokens after it that count as its line
	nearWeight      = 16   // how much more that line counts
	maxCandidates   = 3    // suspects whose best edits are compared
	candidateTokens = 1024 // how far apart they may be
	maxSuspects     = 64   // suspects tried for one mistake
	maxMistakes     = 8    // mistakes repaired in one file
	maxClosers      = 4    // closing parentheses added at one place
	maxTextBytes    = largeTextBytes
)

type edit uint8

const (
	addClose edit = iota
	dropOpen
	dropClose
	addOpen
)

func (e edit) deletes() bool { return e == dropOpen || e == dropClose }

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
func (r *Reader) findRepairs(text string) []repair {
	if len(text) > maxTextBytes {
		return nil
	}
	tokens := r.placeTokens(text)
	var repairs []repair
	for range maxMistakes {
		from, to, unclosed := r.imbalance(text, tokens)
		if from < 0 {
			break
		}
		best, found := r.search(text, tokens[from:], to-from, unclosed)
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

// imbalance returns the tokens among which the first mistake lies, or -1 if there is none, and the
// number of lists left open: 0 if a closing parenthesis is too many.
func (r *Reader) imbalance(text string, tokens []placed) (from, to, unclosed int) {
	for i := range tokens {
		t := &tokens[i]
		if unclosed == 0 && t.column == 0 && t.startsLine() && r.startsDefinition(text, tokens[i:]) {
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

// startsDefinition reports whether tokens begin as only a top-level form does. In a file without
// indentation, a ) too many leaves inner lists at the top level too.
func (r *Reader) startsDefinition(text string, tokens []placed) bool {
	if tokens[0].Kind == Close && tokens[1].Start == tokens[0].End {
		tokens = tokens[1:]
	}
	word := func(i int) string {
		if i >= len(tokens) || tokens[i].Kind != Word {
			return ""
		}
		return r.dialect.fold(text[tokens[i].Start:tokens[i].End])
	}
	if tokens[0].Kind != Open {
		return false
	}
	isDefinition := r.grammar().IsDefinition
	return isDefinition == nil || isDefinition([3]string{word(1), word(2), word(3)})
}

// search finds the first few suspicious tokens, up to index last, that an edit makes fit better.
// The first may be a mere oddity, so their edits then compete over one stretch of text.
func (r *Reader) search(text string, tokens []placed, last, unclosed int) (guess, bool) {
	ahead, behind, origin := r.newFit(text), r.newFit(text), r.newFit(text)
	var guesses []guess
	start, suspects, from, to := 0, 0, 0, 0
	for i := 0; i <= last && suspects < maxSuspects && len(guesses) < maxCandidates && (len(guesses) == 0 || i < from+candidateTokens); i++ {
		// A head that ends its line is being typed. If that is a mistake, what follows will show it.
		suspicious := ahead.read(&tokens[i])
		if !suspicious || i > 0 && isHead(tokens, i) && tokens[i+1].column == tokens[i+1].indent {
			continue
		}
		suspects++
		for ; start < i-lookBack; start++ {
			behind.read(&tokens[start])
		}
		end := min(len(tokens), i+lookAhead)
		best, ok := bestGuess(behind, tokens[start:end], i-start, unclosed)
		if !ok {
			continue
		}
		best.index += start
		if unclosed > 1 {
			return best, true
		}
		if len(guesses) == 0 {
			from = start
			origin.copyFrom(behind)
		}
		guesses = append(guesses, best)
		to = end
	}
	best, least := guess{}, math.MaxInt
	for _, g := range guesses {
		behind.copyFrom(origin)
		edited := guess{g.index - from, g.edit, g.times}.apply(slices.Clone(tokens[from:to]))
		for i := range edited {
			behind.read(&edited[i])
		}
		if g.edit == dropOpen {
			behind.cost += behind.dropOpenCost(tokens[g.index:])
		}
		if behind.cost < least {
			best, least = g, behind.cost
		}
	}
	return best, len(guesses) > 0
}

// bestGuess tries the edits up to index last of a window, whose reading starts in the given state.
func bestGuess(state *fit, window []placed, last, unclosed int) (best guess, ok bool) {
	// With several lists open there may be another mistake just ahead, which spoils the rest of the
	// window. So the suspect's own line must improve, and counts for much more.
	near := last + 1
	for near < min(len(window), last+nearTokens) && !window[near].startsLine() {
		near++
	}
	var trial fit
	cost := func(tokens []placed) (nearCost, total int) {
		trial.copyFrom(state)
		trial.cost = 0
		for i := range tokens {
			trial.read(&tokens[i])
			if unclosed > 1 && len(tokens)-i > len(window)-near {
				nearCost = trial.cost
			}
		}
		// Doubled, so that an edit's own oddness only breaks ties.
		return nearCost, 2 * (trial.cost + nearWeight*nearCost)
	}
	// A true repair clears at least one real misfit or outdent, not just a matter of taste.
	nearBefore, least := cost(window)
	least -= 2 * oddIndentCost
	var edited []placed
	try := func(g guess, oddness int) {
		edited = g.apply(append(edited[:0], window...))
		nearCost, total := cost(edited)
		if total+oddness < least && (unclosed <= 1 || nearCost < nearBefore) {
			best, least, ok = g, total+oddness, true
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
			for times := 1; times <= min(unclosed, maxClosers) && i > 0 && !isHead(window, i); times++ {
				try(guess{i, addClose, times}, oddness)
			}
			if t.Kind == Open && !t.supposed {
				try(guess{i, dropOpen, 1}, 2*state.dropOpenCost(window[i:]))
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

// isHead reports whether a token is a word right against an opening parenthesis.
func isHead(tokens []placed, i int) bool {
	return tokens[i].Kind == Word && tokens[i-1].Kind == Open && tokens[i-1].End == tokens[i].Start
}

// dropOpenCost returns the cost of dropping the ( that tokens start with. One that starts a line
// and has a name after it is far more often being typed than extra.
func (f *fit) dropOpenCost(tokens []placed) int {
	if !tokens[0].startsLine() || len(tokens) < 2 || tokens[1].Kind != Word {
		return 0
	}
	if f.dialect.isConstant(f.text[tokens[1].Start:tokens[1].End]) {
		return 0
	}
	return misfitCost + outdentedCost
}

// apply edits tokens in place, where they have room.
func (g guess) apply(tokens []placed) []placed {
	if g.edit.deletes() {
		return slices.Delete(tokens, g.index, g.index+1)
	}
	paren := tokens[g.index]
	paren.Kind, paren.supposed = Close, true
	if g.edit == addOpen {
		// The new parenthesis takes the token's place on the line.
		paren.Kind, paren.supposed, paren.added = Open, false, true
		tokens[g.index].column++
	}
	for range g.times {
		tokens = slices.Insert(tokens, g.index, paren)
	}
	return tokens
}
