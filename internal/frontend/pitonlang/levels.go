package pitonlang

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"piton-lsp/backend"
	"piton-lsp/backend/icode"
	"piton-lsp/internal/frontend/pitonlang/ladder"
	"piton-lsp/internal/frontend/pitonlang/ladder/imachine"
	"piton-lsp/internal/frontend/pitonlang/ladder/rmachine"
	"piton-lsp/internal/frontend/pitonlang/ladder/tagged"
	"piton-lsp/internal/frontend/pitonlang/pitonreport"
	"piton-lsp/internal/language"
	"piton-lsp/internal/output/terminal"
	"piton-lsp/internal/shared/emulation"
	"piton-lsp/internal/shared/theorem"
	"piton-lsp/piton"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/words"
)

// checkTaggedRun refuses a run that R and I cannot make.
func (t target) checkTaggedRun(request language.Request) error {
	if request.Profile || request.Counts {
		return language.Usagef("--profile and --counts are for the interpreter; leave out --machine")
	}
	if t.unit.State.IsLibrary() {
		return backend.ErrLibrary
	}
	return nil
}

func (t target) runR(ctx context.Context, request language.Request) (*language.Result, error) {
	if err := t.checkTaggedRun(request); err != nil {
		return nil, err
	}
	m := rmachine.New(t.unit.State)
	err := ladder.RunR(ctx, m, runOptions(request), request.Trace)
	if errors.Is(err, tagged.ErrLimit) {
		return nil, t.pastLimit(m.Source.Instruction(m.PC.Place()).Span(), m.Steps, err)
	}
	run := ladder.Explain(m)
	result := ended(run, err)
	result.Summary = pitonreport.Outcome(run)
	result.JSON = pitonreport.NewRRun(&m.State, run, t.Origin)
	result.Print = func(p *terminal.Printer) {
		t.printer(p).outcome(run, err)
		t.printer(p).returned(t.returned(run.Final, run.Final.Temp.Reversed()))
		t.printer(p).taggedState(&m.State)
	}
	return result, nil
}

func (t target) runI(ctx context.Context, request language.Request) (*language.Result, error) {
	if err := t.checkTaggedRun(request); err != nil {
		return nil, err
	}
	state := t.unit.State
	m := imachine.New(imachine.NewCode(state, icode.Block), t.processor().LayOut(state).Object)
	err := ladder.RunI(ctx, m, runOptions(request), request.Trace)
	// A failure in a prelude or a postlude is shown on the instruction next to it.
	at, _ := m.Code.Origin(m.PC)
	at.Offset = max(0, min(at.Offset, len(state.Programs[at.Program].Body)-1))
	if errors.Is(err, tagged.ErrLimit) {
		return nil, t.pastLimit(state.Instruction(at).Span(), m.Steps, err)
	}
	run := &backend.Run{Final: m.Piton(at), Steps: m.Steps}
	if m.Halted {
		run.Final.PSW = piton.Halt
	}
	result := ended(run, err)
	result.Summary = pitonreport.Outcome(run) + " and " + words.Count(m.Instructions, "i-code")
	if m.Halted {
		result.Summary = "at the last RET after " + words.Count(m.Steps, "step") + " and " + words.Count(m.Instructions, "i-code")
	}
	result.JSON = pitonreport.NewIRun(m)
	result.Print = func(p *terminal.Printer) {
		colour, why := whyStopped(run.Final.PSW, m.Reason, err)
		p.Printf("%s\n", p.Paint(colour, words.Printable(result.Summary)))
		if why != "" {
			t.printer(p).failure(colour, diag.Diagnostic{Span: state.Instruction(at).Span(), Message: words.Printable(why)})
		}
		t.printer(p).returned(t.returned(run.Final, run.Final.Temp.Reversed()))
		t.printer(p).taggedState(&m.State)
	}
	return result, nil
}

// taggedState prints the state of R or I. Of the stacks it shows only the cells that have been written.
func (p printer) taggedState(s *tagged.State) {
	brief := func(values piton.Array[tagged.Value]) piton.Array[string] {
		return piton.Array[string]{Len: values.Len, At: func(i int) string { return tagged.Brief(s.Source, values.At(i)) }}
	}
	var registers []textRow
	for i, v := range s.List() {
		registers = append(registers, textRow{tagged.RegisterNames[i], brief(piton.ArrayOf([]tagged.Value{v}))})
	}
	var flags []string
	for i, set := range tagged.FlagList(s.Flags) {
		flags = append(flags, fmt.Sprintf("%s=%d", tagged.FlagNames[i], tagged.Bool(set).Small))
	}
	p.textRows("registers and flags", append(registers, textRow{"flags", piton.ArrayOf(flags)}))
	for _, stack := range []icode.SystemArea{icode.CtrlStk, icode.TempStk} {
		p.taggedStack(s, stack)
	}
	data := make([]textRow, len(s.Source.Areas))
	for a, area := range s.Source.Areas {
		data[a] = textRow{area.Name, brief(s.Data(a))}
	}
	p.textRows("data", data)
}

// taggedStack prints a stack's cells by rising offset, so the dead ones come first and the bottom last.
func (p printer) taggedStack(s *tagged.State, stack icode.SystemArea) {
	const mostDead, mostLive = 8, 32
	depth := s.Depth(stack)
	first, last := max(depth, min(s.Deepest(stack), depth+mostDead)), max(1, depth-mostLive+1)
	title := map[icode.SystemArea]string{icode.CtrlStk: "control stack", icode.TempStk: "temporary stack"}[stack]
	p.Printf("\n%s\n", p.Paint(terminal.Bold, title+", with "+words.Count(depth, "live cell")))
	if more := s.Deepest(stack) - first; more > 0 {
		p.Printf("  … %s (--json prints all)\n", words.Count(more, "more dead cell"))
	}
	width := len(s.Name(tagged.SystemCell(stack, 0)))
	for index := first; index >= last; index-- {
		cell := tagged.SystemCell(stack, index)
		line := words.Printable(fmt.Sprintf("  %-*s  %-24s  ", width, s.Name(cell), tagged.Brief(s.Source, s.Get(cell))))
		if s.Dead(cell) {
			line = p.Paint(terminal.Dim, line+"dead")
		} else if pointers := s.PointersTo(cell); len(pointers) > 0 {
			line += "← " + strings.Join(pointers, ", ")
		}
		p.Printf("%s\n", strings.TrimRight(line, " "))
	}
	if last > 1 {
		p.Printf("  … %s more (--json prints all)\n", words.Number(last-1))
	}
}

// checkLevels is emulate --levels.
func (t target) checkLevels(ctx context.Context, request language.Request) (*language.Result, error) {
	l, err := ladder.New(t.processor(), t.unit.State)
	if err != nil {
		return nil, err
	}
	err = l.Run(ctx, runOptions(request))
	run := &backend.Run{Final: l.P.State(), Steps: l.Steps(), Failure: l.P.Failure()}
	run.Calls, run.MoreCalls = l.P.Calls()
	if err != nil && ctx.Err() == nil {
		return nil, t.pastLimit(l.Source.Instruction(l.P.PC()).Span(), run.Steps, err)
	}
	e := &emulation.Emulation{Run: run, Instance: theorem.Instance{Target: l.M.Target, Tables: l.Tables}}
	if !piton.IsError(run.Final.PSW) {
		e.Execution = &theorem.Execution{Instructions: l.M.Instructions, Initial: l.M.Loaded(), Final: l.M.Image()}
		e.Data = l.Tables.DisplayData(e.Execution.Final.Memory, run.Final.Areas)
	}
	result := ended(run, err)
	result.Summary = pitonreport.Outcome(run) + "; every square commutes"
	if !l.Commutes() {
		result.Ending, result.Summary = language.Failed, "a square does not commute; this is a fault in piton-lsp"
	}
	result.JSON = pitonreport.NewLevels(pitonreport.NewEmulate(e, nil, t.Origin), l)
	result.Print = func(p *terminal.Printer) { t.printer(p).squares(l, run, err) }
	return result, nil
}

func (p printer) squares(l *ladder.Ladder, run *backend.Run, err error) {
	if l.Commutes() {
		p.outcome(run, err)
	} else {
		p.Printf("%s\n", p.Paint(terminal.Red, "stopped at a difference, which is a fault in piton-lsp"))
	}
	p.Printf("\n")
	for i, verdict := range l.Verdicts {
		square := ladder.Square(i)
		line := pitonreport.SquareVerdict(square, verdict)
		if square == ladder.IToM {
			line += " on " + l.M.Target.Name()
		}
		if verdict.Difference == nil {
			p.Printf("%s\n", p.Paint(terminal.Green, line))
			continue
		}
		d := pitonreport.DifferenceDiagnostic(l.Source, square, verdict.Difference)
		d.Message = words.Printable(d.Message)
		p.Printf("%s\n", p.Paint(terminal.Red, line))
		p.failure(terminal.Red, d)
	}
}
