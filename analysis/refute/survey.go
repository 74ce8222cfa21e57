package refute

import (
	"math/big"
	"slices"

	"piton-lsp/internal/shared/controlflow"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// facts are what the code and the contracts say of which inputs are worth trying.
type facts struct {
	// constants holds the numbers in the code that the call can reach, and in its contracts.
	constants []*big.Int
	// usedAreas lists the file's areas that the call can reach without being given an address.
	usedAreas []int32
	// comparisons holds those of :requires, and those of :ensures that only speak of the call.
	comparisons []*contract.Term
	// setupCost is what loading the state costs the budget. speed is how many steps of the
	// interpreter cost one unit of it, which is more than 1 where the fast path can be used.
	setupCost, speed int
}

// A surveyor follows calls and addresses from the contract's routine.
type surveyor struct {
	*search
	programs  *controlflow.Walk
	seenAreas map[int32]bool
	// areas are still to be visited.
	areas []int32
}

func (s *search) survey() {
	v := &surveyor{search: s, seenAreas: map[int32]bool{}}
	v.programs = controlflow.NewWalk(s.state, s.contract.Program, controlflow.CallsAndConstants)
	for !v.programs.Done() || len(v.areas) > 0 {
		areas := v.areas
		v.areas = nil
		for _, index := range v.programs.NextLevel() {
			v.visitProgram(index)
		}
		for _, index := range areas {
			v.visitArea(index)
		}
	}
	for _, term := range slices.Concat(s.contract.Requires, s.contract.Ensures) {
		s.findComparisons(term)
	}
	s.speed = 1
	for _, program := range s.state.Programs {
		s.setupCost += 4 + len(program.Body)
	}
}

func (v *surveyor) reachArea(index int32) {
	if !v.seenAreas[index] {
		v.seenAreas[index] = true
		v.areas = append(v.areas, index)
		v.usedAreas = append(v.usedAreas, index)
	}
}

func (v *surveyor) visitProgram(index int) {
	for _, c := range v.all {
		if c.Program == index {
			v.visitContract(c)
		}
	}
	program := v.state.Programs[index]
	for _, local := range program.Locals {
		v.visitObject(local.Initial)
	}
	for i := range program.Body {
		ins := &program.Body[i]
		v.visitObject(ins.Constant)
		switch ins.Op.Info().Operand {
		case piton.AreaOperand:
			v.reachArea(ins.Arg)
		case piton.LabelsOperand:
			v.addConstant(big.NewInt(int64(len(program.Cases[ins.Arg]))))
		}
	}
}

func (v *surveyor) visitArea(index int32) {
	area := v.state.Areas[index]
	v.addConstant(big.NewInt(int64(area.Values.Len)))
	for _, run := range area.Runs {
		if !isNumeric(run.Value.Type) {
			v.visitObject(run.Value)
		}
	}
}

func (v *surveyor) visitObject(o piton.Object) {
	switch o.Type {
	case piton.Nat, piton.Int, piton.Bitv:
		v.addConstant(o.Value())
	case piton.Addr:
		v.reachArea(o.Ref)
	case piton.Subr:
		// The walk reads only code, so it misses a SUBR in a data area.
		v.programs.Add(int(o.Ref))
	}
}

func (v *surveyor) visitContract(c *contract.Contract) {
	for _, parameter := range slices.Concat(c.Takes, c.Returns) {
		for t := &parameter.Type; t != nil; t = t.Cell {
			if t.Low != nil {
				v.addConstant(t.Low)
				v.addConstant(t.High)
			}
		}
	}
	for _, term := range slices.Concat(c.Requires, c.Ensures) {
		v.visitTerm(term)
	}
}

func (v *surveyor) visitTerm(term *contract.Term) {
	switch term.Op {
	case contract.Number:
		v.addConstant(term.Value)
	case contract.Area:
		v.reachArea(int32(term.Index))
	}
	for _, arg := range term.Args {
		v.visitTerm(arg)
	}
}

func (s *search) addConstant(value *big.Int) {
	const most = 200
	isSame := func(other *big.Int) bool { return other.Cmp(value) == 0 }
	if value.BitLen() > 1 && len(s.constants) < most && !slices.ContainsFunc(s.constants, isSame) {
		s.constants = append(s.constants, value)
	}
}

func isComparison(term *contract.Term) bool {
	return term.Op >= contract.Less && term.Op <= contract.Greater
}

func (s *search) findComparisons(term *contract.Term) {
	if !isComparison(term) {
		for _, arg := range term.Args {
			s.findComparisons(arg)
		}
		return
	}
	isReturned := func(variable *contract.Term) bool { return nameIn(variable).Op == contract.Returned }
	if variables := term.Variables(); len(variables) > 0 && !slices.ContainsFunc(variables, isReturned) {
		s.comparisons = append(s.comparisons, term)
	}
}

// nameIn returns the name inside a variable, such as the A of (ROOM A).
func nameIn(variable *contract.Term) *contract.Term {
	for len(variable.Args) > 0 {
		variable = variable.Args[0]
	}
	return variable
}
