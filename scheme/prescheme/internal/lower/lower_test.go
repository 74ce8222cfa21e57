package lower

import (
	"fmt"
	"strings"
	"testing"

	"piton-lsp/internal/testsupport/conformance"
	"piton-lsp/internal/testsupport/pregen"
	"piton-lsp/scheme"
	"piton-lsp/scheme/prescheme/check"
	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/scheme/prescheme/internal/tobytecode"
	"piton-lsp/scheme/prescheme/machine"
	"piton-lsp/syntax/source"
)

const mostSteps = 500_000_000

func checked(t testing.TB, text string) *check.Info {
	t.Helper()
	info := check.Check(scheme.Parse(source.NewFile("test.prescheme", text), scheme.PreScheme))
	if !info.Proper {
		t.Fatalf("not proper: %v\n%.6000s", info.Diagnostics, text)
	}
	return info
}

func lowered(t testing.TB, info *check.Info, test *scheme.Test, noInline bool) *pure.Program {
	t.Helper()
	program, refusal := Lower(info, test, noInline)
	if refusal != nil {
		t.Fatal(refusal.Message)
	}
	if err := program.Validate(); err != nil {
		t.Fatalf("%v\n%.6000s", err, program)
	}
	return program
}

// An outcome has the line of the failure, or else the answer.
type outcome struct {
	answer  int32
	output  string
	failsAt int
}

func run(t testing.TB, program *pure.Program, input string) outcome {
	t.Helper()
	var output strings.Builder
	m := machine.NewAbstract(tobytecode.Compile(program), machine.Config{Input: strings.NewReader(input), Output: &output})
	m.Run(mostSteps)
	if err := m.Close(); err != nil || m.Running() {
		t.Fatalf("the run did not end: %v", err)
	}
	if failure := m.Failure(); failure != nil {
		return outcome{output: output.String(), failsAt: failure.Span.Line() + 1}
	}
	answer, _ := m.Answer()
	return outcome{answer: answer, output: output.String()}
}

// expect runs a program with and without inlining, and again as it is printed.
func expect(t *testing.T, text, input string, want outcome) {
	t.Helper()
	info := checked(t, text)
	for _, noInline := range []bool{false, true} {
		program := lowered(t, info, nil, noInline)
		if got := run(t, program, input); got != want {
			t.Fatalf("noInline %v: got %+v, want %+v\n%.6000s\n%.6000s", noInline, got, want, text, program)
		}
		if noInline && len(text) > 20_000 {
			continue // only inlining keeps the text shallow
		}
		printed := program.String()
		file := source.NewFile("pure.prescheme", printed)
		if edits, problem := scheme.Format(file); problem != nil || len(edits) > 0 {
			t.Fatalf("the formatter changes the text: %v %.300v\n%.6000s", problem, edits, printed)
		}
		if want.failsAt != 0 {
			continue
		}
		if got := run(t, lowered(t, checked(t, printed), nil, false), input); got != want {
			t.Fatalf("noInline %v, read back: got %+v, want %+v\n%.6000s", noInline, got, want, printed)
		}
	}
}

// expectAsScheme takes the outcome from the oracle.
func expectAsScheme(t *testing.T, text string) {
	t.Helper()
	expect(t, text, "", outcomeOf(pregen.Evaluate(checked(t, text).Program, "", mostSteps)))
}

func outcomeOf(o pregen.Outcome) outcome {
	if o.Failed {
		return outcome{output: o.Output, failsAt: o.FailsAt.Line() + 1}
	}
	return outcome{answer: o.Answer, output: o.Output}
}

func TestConformance(t *testing.T) {
	for _, c := range conformance.PreScheme(t) {
		t.Run(c.Name, func(t *testing.T) {
			switch {
			case c.ErrorAt != 0:
			case c.FailsAt != 0:
				expectAsScheme(t, c.Source)
			default:
				expect(t, c.Source, c.Input, outcome{answer: c.Answer, output: c.Output})
			}
		})
	}
}

func TestRandomPrograms(t *testing.T) {
	for seed := range uint64(100) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			program := pregen.Generate(seed)
			expect(t, program.Source, program.Input, outcomeOf(program.Outcome))
		})
	}
}
