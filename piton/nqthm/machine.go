package nqthm

import (
	"errors"
	"math"

	"piton-lsp/piton"
	"piton-lsp/piton/interp"
	"piton-lsp/piton/proper"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/words"
)

// machineFunction returns one of the functions that need Piton's checker or interpreter. Only
// World.Show has them. So checking a file never runs a program, and a DEFN that calls P
// does not become one more of the file's states.
func (e *evaluation) machineFunction(name string) (p primitive, ok bool) {
	if e.machine == nil || e.world.reserves(name) {
		return primitive{}, false
	}
	switch name {
	case "P":
		return primitive{arity: 2, apply: func(e *evaluation, args []*value) *value {
			// No run is as long as 2^64 steps, so a larger count acts as that one does.
			count := uint64(math.MaxUint64)
			if args[1].fix().IsUint64() {
				count = args[1].fix().Uint64()
			}
			return e.runPiton(args[0], count)
		}}, true
	case "P-STEP":
		return primitive{arity: 1, apply: func(e *evaluation, args []*value) *value { return e.runPiton(args[0], 1) }}, true
	case "PROPER-P-STATEP":
		return primitive{arity: 1, apply: func(e *evaluation, args []*value) *value {
			if !args[0].isState() {
				return e.truth(false)
			}
			state, _ := e.check(args[0])
			return e.truth(state != nil)
		}}, true
	case "STATE":
		return primitive{apply: (*evaluation).fileState}, e.machine.state != nil
	}
	return primitive{}, false
}

// A machine holds what the calls of P in one evaluation share.
type machine struct {
	// steps counts the Piton steps of all the calls, which may not pass stepLimit.
	steps, stepLimit uint64
	// state gives the meaning of (STATE), and stateValue keeps it once it has been asked for.
	state      func() (*piton.State, error)
	stateValue *value
	// report, unless it is nil, is called now and then during a run.
	report func(steps uint64)
}

func (e *evaluation) fileState([]*value) *value {
	if e.machine.stateValue == nil {
		state, err := e.machine.state()
		if err != nil {
			panic(&Error{Diagnostic: diag.New(e.site.Anchor(), diag.BadTerm, "(STATE) has no value: %v", err), cause: err})
		}
		e.machine.stateValue = e.fromState(state, e.programSegment(state))
	}
	return e.machine.stateValue
}

// runPiton is the report's (P state count).
func (e *evaluation) runPiton(v *value, count uint64) *value {
	// By its definition P gives back whatever is not a running state, proper or not.
	if count == 0 || !v.isState() {
		return v
	}
	fields, _ := e.elements(v.car)
	if psw := fields[proper.ArgPSW]; psw.kind != literal || psw.name != piton.Run {
		return v
	}
	state, fault := e.check(v)
	if state == nil {
		d := diag.New(e.site.Anchor(), fault.Code, "P runs only a proper state, and this one is not: %s", fault.Message)
		if fault.Span.File != nil && fault.Span != e.site.Span {
			d.Note(fault.Span, "the part that is not proper")
		}
		panic(&Error{Diagnostic: d, InState: true})
	}
	m := e.start(state)
	e.advance(m, count)
	return e.fromState(m.State(), fields[proper.ArgPrograms])
}

// check returns a p-state as the interpreter takes it, or else nil and the first thing that makes it improper.
func (e *evaluation) check(v *value) (*piton.State, diag.Diagnostic) {
	if v.view != nil {
		return v.view.state, diag.Diagnostic{}
	}
	// The checker's copy is soon garbage, so it is charged as work, and not as a part of the result.
	printed := e.bytes
	e.bytes = 0
	fields := e.stateFields(v)
	e.spend(e.bytes / 4)
	e.bytes = printed

	checked := proper.Check(&proper.Source{Term: fields})
	if state := checked.State(); state != nil {
		v.view = &view{state: state}
		return state, diag.Diagnostic{}
	}
	for _, d := range checked.Problems.Items {
		// A state that is past one of the tool's limits may well be proper, so there is no answer.
		if d.Code == diag.LimitExceeded {
			e.failOverLimit("%s", d.Message)
		}
		if d.Severity == diag.Error {
			return nil, d
		}
	}
	return nil, diag.New(v.span(), diag.BadTerm, "a part of it could not be read")
}

// stateFields returns the nine arguments of a p-state, as the checker takes them.
func (e *evaluation) stateFields(v *value) []sexp.Node {
	fields, _ := e.elements(v.car)
	nodes := make([]sexp.Node, len(fields))
	for i, field := range fields {
		nodes[i] = e.toNode(field, 0)
	}
	return nodes
}

// start returns an interpreter in a state, and charges for loading it.
func (e *evaluation) start(state *piton.State) *interp.Machine {
	size := state.Temp.Len + state.Frames.Len
	for _, program := range state.Programs {
		size += len(program.Body)
	}
	loaded := *state
	loaded.Areas = make([]*piton.Area, len(state.Areas))
	for i, area := range state.Areas {
		size += area.Values.Len
		loaded.Areas[i] = new(*area)
	}
	e.spend(size / 8)
	e.allocate(size / 8)
	m := interp.New(&loaded)
	// The interpreter has copied the stacks and the data, but keeps the state, which may be a view of an
	// earlier interpreter. Emptying it lets a recursion over (P-STEP S) drop each one in turn.
	loaded.Frames, loaded.Temp = piton.Array[piton.Frame]{}, piton.Array[piton.Object]{}
	for _, area := range loaded.Areas {
		area.Values.At = nil
	}
	return m
}

// advance takes count steps, or fewer if the psw stops being RUN. It fails rather than stop short.
func (e *evaluation) advance(m *interp.Machine, count uint64) {
	const stepsBetweenReports = 1 << 20
	shared := e.machine
	for m.Running() && m.Steps() < count {
		before := m.Steps()
		if shared.steps == shared.stepLimit {
			d := diag.New(e.site.Anchor(), diag.LimitExceeded, "P is still running at the limit of %s; a larger --max-steps raises it", words.Count(shared.stepLimit, "Piton step"))
			d.Note(m.State().Instruction(m.PC()).Span(), "it had come to this instruction")
			panic(&Error{Diagnostic: d, AtStepLimit: true})
		}
		err := m.RunContext(e.ctx, min(count-before, shared.stepLimit-shared.steps, stepsBetweenReports))
		shared.steps += m.Steps() - before
		if limit, ok := errors.AsType[*interp.LimitError](err); ok {
			e.failOverLimit("%v", limit)
		}
		e.heedCancellation()
		if shared.report != nil && m.Steps()-before == stepsBetweenReports {
			shared.report(shared.steps)
		}
	}
}
