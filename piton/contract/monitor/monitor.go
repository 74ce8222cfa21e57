// Package monitor runs a Piton program and checks its contracts on each call and return.
//
// A [Monitor] drives an interpreter one step at a time, and looks at the machine before each CALL,
// POP-CALL and RET. The call that the state starts in counts too. Where that call can lead to no
// other that has a contract, the interpreter runs at full speed.
//
// Start at [New]. A broken contract is the error [Breach].
package monitor

import (
	"context"
	"math/big"
	"slices"

	"piton-lsp/internal/shared/controlflow"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
	"piton-lsp/piton/interp"
)

// A Monitor checks one run. It is not safe for concurrent use.
type Monitor struct {
	machine *interp.Machine
	state   *piton.State
	// contracts holds each program's contract, or nil.
	contracts []*contract.Contract
	// routine is the program that the state starts in. nested is set if it may make a call that has
	// a contract.
	routine int
	nested  bool
	started bool
	// calls holds the calls in progress that have contracts, innermost last.
	calls []*call
	// uniform holds, for each area, the types that all its cells are known to have. Without it a
	// recursion over an array would scan the array at each call.
	uniform map[int32][]*contract.Type
}

// A call is what the check of a return needs to know of its call. It never changes.
type call struct {
	contract *contract.Contract
	takes    []piton.Object
	// base is the depth of the temporary stack under the taken values.
	base int
	// old holds the values of the areas that :ensures has under OLD, by index.
	old map[int]piton.Object
}

// New returns a monitor for a machine that is about to start in a state with one frame.
func New(machine *interp.Machine, state *piton.State, contracts []*contract.Contract) *Monitor {
	m := &Monitor{contracts: make([]*contract.Contract, len(state.Programs)), routine: -1}
	for _, c := range contracts {
		m.contracts[c.Program] = c
	}
	m.Restart(machine, state)
	return m
}

// Restart makes the monitor as New would, for another state with the same programs.
func (m *Monitor) Restart(machine *interp.Machine, state *piton.State) {
	*m = Monitor{machine: machine, state: state, contracts: m.contracts, routine: m.routine, nested: m.nested}
	// A search for a counterexample restarts in the same routine for each input that it tries.
	if m.routine != state.PC.Program {
		m.routine = state.PC.Program
		m.nested = m.mayCallContract()
	}
}

func (m *Monitor) mayCallContract() bool {
	reach := controlflow.Reach(m.state, m.routine, controlflow.Calls)
	hasContract := func(program int) bool { return m.contracts[program] != nil }
	return reach.CallsAnything || reach.Recursive && hasContract(m.routine) || slices.ContainsFunc(reach.Programs[1:], hasContract)
}

// Stepwise reports whether Run must take one step at a time, which is several times slower.
func (m *Monitor) Stepwise() bool { return m.nested }

// Clone returns an independent monitor for a clone of the machine.
func (m *Monitor) Clone(machine *interp.Machine) *Monitor {
	clone := *m
	clone.machine = machine
	clone.calls = slices.Clone(m.calls)
	clone.uniform = nil
	return &clone
}

// DataChanged tells the monitor that something other than a step has stored into a data area.
func (m *Monitor) DataChanged() { m.uniform = nil }

// Run takes up to n steps, as the machine's Run does. Its error is a *Breach, which leaves the
// machine at the call or the return, or else an *interp.LimitError.
func (m *Monitor) Run(n uint64) error { return m.RunContext(context.Background(), n) }

// RunContext is like Run, but also stops when the context ends, and then returns the context's error.
func (m *Monitor) RunContext(ctx context.Context, n uint64) error {
	if n == 0 || !m.machine.Running() {
		return nil
	}
	if !m.started {
		breach := m.start()
		if breach != nil {
			return breach
		}
		m.started = true
	}
	if !m.nested {
		return m.runUnwatched(ctx, n)
	}
	for ; n > 0 && m.machine.Running(); n-- {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := m.step(); err != nil {
			return err
		}
	}
	return nil
}

// runUnwatched checks the one return afterwards: a RET that halts changes only the psw.
func (m *Monitor) runUnwatched(ctx context.Context, n uint64) error {
	m.uniform = nil
	var err error
	if n == 1 {
		// A debugger takes millions of single steps, and Run is slow to start.
		err = m.machine.Step()
	} else {
		err = m.machine.RunContext(ctx, n)
	}
	if err != nil {
		return err
	}
	if m.machine.PSW() == piton.Halt && len(m.calls) > 0 {
		breach := m.leave()
		if breach != nil {
			return breach
		}
	}
	return nil
}

func (m *Monitor) step() error {
	at := m.machine.PC()
	var breach *Breach
	switch ins := m.state.Instruction(at); ins.Op {
	case piton.Call:
		breach = m.enterFromStack(int(ins.Arg), 0)
	case piton.PopCall:
		if m.depth() > 0 && m.machine.Peek(0).Type == piton.Subr {
			breach = m.enterFromStack(int(m.machine.Peek(0).Ref), 1)
		}
	case piton.Ret:
		if m.contracts[at.Program] != nil {
			breach = m.leave()
		}
	case piton.PopGlobal, piton.SetGlobal:
		if len(m.uniform) > 0 && m.depth() > 0 {
			m.willStore(ins.Arg, m.machine.Peek(0))
		}
	case piton.Deposit:
		if len(m.uniform) > 0 && m.depth() > 1 {
			m.willStore(m.machine.Peek(0).Ref, m.machine.Peek(1))
		}
	}
	if breach != nil {
		return breach
	}
	return m.machine.Step()
}

func (m *Monitor) depth() int {
	temp, _ := m.machine.StackSizes()
	return temp
}

// top returns count values of the temporary stack from under the topmost skip, top last.
func (m *Monitor) top(count, skip int) []piton.Object {
	values := make([]piton.Object, count)
	for i := range values {
		values[i] = m.machine.Peek(skip + count - 1 - i)
	}
	return values
}

// start checks the call that the state starts in, whose formals are already bound.
func (m *Monitor) start() *Breach {
	program := m.state.PC.Program
	c := m.contracts[program]
	if c == nil {
		return nil
	}
	formals := m.state.Programs[program].Formals
	given := m.top(min(len(c.Takes)-formals, m.depth()), 0)
	for i := range formals {
		given = append(given, m.machine.Local(i))
	}
	breach := m.enter(c, given, m.depth()+formals-len(given))
	if breach != nil {
		breach.AtStart = true
	}
	return breach
}

// enterFromStack checks a call whose arguments lie under the topmost skip values.
func (m *Monitor) enterFromStack(program, skip int) *Breach {
	c := m.contracts[program]
	if c == nil {
		return nil
	}
	depth := m.depth() - skip
	count := min(len(c.Takes), depth)
	return m.enter(c, m.top(count, skip), depth-count)
}

func (m *Monitor) enter(c *contract.Contract, given []piton.Object, base int) *Breach {
	entered := &call{contract: c, takes: given, base: base}
	k := check{Monitor: m, call: entered}
	if breach := k.onCall(); breach != nil {
		return breach
	}
	for _, term := range c.Ensures {
		m.keepOld(entered, term)
	}
	m.calls = append(m.calls, entered)
	return nil
}

func (m *Monitor) keepOld(entered *call, term *contract.Term) {
	if term.Op != contract.Old {
		for _, arg := range term.Args {
			m.keepOld(entered, arg)
		}
		return
	}
	if entered.old == nil {
		entered.old = map[int]piton.Object{}
	}
	area := term.Args[0].Index
	entered.old[area] = m.machine.Cell(area, 0)
}

func (m *Monitor) leave() *Breach {
	k := check{Monitor: m, call: m.calls[len(m.calls)-1], returning: true}
	if breach := k.onReturn(); breach != nil {
		return breach
	}
	m.calls = m.calls[:len(m.calls)-1]
	return nil
}

// hasType reports whether an object has a type, and for an address whether all its area's cells have theirs.
func (m *Monitor) hasType(o piton.Object, t *contract.Type) bool {
	return t.Admits(o) && (t.Cell == nil || m.firstMisfit(o.Ref, t.Cell) < 0)
}

// firstMisfit returns the offset of an area's first cell that lacks a type, or -1.
func (m *Monitor) firstMisfit(area int32, t *contract.Type) int {
	if slices.Contains(m.uniform[area], t) {
		return -1
	}
	var previous piton.Object
	for offset := range m.state.Areas[area].Values.Len {
		cell := m.machine.Cell(int(area), offset)
		if cell != previous && !m.hasType(cell, t) {
			return offset
		}
		previous = cell
	}
	if m.uniform == nil {
		m.uniform = map[int32][]*contract.Type{}
	}
	m.uniform[area] = append(m.uniform[area], t)
	return -1
}

// willStore forgets what a store may make untrue. That is everything, since one area's type may
// rest on another's.
func (m *Monitor) willStore(area int32, value piton.Object) {
	for i := 0; i < len(m.uniform[area]); i++ {
		if !m.hasType(value, m.uniform[area][i]) {
			m.uniform = nil
		}
	}
}

func (m *Monitor) room(address piton.Object) *big.Int {
	return big.NewInt(int64(m.state.Areas[address.Ref].Values.Len) - address.Small)
}
