package pitonlang

import (
	"context"
	"errors"
	"fmt"
	"io"

	"piton-lsp/backend"
	"piton-lsp/backend/fm8502"
	"piton-lsp/internal/language"
	"piton-lsp/internal/pitonlang/listing"
	"piton-lsp/internal/pitonlang/pitonreport"
	"piton-lsp/internal/terminal"
	"piton-lsp/syntax/words"
)

func (t target) emulate(ctx context.Context, request language.Request) (*language.Result, error) {
	if err := t.checkResultSize(request); err != nil {
		return nil, err
	}
	e, err := backend.Emulate(ctx, t.unit.State, runOptions(request))
	if e == nil {
		return nil, err
	}
	result := ended(e.Run, err)
	if e.Mismatch != nil {
		result.Ending = language.Failed
	}
	result.JSON = pitonreport.NewEmulate(e, err)
	result.Print = func(p *terminal.Printer) { printer{p}.emulation(e, err) }
	result.Outcome = func() *language.Outcome { return t.EmulationOutcome(t.unit, e) }
	return result, nil
}

// RunImage implements language.ImageRunner.
func (Language) RunImage(ctx context.Context, name string, input io.Reader, request language.Request) (*language.Result, error) {
	image, err := fm8502.ReadImage(input)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	e, err := backend.Execute(ctx, image, request.Instructions, runOptions(request).Progress)
	execution := pitonreport.NewExecution(e, err)
	result := &language.Result{JSON: execution, Print: func(p *terminal.Printer) { printer{p}.execution(e, execution) }}
	if errors.Is(err, context.Canceled) {
		result.Ending = language.Interrupted
		result.Err = fmt.Errorf("interrupted at address %d", e.Final.Registers[0])
	} else if err != nil {
		result.Ending = language.Failed
		result.Err = fmt.Errorf("%s: %w", name, err)
	}
	return result, nil
}

func (p printer) emulation(e *backend.Emulation, err error) {
	if e.Execution == nil {
		p.outcome(e.Run, err)
		if err == nil {
			p.Printf("\n%s\n", pitonreport.Verdict(e))
		}
		return
	}
	p.outcome(e.Run, nil)
	colour := terminal.Red
	if e.Agrees() {
		colour = terminal.Green
	}
	p.Printf("%s\n", p.Paint(colour, words.Printable(pitonreport.Verdict(e))))
	p.machine(e.Execution)
	p.data(e.Run.Final, "data, read from FM8502's memory", e.Data)
}

func (p printer) machine(e *backend.Execution) {
	p.Printf("\n%s\n  %s\n  %s\n", p.Paint(terminal.Bold, "registers and flags"), listing.Registers(e.Final.Registers), listing.Flags(e.Final.Flags))
}

func (p printer) execution(e *backend.Execution, result *pitonreport.Execution) {
	p.Printf("%s\n", p.Paint(terminal.Bold, "FM8502 ran "+words.Count(e.Instructions, "instruction")))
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
