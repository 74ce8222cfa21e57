package nqthm

import (
	"piton-lsp/piton"
	"piton-lsp/piton/proper"
	"piton-lsp/piton/reader"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// A view ties a value to the interpreter's form of it. A data area may have millions of words, of which
// a term looks at a few, so the lists in a state that P gives make each element when it is asked for.
type view struct {
	// items are those of a list of the kind viewed, which starts at the index value.from.
	items piton.Array[*value]
	// state is that of a p-state which is known to be proper.
	state *piton.State
}

// viewOf returns a list of so many items, each of which is made by at.
func (e *evaluation) viewOf(length int, at func(index int) *value) *value {
	if length == 0 {
		return e.atom("NIL")
	}
	return e.make(value{kind: viewed, view: &view{items: piton.Array[*value]{Len: length, At: at}}})
}

// fromState returns a proper state as a p-state of the logic. Programs is the value of its program segment.
func (e *evaluation) fromState(state *piton.State, programs *value) *value {
	frames, temp := state.Frames.Reversed(), state.Temp.Reversed()
	fields := make([]*value, proper.ArgCount)
	fields[proper.ArgPC] = e.fromObject(state, state.PC.Object())
	fields[proper.ArgCtrlStk] = e.viewOf(frames.Len, func(i int) *value { return e.fromFrame(state, frames.At(i)) })
	fields[proper.ArgTempStk] = e.fromObjects(state, temp)
	fields[proper.ArgPrograms] = programs
	fields[proper.ArgData] = e.viewOf(len(state.Areas), func(i int) *value {
		return e.cons(e.atom(state.Areas[i].Name), e.fromObjects(state, state.Areas[i].Values))
	})
	fields[proper.ArgMaxCtrl] = e.integer(state.MaxCtrl)
	fields[proper.ArgMaxTemp] = e.integer(state.MaxTemp)
	fields[proper.ArgWordSize] = e.count(state.WordSize)
	fields[proper.ArgPSW] = e.fromPSW(state.PSW)
	return e.make(value{kind: shell, name: stateShell, car: e.list(fields, e.atom("NIL")), view: &view{state: state}})
}

// fromPSW returns the datum that a state's psw spells. A run leaves a name there, but a file may give anything.
func (e *evaluation) fromPSW(psw string) *value {
	if sexp.IsPortableName(psw) {
		return e.atom(psw)
	}
	forms := reader.Read(source.NewFile("psw", psw)).Forms
	if len(forms) != 1 {
		return e.atom(psw)
	}
	return e.quote(&forms[0])
}

// programSegment returns a state's programs as they are written.
func (e *evaluation) programSegment(state *piton.State) *value {
	programs := make([]*value, len(state.Programs))
	for i, program := range state.Programs {
		programs[i] = e.quote(program.Form)
	}
	return e.list(programs, e.atom("NIL"))
}

func (e *evaluation) fromFrame(state *piton.State, frame piton.Frame) *value {
	locals := state.Programs[frame.Program].Locals
	bindings := e.viewOf(len(frame.Locals), func(i int) *value {
		return e.cons(e.atom(locals[i].Name), e.fromObject(state, frame.Locals[i]))
	})
	return e.list([]*value{bindings, e.fromObject(state, frame.Return.Object())}, e.atom("NIL"))
}

func (e *evaluation) fromObjects(state *piton.State, objects piton.Array[piton.Object]) *value {
	return e.viewOf(objects.Len, func(i int) *value { return e.fromObject(state, objects.At(i)) })
}

func (e *evaluation) fromObject(state *piton.State, object piton.Object) *value {
	var content *value
	switch object.Type {
	case piton.Bool:
		content = e.atom("FT"[object.Small : object.Small+1])
	case piton.Bitv:
		bits := object.Value()
		content = e.viewOf(state.WordSize, func(i int) *value { return e.count(int(bits.Bit(state.WordSize - 1 - i))) })
	case piton.Addr:
		content = e.cons(e.atom(state.Areas[object.Ref].Name), e.count(int(object.Small)))
	case piton.PC:
		content = e.cons(e.atom(state.Programs[object.Ref].Name), e.count(int(object.Small)))
	case piton.Subr:
		content = e.atom(state.Programs[object.Ref].Name)
	default:
		content = e.integer(object.Value())
	}
	return e.cons(e.atom(object.Type.String()), e.cons(content, e.atom("NIL")))
}
