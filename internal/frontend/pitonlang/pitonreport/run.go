package pitonreport

import (
	"fmt"

	"piton-lsp/backend"
	"piton-lsp/backend/fm8502"
	"piton-lsp/internal/output/report"
	"piton-lsp/internal/shared/emulation"
	"piton-lsp/internal/shared/runtext"
	"piton-lsp/internal/shared/sourcemap"
	"piton-lsp/internal/shared/theorem"
	"piton-lsp/piton"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/words"
)

// Run is the result of run. Stacks are listed from the top.
type Run struct {
	Steps   uint64                `json:"steps"`
	PSW     string                `json:"psw"`
	PC      string                `json:"pc"`
	CtrlStk report.Stream[string] `json:"ctrlStk"`
	TempStk report.Stream[string] `json:"tempStk"`
	Data    []Area                `json:"data"`
	Failure *Failure              `json:"failure,omitzero"`
}

// An Area is a data area's values.
type Area struct {
	Name   string                `json:"name"`
	Values report.Stream[string] `json:"values"`
}

// A Failure is a failed precondition. Its related places are the call stack, innermost first.
type Failure struct {
	report.Diagnostic
	Precondition string   `json:"precondition"`
	Operands     []string `json:"operands"`
}

func formatted[T any](items piton.Array[T], format func(T) string) report.Stream[string] {
	return func(yield func(string) bool) {
		for i := 0; i < items.Len && yield(format(items.At(i))); i++ {
		}
	}
}

func newData(state *piton.State, areas []*piton.Area) []Area {
	data := make([]Area, len(areas))
	for i, area := range areas {
		data[i] = Area{area.Name, formatted(area.Values, state.Format)}
	}
	return data
}

func newFailure(run *backend.Run, origins sourcemap.Origins) *Failure {
	if run.Failure == nil {
		return nil
	}
	failure := &Failure{Diagnostic: report.NewDiagnostic(FailureDiagnostic(run, origins)), Precondition: run.Final.Instruction(run.Failure.At).Op.Precondition()}
	for _, operand := range run.Failure.Operands {
		failure.Operands = append(failure.Operands, run.Final.Format(operand))
	}
	return failure
}

// NewRun converts a run.
func NewRun(run *backend.Run, origins sourcemap.Origins) Run {
	s := run.Final
	return Run{
		Steps: run.Steps, PSW: s.PSW, PC: s.Format(s.PC.Object()),
		CtrlStk: formatted(s.Frames.Reversed(), s.FormatFrame), TempStk: formatted(s.Temp.Reversed(), s.Format),
		Data: newData(s, s.Areas), Failure: newFailure(run, origins),
	}
}

// Execution is the result of emulate --image.
type Execution struct {
	Instructions uint64       `json:"instructions"`
	Registers    []uint32     `json:"registers"`
	Flags        fm8502.Flags `json:"flags"`
	// Changed holds an address and its word wherever memory differs from the image.
	Changed report.Stream[[2]uint32] `json:"changed"`
	// Fault says why the machine stopped early.
	Fault string `json:"fault,omitzero"`
}

// NewExecution converts an execution, which err may have stopped.
func NewExecution(e *theorem.Execution, err error) *Execution {
	out := &Execution{Instructions: e.Instructions, Registers: e.Final.UsedRegisters(), Flags: e.Final.Flags}
	out.Changed = func(yield func([2]uint32) bool) {
		for address, word := range e.Final.Changes(e.Initial) {
			if !yield([2]uint32{address, word}) {
				return
			}
		}
	}
	if err != nil {
		out.Fault = err.Error()
	}
	return out
}

// Emulate is the result of emulate. After an erroneous run the processor is not started, and
// Hypothesis stands in for the Execution.
type Emulate struct {
	*Execution
	Data       []Area   `json:"data"`
	Agrees     bool     `json:"agrees"`
	Steps      uint64   `json:"steps"`
	PSW        string   `json:"psw"`
	Hypothesis string   `json:"hypothesis,omitzero"`
	Failure    *Failure `json:"failure,omitzero"`
}

// NewEmulate converts an emulation, which err may have stopped.
func NewEmulate(e *emulation.Emulation, err error, origins sourcemap.Origins) Emulate {
	out := Emulate{Data: newData(e.Run.Final, e.Data), Agrees: e.Agrees(), Steps: e.Run.Steps, PSW: e.Run.Final.PSW, Failure: newFailure(e.Run, origins)}
	if e.Execution != nil {
		out.Execution = NewExecution(e.Execution, err)
	} else if piton.IsError(out.PSW) {
		out.Hypothesis = noErrorHypothesis
	}
	return out
}

const noErrorHypothesis = "(NOT (ERRORP (P-PSW PN)))"

// FailureDiagnostic puts a run's failure on its instruction, with the call stack and their origins as related places.
func FailureDiagnostic(run *backend.Run, origins sourcemap.Origins) diag.Diagnostic {
	state := run.Final
	d := diag.New(state.Instruction(run.Failure.At).Span().FirstLine(), diag.RunFailed, "%s (%s at step %s)", run.Failure.Reason, state.PSW, words.Number(run.Steps))
	runtext.NoteCalls(&d, run)
	return origins.Annotate(d)
}

// Outcome says how a run ended.
func Outcome(run *backend.Run) string {
	if run.Final.PSW == piton.Run {
		return "still RUN after " + words.Count(run.Steps, "step")
	}
	return words.Clip(run.Final.PSW, 80) + " after " + words.Count(run.Steps, "step")
}

// Verdict says what an emulation showed, unless it was cancelled.
func Verdict(e *emulation.Emulation) string {
	state := e.Run.Final
	switch {
	case e.Execution == nil:
		return "not emulated: the run is erroneous, so the theorem's hypothesis " + noErrorHypothesis + " fails and it promises nothing"
	case e.Agrees():
		return e.Target.Name() + " agrees after " + words.Count(e.Execution.Instructions, "instruction")
	case e.Mismatch == nil:
		return e.Target.Name() + " stopped after " + words.Count(e.Execution.Instructions, "instruction")
	}
	m := e.Mismatch
	return fmt.Sprintf("%s DISAGREES after %s: %s[%d] is %s, and the interpreter has %s; this is a fault in piton-lsp",
		e.Target.Name(), words.Count(e.Execution.Instructions, "instruction"), state.Areas[m.Area].Name, m.Offset, state.Brief(m.Emulated), state.Brief(m.Interpreted))
}

// Progress says how far a long run has come. It is shown after a title, so it has none.
func Progress(p backend.Progress) string {
	if p.Emulating {
		return fmt.Sprintf("%s of %s", words.Number(p.Done), words.Count(p.Total, "machine instruction"))
	}
	return words.Count(p.Done, "step")
}
