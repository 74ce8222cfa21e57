package preschemelang

import (
	"context"
	"fmt"

	"piton-lsp/internal/frontend/pitonlang/pitonreport"
	"piton-lsp/internal/language"
	"piton-lsp/internal/output/terminal"
	"piton-lsp/internal/shared/target"
	"piton-lsp/syntax/words"
)

// space is what size --json prints: the report's counts, and those of the program as Piton.
type space struct {
	N0    int `json:"n0"`
	N     int `json:"n"`
	Stack int `json:"stack"`
	// Size is nil if the program does not compile to Piton, and then Refusal says why.
	*pitonreport.Size
	Refusal string `json:"refusal,omitzero"`

	processor string
}

func (d *document) measure() (space, error) {
	pure, err := d.pure()
	if err != nil {
		return space{}, err
	}
	counts := pure.ByteCode().Space
	size := space{N0: counts.N0, N: counts.N, Stack: counts.Stack, processor: target.Chosen(d.Processor).Name()}
	if translation, err := d.toPiton(0); err != nil {
		size.Refusal = placed(err).Error()
	} else {
		size.Size = new(pitonreport.NewSize(translation.State))
	}
	return size, nil
}

func (s space) onProcessor() string {
	if s.Size == nil {
		return "not for " + s.processor
	}
	return words.Grouped(s.Total.String()) + " words on " + s.processor
}

func (s space) summary() string {
	return fmt.Sprintf("N0 %d, N %d, stack %d; %s", s.N0, s.N, s.Stack, s.onProcessor())
}

func (d *document) size(context.Context, language.Request) (*language.Result, error) {
	size, err := d.space()
	if err != nil {
		return nil, err
	}
	return &language.Result{JSON: size, Summary: size.summary(), Print: size.print}, nil
}

func (s space) print(p *terminal.Printer) {
	row := func(count any, label string) { p.Printf("%10s  %s\n", words.Grouped(fmt.Sprint(count)), label) }
	p.Printf("%s\n", p.Paint(terminal.Bold, "the concrete machine's store"))
	row(s.N0, "N0: globals and procedures")
	row(s.N, "N: those, and the most locals at once")
	row(s.Stack, "the deepest stack")
	p.Printf("%s\n", p.Paint(terminal.Bold, s.processor))
	if s.Size == nil {
		p.Printf("  %s\n", words.Printable(s.Refusal))
		return
	}
	if s.LoadAddress > 0 {
		row(s.LoadAddress, "words below the load address")
	}
	row(s.Code, "words of code")
	row(s.Data, "words of data: globals, heap, input and output")
	row(s.System, "words for the stacks")
	row(s.Total, "words in total")
	if !s.Loadable && s.HighestLoadAddress != nil {
		p.Printf("not loadable: P-LOADABLEP needs fewer than 2^32; the highest load address that fits is %d\n", s.HighestLoadAddress)
	}
}
