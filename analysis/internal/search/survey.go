package search

import (
	"math/big"
	"slices"

	"piton-lsp/internal/shared/controlflow"
	"piton-lsp/internal/shared/terms"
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
	// plainRequires holds the terms of :requires that are plain, in the sense of terms.IsPlain.
	plainRequires []*contract.Term
	// isRich says that a contract that the call can reach has a term that is not plain, or :changes.
	isRich bool
	// bitsNeeded is the least word size at which the constants of that code and those contracts mean
	// what they do now.
	bitsNeeded int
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
	for _, term := range s.contract.Requires {
		if terms.IsPlain(term) {
			s.plainRequires = append(s.plainRequires, term)
		}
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
		v.needRoomFor(run.Value)
		if !isNumeric(run.Value.Type) {
			v.visitObject(run.Value)
		}
	}
}

func (v *surveyor) visitObject(o piton.Object) {
	v.needRoomFor(o)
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
				v.needRoomFor(piton.NumberObject(t.Tag, t.Low))
				v.needRoomFor(piton.NumberObject(t.Tag, t.High))
			}
		}
	}
	// Invariants are left out, so that they have no bearing on what is refuted.
	promises := *c
	promises.Invariants = nil
	all := terms.Of(&promises)
	terms.Walk(v.visitTerm, all...)
	v.isRich = v.isRich || c.HasChanges || slices.ContainsFunc(all, func(t *contract.Term) bool { return !terms.IsPlain(t) })
}

func (v *surveyor) visitTerm(term *contract.Term) {
	switch term.Op {
	case contract.Number:
		v.addConstant(term.Value)
	case contract.Area, contract.AreaStart:
		v.reachArea(int32(term.Index))
	case contract.Multiply:
		// A limit such as (* 256 256) is one constant.
		factors := []*big.Int{big.NewInt(1)}
		for _, arg := range term.Args {
			if arg.Op == contract.Number {
				factors = append(factors, arg.Value)
			}
		}
		v.bitsNeeded = max(v.bitsNeeded, terms.Compute(contract.Multiply, factors...).BitLen())
	case contract.Expt:
		// (EXPT 2 32) and (EXPT 2 (* 32 I)) are about the word size as much as 4294967296 is.
		terms.Walk(func(part *contract.Term) {
			if part.Op == contract.Number && part.Value.IsInt64() {
				v.bitsNeeded = max(v.bitsNeeded, int(min(part.Value.Int64(), int64(v.state.WordSize)))+1)
			}
		}, term.Args[1])
	}
}

// needRoomFor notes the bits that an object needs.
func (v *surveyor) needRoomFor(o piton.Object) {
	bits := 0
	switch o.Type {
	case piton.Nat:
		bits = o.Value().BitLen()
	case piton.Int:
		bits = 1 + terms.Compute(contract.Max, o.Value(), new(big.Int).Not(o.Value())).BitLen()
	case piton.Bitv:
		// A vector is written with all its bits, and only 0 plainly means the same in a shorter word.
		bits = o.Value().Sign() * v.state.WordSize
	}
	v.bitsNeeded = max(v.bitsNeeded, bits)
}

func (s *search) addConstant(value *big.Int) {
	s.bitsNeeded = max(s.bitsNeeded, value.BitLen())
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
	if !isComparison(term) || !terms.IsPlain(term) {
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
