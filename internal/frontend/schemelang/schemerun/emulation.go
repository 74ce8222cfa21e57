package schemerun

import (
	"fmt"

	"piton-lsp/internal/language"
	"piton-lsp/internal/output/terminal"
	"piton-lsp/scheme"
	"piton-lsp/syntax/words"
)

// A Level is one of the machines that an emulation goes through.
type Level struct {
	Name  string `json:"name"`
	Steps uint64 `json:"steps"`
	// Answer is nil if the level gave none.
	Answer *string `json:"answer,omitzero"`
	Agrees bool    `json:"agrees"`
	// Uncounted is set for a level under QEMU, whose Steps are not known.
	Uncounted bool `json:"-"`
}

// An Emulation is a run on the first machine and, if that gave an answer, on all below it down to the processor.
type Emulation struct {
	// Run is the first machine's.
	Run    Run
	Levels []Level
	// Answer and Output are as read from the processor's memory.
	Answer       *string
	Output       string
	Instructions uint64
	Agrees       bool
}

// Verdict says what the emulation showed.
func (e Emulation) Verdict() string {
	if e.Run.Ending() != language.Succeeded {
		return "not emulated: only a run that ends without a failure is promised anything"
	} else if e.Agrees && e.Levels[len(e.Levels)-1].Uncounted {
		return "the " + e.Levels[len(e.Levels)-1].Name + " agrees, under QEMU"
	} else if e.Agrees {
		return e.Levels[len(e.Levels)-1].Name + " agrees after " + words.Count(e.Instructions, "instruction")
	}
	var differing []string
	for _, level := range e.Levels {
		if !level.Agrees {
			differing = append(differing, level.Name)
		}
	}
	return "the levels DISAGREE at " + words.List(differing, "and") + "; this is a fault in piton-lsp"
}

// Result is that of the command emulate.
func (e Emulation) Result(program *scheme.Program) *language.Result {
	shown := e.Run
	if e.Answer != nil {
		shown.Answer, shown.Output = e.Answer, e.Output
	}
	result := &language.Result{Ending: e.Run.Ending(), Print: func(p *terminal.Printer) { e.print(p, shown) }}
	if result.Ending == language.Succeeded && !e.Agrees {
		result.Ending = language.Failed
	}
	result.JSON = struct {
		RunJSON
		Instructions uint64  `json:"instructions"`
		Agrees       bool    `json:"agrees"`
		Levels       []Level `json:"levels"`
	}{shown.JSON(), e.Instructions, e.Agrees, e.Levels}
	result.Outcome = func() *language.Outcome {
		outcome := shown.Outcome(program, e.Verdict())
		outcome.Failed = !e.Agrees
		if e.Run.Ending() == language.Succeeded {
			outcome.LeadWith(e.Verdict())
		}
		return outcome
	}
	return result
}

func (e Emulation) print(p *terminal.Printer, shown Run) {
	p.ProgramOutput(shown.Output)
	shown.Print(p)
	if e.Run.Ending() == language.Interrupted {
		return
	}
	colour := terminal.Red
	if e.Agrees {
		colour = terminal.Green
	}
	p.Printf("%s\n", p.Paint(colour, e.Verdict()))
	if len(e.Levels) < 2 {
		return
	}
	width := len("steps")
	for _, level := range e.Levels {
		width = max(width, len(words.Number(level.Steps)))
	}
	p.Printf("\n%s\n", p.Paint(terminal.Bold, fmt.Sprintf("  %*s  %s", width, "steps", "level")))
	for _, level := range e.Levels {
		remark := ""
		switch {
		case level.Answer == nil:
			remark = p.Paint(terminal.Red, "  gave no answer")
		case !level.Agrees:
			remark = p.Paint(terminal.Red, "  differs; its answer is "+words.Printable(words.Clip(*level.Answer, 80)))
		}
		steps := words.Number(level.Steps)
		if level.Uncounted {
			steps = "-"
		}
		p.Printf("  %*s  %s%s\n", width, steps, level.Name, remark)
	}
}
