// Package standard is the one table of VLISP Scheme's standard procedures. The checker, the compiler,
// hover, completion and the manual all draw on it. Start with [Named].
package standard

import (
	"iter"
	"strings"
	"sync"

	"piton-lsp/scheme/vlisp/sbc"
)

// A Procedure is a row of the table, and must not be changed.
type Procedure struct {
	Name string
	// Parameters has a word for each, which says what it must be. One in [brackets] is optional, and
	// one that ends in … stands for any number.
	Parameters string
	// Least and Most bound the number of arguments. Most is -1 for any number.
	Least, Most int
	// Op is its opcode if Op.IsPrimitive(). Any other procedure is written in Scheme.
	Op  sbc.Op
	Doc string
}

const inLibrary sbc.Op = 0

// Signature returns the form of a call, such as (write obj [port]).
func (p *Procedure) Signature() string {
	return "(" + strings.TrimSpace(p.Name+" "+p.Parameters) + ")"
}

// All yields the procedures by subject, in the order of R4RS.
func All() iter.Seq[*Procedure] {
	return func(yield func(*Procedure) bool) {
		for i := range table {
			if !yield(&table[i]) {
				return
			}
		}
	}
}

var byName = sync.OnceValue(func() map[string]*Procedure {
	index := make(map[string]*Procedure, len(table))
	for procedure := range All() {
		index[procedure.Name] = procedure
	}
	return index
})

// Named returns the procedure with a name, or nil.
func Named(name string) *Procedure { return byName()[name] }
