package nqthm

import (
	"strings"

	"piton-lsp/piton/reader"
	"piton-lsp/syntax/limits"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// A printer writes a value as a term that has that value, such as 3, T, '(A B) or (LIST T 'T).
// Without the quotes, a truth value would look like the name T, and a shell's object like a list.
type printer struct {
	*evaluation
	text []byte
	// readable remembers of each unusual name whether the reader takes it for that name.
	readable map[string]bool
}

func (e *evaluation) print(v *value) string {
	p := &printer{evaluation: e, readable: map[string]bool{}}
	p.term(v, 0)
	return string(p.text)
}

func (p *printer) write(text string) {
	p.spend(1 + len(text)/64)
	p.text = append(p.text, text...)
	if len(p.text) > limits.FileBytes {
		p.failOverLimit("the value is larger than the limit of %d MiB; ask for a part of it, or for its LENGTH", limits.FileBytes>>20)
	}
}

func (p *printer) checkDepth(depth int) {
	if depth >= limits.Nesting {
		p.failOverLimit("the value's nesting is past the limit of %s levels", words.Number(limits.Nesting))
	}
}

func (p *printer) term(v *value, depth int) {
	p.checkDepth(depth)
	start := len(p.text)
	if v.kind != number && !v.isNil() {
		p.write("'")
	}
	quotable := p.datum(v, depth)
	if quotable {
		return
	}
	p.text = p.text[:start]
	switch {
	case v.isShell("TRUE") || v.isFalse():
		p.write(v.name[:1])
	case v.kind == literal:
		p.call("PACK", []*value{p.unpack(v)}, depth)
	case v.isCons():
		p.construction(v, depth)
	case v.kind == shell && v.car != nil:
		fields, _ := p.elements(v.car)
		p.call(v.name, fields, depth)
	default:
		p.call(v.name, nil, depth)
	}
}

// construction writes a list that cannot be quoted.
func (p *printer) construction(v *value, depth int) {
	items, tail := p.elements(v)
	switch {
	case tail.isNil():
		p.call("LIST", items, depth)
	case len(items) == 1:
		p.call("CONS", append(items, tail), depth)
	default:
		p.call("LIST*", append(items, tail), depth)
	}
}

func (p *printer) call(name string, args []*value, depth int) {
	p.write("(" + name)
	for _, arg := range args {
		p.write(" ")
		p.term(arg, depth+1)
	}
	p.write(")")
}

// datum writes a value as it stands under a quote. It gives up at a part that has no plain spelling there.
func (p *printer) datum(v *value, depth int) (quotable bool) {
	p.checkDepth(depth)
	switch {
	case v.kind == number:
		p.write(v.number.String())
	case v.kind == unknown:
		p.write("?")
	case v.kind == literal && v.car == nil && p.isReadable(v.name), v.kind == shell && strings.HasPrefix(v.name, `"`):
		p.write(v.name)
	case v.isCons():
		return p.quotedList(v, depth)
	default:
		return false
	}
	return true
}

func (p *printer) quotedList(v *value, depth int) (quotable bool) {
	for before := "("; v.isCons(); v = p.cdr(v) {
		p.write(before)
		before = " "
		quotable = p.datum(p.car(v), depth+1)
		if !quotable {
			return false
		}
	}
	if !v.isNil() {
		p.write(" . ")
		quotable = p.datum(v, depth+1)
	}
	p.write(")")
	return quotable
}

// isReadable reports whether a name, written under a quote, means itself. PACK can make any other.
func (p *printer) isReadable(name string) bool {
	if sexp.IsPortableName(name) {
		return true
	}
	readable, known := p.readable[name]
	if !known {
		read := reader.Read(source.NewFile("", "("+name+")"))
		isOneName := read.Problems.Errors == 0 && len(read.Forms) == 1 && len(read.Forms[0].Children()) == 1
		readable = isOneName && read.Forms[0].Head() == name && !strings.HasPrefix(name, "*1*")
		p.readable[name] = readable
	}
	return readable
}
