package pitonlang

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"piton-lsp/backend"
	"piton-lsp/internal/frontend/machines"
	"piton-lsp/internal/frontend/pitonlang/listing"
	"piton-lsp/internal/frontend/pitonlang/machine"
	"piton-lsp/internal/frontend/pitonlang/pitonreport"
	"piton-lsp/internal/language"
	"piton-lsp/internal/output/terminal"
	"piton-lsp/internal/shared/emulation"
	processors "piton-lsp/internal/shared/target"
	"piton-lsp/internal/shared/theorem"
	"piton-lsp/syntax/words"
)

var errNo68000 = language.Usagef("the 68000 is a target for PreScheme and Scheme, and not for Piton")

func (t target) emulate(ctx context.Context, request language.Request) (*language.Result, error) {
	if err := t.checkResultSize(request); err != nil {
		return nil, err
	}
	if request.Levels {
		return t.checkLevels(ctx, request)
	}
	e, err := emulation.Emulate(ctx, t.unit.State, runOptions(request))
	if e == nil {
		return nil, err
	}
	if request.Force && err == nil && e.Execution == nil {
		return t.force(ctx, request, e)
	}
	result := ended(e.Run, err)
	if e.Mismatch != nil {
		result.Ending = language.Failed
	}
	report, returned := pitonreport.NewEmulate(e, err, t.Origin), ""
	result.JSON = report
	if t.call() != "" && e.Data != nil {
		stack := emulatedStack(e)
		returned = t.returned(e.Run.Final, stack)
		result.JSON = pitonreport.NewCalledEmulate(report, e.Run.Final, stack)
	}
	result.Print = func(p *terminal.Printer) { t.printer(p).emulation(e, err, returned) }
	result.Outcome = func() *language.Outcome {
		verdict := pitonreport.Verdict(e)
		outcome := t.withCall(t.EmulationOutcome(t.unit, e), returned, verdict)
		if e.Execution != nil {
			outcome.LeadWith(verdict)
		}
		return outcome
	}
	if err == nil && e.Execution != nil {
		t.trace(ctx, request, e.Execution, result)
	}
	return result, nil
}

// force runs the processor on past the error that kept an emulation from starting it.
func (t target) force(ctx context.Context, request language.Request, e *emulation.Emulation) (*language.Result, error) {
	forced, err := machine.Force(ctx, t.unit.State, e.Run, request.Instructions, runOptions(request).Progress)
	if err != nil {
		result := ended(e.Run, err)
		result.JSON = pitonreport.NewEmulate(e, err, t.Origin)
		result.Print = func(p *terminal.Printer) { t.printer(p).outcome(e.Run, nil) }
		return result, nil
	}
	result := &language.Result{
		Ending: language.Failed, Summary: pitonreport.ForcedVerdict(forced), JSON: pitonreport.NewForcedEmulate(e, forced, t.Origin),
		Print: func(p *terminal.Printer) { t.printer(p).forced(e.Run, forced) },
	}
	if forced.Stop == machine.Interrupted {
		result.Ending = language.Interrupted
	} else {
		t.trace(ctx, request, &forced.Execution, result)
	}
	return result, nil
}

// trace replays an execution, if the request asks for a trace. If that is cut short, the result says so.
func (t target) trace(ctx context.Context, request language.Request, e *theorem.Execution, result *language.Result) {
	if request.Trace == nil {
		return
	}
	done, err := machine.Trace(ctx, e.Initial, e.Instructions, listing.Describer(t.unit.State, t.File), request.Trace)
	if errors.Is(err, context.Canceled) {
		result.Ending = language.Interrupted
		result.Err = fmt.Errorf("the trace was interrupted after %s; the result is that of the whole run", words.Count(done, "instruction"))
	} else if err != nil {
		result.Ending = language.Failed
		result.Err = fmt.Errorf("cannot write the trace: %w", err)
	}
}

// execute runs an image, and traces it if the request asks.
func execute(ctx context.Context, image processors.Image, request language.Request) (*theorem.Execution, error) {
	if request.Trace != nil {
		done, err := machine.Trace(ctx, image, request.Instructions, nil, request.Trace)
		if err != nil {
			// A run is repeatable, so this ends where the trace did.
			e, _ := emulation.Execute(context.WithoutCancel(ctx), image, done, nil)
			return e, err
		}
	}
	return emulation.Execute(ctx, image, request.Instructions, runOptions(request).Progress)
}

// RunImage implements language.ImageRunner.
func (Language) RunImage(ctx context.Context, command language.CommandName, name string, input io.Reader, request language.Request) (*language.Result, error) {
	if command != language.Emulate {
		return nil, fmt.Errorf("%s: run takes a Scheme image; for a processor's, use emulate --image with --instructions", name)
	}
	if request.Machine == machines.M68000 {
		return nil, errNo68000
	}
	image, err := processors.ReadImage(input, request.ImageProcessor)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	e, err := execute(ctx, image, request)
	execution := pitonreport.NewExecution(e, err)
	result := &language.Result{JSON: execution, Print: func(p *terminal.Printer) { printer{Printer: p}.execution(e, execution) }}
	if errors.Is(err, context.Canceled) {
		result.Ending = language.Interrupted
		result.Err = fmt.Errorf("interrupted at address %d", e.Final.PC())
	} else if err != nil {
		result.Ending = language.Failed
		result.Err = fmt.Errorf("%s: %w", name, err)
	}
	return result, nil
}

func (p printer) emulation(e *emulation.Emulation, err error, returned string) {
	if e.Execution == nil {
		p.outcome(e.Run, err)
		if err == nil {
			p.Printf("\n%s\n--force runs %s all the same\n", pitonreport.Verdict(e), e.Target.Name())
		}
		return
	}
	p.outcome(e.Run, nil)
	colour := terminal.Red
	if e.Agrees() {
		colour = terminal.Green
	}
	p.Printf("%s\n", p.Paint(colour, words.Printable(pitonreport.Verdict(e))))
	p.returned(returned)
	p.machine(e.Execution)
	p.data(e.Run.Final, "data, read from "+e.Target.Name()+"'s memory", e.Data)
}

func (p printer) forced(run *backend.Run, f *machine.Forced) {
	p.outcome(run, nil)
	p.Printf("\n%s\nThe theorem promises nothing of what follows.\n", p.Paint(terminal.Yellow, pitonreport.ForcedVerdict(f)))
	p.machine(&f.Execution)
	if len(f.Stack) > 0 {
		shown := strings.Trim(fmt.Sprint(f.Stack[:min(len(f.Stack), terminal.MaxValues)]), "[]")
		if more := len(f.Stack) - terminal.MaxValues; more > 0 {
			shown += fmt.Sprintf(" … %s more (--json prints all)", words.Number(more))
		}
		p.Printf("\n%s\n  %s\n", p.Paint(terminal.Bold, "words on the temporary stack, from the top"), shown)
	}
	p.data(run.Final, "data, read from "+f.Final.Target.Name()+"'s memory with the types that it had at the error", f.Data)
}

func (p printer) machine(e *theorem.Execution) {
	p.Printf("\n%s\n  %s\n  %s\n", p.Paint(terminal.Bold, "registers and flags"), listing.Registers(e.Final), listing.Flags(e.Final.Flags))
}

func (p printer) execution(e *theorem.Execution, result *pitonreport.Execution) {
	p.Printf("%s\n", p.Paint(terminal.Bold, e.Final.Target.Name()+" ran "+words.Count(e.Instructions, "instruction")))
	p.machine(e)
	count := 0
	for change := range result.Changed {
		count++
		if count == 1 {
			p.Printf("\n%s\n", p.Paint(terminal.Bold, "changed memory"))
		}
		if count <= terminal.MaxValues {
			p.Printf("  %8d  #x%08X  %[2]d\n", change[0], change[1])
		}
	}
	if count > terminal.MaxValues {
		p.Printf("  … %s more (--json prints all)\n", words.Number(count-terminal.MaxValues))
	}
}
