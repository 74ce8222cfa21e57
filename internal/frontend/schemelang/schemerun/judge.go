package schemerun

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"piton-lsp/internal/output/testreport"
	"piton-lsp/scheme"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// Judge gives the verdict on a test's run, for the command test and for the debugger.
func Judge(test *scheme.Test, ran TestRun) testreport.Result {
	verdict := testreport.Result{Name: test.Name, Span: test.At, NameSpan: test.NameAt, Steps: ran.Steps}
	if !ran.EndsAsExpected(test) {
		verdict.Failures = append(verdict.Failures, wrongEnding(test, ran))
	} else {
		if !test.AnyValue && !ran.Equal {
			verdict.Failures = append(verdict.Failures, mismatch(test, test.Expected.Place(), ran.Expected, ran.Actual))
		}
		if test.Output != nil && ran.Output != test.Output.Text {
			verdict.Failures = append(verdict.Failures, wrongOutput(test, ran.Output))
		}
	}
	verdict.Passed = len(verdict.Failures) == 0
	verdict.Summary = "failed after " + words.Count(ran.Steps, "step")
	if verdict.Passed {
		verdict.Summary = "passed in " + words.Count(ran.Steps, "step")
	}
	return verdict
}

// EndsAsExpected reports whether the run stopped in the way that the test allows. If not, its value
// and its output say nothing.
func (ran TestRun) EndsAsExpected(test *scheme.Test) bool {
	switch {
	case test.IsMarked() && !ran.HasBegun:
		return false
	case test.Fails != nil:
		return ran.Failure != nil && strings.Contains(ran.Failure.Message, test.Fails.Text)
	case ran.Failure != nil:
		return false
	}
	return ran.Finished || ran.Exited && test.AnyValue
}

func mismatch(test *scheme.Test, at source.Span, expected, actual string) testreport.Failure {
	message := diag.New(at.FirstLine(), diag.TestFailed, "test %s: expected %s, found %s", test.Name, words.Clip(expected, 200), words.Clip(actual, 400))
	return testreport.Failure{Diagnostic: message, Expected: expected, Actual: actual}
}

func wrongEnding(test *scheme.Test, ran TestRun) testreport.Failure {
	at, expected := test.Expected.Place(), test.Expected.Place().Text()
	switch {
	case test.Fails != nil && test.Fails.Text == "":
		at, expected = test.Fails.At, "a failure"
	case test.Fails != nil:
		at, expected = test.Fails.At, "a failure that says "+quote(test.Fails.Text)
	case test.AnyValue:
		at, expected = test.Output.At, "the output "+quote(test.Output.Text)
	}
	failure := mismatch(test, at, expected, ran.ending(test))
	if ran.Failure != nil {
		failure.Note(ran.Failure.Span, "the failing expression")
		failure.Related = append(failure.Related, ran.Failure.Related...)
	}
	if ran.StoppedAt != nil {
		failure.Note(ran.StoppedAt.Span, "%s here", ran.StoppedAt.Message)
		failure.Related = append(failure.Related, ran.StoppedAt.Related...)
	}
	return failure
}

// ending says how the run stopped, after the word "found".
func (ran TestRun) ending(test *scheme.Test) string {
	switch {
	case ran.Failure != nil && test.IsMarked() && !ran.HasBegun:
		return "a failure before the test's expression began: " + ran.Failure.Message
	case ran.Failure != nil:
		return "a failure: " + ran.Failure.Message
	case ran.Finished:
		return "the value " + ran.Actual
	case ran.Exited:
		return "that the program exits first"
	case test.MaxSteps == ran.Steps:
		return fmt.Sprintf("a run that is still going at the test's own limit, (:max-steps %d)", test.MaxSteps)
	}
	return "a run that is still going at the step limit; raise it with --max-steps, or in an editor with the setting maxSteps"
}

// wrongOutput shows short outputs whole, and long ones where they first differ. An editor compares
// the failure's two texts, so those are not quoted.
func wrongOutput(test *scheme.Test, actual string) testreport.Failure {
	const shortBytes, contextBytes = 60, 30
	expected := test.Output.Text
	message := fmt.Sprintf("expected the output %s, found %s", quote(expected), quote(actual))
	if actual == "" {
		message = fmt.Sprintf("expected the output %s, found none", quote(words.Clip(expected, shortBytes)))
	} else if max(len(expected), len(actual)) > shortBytes {
		same := 0
		for same < min(len(expected), len(actual)) && expected[same] == actual[same] {
			same++
		}
		lineStart := strings.LastIndexByte(expected[:same], '\n') + 1
		from := max(lineStart, same-contextBytes)
		for from > lineStart && !utf8.RuneStart(expected[from]) {
			from--
		}
		part := func(text string) string {
			if from == len(text) {
				return "its end"
			}
			line, _, hasEnd := strings.Cut(text[from:], "\n")
			if hasEnd {
				line += "\n"
			}
			if from > lineStart {
				line = "…" + line
			}
			return quote(words.Clip(line, same-from+shortBytes))
		}
		line := strings.Count(expected[:same], "\n") + 1
		message = fmt.Sprintf("at line %d of the output, expected %s, found %s", line, part(expected), part(actual))
	}
	d := diag.New(test.Output.At.FirstLine(), diag.TestFailed, "test %s: %s", test.Name, message)
	return testreport.Failure{Diagnostic: d, Expected: expected, Actual: actual}
}

var escapes = map[rune]string{'"': `\"`, '\\': `\\`, '\n': `\n`, '\t': `\t`, '\r': `\r`}

// quote writes a text as a string of the source, so that it can be pasted into the test.
func quote(text string) string {
	var out strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		switch {
		case escapes[r] != "":
			out.WriteString(escapes[r])
		case r == utf8.RuneError || !unicode.IsPrint(r):
			for _, b := range []byte(text[:size]) {
				fmt.Fprintf(&out, `\x%02x;`, b)
			}
		default:
			out.WriteRune(r)
		}
		text = text[size:]
	}
	return `"` + out.String() + `"`
}
