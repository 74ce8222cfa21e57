package reader

import (
	"piton-lsp/syntax/limits"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// These bound the reader's memory. Only text that is far denser than written Piton reaches them
// within the limit on bytes.
const (
	maxData  = 30_000_000
	maxItems = 10_000_000
	// A text below censusBytes cannot reach them, and is cheap to read without a census.
	censusBytes = 8 << 20
)

// census counts a large text before it is read. That refuses one past the limits at once, and
// saves the parser from growing its slices, which would need several times their size.
func (p *parser) census() {
	if len(p.text) < censusBytes {
		return
	}
	var starts []int
	data, comments, pending, mostPending := 0, 0, 0, 0
	for token := range Tokens(p.text) {
		switch token.Kind {
		case Comment:
			comments++
		case Open:
			if starts = append(starts, pending); len(starts) > limits.Nesting {
				return // the parser refuses this soon enough
			}
		case Close:
			if len(starts) > 0 {
				pending, starts, data = starts[len(starts)-1]+1, starts[:len(starts)-1], data+1
			}
		case Prefix:
			data += 2
		default:
			pending, data = pending+1, data+1
		}
		if mostPending = max(mostPending, pending); data+comments/2 > maxData {
			p.refuse(p.span(token), "the file is past the limit of %s data", maxData)
			return
		} else if pending > maxItems {
			p.refuse(p.span(token), "this list is past the limit of %s elements", maxItems)
			return
		}
	}
	p.pending, p.Comments = make([]sexp.Node, 0, mostPending+limits.Nesting), make([]source.Span, 0, comments)
}
