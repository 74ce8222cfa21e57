package reader

import (
	"slices"
	"strings"

	"piton-lsp/piton"
	"piton-lsp/syntax/sexp"
)

// What a reading of the text is charged. Grammar outweighs indentation, which is a matter of taste.
const (
	misfitCost      = 6
	nestedEventCost = 48
	outdentedCost   = 3
	oddIndentCost   = 1
)

// A placed token knows where it stands on its line.
type placed struct {
	Token
	column, indent int32
	// supposed marks a parenthesis that is not in the text.
	supposed bool
}

func (t *placed) startsLine() bool { return t.column == t.indent && !t.supposed }

// placeTokens returns the tokens of text without comments, and a last one that marks the end.
func placeTokens(text string) []placed {
	tokens := make([]placed, 0, len(text)/4)
	var at, column, indent int32
	fresh := true
	for token := range Tokens(text) {
		if token.Kind == Comment {
			continue
		}
		for ; at < token.Start; at++ {
			switch c := text[at]; {
			case c == '\n' || c == '\r':
				column, fresh = 0, true
			case c == '\t':
				column += 8 - column%8
			case c&0xC0 != 0x80 && !(at == 0 && strings.HasPrefix(text, "\uFEFF")):
				column++
			}
		}
		if fresh {
			indent, fresh = column, false
		}
		tokens = append(tokens, placed{Token: token, column: column, indent: indent})
	}
	return append(tokens, placed{Token: Token{Start: int32(len(text))}, supposed: true})
}

// A fit reads tokens and adds up how badly they fit Piton's shapes and their own indentation.
type fit struct {
	text   string
	lists  []fittedList
	prefix string
	cost   int
}

type fittedList struct {
	shape *shape
	// count is the number of items so far, and strayWord what it was at the last word that did not fit.
	count, strayWord int
	// column is that of the list's parenthesis, and indent that of its line.
	column, indent int32
	// lastList is the column of the latest item if that was a list, or else -1.
	lastList int32
	// trails marks a list that opens right after another closes, on the same line.
	trails bool
}

func newFit(text string) *fit {
	return &fit{text: text, lists: []fittedList{{shape: fileShape(), column: -1, indent: -1, lastList: -1}}}
}

func (f *fit) copyFrom(other *fit) {
	lists := append(f.lists[:0], other.lists...)
	*f = *other
	f.lists = lists
}

// read takes one token, and reports whether it is suspicious enough to look for a slip before it.
func (f *fit) read(t *placed) (suspicious bool) {
	list := &f.lists[len(f.lists)-1]
	misfits := 0
	if t.startsLine() && t.Kind != Close {
		cost := list.indentCost(t.column)
		// Definitions line up. One further in than the last is more likely a part of that one.
		if list.shape.definitions && list.lastList >= 0 && t.column > list.lastList {
			cost = misfitCost + outdentedCost
		}
		f.cost += cost
		suspicious = cost > 0 && list.shape.free
	}
	switch t.Kind {
	case end:
		misfits = len(f.lists) - 1
	case Prefix:
		f.prefix = f.text[t.Start:t.End]
	case Close:
		short := list.count < len(list.shape.fixed) && !(list.count == 0 && list.shape.mayBeEmpty)
		// A list that is being typed is short, so closing one at the end of its line is hardly a misfit.
		if typing := t.supposed && t.column == t.indent && !(list.count == 0 && list.trails); short && typing {
			f.cost += min(list.count, oddIndentCost)
		} else if short || len(f.lists) == 1 || f.prefix != "" {
			misfits = 1
		}
		f.lists, f.prefix = f.lists[:max(1, len(f.lists)-1)], ""
	default:
		if !f.item(list, t) {
			misfits = 1
		}
		f.prefix = ""
	}
	f.cost += misfits * misfitCost
	return suspicious || misfits > 0
}

// outer returns the list around the innermost one.
func (f *fit) outer() *fittedList { return &f.lists[len(f.lists)-2] }

// settle gives a list the shape that its first item suggests, if there is one.
func (list *fittedList) settle(suggested *shape) {
	if list.count == 1 && suggested != nil {
		list.shape = suggested
	}
}

func (list *fittedList) indentCost(column int32) int {
	switch {
	case column <= list.indent:
		return outdentedCost
	case column <= list.column, list.shape.free && list.lastList >= 0 && column > list.lastList:
		return oddIndentCost
	}
	return 0
}

// followsProgramName reports whether text starts with formals and soon has an instruction, in the
// same quotation. A slipped parenthesis on the way does not change the answer.
func followsProgramName(text string) bool {
	const longestHeader = 96
	seen, depth := 0, 0
	for token := range Tokens(text) {
		word := text[token.Start:token.End]
		switch token.Kind {
		case Comment:
			continue
		case Open:
			depth++
		case Close:
			depth--
		case Word:
			word = strings.ToUpper(word)
			if seen == 0 && word != "NIL" || seen == 1 && piton.TypeNamed(word) != piton.Any {
				return false
			} else if startsInstruction(word) {
				return seen > 1
			}
		}
		if seen++; seen > longestHeader || depth < -1 || word == "'" || word == "`" {
			break
		}
	}
	return false
}

// item takes an atom or an opening parenthesis, and reports whether it fits.
func (f *fit) item(list *fittedList, t *placed) bool {
	expected := list.shape.rest
	if list.count < len(list.shape.fixed) {
		expected = list.shape.fixed[list.count]
	} else if list.shape.restOnce && list.count > len(list.shape.fixed) {
		expected = slot{}
	}
	if strings.HasPrefix(f.prefix, ",") {
		expected = datum
	}
	trails := list.lastList >= 0 && t.column != t.indent
	list.count++
	list.lastList = -1
	if t.Kind == Open {
		list.lastList = t.column
		inner := expected.list
		if f.prefix != "" && expected.quoted != nil {
			inner = expected.quoted
		}
		fits := inner != nil
		if !fits {
			inner = anyShape
		}
		f.lists = append(f.lists, fittedList{shape: inner, column: t.column, indent: t.indent, lastList: -1, trails: trails})
		return fits
	}
	if list.count == 1 && !f.head(list, t) {
		return false
	}
	word := f.text[t.Start:t.End]
	if f.prefix == "" && expected.quoted != nil && expected.list.heads[strings.ToUpper(word)] != nil {
		return false // a function's name where a term belongs has lost its (
	}
	if expected.atoms == anyAtom || expected.atoms == onlyNil && strings.EqualFold(word, "NIL") {
		return true
	}
	// A row of words in the wrong place is one misfit. At the top level each is, or a list could swallow them cheaply.
	again := list.strayWord == list.count-1 && list.count > 1 && len(f.lists) > 1
	list.strayWord = list.count
	return again
}

// head takes the first word of a list, which may give it a more exact shape, and reports whether it fits.
func (f *fit) head(list *fittedList, t *placed) bool {
	word := f.text[t.Start:t.End]
	name := strings.ToUpper(word)
	if list.column == 0 && len(f.lists) > 2 && slices.Contains(events, name) {
		f.cost += nestedEventCost
		return false
	}
	switch exact, known := list.shape.heads[name]; {
	case exact != nil:
		if list.shape = exact; startsInstruction(name) {
			f.outer().settle(f.outer().shape.code)
		}
	case known || list.shape.strict:
		return false
	case list.shape.program != nil && followsProgramName(f.text[t.End:]):
		list.shape = list.shape.program
		f.outer().settle(f.outer().shape.programs)
	}
	// No function has such a name, and a name stands against its (.
	return !list.shape.mayBeEmpty || !(sexp.IsNumber(word) || name == "NIL" || f.prefix != "" || t.column > list.column+1)
}
