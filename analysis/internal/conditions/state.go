package conditions

import (
	"fmt"
	"math/big"
	"slices"
	"strings"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/analysis/internal/logic"
	"piton-lsp/internal/shared/linear"
	"piton-lsp/internal/shared/terms"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// When a condition cannot be proved, the user needs to see what the invariant lets through. This file
// asks Z3 for a small state that meets everything known at the node, and from which the path fails
// its check. No run need get to that state: if one did, it would be a counterexample.

// A display gathers the numbers of a state, and says how to write them.
type display struct {
	*condition
	numbers []logic.Number
	// addresses lists those whose cells are shown.
	addresses []shownAddress
	// parts each write one phrase, from the values of all the numbers.
	parts []func(values []*big.Int) string
	// isSmall holds if the numbers are easy to read.
	isSmall []logic.Formula
}

// mostStates bounds the obligations that get a state. The first few are enough to act on.
const mostStates = 3

func (p *prover) findStates() (map[int]string, error) {
	const mostPathsEach = 4
	var displays []*display
	var queries []logic.Query
	paths := map[int]int{}
	for _, wantsSmall := range []bool{true, false} {
		clear(paths)
		for _, t := range p.checks {
			obligation := t.check.Obligation
			if t.isProved || paths[obligation] == mostPathsEach || paths[obligation] == 0 && len(paths) == mostStates {
				continue
			}
			paths[obligation]++
			p.budget.Try(conditionBudget, func() {
				d := p.conditionFor(t, logic.Unrolled).display()
				if wantsSmall {
					d.Assume(d.isSmall...)
				}
				queries = append(queries, d.Query(d.numbers...))
				displays = append(displays, d)
			})
		}
	}
	answers, err := logic.Ask(p.run, queries)
	states := map[int]string{}
	for i, answer := range answers {
		if obligation := displays[i].task.check.Obligation; answer.Values != nil && states[obligation] == "" {
			states[obligation] = displays[i].describe(answer.Values)
		}
	}
	return states, err
}

func (c *condition) display() *display {
	d := &display{condition: c}
	g, from := c.prover.graph, c.task.from()
	own := g.Contents.Contract
	locals := c.prover.state.Programs[own.Program].Locals
	var current []cfg.Value
	if from.Start != nil {
		current = from.Start.Locals
	}
	// A name in :takes may also be a local's. If that local has changed, the value on the call is shown as
	// (OLD N).
	isShown := map[int]bool{}
	for i, taken := range g.Contents.OnCall.Taken {
		name := own.Takes[i].Name
		if local := slices.IndexFunc(locals, func(l piton.Local) bool { return l.Name == name }); local >= 0 && current != nil {
			isShown[local] = current[local].Identity == taken.Identity
			if !isShown[local] {
				name = "(OLD " + name + ")"
			}
		}
		if taken.Tag == piton.Addr {
			d.showCells(name, c.value(taken), false)
		} else {
			d.show(name, taken)
		}
	}
	for i, v := range current {
		if !isShown[i] {
			d.show(locals[i].Name, v)
		}
	}
	if from.Start != nil {
		for i, v := range slices.Backward(from.Start.Stack) {
			d.show(fmt.Sprintf("(STACK %d)", len(from.Start.Stack)-1-i), v)
		}
	}
	d.showAreas()
	for _, event := range inOrder(c.task.check.Events) {
		if event.Kind == cfg.Called {
			for i, result := range event.Callee.Returns {
				d.show(result.Name+" from "+event.Callee.Name, event.After.Returned[i])
			}
		}
	}
	return d
}

// showAreas shows the declared areas that the contract names.
func (d *display) showAreas() {
	isShown := map[int]bool{}
	terms.Walk(func(term *contract.Term) {
		if (term.Op == contract.Area || term.Op == contract.AreaStart) && !isShown[term.Index] {
			isShown[term.Index] = true
			d.showCells(term.Name, logic.Value{Area: linear.Number(term.Index)}, true)
		}
	}, terms.Of(d.prover.graph.Contents.Contract)...)
}

// add asks for a number, and returns its index among the values.
func (d *display) add(n logic.Number) int {
	d.numbers = append(d.numbers, n)
	return len(d.numbers) - 1
}

// addSmall is add for a number that should have one digit if it can.
func (d *display) addSmall(n logic.Number) int {
	d.isSmall = append(d.isSmall, d.Within(n, linear.Number(-9), linear.Number(10)))
	return d.add(n)
}

func (d *display) show(name string, v cfg.Value) {
	switch v.Tag {
	case piton.Any, piton.PC, piton.Subr:
		return
	case piton.Addr:
		name = "(OFFSET " + name + ")"
	}
	index := d.addSmall(d.number(v.Number))
	d.parts = append(d.parts, func(values []*big.Int) string {
		if v.Tag == piton.Bool {
			return name + " = " + (&contract.Term{Op: contract.Truth, Value: values[index]}).String()
		}
		return name + " = " + values[index].String()
	})
}

// showCells shows the first few cells from an address, as they are at the node. If they were different
// on the call, or are different at the end of the path, it shows those values too.
func (d *display) showCells(name string, address logic.Value, isDeclared bool) {
	room := d.Length(address.Area).Sub(address.Number)
	roomIndex, offsetIndex, areaIndex := d.add(room), d.add(address.Number), d.add(address.Area)
	if !isDeclared {
		d.isSmall = append(d.isSmall, d.AtMost(room, linear.Number(logic.MaxUnrolled)), d.AtMost(address.Number, linear.Number(logic.MaxUnrolled)))
	}
	earlier := slices.Clone(d.addresses)
	d.addresses = append(d.addresses, shownAddress{name, areaIndex, offsetIndex})
	first := len(d.numbers)
	for _, memory := range []*logic.Memory{d.atStart.Memory, d.onCall.Memory, d.memory} {
		for i := range logic.MaxUnrolled {
			d.addSmall(d.Cell(memory, logic.Value{Number: address.Number.Plus(i), Area: address.Area}).Number)
		}
	}
	d.parts = append(d.parts, func(values []*big.Int) string {
		now := listOf(values[first:], values[roomIndex])
		text := name + " holds " + now
		if old := listOf(values[first+logic.MaxUnrolled:], values[roomIndex]); old != now {
			text += " and held " + old + " on the call"
		}
		if last := listOf(values[first+2*logic.MaxUnrolled:], values[roomIndex]); last != now {
			text += " and ends up as " + last
		}
		for _, other := range earlier {
			if values[other.area].Cmp(values[areaIndex]) == 0 {
				distance := new(big.Int).Sub(values[offsetIndex], values[other.offset])
				return fmt.Sprintf("%s (it is %s%+d)", text, other.name, distance)
			}
		}
		return text
	})
}

// A shownAddress has the indices, among the values, of an address's area and offset.
type shownAddress struct {
	name         string
	area, offset int
}

// listOf writes as many cells as there are, up to the number that were asked for.
func listOf(cells []*big.Int, room *big.Int) string {
	var words []string
	for i := range logic.MaxUnrolled {
		if room.Cmp(big.NewInt(int64(i))) > 0 {
			words = append(words, cells[i].String())
		}
	}
	if room.Cmp(big.NewInt(logic.MaxUnrolled)) > 0 {
		words = append(words, "…")
	}
	return "[" + strings.Join(words, " ") + "]"
}

func (d *display) describe(values []*big.Int) string {
	var phrases []string
	for _, part := range d.parts {
		phrases = append(phrases, part(values))
	}
	from := d.task.from()
	where := "on the call"
	if label := d.prover.state.Instruction(from.At).Label(); from.Start != nil && label != nil {
		where = "at " + label.Name()
	} else if from.Start != nil {
		where = "on the way"
	}
	return "what is known " + where + " allows a state in which " + strings.Join(phrases, ", ")
}
