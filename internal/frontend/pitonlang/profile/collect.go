package profile

import (
	"context"

	"piton-lsp/backend"
	"piton-lsp/backend/icode"
	"piton-lsp/piton"
	"piton-lsp/piton/interp"
)

// Collect is backend.Interpret with a profile. Once the run has started, it returns the run and
// the profile even with an error.
func Collect(ctx context.Context, state *piton.State, options backend.Options) (*backend.Run, *Profile, error) {
	if state.IsLibrary() {
		return nil, nil, backend.ErrLibrary
	}
	p := New(state)
	run, err := p.Add(ctx, interp.New(state), state, options)
	return run, p, err
}

// Add runs a machine that is in a state with the profile's programs, and adds its counts. The call
// paths are then those of this run alone.
func (p *Profile) Add(ctx context.Context, m *interp.Machine, state *piton.State, options backend.Options) (*backend.Run, error) {
	c := &collector{Profile: p, machine: m, tree: newCallTree(state)}
	for _, frame := range state.Frames.All() {
		c.enter(max(0, frame.Return.Offset-1), frame.Program)
	}
	c.markStacks(state.PC.Program)
	run, err := stepThrough(ctx, m, options, c.step)
	c.sum()
	return run, err
}

// stepThrough is backend.Resume for a caller that takes each step itself.
func stepThrough(ctx context.Context, m *interp.Machine, options backend.Options, step func() error) (*backend.Run, error) {
	const betweenReports = 1 << 12
	var err error
	for err == nil && m.Running() && (options.MaxSteps == 0 || m.Steps() < options.MaxSteps) {
		// A step on very wide words is dear, so the context is asked before each.
		err = ctx.Err()
		if err != nil {
			break
		}
		if m.Steps()%betweenReports == 0 && options.Progress != nil {
			options.Progress(backend.Progress{Done: m.Steps()})
		}
		err = step()
	}
	run := &backend.Run{Final: m.State(), Steps: m.Steps(), Failure: m.Failure()}
	run.Calls, run.MoreCalls = m.Calls()
	return run, err
}

type collector struct {
	*Profile
	machine *interp.Machine
	tree    callTree
	// stack holds the index of each frame's path: four bytes beside the machine's sixteen or more.
	stack []int32
}

func (c *collector) step() error {
	m := c.machine
	at := m.PC()
	ins, clock := c.State.Instruction(at), int(c.clocks[at.Program][at.Offset])
	if ins.Op == piton.TestIntAndJump {
		if depth, _ := m.StackSizes(); depth > 0 {
			clock = icode.Cost(ins, m.Peek(0).Value().Sign())
		}
	}
	if err := m.Step(); err != nil {
		return err
	}
	cost := &c.tree.paths[c.stack[len(c.stack)-1]].costs[at.Offset]
	cost.Steps++
	if !m.Running() {
		return nil
	}
	switch ins.Op {
	case piton.Call, piton.PopCall:
		callee := m.PC().Program
		c.enter(at.Offset, callee)
		clock += c.entries[callee]
		at.Program = callee
	case piton.Ret:
		c.stack, at = c.stack[:len(c.stack)-1], m.PC()
	}
	cost.Instructions += uint64(clock)
	c.markStacks(at.Program)
	return nil
}

// enter records a call from an offset of the current program.
func (c *collector) enter(site, callee int) {
	caller := int32(noPath)
	if len(c.stack) > 0 {
		caller = c.stack[len(c.stack)-1]
	}
	c.stack = append(c.stack, c.tree.extend(caller, site, callee))
	c.Programs[callee].Calls++
	c.Total.Calls++
	if c.clocks[callee] == nil {
		c.findClocks(callee)
	}
}

func (p *Profile) findClocks(index int) {
	program := p.State.Programs[index]
	p.entries[index] = icode.EntryCost(program)
	p.clocks[index] = make([]uint8, len(program.Body))
	for i := range program.Body {
		p.clocks[index][i] = uint8(icode.Cost(&program.Body[i], +1))
	}
}

func (c *collector) markStacks(program int) {
	temp, ctrl := c.machine.StackSizes()
	totals := &c.Programs[program]
	totals.MaxTemp, totals.MaxCtrl = max(totals.MaxTemp, temp), max(totals.MaxCtrl, ctrl)
}

func (c *collector) sum() {
	c.paths = c.tree.paths
	for _, path := range c.paths {
		totals := &c.Programs[path.program]
		for offset, cost := range path.costs {
			c.places[path.program][offset].add(cost)
			totals.add(cost)
			c.Total.add(cost)
		}
		c.Total.MaxTemp = max(c.Total.MaxTemp, totals.MaxTemp)
		c.Total.MaxCtrl = max(c.Total.MaxCtrl, totals.MaxCtrl)
	}
}

// Peaks runs a state, and returns the most cells of each stack that were ever in use.
func Peaks(ctx context.Context, state *piton.State, options backend.Options) (temp, ctrl int, err error) {
	m := interp.New(state)
	temp, ctrl = m.StackSizes()
	_, err = stepThrough(ctx, m, options, func() error {
		err := m.Step()
		tempNow, ctrlNow := m.StackSizes()
		temp, ctrl = max(temp, tempNow), max(ctrl, ctrlNow)
		return err
	})
	return temp, ctrl, err
}
