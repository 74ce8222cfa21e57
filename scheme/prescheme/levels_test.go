package prescheme_test

import (
	"flag"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"piton-lsp/internal/testsupport/conformance"
	"piton-lsp/internal/testsupport/pregen"
	"piton-lsp/piton"
	"piton-lsp/scheme/prescheme"
	"piton-lsp/scheme/prescheme/machine"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
)

var (
	programs  = flag.Uint64("programs", 100, "how many random programs to try")
	firstSeed = flag.Uint64("seed", 0, "the seed of the first random program")
)

const maxSteps = 100_000_000

// A trial is a program with what it must do. If it fails, it has no answer.
type trial struct {
	source, input string
	answer        int32
	output        string
	// failsAt is a line from 1, or 0.
	failsAt int
}

func ofCase(c conformance.PreSchemeCase) trial {
	return trial{c.Source, c.Input, c.Answer, c.Output, c.FailsAt}
}

func ofRandom(t *testing.T, p pregen.Program) trial {
	t.Cleanup(func() {
		if t.Failed() {
			t.Logf("on the input %q:\n%s", p.Input, p.Source)
		}
	})
	want := trial{p.Source, p.Input, p.Answer, p.Output, 0}
	if p.Failed {
		want.failsAt = p.FailsAt.Line() + 1
	}
	return want
}

func lower(t *testing.T, text string, options prescheme.Options) *prescheme.Pure {
	t.Helper()
	pure, err := prescheme.Check(source.NewFile("test.prescheme", text)).Lower(options)
	if err != nil {
		t.Fatalf("%v, in\n%s", err, text)
	}
	return pure
}

func (want trial) expect(t *testing.T, level string, answer int32, output string) {
	t.Helper()
	if answer != want.answer || output != want.output {
		t.Errorf("%s: got %d and %q, want %d and %q", level, answer, output, want.answer, want.output)
	}
}

type runner interface {
	Run(steps uint64)
	Close() error
	Answer() (int32, bool)
	Failure() *diag.Diagnostic
}

// run returns the machine at its end, and its output.
func (want trial) run(t *testing.T, pure *prescheme.Pure, concrete bool) (runner, string) {
	var output strings.Builder
	config := machine.Config{Input: strings.NewReader(want.input), Output: &output}
	var m runner = machine.NewAbstract(pure.ByteCode(), config)
	if concrete {
		m = machine.NewConcrete(pure.ByteCode(), config)
	}
	m.Run(maxSteps)
	if err := m.Close(); err != nil {
		t.Fatal(err)
	}
	return m, output.String()
}

func (want trial) onMachine(t *testing.T, level string, pure *prescheme.Pure, concrete bool) {
	t.Helper()
	m, output := want.run(t, pure, concrete)
	answer, halted := m.Answer()
	if !halted {
		t.Fatalf("%s: no answer, but %+v", level, m.Failure())
	}
	want.expect(t, level, answer, output)
}

// onMachines tries the byte code, and the Pure PreScheme read back.
func (want trial) onMachines(t *testing.T, pure *prescheme.Pure) {
	t.Helper()
	if want.failsAt != 0 {
		m, output := want.run(t, pure, false)
		if failure := m.Failure(); failure == nil || failure.Span.Line()+1 != want.failsAt {
			t.Errorf("got the failure %+v, want one on line %d", failure, want.failsAt)
		}
		if want.output != "" && output != want.output {
			t.Errorf("before the failure: got %q, want %q", output, want.output)
		}
		return
	}
	want.onMachine(t, "abstract", pure, false)
	want.onMachine(t, "concrete", pure, true)
	want.onMachine(t, "read back", lower(t, pure.String(), prescheme.Options{}), false)
}

func (want trial) onAllLevels(t *testing.T) {
	t.Helper()
	for _, options := range []prescheme.Options{{}, {NoInline: true}} {
		pure := lower(t, want.source, options)
		want.onMachines(t, pure)
		// Piton takes most of the time, so only one program in four goes there without inlining too.
		if want.failsAt == 0 && (!options.NoInline || len(want.source)%4 == 0) {
			want.onPiton(t, pure)
		}
	}
}

// onPiton tries the Piton interpreter and FM8502.
func (want trial) onPiton(t *testing.T, pure *prescheme.Pure) {
	t.Helper()
	want.onProcessor(t, pure, "fm8502")
}

func (want trial) onProcessor(t *testing.T, pure *prescheme.Pure, target string) {
	t.Helper()
	emulation, err := pure.Emulate(t.Context(), prescheme.EmulateOptions{Input: strings.NewReader(want.input), MaxSteps: maxSteps, Target: piton.Target{Name: target}})
	if err != nil {
		t.Fatal(err)
	}
	if !emulation.Agrees {
		t.Errorf("the levels disagree: %+v", emulation.Levels)
	}
	want.expect(t, target, emulation.Answer, emulation.Output)
}

func TestConformance(t *testing.T) {
	for _, c := range conformance.PreScheme(t) {
		t.Run(c.Name, func(t *testing.T) {
			if c.ErrorAt == 0 {
				ofCase(c).onAllLevels(t)
				return
			}
			var lines []int
			for _, problem := range prescheme.Check(source.NewFile("test.prescheme", c.Source)).Diagnostics {
				if problem.Severity == diag.Error {
					lines = append(lines, problem.Span.Line()+1)
				}
			}
			if len(lines) != 1 || lines[0] != c.ErrorAt {
				t.Errorf("got errors on lines %v, want one on line %d", lines, c.ErrorAt)
			}
		})
	}
}

func TestRandomProgramsAgreeOnAllLevels(t *testing.T) {
	for i := range *programs {
		seed := *firstSeed + i
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			ofRandom(t, pregen.Generate(seed)).onAllLevels(t)
		})
	}
}

func TestRandomProgramsWithFilesAgreeOnBothMachines(t *testing.T) {
	for seed := range uint64(5) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			want := ofRandom(t, pregen.GenerateWithFiles(seed, t.TempDir()))
			want.onMachines(t, lower(t, want.source, prescheme.Options{}))
		})
	}
}

func TestExamplesAreCleanAndAgreeOnAllLevels(t *testing.T) {
	paths, _ := filepath.Glob("../../examples/*.prescheme")
	if len(paths) == 0 {
		t.Fatal("no examples")
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			file, _, err := source.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			program := prescheme.Check(file)
			if len(program.Diagnostics) > 0 {
				t.Fatal(program.Diagnostics[0].Message)
			}
			const input = "two words\n"
			outcome := pregen.Evaluate(program.Program, input, maxSteps)
			trial{source: file.Text, input: input, answer: outcome.Answer, output: outcome.Output}.onAllLevels(t)
		})
	}
}
