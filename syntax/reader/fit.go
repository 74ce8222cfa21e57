package reader

import (
	"slices"
	"strings"
)

// The costs of what does not fit. The repair with the least total wins.
// Grammar outweighs indentation, which is a matter of taste.
const (
	misfitCost         = 6
	nestedTopLevelCost = 48
	outdentedCost      = 3
	oddIndentCost      = 1
)

// A placed token knows where it stands on its line.
type placed struct {
	Token
	column, indent int32
	// supposed marks a ) that a repair added, or the end of the text. added marks a ( that one added.
	supposed, added bool
}

func (t *placed) startsLine() bool { return t.column == t.indent && !t.supposed }

// placeTokens returns the tokens of text without comments, and a last one that marks the end.
func (r *Reader) placeTokens(text string) []placed {
	tokens := make([]placed, 0, len(text)/4)
	var at, column, indent int32
	fresh := true
	for token := range r.Tokens(text) {
		if token.Kind == Comment {
			continue
		}
		for ; at < token.Start; at++ {
			switch c := text[at]; {
			case c == '\n' || c == '\r':
				column = 0
				fresh = true
			case c == '\t':
				column += 8 - column%8
			case c&0xC0 != 0x80 && !(at == 0 && strings.HasPrefix(text, "\uFEFF")):
				column++
			}
		}
		if fresh {
			indent = column
			fresh = false
		}
		tokens = append(tokens, placed{Token: token, column: column, indent: indent})
	}
	return append(tokens, placed{Token: Token{Start: int32(len(text))}, supposed: true})
}

// A fit reads tokens and adds up how badly they fit the grammar and their own indentation.
type fit struct {
	dialect      *Dialect
	topLevelOnly []string
	text         string
	lists        []fittedList
	prefix       string
	cost         int
}

type fittedList struct {
	shape *Shape
	// closer is the ) or ] that the list needs, or 0 if either will do.
	closer byte
	// count is the number of items so far, and lastMisfit what it was at the last word that did not fit.
	count, lastMisfit int
	// column is that of the list's parenthesis, and indent that of its line.
	column, indent int32
	// lastList is the column of the latest item if that was a list, or else -1.
	lastList int32
	// followsList marks a list that opens right after another closes, on the same line.
	followsList bool
}

func (r *Reader) newFit(text string) *fit {
	g := r.grammar()
	return &fit{dialect: &r.dialect, topLevelOnly: g.TopLevelOnly, text: text, lists: []fittedList{{shape: g.File, column: -1, indent: -1, lastList: -1}}}
}

func (f *fit) copyFrom(other *fit) {
	lists := append(f.lists[:0], other.lists...)
	*f = *other
	f.lists = lists
}

// read takes one token, and reports whether it is suspicious enough to look for a mistake before it.
func (f *fit) read(t *placed) (suspicious bool) {
	list := &f.lists[len(f.lists)-1]
	misfits := 0
	if t.startsLine() && t.Kind != Close {
		cost := list.indentCost(t.column)
		// Definitions line up. One further in than the last is more likely a part of that one.
		if list.shape.Definitions && list.lastList >= 0 && t.column > list.lastList {
			cost = misfitCost + outdentedCost
		}
		f.cost += cost
		suspicious = cost > 0 && list.shape.Free
	}
	switch t.Kind {
	case end:
		misfits = len(f.lists) - 1
	case Prefix:
		f.prefix = f.text[t.Start:t.End]
	case Close:
		short := list.count < len(list.shape.Fixed) && !(list.count == 0 && list.shape.Call)
		// A list that is being typed is short, so closing one at the end of its line is hardly a misfit.
		if typing := t.supposed && t.column == t.indent && !(list.count == 0 && list.followsList); short && typing {
			f.cost += min(list.count, oddIndentCost)
		} else if short || len(f.lists) == 1 || f.prefix != "" {
			misfits = 1
		}
		if !t.supposed && list.closer != 0 && list.closer != f.text[t.Start] {
			misfits++
		}
		f.lists = f.lists[:max(1, len(f.lists)-1)]
		f.prefix = ""
	default:
		fits := f.item(list, t)
		if !fits {
			misfits = 1
		}
		f.prefix = ""
	}
	f.cost += misfits * misfitCost
	return suspicious || misfits > 0
}

// refineOuter gives the list around the innermost one the shape that its first item suggests, if any.
func (f *fit) refineOuter(first *Shape) {
	if len(f.lists) < 2 {
		return
	}
	outer := &f.lists[len(f.lists)-2]
	if outer.count == 1 && outer.shape.ByFirstItem[first] != nil {
		outer.shape = outer.shape.ByFirstItem[first]
	}
}

func (list *fittedList) indentCost(column int32) int {
	switch {
	case column <= list.indent:
		return outdentedCost
	case column <= list.column, list.shape.Free && list.lastList >= 0 && column > list.lastList:
		return oddIndentCost
	}
	return 0
}

// item takes an atom or an opening parenthesis, and reports whether it fits.
func (f *fit) item(list *fittedList, t *placed) bool {
	expected := list.shape.Rest
	if list.count < len(list.shape.Fixed) {
		expected = list.shape.Fixed[list.count]
	} else if list.shape.RestOnce && list.count > len(list.shape.Fixed) {
		expected = Slot{}
	}
	if strings.HasPrefix(f.prefix, ",") {
		expected = anyShape.Rest
	}
	if f.prefix == datumCommentMark {
		if t.Kind == Open {
			f.push(t, anyShape, false)
		}
		return true
	}
	followsList := list.lastList >= 0 && t.column != t.indent
	list.count++
	list.lastList = -1
	if t.Kind == Open {
		list.lastList = t.column
		inner := expected.List
		if f.prefix != "" && expected.Quoted != nil {
			inner = expected.Quoted
		}
		fits := inner != nil
		isVector := !t.added && f.text[t.Start] == '#'
		if isVector {
			fits = expected.Atoms == AnyAtom
		}
		if !fits || isVector {
			inner = anyShape
		}
		f.push(t, inner, followsList)
		return fits
	}
	if list.count == 1 {
		fits := f.head(list, t)
		if !fits {
			return false
		}
	}
	word := f.text[t.Start:t.End]
	isHead := list.count == 1 && len(f.lists) > 1
	if !isHead && f.prefix == "" && expected.Quoted != nil && expected.List != nil && expected.List.Heads[f.dialect.fold(word)] != nil {
		return false // a function's name where a term belongs has lost its (
	}
	if expected.Atoms == AnyAtom || expected.Atoms == OnlyNil && strings.EqualFold(word, "NIL") {
		return true
	}
	// A row of words in the wrong place is one misfit. At the top level each is, or a list could swallow them cheaply.
	again := list.lastMisfit == list.count-1 && list.count > 1 && len(f.lists) > 1
	list.lastMisfit = list.count
	return again
}

func (f *fit) push(t *placed, shape *Shape, followsList bool) {
	list := fittedList{shape: shape, column: t.column, indent: t.indent, lastList: -1, followsList: followsList}
	if !t.added {
		list.closer = closerOf(f.text[t.Start])
	}
	f.lists = append(f.lists, list)
}

// head takes the first word of a list, which may give it a more exact shape, and reports whether it fits.
func (f *fit) head(list *fittedList, t *placed) bool {
	word := f.text[t.Start:t.End]
	name := f.dialect.fold(word)
	if list.column == 0 && len(f.lists) > 2 && slices.Contains(f.topLevelOnly, name) {
		f.cost += nestedTopLevelCost
		return false
	}
	exact, known := list.shape.Heads[name]
	if exact == nil && (known || list.shape.Strict) {
		return false
	}
	if exact == nil && list.shape.Guess != nil {
		exact = list.shape.Guess(f.text[t.End:])
	}
	if exact != nil {
		list.shape = exact
		f.refineOuter(exact)
	}
	// A call starts with a name, right against its parenthesis.
	return !list.shape.Call || !(f.dialect.isConstant(word) || f.prefix != "" || t.column > list.column+1)
}
