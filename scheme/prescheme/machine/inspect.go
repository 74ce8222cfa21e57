package machine

import (
	"errors"
	"fmt"

	"piton-lsp/scheme/prescheme/bytecode"
	"piton-lsp/scheme/prescheme/origin"
	"piton-lsp/scheme/prescheme/primitive"
	"piton-lsp/scheme/prescheme/types"
)

// HeapWords counts the words of all vectors so far, with the one that is left free after each.
func (m *Abstract) HeapWords() int { return len(m.heap.words) - 1 }

// TestValues returns the two values of a test as Scheme writes them, if its run has reached its end.
// Equal values have equal texts. A test that calls exit before it has both has none.
func (m *Abstract) TestValues() (actual, expected string, ok bool) {
	_, halted := m.Answer()
	if !halted || m.program.Actual == nil || m.program.Code[m.pc].Op != bytecode.Halt {
		return "", "", false
	}
	return m.Print(m.cells[m.program.Actual.Slot]), m.Print(m.cells[m.program.Expected.Slot]), true
}

// StartCounting makes the machine count how often each instruction runs from now on.
func (m *Abstract) StartCounting() { m.counts = make([]uint64, len(m.program.Code)) }

// Counts returns how often each instruction has run, by address, or nil without StartCounting.
func (m *Abstract) Counts() []uint64 { return m.counts }

// A SiteCount says how much a piece of source has run.
type SiteCount struct {
	Site *origin.Site
	// Runs is the count of its instruction that ran most, and Steps the sum over its instructions.
	Runs, Steps uint64
}

// CountsBySite has an entry for each site of the code, run or not, in the order of the code. One
// expression may have several sites: a copy for each inlining, and Generated ones.
func (m *Abstract) CountsBySite() []SiteCount {
	var all []SiteCount
	index := map[*origin.Site]int{}
	for address, count := range m.counts {
		site := m.program.Origins[address].Site
		if _, seen := index[site]; !seen {
			index[site] = len(all)
			all = append(all, SiteCount{Site: site})
		}
		entry := &all[index[site]]
		entry.Runs = max(entry.Runs, count)
		entry.Steps += count
	}
	return all
}

// Environment returns the slots of the environment, which must not be changed.
func (m *Abstract) Environment() []Value { return m.env }

// Stack returns the stack with its top last, which must not be changed.
func (m *Abstract) Stack() []Value { return m.stack }

// Globals returns the values of the globals that the prelude has made, which must not be changed.
func (m *Abstract) Globals() []Value { return m.cells }

// Vector returns the address and the words of the vector that a pointer belongs to, or 0 and none.
// The words must not be changed.
func (m *Abstract) Vector(pointer Value) (address int32, words []int32) {
	v := m.heap.vectors[pointer.vector()]
	return v.start, m.heap.words[v.start:v.end]
}

// Calculate applies a primitive to the current state, with every check. It refuses one that has an effect.
func (m *Abstract) Calculate(op primitive.Op, operands ...Value) (Value, error) {
	if HasEffect(op) {
		return 0, errors.New(op.String() + " would change the run")
	}
	if err := checkCount(op, operands); err != nil {
		return 0, err
	}
	return m.apply(op, operands, types.Int)
}

func checkCount(op primitive.Op, operands []Value) error {
	if want := len(op.Info().Parameters); len(operands) != want && !(op.Info().Variadic && len(operands) == 2) {
		return fmt.Errorf("%s cannot take %d operands", op, len(operands))
	}
	return nil
}

// HasEffect reports whether a primitive changes the state, or uses a stream.
func HasEffect(op primitive.Op) bool {
	switch op {
	case primitive.MakeVector, primitive.ReadChar, primitive.PeekChar, primitive.OpenInput, primitive.OpenOutput, primitive.ReadImage, primitive.WriteImage:
		return true
	}
	return op.Info().Result == types.Any
}
