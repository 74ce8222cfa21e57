package usertests

import (
	"fmt"
	"path/filepath"
	"strings"

	"piton-lsp/backend"
	"piton-lsp/backend/icode"
	"piton-lsp/internal/shared/controlflow"
	"piton-lsp/internal/shared/emulation"
	"piton-lsp/internal/shared/runtext"
	"piton-lsp/internal/shared/target"
	"piton-lsp/piton"
	"piton-lsp/piton/proper"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// A difference is what a test expected and what it found.
type difference struct {
	expected, actual string
	// expectedMark and actualMark go before them in a message.
	expectedMark, actualMark string
}

type objects = piton.Array[piton.Object]

// Judge holds a finished run of a test's state against its expectations.
func Judge(test *proper.Test, run *backend.Run) *Result {
	r, final := &Result{Test: test, Passed: true, Steps: run.Steps}, run.Final
	if final.PSW != test.PSW {
		// The stack and the data of a run that ended elsewhere would only repeat this.
		r.failPSW(run)
		return r
	}
	if test.TempSpan.File != nil {
		d := r.compare(test.TempSpan, "the temporary stack", words.TopFirst, piton.ArrayOf(test.Temp), final.Temp.Reversed())
		if d != nil {
			explainReversal(d, test, final.Temp)
		}
	}
	for _, want := range test.Data {
		area := final.Areas[want.Index]
		d := r.compare(want.Area.Form.Span, area.Name, "", want.Area.Values, area.Values)
		if d != nil {
			d.Note(area.NameSpan, "%s is declared here", area.Name)
		}
	}
	return r
}

// JudgeDisplaced fails a test that may call an included program in place of the one that its own
// file has by that name. For any other test it returns nil.
func JudgeDisplaced(test *proper.Test) *Result {
	program := controlflow.Displacer(test.State, test.State.PC.Program)
	if program == nil {
		return nil
	}
	r := &Result{Test: test}
	expected, actual := "the one in "+filepath.Base(program.Displaces.File.Name), "an included one, which comes first and hides it"
	d := r.fail(test.NameSpan, "the program "+words.Clip(program.Name, 60), difference{expected: expected, actual: actual})
	d.Message += "; rename one, or move the :include to the end"
	d.Note(program.Displaces, "this one is hidden")
	if program.NameSpan.File != nil {
		d.Note(program.NameSpan, "this one would run")
	}
	return r
}

func (r *Result) fail(at source.Span, what string, d difference) *diag.Diagnostic {
	r.Passed, r.differences = false, append(r.differences, d)
	r.Failures = append(r.Failures, diag.New(at, diag.TestFailed, "test %s, %s: expected %s, found %s", words.Clip(r.Test.Name, 80), what, d.expectedMark+d.expected, d.actualMark+d.actual))
	return &r.Failures[len(r.Failures)-1]
}

func (r *Result) failPSW(run *backend.Run) {
	final := run.Final
	d := r.fail(r.Test.PSWSpan, "the psw", difference{expected: r.Test.PSW, actual: final.PSW})
	why := "halted here"
	if run.Failure != nil {
		why = run.Failure.Reason
		d.Message += ": " + words.Printable(why)
	} else if final.PSW == piton.Run {
		why = "stopped here"
		d.Message += " at the limit of " + words.Count(run.Steps, "step")
		if r.Test.MaxSteps > 0 {
			d.Message += " that its :max-steps sets"
		}
	}
	d.Note(final.Instruction(final.PC).Span().FirstLine(), "%s", why)
	runtext.NoteCalls(d, run)
}

// compare fails the test if two sequences differ. Long ones are shown around the first difference.
// The mark goes before a sequence of several values.
func (r *Result) compare(at source.Span, what, mark string, want, got objects) *diag.Diagnostic {
	const shown = 8
	first := 0
	for first < min(want.Len, got.Len) && want.At(first).Equal(got.At(first)) {
		first++
	}
	if first == want.Len && first == got.Len {
		return nil
	}
	from := 0
	if first >= shown {
		from = first - 2
	}
	if want.Len != got.Len && max(want.Len, got.Len) > shown {
		what += fmt.Sprintf(" (%s, not %s)", words.Count(got.Len, "value"), words.Number(want.Len))
	}
	if max(want.Len, got.Len) > 2 && first < min(want.Len, got.Len) {
		what += fmt.Sprintf(", first at index %d", first)
	}
	excerpt := func(values objects) string {
		if values.Len == 0 {
			return "nothing"
		}
		rest := objects{Len: values.Len - from, At: func(i int) piton.Object { return values.At(from + i) }}
		return strings.Repeat("… ", min(from, 1)) + runtext.Values(r.Test.State, rest, shown)
	}
	d := difference{expected: excerpt(want), actual: excerpt(got)}
	if d.expected == d.actual && first < min(want.Len, got.Len) {
		// Wide numbers can differ in the digits that the brief form leaves out.
		d = difference{expected: r.Test.State.Format(want.At(first)), actual: r.Test.State.Format(got.At(first))}
		return r.fail(at, what, d)
	}
	if want.Len > 1 {
		d.expectedMark = mark
	}
	if got.Len > 1 {
		d.actualMark = mark
	}
	return r.fail(at, what, d)
}

// judgeMachine holds the processor's data and temporary stack against the interpreter's.
func (r *Result) judgeMachine(e *emulation.Emulation) {
	r.Emulated, r.Instructions = true, e.Execution.Instructions
	if e.Data == nil {
		return
	}
	blame := " on " + e.Target.Name() + ", against the interpreter's (a fault in piton-lsp)"
	final, image := e.Run.Final, e.Execution.Final
	if m := e.Mismatch; m != nil {
		r.compare(r.Test.NameSpan, final.Areas[m.Area].Name+blame, "", final.Areas[m.Area].Values, e.Data[m.Area].Values)
	}
	top, want := int(image.Registers[target.TSP]), final.Temp.Reversed()
	empty := int(image.Word(uint32(e.Tables.System(icode.EmptyTempStkAddr).Int64())))
	r.compare(r.Test.NameSpan, "the temporary stack"+blame, words.TopFirst, want, objects{Len: max(0, empty-top), At: func(i int) piton.Object {
		as := piton.Nat
		if i < want.Len {
			as = want.At(i).Type
		}
		return e.Tables.Unlink(as, image.Word(uint32(top+i)))
	}})
}
