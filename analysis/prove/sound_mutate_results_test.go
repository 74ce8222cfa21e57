package prove_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
)

// mutateResults is mutateText for a file whose contracts say what its routines compute.
func mutateResults(random *rand.Rand, text string) string {
	m := &formMutator{random, readForms(text)}
	for range 1 + random.IntN(2)*random.IntN(2) {
		oneOf(random, m.changeProgram, m.changeProgram, m.changeContract, m.changeWordSize,
			m.changeOperator, m.changeOperator, m.changeOperand, m.changeOperand, m.changeClause, m.changeClause)()
	}
	return m.file.join("\n")
}

// anyTerm returns a form that passes a test, from a definition or a clause that has terms. It may return nil.
func (m *formMutator) anyTerm(test func(*formTree) bool) *formTree {
	var found []*formTree
	for _, clause := range m.file.find(headedBy(":DEFINE", ":REQUIRES", ":ENSURES", ":INVARIANT", ":CHANGES", ":STEPS")) {
		found = append(found, clause.find(test)...)
	}
	return oneOf(m.random, found...)
}

var operatorFamilies = [][]string{
	{"FORALL", "EXISTS"}, {"MIN", "MAX", "+", "-"}, {"QUOTIENT", "REMAINDER", "EXPT", "*"}, {"AND", "OR", "IMPLIES"},
	{"ROOM", "OFFSET"}, formComparisons,
}

// changeOperator makes a term compute something like what it did.
func (m *formMutator) changeOperator() {
	term := m.anyTerm(headedBy(slices.Concat(slices.Concat(operatorFamilies...), []string{"OLD", "LOG2", "NOT", "SUM", "COUNT", "IF", "CELL", "PERMUTED"})...))
	if term == nil {
		return
	}
	switch args := term.items[1:]; term.head() {
	case "OLD", "LOG2", "NOT":
		*term = *args[0]
	case "SUM":
		*term = *readForm("(COUNT %s (< 0 %s))", args[0], args[1])
	case "COUNT":
		*term = *readForm("(SUM %s (IF %s %d 0))", args[0], args[1], m.random.IntN(3))
	case "IF":
		args[1], args[2] = args[2], args[1]
	case "CELL", "PERMUTED":
		*term = *readForm("(OLD %s)", term)
	default:
		for _, family := range operatorFamilies {
			if slices.Contains(family, term.head()) {
				term.items[0].text = oneOf(m.random, family...)
				return
			}
		}
	}
}

// changeOperand moves an index, a count or the end of a range by one, or puts another name in its place.
func (m *formMutator) changeOperand() {
	hasOperands := func(f *formTree) bool { return len(f.items) > 1 && f.head() != "" }
	term := m.anyTerm(hasOperands)
	if term == nil {
		return
	}
	operand := oneOf(m.random, term.items[1:]...)
	other := oneOf(m.random, m.anyTerm(hasOperands).items[1:]...)
	*operand = *readForm("%s", oneOf(m.random,
		fmt.Sprintf("(+ %s 1)", operand), fmt.Sprintf("(- %s 1)", operand), fmt.Sprintf("(OLD %s)", operand), other.String(), other.String()))
}

// changeClause takes away a part of a clause, or the whole, or says it of another moment.
func (m *formMutator) changeClause() {
	c := oneOf(m.random, m.file.find(headedBy(":CONTRACT"))...)
	clause := oneOf(m.random, c.find(headedBy(":REQUIRES", ":ENSURES", ":INVARIANT", ":CHANGES"))...)
	label := oneOf(m.random, m.file.find(headedBy("DL"))...)
	if clause == nil || len(clause.items) < 2 {
		return
	}
	at := 1 + m.random.IntN(len(clause.items)-1)
	switch m.random.IntN(5) {
	case 0:
		c.items = slices.DeleteFunc(c.items, func(f *formTree) bool { return f == clause })
	case 1:
		if label != nil {
			c.items = append(c.items, readForm("(:INVARIANT %s %s)", label.items[1], clause.items[at]))
		}
	case 2:
		if ensures := oneOf(m.random, c.find(headedBy(":ENSURES"))...); ensures != nil {
			ensures.items = append(ensures.items, readForm("%s", clause.items[at]))
		}
	default:
		clause.items = slices.Delete(clause.items, at, at+1)
	}
}
