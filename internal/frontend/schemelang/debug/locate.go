package debug

import (
	"fmt"
	"slices"

	"piton-lsp/internal/language/debugging"
	"piton-lsp/internal/language/travel"
	"piton-lsp/scheme"
	"piton-lsp/syntax/words"
)

// An Instruction is what Locate needs to know of one.
type Instruction struct {
	// Statement is the innermost that it was compiled from, or None.
	Statement int
	// Unit numbers the compiled procedure that it is in. Within one, jumps go only forwards.
	Unit int
	// Copies are the addresses of the later copies of this instruction, if the compiler made any.
	Copies []int
}

// A Map says where the statements of a program are in its code.
type Map struct {
	*Outline
	// starts has the addresses at which each statement starts, and starting the statements at each address.
	starts   [][]int
	starting [][]int
}

// Locate finds the statements in the code. A statement starts with its first
// part that has code, unless an instruction of its own comes before that in the same unit.
func (o *Outline) Locate(code []Instruction) *Map {
	first := slices.Repeat([]int{None}, len(o.Statements))
	for address, ins := range slices.Backward(code) {
		if ins.Statement != None {
			first[ins.Statement] = address
		}
	}
	firstPart := slices.Repeat([]int{None}, len(o.Statements))
	for i, statement := range slices.Backward(o.Statements) {
		own, part := first[i], firstPart[i]
		if part != None && (own == None || own > part || code[own].Unit != code[part].Unit) {
			first[i] = part
		}
		if statement.parent != None && first[i] != None {
			firstPart[statement.parent] = first[i]
		}
	}
	m := &Map{Outline: o, starts: make([][]int, len(o.Statements)), starting: make([][]int, len(code))}
	for i, start := range first {
		if start != None {
			m.starts[i] = append([]int{start}, code[start].Copies...)
		}
		for _, address := range m.starts[i] {
			m.starting[address] = append(m.starting[address], i)
		}
	}
	return m
}

// Starting returns the statements that start at an address, the outermost first.
func (m *Map) Starting(address int) []int { return m.starting[address] }

// Starts returns the addresses at which a statement starts: none if it left no code, and several if it was copied.
func (m *Map) Starts(statement int) []int { return m.starts[statement] }

// StatementSite numbers a statement as a place to stop. Several statements may start at one address,
// and the user steps onto each in turn, so their sites follow those of the addresses.
func (m *Map) StatementSite(statement int) int { return len(m.starting) + statement }

// CheckAddress refuses an address at which there is no instruction.
func (m *Map) CheckAddress(address int) error {
	if address < 0 || address >= len(m.starting) {
		return fmt.Errorf("the code is at addresses 0 to %d", len(m.starting)-1)
	}
	return nil
}

// Lines returns the table of the statements that have code, each at the machine's sites for it.
func (m *Map) Lines(sitesOf func(statement int) []int) *debugging.LineTable {
	return debugging.NewLineTable(m.placed(sitesOf, 0))
}

// placed lists the statements for a table. The top level has the number firstProcedure, and the procedures those after it.
func (m *Map) placed(sitesOf func(statement int) []int, firstProcedure int) []debugging.Statement {
	numbers := map[*scheme.Lambda]int{}
	for i, procedure := range m.procedures {
		numbers[procedure] = i + 1
	}
	var all []debugging.Statement
	for i, s := range m.Statements {
		if m.starts[i] == nil || s.Span.File == nil {
			continue
		}
		for _, site := range sitesOf(i) {
			all = append(all, debugging.Statement{Span: s.Span, Site: site, Procedure: firstProcedure + numbers[s.Procedure], Definition: s.form})
		}
	}
	return all
}

// bindCall binds a function breakpoint to the first statement of each procedure with a name.
func bindCall(files []codeFile, name string) (binding travel.Binding, err error) {
	wanted := map[*scheme.Lambda]bool{}
	var names []string
	for _, file := range files {
		for _, procedure := range file.procedures {
			if procedure.Binding != nil && procedure.Binding.At.File != nil {
				names = append(names, procedure.Binding.Name)
				if procedure.Binding.Name == name {
					wanted[procedure] = true
				}
			}
		}
	}
	if len(wanted) == 0 {
		return binding, words.Unknown("procedure", name, names)
	}
	for _, file := range files {
		for i, s := range file.Statements {
			if wanted[s.Procedure] && file.starts[i] != nil {
				delete(wanted, s.Procedure)
				if binding.Sites == nil {
					binding.At = s.Span
				}
				binding.Sites = append(binding.Sites, file.sitesOf(i)...)
			}
		}
	}
	if binding.Sites == nil {
		return binding, fmt.Errorf("this run never calls %s", words.Clip(name, 80))
	}
	return binding, nil
}
