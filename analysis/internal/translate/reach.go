package translate

import (
	"slices"

	"piton-lsp/internal/shared/controlflow"
	"piton-lsp/internal/shared/terms"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// Contracts is a proper state with all its contracts. It is not safe for concurrent use.
type Contracts struct {
	State *piton.State
	All   []*contract.Contract
	// byProgram has nil for a program without a contract.
	byProgram []*contract.Contract
	reaches   map[*contract.Contract]*Reach
}

// NewContracts indexes the contracts of a state.
func NewContracts(state *piton.State, all []*contract.Contract) *Contracts {
	byProgram := make([]*contract.Contract, len(state.Programs))
	for _, c := range all {
		byProgram[c.Program] = c
	}
	return &Contracts{State: state, All: all, byProgram: byProgram, reaches: map[*contract.Contract]*Reach{}}
}

// A Reach is all that a routine's text leads to, through calls and SUBR constants.
type Reach struct {
	// Programs and areas are sorted. The areas include those that the contracts name.
	Programs []int
	areas    []int
	// stored lists the areas that are written by name, and is sorted too.
	stored []int
	// These say whether there is a DEPOSIT, a DEPOSIT-TEMP-STK, or a POP-CALL.
	deposits, depositsOnStack, callsAnything bool
	// seesDepth is set if some instruction can tell how deep the temporary stack is.
	seesDepth bool
	// isAboutResults is set if one of the contracts is.
	isAboutResults bool
}

func (r *Reach) mayWrite(area int) bool {
	_, isStored := slices.BinarySearch(r.stored, area)
	return r.deposits || r.callsAnything || isStored
}

// ReachOf returns what the routine of c leads to. The result is shared.
func (all *Contracts) ReachOf(c *contract.Contract) *Reach {
	if known := all.reaches[c]; known != nil {
		return known
	}
	walk := controlflow.Reach(all.State, c.Program, controlflow.CallsAndConstants)
	r := &Reach{Programs: walk.Programs, callsAnything: walk.CallsAnything}
	all.reaches[c] = r
	r.noteContract(c)
	for _, index := range r.Programs {
		program := all.State.Programs[index]
		for _, local := range program.Locals[program.Formals:] {
			r.noteObject(local.Initial)
		}
		for j := range program.Body {
			r.noteInstruction(&program.Body[j])
		}
		if other := all.byProgram[index]; other != nil {
			r.noteContract(other)
		}
	}
	slices.Sort(r.Programs)
	slices.Sort(r.areas)
	r.areas = slices.Compact(r.areas)
	slices.Sort(r.stored)
	r.stored = slices.Compact(r.stored)
	return r
}

// include adds an item to a list, unless it is there already.
func include[T comparable](set *[]T, item T) {
	if !slices.Contains(*set, item) {
		*set = append(*set, item)
	}
}

func (r *Reach) noteObject(o piton.Object) {
	if o.Type == piton.Addr {
		r.areas = append(r.areas, int(o.Ref))
	}
}

func (r *Reach) noteInstruction(ins *piton.Instruction) {
	switch ins.Op {
	case piton.PushConstant:
		r.noteObject(ins.Constant)
	case piton.PushGlobal:
		r.areas = append(r.areas, int(ins.Arg))
	case piton.PopGlobal, piton.SetGlobal:
		r.areas = append(r.areas, int(ins.Arg))
		r.stored = append(r.stored, int(ins.Arg))
	case piton.Deposit:
		r.deposits = true
	case piton.DepositTempStk:
		r.depositsOnStack = true
		r.seesDepth = true
	case piton.PushTempStkIndex, piton.FetchTempStk, piton.JumpIfTempStkEmpty:
		r.seesDepth = true
	}
}

func (r *Reach) noteContract(c *contract.Contract) {
	r.isAboutResults = r.isAboutResults || terms.IsAboutResults(c)
	terms.Walk(func(term *contract.Term) {
		if term.Op == contract.Area || term.Op == contract.AreaStart {
			r.areas = append(r.areas, term.Index)
		}
	}, terms.Of(c)...)
}
