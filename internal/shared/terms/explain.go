package terms

import (
	"fmt"
	"math/big"
	"slices"
	"strings"

	"piton-lsp/piton"
	"piton-lsp/piton/contract"
	"piton-lsp/syntax/words"
)

// Explain shows the values that make a term false, as in "K = 2, (CELL A K) = 0, X = 7". The state
// gives the areas their names. It may spend the budget twice, and leaves out what that does not cover.
func (e *Evaluator) Explain(t *contract.Term, state *piton.State) string {
	budget := e.Budget
	c := e.Blame(t, nil)
	e.Budget = budget
	x := &explanation{Evaluator: e, culprit: c, state: state}
	for _, index := range c.Indices[max(0, len(c.Indices)-mostShown/2):] {
		x.add(index.Name + " = " + x.format(index.Value, false))
	}
	x.visit(c.Term, true)
	if x.parts == nil {
		return "that it is false"
	}
	values := strings.Join(x.parts, ", ")
	if c.InDefinition {
		// The names are the definition's, so they mean little without its text.
		return fmt.Sprintf("%s, so %s is %t", values, c.Term, !c.Want)
	}
	return values
}

// mostShown bounds the values in an explanation, and the cells in a list.
const mostShown = 10

type explanation struct {
	*Evaluator
	culprit *Culprit
	state   *piton.State
	parts   []string
}

func (x *explanation) add(part string) {
	if len(x.parts) < mostShown && !slices.Contains(x.parts, part) {
		x.parts = append(x.parts, part)
	}
}

// visit shows a term's value unless it is plain to see, and then the values of its parts.
func (x *explanation) visit(t *contract.Term, isTruth bool) {
	if len(x.parts) == mostShown {
		return
	}
	switch t.Op {
	case contract.Permuted:
		x.showCells(t)
		return
	case contract.Apart:
		for _, arg := range t.Args {
			x.show(arg, false)
		}
		return
	case contract.Taken, contract.Returned, contract.Area, contract.Local, contract.Stack, contract.Bound:
		// Which address a name holds seldom matters, and the cells are shown anyway.
		if x.valueIn(x.culprit, t).Area == NoArea {
			x.show(t, isTruth)
		}
		return
	case contract.Old:
		x.show(t, isTruth)
		return
	case contract.Forall, contract.Exists, contract.Let, contract.Sum, contract.Count:
		if t != x.culprit.Term {
			x.show(t, isTruth)
		}
		x.visitFreeParts(t, nil)
		return
	case contract.Cell, contract.Call, contract.Room, contract.Offset, contract.Quotient, contract.Remainder, contract.Log2:
		x.show(t, isTruth)
	}
	for i, arg := range t.Args {
		isConnective := t.Op >= contract.And && t.Op <= contract.Iff
		x.visit(arg, isConnective || t.Op == contract.If && (i == 0 || isTruth))
	}
}

// visitFreeParts visits the largest parts of a term that use none of the names bound inside it.
func (x *explanation) visitFreeParts(t *contract.Term, inner []string) {
	switch t.Op {
	case contract.Forall, contract.Exists, contract.Sum, contract.Count:
		inner = append(inner, t.Args[0].Name)
	case contract.Let:
		for i := 0; i+1 < len(t.Args); i += 2 {
			inner = append(inner, t.Args[i].Name)
		}
	case contract.Old:
		// Its parts would be shown with their present values.
		return
	}
	for _, arg := range t.Args {
		if mentions(arg, inner) {
			x.visitFreeParts(arg, inner)
		} else {
			x.visit(arg, false)
		}
	}
}

func mentions(t *contract.Term, names []string) bool {
	if t.Op == contract.Bound {
		return slices.Contains(names, t.Name)
	}
	return slices.ContainsFunc(t.Args, func(arg *contract.Term) bool { return mentions(arg, names) })
}

func (x *explanation) show(t *contract.Term, isTruth bool) {
	value, err := x.EvalIn(x.culprit, t)
	if err == nil && t.Op != contract.Number && t.Op != contract.AreaStart {
		x.add(t.String() + " = " + x.format(value, isTruth || t.Tag == piton.Bool))
	}
}

func (x *explanation) format(value Value, isTruth bool) string {
	switch {
	case value.Area != NoArea:
		return x.state.Brief(piton.Object{Type: piton.Addr, Ref: int32(value.Area), Small: value.Number.Int64()})
	case isTruth:
		return (&contract.Term{Op: contract.Truth, Value: value.Number}).String()
	}
	return Format(value.Number)
}

// Format writes a number for a message, briefly even if it is huge.
func Format(n *big.Int) string {
	const mostBits, mostDigits = 1 << 12, 60
	if n.BitLen() > mostBits {
		return fmt.Sprintf("a number of %d bits", n.BitLen())
	}
	return words.Clip(n.String(), mostDigits)
}

// showCells shows what a PERMUTED compares. Of a long stretch, it shows one value whose count has changed.
func (x *explanation) showCells(t *contract.Term) {
	address, count := x.valueIn(x.culprit, t.Args[0]), x.valueIn(x.culprit, t.Args[1]).Number
	start, _ := clamp(x.Now, address, zero)
	end, _ := clamp(x.Now, address, count)
	if end <= start {
		x.show(t.Args[1], false)
		return
	}
	read := func(state State) (numbers []*big.Int) {
		for offset := start; offset < end; offset++ {
			numbers = append(numbers, state.Cell(address.Area, offset).Number)
		}
		return numbers
	}
	now, old := read(x.Now), read(x.Old)
	if len(now) <= mostShown {
		x.add(fmt.Sprintf("the cells %v, which were %v", now, old))
		return
	}
	slices.SortFunc(now, (*big.Int).Cmp)
	slices.SortFunc(old, (*big.Int).Cmp)
	for i := range now {
		if now[i].Cmp(old[i]) == 0 {
			continue
		}
		value := Compute(contract.Min, now[i], old[i])
		times := func(numbers []*big.Int) int {
			return len(slices.DeleteFunc(slices.Clone(numbers), func(n *big.Int) bool { return n.Cmp(value) != 0 }))
		}
		x.add(fmt.Sprintf("the value %s in %s, but in %d on the call", x.format(Number(value), false), words.Count(times(now), "cell"), times(old)))
		return
	}
}
