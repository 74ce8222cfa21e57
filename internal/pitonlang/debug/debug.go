// Package debug runs a state forwards and backwards, on the interpreter or on FM8502. It knows
// nothing of the protocol that editors speak.
//
// Nothing is recorded for each step. To go back, the debugger restores a checkpoint and replays.
// To find a breakpoint, it runs a stretch at full speed, asks the interpreter's tally whether the
// breakpoint's instruction was in it, and only then goes through that stretch step by step.
package debug

import (
	"piton-lsp/backend"
	"piton-lsp/backend/icode"
	"piton-lsp/piton"
	"piton-lsp/piton/proper"
	"piton-lsp/syntax/source"
)

// Options say how to debug a state.
type Options struct {
	// FM8502 runs the core image in place of the interpreter.
	FM8502 bool
	// Test, if set, is the test whose state this is.
	Test *proper.Test
	// Log takes the message of each logpoint that a forward motion passes.
	Log func(message string)
}

// A Debugger is one run. It is not safe for concurrent use.
type Debugger struct {
	history
	state   *piton.State
	options Options
	// now is where the user is. A motion moves the machine about, and leaves it there.
	now uint64

	breakpoints
	// areas has the index of each data area, and names the name of every area and local.
	areas map[string]int
	names map[string]bool
}

// New returns a debugger at the start of a proper state. It refuses a library, and a state that
// is to run on FM8502 and does not load.
func New(state *piton.State, options Options) (*Debugger, error) {
	if state.IsLibrary() {
		return nil, backend.ErrLibrary
	}
	d := &Debugger{state: state, options: options, areas: map[string]int{}, names: map[string]bool{}}
	outline := newOutline(state)
	d.start = func() machine { return outline.start() }
	if options.FM8502 {
		_, tables, err := backend.Load(state)
		if err != nil {
			return nil, err
		}
		image := newImage(outline, tables)
		d.start = func() machine { return image.start() }
	}
	d.m, d.pace = d.start(), paceFor(state)
	for i := len(state.Areas) - 1; i >= 0; i-- {
		d.areas[state.Areas[i].Name], d.names[state.Areas[i].Name] = i, true
	}
	for _, program := range state.Programs {
		for _, local := range program.Locals {
			d.names[local.Name] = true
		}
	}
	return d, nil
}

// OnFM8502 reports whether the core image runs.
func (d *Debugger) OnFM8502() bool { return d.options.FM8502 }

// Frames returns the calls in progress, from the innermost. It is valid until the next motion.
func (d *Debugger) Frames() piton.Array[Frame] { return d.m.frames() }

// Describe returns a frame's name, and its place in the source if it has one.
func (d *Debugger) Describe(f Frame) (name string, at source.Span) {
	if f.At.Program < 0 {
		return "(outside the code)", source.Span{}
	}
	program := d.state.Programs[f.At.Program]
	switch f.At.Offset {
	case icode.Prelude:
		return program.Name + " (prelude)", program.NameSpan
	case len(program.Body):
		return program.Name + " (postlude)", program.Body[f.At.Offset-1].Span()
	}
	return program.Name, program.Body[f.At.Offset].Span()
}

// places returns the instructions that pass a test.
func (d *Debugger) places(keep func(piton.Place, *piton.Instruction) bool) (places []piton.Place) {
	for p, program := range d.state.Programs {
		for offset := range program.Body {
			if at := (piton.Place{Program: p, Offset: offset}); keep(at, &program.Body[offset]) {
				places = append(places, at)
			}
		}
	}
	return places
}

// callsOf returns the instructions that may call a program.
func (d *Debugger) callsOf(program int) []piton.Place {
	return d.places(func(_ piton.Place, ins *piton.Instruction) bool {
		return ins.Op == piton.PopCall || ins.Op == piton.Call && int(ins.Arg) == program
	})
}
