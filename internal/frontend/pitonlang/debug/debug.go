// Package debug lets the debugger run Piton, on the interpreter, on R or I, or on a processor.
//
// Package travel does the stepping, the breakpoints and the going back. This package gives it the
// machines (interpreter.go, tagged.go, processor.go), finds what a breakpoint names (breakpoint.go),
// and shows, evaluates and sets values. An interpreter runs beside the processor, to
// supply the types and preconditions that the hardware lacks. With a source map, mapped.go finds the
// statements of the source.
//
// Start with [Open], which returns a [Target].
package debug

import (
	"strings"
	"sync"

	"piton-lsp/backend"
	"piton-lsp/backend/icode"
	"piton-lsp/internal/frontend/machines"
	"piton-lsp/internal/language/debugging"
	"piton-lsp/internal/language/travel"
	"piton-lsp/internal/shared/sourcemap"
	"piton-lsp/internal/shared/target"
	"piton-lsp/internal/shared/targetchoice"
	"piton-lsp/piton"
	"piton-lsp/piton/proper"
	"piton-lsp/syntax/source"
)

// Options say how to debug a state.
type Options struct {
	// Machine is one of Piton's. The zero value stands for the interpreter.
	Machine machines.Machine
	// Test, if set, is the test whose state this is.
	Test *proper.Test
	// StackWithLocals shows the locals and the temporary stack as one scope.
	StackWithLocals bool
	// Origins, if set, makes the run one of the source that the Piton was compiled from.
	Origins sourcemap.Origins
	// Log takes the message of each logpoint that a forward motion passes.
	Log func(message string)
}

// A Target is one run of a Piton state. It is not safe for concurrent use.
type Target struct {
	*travel.Debugger
	state   *piton.State
	options Options
	sites   siteMap
	lines   func() *debugging.LineTable
	// sources is nil unless a source map leads back from some of the code.
	sources *sourceView
	// areas has the index of each data area, and names the name of every area and local.
	areas map[string]int
	names map[string]bool
}

var _ interface {
	debugging.Target
	debugging.Evaluator
	debugging.Setter
	debugging.DataWatcher
	debugging.Warner
	debugging.MemoryViewer
	debugging.Mapped
} = (*Target)(nil)

// New returns a target at the start of a proper state. It refuses a library, and a state that
// is to run on a processor and does not load.
func New(state *piton.State, options Options) (*Target, error) {
	if state.IsLibrary() {
		return nil, backend.ErrLibrary
	}
	outline := newOutline(state, stepLimitOf(options.Test))
	d := &Target{state: state, options: options, sites: outline, areas: map[string]int{}, names: map[string]bool{}}
	config := travel.Config{
		Start:              func() travel.Machine { return outline.startTest(options.Test) },
		Source:             d,
		StepsAreStatements: !options.Machine.RunsICode(),
		Log:                options.Log,
		// Steps on very wide words are slow.
		Limits: travel.Limits{Interval: travel.DefaultInterval / uint64(1+state.WordSize/512)},
	}
	if d.onProcessor() {
		if err := targetchoice.Check(state.Target); err != nil {
			return nil, err
		}
		_, tables, err := target.Load(d.processorTarget(), state)
		if err != nil {
			return nil, err
		}
		image := newImage(d.processorTarget(), outline, tables)
		d.sites = image
		config.Start = func() travel.Machine { return image.start() }
	} else if d.onTagged() {
		config.Start = d.startTagged()
	}
	d.sources = newSourceView(state, options.Origins)
	if d.sources != nil {
		config.StepsAreStatements = false
		config.RoleOf = func(site int) travel.Role { return d.sources.roleOf(d.sites.placeOf(site)) }
	}
	d.Debugger = travel.New(config)
	d.lines = sync.OnceValue(d.newLineTable)
	for i := len(state.Areas) - 1; i >= 0; i-- {
		d.areas[state.Areas[i].Name] = i
		d.names[state.Areas[i].Name] = true
	}
	for _, program := range state.Programs {
		for _, local := range program.Locals {
			d.names[local.Name] = true
		}
	}
	return d, nil
}

// onProcessor reports whether the run is of a core image, and not on the interpreter alone.
func (d *Target) onProcessor() bool { return d.options.Machine.IsProcessor }

// processorTarget returns the processor that the machine names, or else the state's own.
func (d *Target) processorTarget() target.Target {
	return target.Chosen(d.options.Machine.Processor(d.state.Target))
}

// Travel implements debugging.Target.
func (d *Target) Travel() *travel.Debugger { return d.Debugger }

// MachineName implements debugging.Target.
func (d *Target) MachineName() string {
	if d.onProcessor() {
		return d.processorTarget().Name()
	}
	if d.onTagged() {
		return strings.ToUpper(d.options.Machine.Name)
	}
	return "Piton"
}

// machine returns the current machine. A breakpoint's condition calls it at every pass, so it
// asserts the concrete types, which is quicker than asserting the interface.
func (d *Target) machine() machine {
	switch m := d.Machine().(type) {
	case *processor:
		return m
	case *taggedMachine:
		return m
	}
	return d.Machine().(*interpreter)
}

// Frames implements debugging.Target.
func (d *Target) Frames() debugging.List[debugging.Frame] {
	frames := d.machine().frames()
	return debugging.List[debugging.Frame]{Len: frames.Len, At: func(i int) debugging.Frame {
		f := frames.At(i)
		name, span := d.describe(f.At)
		if !d.options.Machine.RunsICode() {
			f.Address = debugging.NoAddress
		}
		return debugging.Frame{Name: name, At: d.options.Origins.Shown(span), Address: f.Address}
	}}
}

// SpanOf implements travel.Source.
func (d *Target) SpanOf(site int) source.Span {
	_, span := d.describe(d.sites.placeOf(site))
	return d.options.Origins.Shown(span)
}

// describe returns the name of a frame that is at a place, and its Piton text if it has any.
func (d *Target) describe(at piton.Place) (name string, span source.Span) {
	if at.Program < 0 {
		return "(outside the code)", source.Span{}
	}
	program := d.state.Programs[at.Program]
	switch at.Offset {
	case icode.Prelude:
		return program.Name + " (prelude)", program.NameSpan
	case len(program.Body):
		return program.Name + " (postlude)", program.Body[at.Offset-1].Span()
	}
	return program.Name, program.Body[at.Offset].Span()
}
