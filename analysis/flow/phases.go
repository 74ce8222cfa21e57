package flow

import "piton-lsp/piton"

// analyzeReachable is the first phase: it analyses what can happen from the state's program counter.
// It reports whether it finished within the budget.
func (e *engine) analyzeReachable() bool {
	e.state = state{globals: e.initialGlobals()}
	for _, o := range e.outline.Temp.All() {
		v := e.initialValue(o)
		e.push(&v)
	}
	ctrl := 0
	for _, frame := range e.outline.Frames.All() {
		ctrl += e.programs[frame.Program].FrameSize()
	}
	e.resume(e.outline.Frames.Len-1, e.outline.PC, int32(ctrl))
	return e.solve()
}

// resume sends the current state into one of the frames that the state starts with. A state may be
// caught in the middle of several calls: the top frame is resumed first, and each of the others when
// the one above it returns. ctrl is the size of the control stack up to that frame.
func (e *engine) resume(index int, at piton.Place, ctrl int32) {
	p, inst := &e.programs[at.Program], e.frames[index]
	if inst == nil {
		inst = e.newInstance(p, resumed)
		if e.outline.Frames.Len == 1 && at.Offset == 0 && e.outline.Temp.Len == 0 {
			inst.kind = entry
		}
		inst.base = 0
		inst.ctrl = ctrl
		inst.frame = index
		e.frames[index] = inst
	}
	e.locals = 0
	for i, o := range e.outline.Frames.At(index).Locals {
		v := e.initialValue(o)
		if inst.kind == entry && i < p.Formals {
			v.input = formalInput(i)
		}
		e.locals = e.set(e.locals, p.localLevels, i, e.cons(&v, 0))
		e.work++
	}
	e.inst, e.at, e.route = inst, nowhere, 0
	e.flowTo(e.siteOf(at))
}

// analyzeUnreached is the second phase, for code that no run reaches. It takes the skipped branches
// in the order in which they were met, and then the programs that nothing calls. It reports whether
// it finished within the budget.
func (e *engine) analyzeUnreached() bool {
	e.newFlags = speculative
	for i := range e.programs {
		// These cached values lack the flag of this phase.
		e.programs[i].temps = 0
	}
	done := e.takeSkipped()
	for i := 0; done && i < len(e.programs); i++ {
		if p := &e.programs[i]; p.analyzable && (!e.runs || !p.entered()) {
			e.node, e.via = nil, nil
			e.genericInstance(p)
			done = e.solve() && e.takeSkipped() && (!p.Broken || e.enterUnreached(p))
		}
	}
	return done
}

// entered reports whether some instance starts at the top of the program.
func (p *program) entered() bool {
	for inst := p.instances; inst != nil; inst = inst.next {
		if inst.kind != resumed {
			return true
		}
	}
	return false
}
