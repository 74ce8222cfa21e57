package sbc

import (
	"strconv"
	"unicode/utf8"
)

// The bytes of a whole value's text: that of a circular one, and of any other. Shared parts can make
// a text vastly longer than its store.
const (
	circularBytes = 1 << 10
	longestText   = 1 << 26
)

// Write returns a value as Scheme's write prints it. A circular one is cut short, and ends in "…".
// A port is taken to write if its first cell is True. The store may be damaged.
func (s Store) Write(value Word) string {
	text, whole := s.print(value, circularBytes)
	if !whole && !s.isCircular(value) {
		text, _ = s.print(value, longestText)
	}
	return text
}

// Brief is Write that stops with "…" after about limit bytes, and takes time in proportion to that.
func (s Store) Brief(value Word, limit int) string {
	text, _ := s.print(value, limit)
	return text
}

// A printer keeps its own stack, since a list may be nested a million deep.
type printer struct {
	store Store
	text  []byte
	limit int
	open  []unfinished
}

// unfinished is a list of which rest is left to print, or the vector rest from the index next.
type unfinished struct {
	rest     Word
	next     int32
	isVector bool
}

func (s Store) print(value Word, limit int) (text string, whole bool) {
	p := printer{store: s, limit: max(limit, 0)}
	p.begin(value)
	for len(p.open) > 0 && len(p.text) <= p.limit {
		p.advance()
	}
	if len(p.text) <= p.limit {
		return string(p.text), true
	}
	end := p.limit
	for end > 0 && end > p.limit-utf8.UTFMax && !utf8.RuneStart(p.text[end]) {
		end--
	}
	return string(p.text[:end]) + "…", false
}

func (p *printer) add(text string) { p.text = append(p.text, text...) }

// begin prints an atom, or opens a list or a vector.
func (p *printer) begin(value Word) {
	s := p.store
	switch {
	case value.IsFixnum():
		p.text = strconv.AppendInt(p.text, int64(value.Int()), 10)
	case value.IsChar():
		p.add(`#\` + characterName(value.Code()))
	case immediateText(value) != "":
		p.add(immediateText(value))
	case s.isPair(value):
		p.add("(")
		p.open = append(p.open, unfinished{rest: value})
	case s.Is(value, Vector):
		p.add("#(")
		p.open = append(p.open, unfinished{rest: value, isVector: true})
	case s.Is(value, String):
		p.add(`"`)
		p.addBytes(value, true)
		p.add(`"`)
	case s.Is(value, Symbol) && s.Is(s.first(value), String):
		p.addBytes(s.first(value), false)
	case s.Is(value, Closure) && s.ProcedureName(value) != False:
		p.add("#<procedure ")
		p.addBytes(s.ProcedureName(value), false)
		p.add(">")
	case s.Is(value, Port) && s.first(value) == True:
		p.add("#<output-port>")
	case s.Is(value, Port):
		p.add("#<input-port>")
	case s.holds(value) && s.Header(value).Kind().String() != "":
		p.add("#<" + s.Header(value).Kind().String() + ">")
	default:
		p.add("#<word " + strconv.FormatUint(uint64(value), 10) + ">")
	}
}

// advance begins the next element of the innermost list or vector, or closes it.
func (p *printer) advance() {
	top := &p.open[len(p.open)-1]
	var element Word
	switch {
	case top.isVector && int(top.next) < p.store.Header(top.rest).Cells():
		element = p.store.Cells(top.rest)[top.next]
	case top.isVector || top.rest == Null:
		p.add(")")
		p.open = p.open[:len(p.open)-1]
		return
	case p.store.isPair(top.rest):
		cells := p.store.Cells(top.rest)
		element = cells[0]
		top.rest = cells[1]
	default:
		p.add(" .")
		element = top.rest
		top.rest = Null
	}
	if top.next > 0 {
		p.add(" ")
	}
	top.next++
	p.begin(element)
}

func (p *printer) addBytes(text Word, escaped bool) {
	for i := 0; i < p.store.Header(text).Bytes() && len(p.text) <= p.limit; i++ {
		char := p.store.Byte(text, i)
		if escaped && (char == '"' || char == '\\') {
			p.add(`\`)
		}
		p.text = append(p.text, char)
	}
}

func (s Store) isPair(w Word) bool { return s.Is(w, Pair) && s.Header(w).Cells() == 2 }

func (s Store) first(object Word) Word {
	if cells := s.Cells(object); len(cells) > 0 {
		return cells[0]
	}
	return Undefined
}

// isCircular searches depth first for a pair or a vector that is part of itself.
func (s Store) isCircular(value Word) bool {
	const entered, left = 1, 2
	marks := make([]uint8, len(s)+1)
	path := []unfinished{}
	for {
		if s.isPair(value) || s.Is(value, Vector) {
			switch marks[value.Address()] {
			case entered:
				return true
			case 0:
				marks[value.Address()] = entered
				path = append(path, unfinished{rest: value})
			}
		}
		for len(path) > 0 && int(path[len(path)-1].next) == s.Header(path[len(path)-1].rest).Cells() {
			marks[path[len(path)-1].rest.Address()] = left
			path = path[:len(path)-1]
		}
		if len(path) == 0 {
			return false
		}
		top := &path[len(path)-1]
		value = s.Cells(top.rest)[top.next]
		top.next++
	}
}

func characterName(code byte) string {
	switch code {
	case ' ':
		return "space"
	case '\n':
		return "newline"
	case '\t':
		return "tab"
	case '\r':
		return "return"
	case 0:
		return "nul"
	}
	return string([]byte{code})
}

// immediateText is empty for a character, and for a word that is no immediate.
func immediateText(w Word) string {
	switch w {
	case False:
		return "#f"
	case True:
		return "#t"
	case Null:
		return "()"
	case Unspecified:
		return "#<unspecified>"
	case Undefined:
		return "#<undefined>"
	case Halt:
		return "#<halt>"
	case EmptyEnv:
		return "#<empty environment>"
	case EOF:
		return "#<eof>"
	}
	return ""
}
