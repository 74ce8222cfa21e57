package reader

import (
	"piton-lsp/syntax/limits"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// These bound the reader's memory. Only text that is far denser than written code reaches them
// within the limit on bytes.
const (
	maxData  = 30_000_000
	maxItems = 10_000_000
	// A text below largeTextBytes cannot reach them, and is cheap to read without counting first.
	largeTextBytes = 8 << 20
)

// countAhead counts a large text before it is read. That refuses one past the limits at once, and
// saves the parser from growing its slices, which would need several times their size.
func (p *parser) countAhead() {
	if len(p.text) < largeTextBytes {
		return
	}
	var starts []int
	data, comments, pending, mostPending := 0, 0, 0, 0
	for token := range p.Tokens(p.text) {
		switch token.Kind {
		case Comment:
			comments++
		case Open:
			starts = append(starts, pending)
			if len(starts) > limits.Nesting {
				return // the parser refuses this soon enough
			}
		case Close:
			if len(starts) > 0 {
				pending = starts[len(starts)-1] + 1
				starts = starts[:len(starts)-1]
				data++
			}
		case Prefix:
			data += 2
		default:
			pending++
			data++
		}
		mostPending = max(mostPending, pending)
		if data+comments/2 > maxData {
			p.refuse(p.span(token), "the file is past the limit of %s data", maxData)
			return
		} else if pending > maxItems {
			p.refuse(p.span(token), "this list is past the limit of %s elements", maxItems)
			return
		}
	}
	p.pending = make([]sexp.Node, 0, mostPending+limits.Nesting)
	p.Comments = make([]source.Span, 0, comments)
}
