// Package monitor runs a Piton program and checks its contracts on each call and return.
//
// A [Monitor] drives an interpreter one step at a time, and looks at the machine before each CALL,
// POP-CALL, RET and store. The call that the state starts in counts too. Where that call can lead to
// no other that has a contract, and no :changes limits its stores, the interpreter runs at full speed.
// Invariants are not checked: a false one is a flaw in a proof, and not in the program.
//
// Start at [New]. A broken contract is the error [Breach].
package monitor

import (
	"context"
	"maps"
	"math/big"
	"slices"

	"piton-lsp/internal/shared/controlflow"
	"piton-lsp/internal/shared/stores"
	"piton-lsp/internal/shared/terms"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
	"piton-lsp/piton/interp"
)

// A Monitor checks one run. It is not safe for concurrent use.
type Monitor struct {
	machine *interp.Machine
	state   *piton.State
	survey
	started bool
	// calls holds the calls in progress that have contracts, innermost last.
	calls []*call
	// journals has one for each of those calls that needs one.
	journals []journal
	// editedStart is the machine as it started, if isEdited says that its data were no longer the state's.
	isEdited    bool
	editedStart *interp.Machine
	budget      budget
	// uniform holds, for each area, the types that all its cells are known to have. Without it a
	// recursion over an array would scan the array at each call.
	uniform map[int32][]*contract.Type
}

// A survey is what the text of the programs and contracts says. It outlasts a restart.
type survey struct {
	// contracts holds each program's contract, or nil. looksBack says whether its :ensures needs the
	// data as they were on the call.
	contracts []*contract.Contract
	looksBack []bool
	// readsCells is set if some :ensures reads more of an area than its first cell.
	readsCells bool
	// routine is the program that the state starts in. stepwise is set if it may make a call that has
	// a contract, or a store that its own contract forbids.
	routine  int
	stepwise bool
}

// A call is what the check of a return needs to know of its call. It never changes.
type call struct {
	contract *contract.Contract
	takes    []piton.Object
	// base is the depth of the temporary stack under the taken values.
	base int
	// isFirst marks the call that the state starts in. It needs no journal, since the state has the
	// old values.
	isFirst, hasJournal bool
	// own is what this call's contract allows, and all what the calls around it allow too.
	own, all bounds
	// steps is the value of :steps, or nil.
	steps *big.Int
}

// New returns a monitor for a machine that is about to start in a state with one frame.
func New(machine *interp.Machine, state *piton.State, contracts []*contract.Contract) *Monitor {
	count := len(state.Programs)
	m := &Monitor{survey: survey{contracts: make([]*contract.Contract, count), looksBack: make([]bool, count), routine: -1}}
	for _, c := range contracts {
		m.contracts[c.Program] = c
		terms.Walk(func(t *contract.Term) {
			m.looksBack[c.Program] = m.looksBack[c.Program] || t.Op == contract.Old || t.Op == contract.Permuted
			m.readsCells = m.readsCells || t.Op == contract.Cell || t.Op == contract.Permuted
		}, c.Ensures...)
	}
	m.Restart(machine, state)
	return m
}

// Restart makes the monitor as New would, for another state with the same programs.
func (m *Monitor) Restart(machine *interp.Machine, state *piton.State) {
	*m = Monitor{machine: machine, state: state, survey: m.survey, budget: usualBudget}
	// A search for a counterexample restarts in the same routine for each input that it tries.
	if m.routine != state.PC.Program {
		m.routine = state.PC.Program
		m.stepwise = m.needsWatching()
	}
}

func (m *Monitor) needsWatching() bool {
	reach := controlflow.Reach(m.state, m.routine, controlflow.Calls)
	hasContract := func(program int) bool { return m.contracts[program] != nil }
	if reach.CallsAnything || reach.Recursive && hasContract(m.routine) || slices.ContainsFunc(reach.Programs[1:], hasContract) {
		return true
	}
	hasStore := func(program int) bool { return slices.ContainsFunc(m.state.Programs[program].Body, stores.IsStore) }
	return hasContract(m.routine) && m.contracts[m.routine].HasChanges && slices.ContainsFunc(reach.Programs, hasStore)
}

// Stepwise reports whether Run must take one step at a time, which is several times slower.
func (m *Monitor) Stepwise() bool { return m.stepwise }

// Clone returns an independent monitor for a clone of the machine.
func (m *Monitor) Clone(machine *interp.Machine) *Monitor {
	clone := *m
	clone.machine = machine
	clone.calls = slices.Clone(m.calls)
	clone.journals = nil
	for _, j := range m.journals {
		clone.journals = append(clone.journals, maps.Clone(j))
	}
	clone.uniform = nil
	return &clone
}

// Bytes estimates the memory that a clone takes.
func (m *Monitor) Bytes() int {
	const perCall, perEntry = 8, 64
	bytes := perCall * len(m.calls)
	for _, j := range m.journals {
		bytes += perEntry * (1 + len(j))
	}
	return bytes
}

// SetCell stores into the machine's data for a debugger. That breaks no :changes, and OLD still sees
// the value on the call.
func (m *Monitor) SetCell(area, offset int, value piton.Object) {
	m.remember(stores.Cell{Area: area, Offset: offset})
	m.machine.SetCell(area, offset, value)
	m.DataChanged()
}

// DataChanged tells the monitor that something other than a step has stored into a data area.
func (m *Monitor) DataChanged() { m.uniform, m.isEdited = nil, true }

// Run takes up to n steps, as the machine's Run does. Its error is a *Breach, which leaves the
// machine at the step that is to blame, or else an *interp.LimitError.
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
	if !m.stepwise {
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
	allowed := min(n, m.inForce().deadline-m.machine.Steps())
	var err error
	if allowed == 1 {
		// A debugger takes millions of single steps, and Run is slow to start.
		err = m.machine.Step()
	} else {
		err = m.machine.Run(allowed)
	}
	if err != nil {
		return err
	}
	if allowed < n && m.machine.Running() {
		return m.overrun()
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
	if m.machine.Steps() >= m.inForce().deadline {
		return m.overrun()
	}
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
	case piton.PopGlobal, piton.SetGlobal, piton.Deposit:
		breach = m.checkStore(ins)
	}
	if breach != nil {
		return breach
	}
	return m.machine.Step()
}

func (m *Monitor) checkStore(ins *piton.Instruction) *Breach {
	cell, value, ok := stores.Next(m.machine, ins)
	if !ok {
		return nil
	}
	if m.inForce().forbids(cell) {
		return m.strayStore(cell)
	}
	m.remember(cell)
	m.willStore(int32(cell.Area), value)
	return nil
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
	if m.isEdited && m.looksBack[program] {
		m.editedStart = m.machine.Clone()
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
	entered := &call{contract: c, takes: given, base: base, isFirst: !m.started}
	entered.hasJournal = m.looksBack[c.Program] && !entered.isFirst
	k := check{Monitor: m, call: entered}
	if breach := k.onCall(); breach != nil {
		return breach
	}
	if entered.hasJournal {
		m.journals = append(m.journals, journal{})
	}
	m.calls = append(m.calls, entered)
	return nil
}

func (m *Monitor) leave() *Breach {
	k := check{Monitor: m, call: m.calls[len(m.calls)-1], returning: true}
	if breach := k.onReturn(); breach != nil {
		return breach
	}
	if k.hasJournal {
		m.closeJournal()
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
