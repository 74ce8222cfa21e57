package prescheme_test

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"piton-lsp/internal/testsupport/conformance"
	"piton-lsp/internal/testsupport/pregen"
	"piton-lsp/scheme"
	"piton-lsp/scheme/prescheme"
	"piton-lsp/syntax/source"
)

var sampling = flag.Int("c-every", 25, "compile one in so many conformance cases and random programs with gcc")

// gccFlags include the sanitizer of undefined behaviour, where gcc has one.
var gccFlags = sync.OnceValue(func() []string {
	flags := []string{"-std=c11", "-Wall", "-Wextra", "-pedantic", "-Werror"}
	library, _ := exec.Command("gcc", "-print-file-name=libubsan.so").Output()
	if filepath.IsAbs(string(library)) {
		flags = append(flags, "-fsanitize=undefined", "-fno-sanitize-recover")
	}
	return flags
})

func needGCC(t *testing.T) {
	if _, err := exec.LookPath("gcc"); err != nil {
		t.Skip("gcc is not installed, so the generated C is not run")
	}
}

func runC(t *testing.T, text, input string) (status int, output, complaint string) {
	t.Helper()
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, "test.c"), []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	binary := filepath.Join(folder, "test.exe")
	compile := exec.Command("gcc", append([]string{"-o", binary, "test.c"}, gccFlags()...)...)
	compile.Dir = folder
	if messages, err := compile.CombinedOutput(); err != nil {
		t.Fatalf("gcc: %v\n%s", err, messages)
	}
	var stdout, stderr strings.Builder
	run := exec.Command(binary)
	run.Dir = folder
	run.Stdin = strings.NewReader(input)
	run.Stdout = &stdout
	run.Stderr = &stderr
	err := run.Run()
	if _, exited := errors.AsType[*exec.ExitError](err); err != nil && !exited {
		t.Fatal(err)
	}
	return run.ProcessState.ExitCode(), stdout.String(), stderr.String()
}

func (want trial) inC(t *testing.T, options prescheme.Options) {
	t.Helper()
	status, output, complaint := runC(t, lower(t, want.source, options).C(), want.input)
	if complaint != "" {
		t.Error(complaint)
	}
	want.answer &= 255
	want.expect(t, "C", int32(status), output)
}

// A backEnd checks that a program, once compiled, does what the trial says.
type backEnd func(trial, *testing.T, prescheme.Options)

// tryAnsweredCases tries one in so many of the conformance cases, if it has an answer.
func tryAnsweredCases(t *testing.T, every int, try backEnd) {
	for i, c := range conformance.PreScheme(t) {
		if i%every == 0 && c.ErrorAt == 0 && c.FailsAt == 0 {
			t.Run(c.Name, func(t *testing.T) { try(ofCase(c), t, prescheme.Options{}) })
		}
	}
}

// tryRandomPrograms tries one in so many of the random programs, if it does not fail.
func tryRandomPrograms(t *testing.T, every int, try backEnd) {
	for i := range *programs / uint64(every) {
		seed := *firstSeed + i
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			folder := ""
			if seed%4 == 0 {
				folder = t.TempDir()
			}
			if program := pregen.GenerateWithFiles(seed, folder); !program.Failed {
				try(ofRandom(t, program), t, prescheme.Options{NoInline: seed%3 == 0})
			}
		})
	}
}

func TestConformanceInC(t *testing.T) {
	needGCC(t)
	tryAnsweredCases(t, *sampling, trial.inC)
}

func TestRandomProgramsInC(t *testing.T) {
	needGCC(t)
	tryRandomPrograms(t, *sampling, trial.inC)
}

func TestCAvoidsItsPitfalls(t *testing.T) {
	needGCC(t)
	text, err := os.ReadFile("testdata/pitfalls.prescheme")
	if err != nil {
		t.Fatal(err)
	}
	// One string has a 0 byte, and one is too long for a C literal.
	program := "(write \"a\x00b\x017" + strings.Repeat("?", 200) + "\")(write \"" + strings.Repeat("é?", 2000) + "\")\n" + string(text)
	outcome := pregen.Evaluate(scheme.Parse(source.NewFile("test.prescheme", program), scheme.PreScheme), "\xff", maxSteps)
	if outcome.Failed {
		t.Fatalf("the oracle fails at %s", outcome.FailsAt)
	}
	want := trial{source: program, input: "\xff", answer: outcome.Answer, output: outcome.Output}
	want.inC(t, prescheme.Options{})
	want.inC(t, prescheme.Options{NoInline: true})
	want.onMachines(t, lower(t, program, prescheme.Options{}))
}

func TestCExplainsAFailure(t *testing.T) {
	needGCC(t)
	for failing, want := range map[string]string{
		`(err 0 "100%s sure")`:                  "test.prescheme:2: 100%s sure (error 0)\n",
		`(case *k* ((0) 5) ((1) 6))`:            "test.prescheme:2: no clause",
		`(begin (make-vector (ashl *k* 25)) 0)`: "the heap is full",
	} {
		text := "(define *k* 0) (set! *k* 3) (write-int *k*)\n" + failing
		status, output, complaint := runC(t, lower(t, text, prescheme.Options{}).C(), "")
		if status == 0 || output != "3" || !strings.Contains(complaint, want) {
			t.Errorf("%s: got status %d, %q and %q, want %q", failing, status, output, complaint, want)
		}
	}
}

func TestCIsPlainAndKeepsTheNames(t *testing.T) {
	text := lower(t, "(define (count-down n total) (if (zero? n) total (count-down (- n 1) (+ total n))))\n(count-down 9 0)", prescheme.Options{}).C()
	const want = `
count_down: /* (n, total) */
    if (n == 0) {
        return total;
    }
    t1 = n - 1;
    total = total + n;
    n = t1;
    goto count_down;
`
	if !strings.Contains(text, want) || strings.Contains(text, "heap[") {
		t.Errorf("got\n%s\nwant no heap, and\n%s", text, want)
	}
}

func TestCGrowsInProportion(t *testing.T) {
	for _, nest := range []string{"(+ *n* ", "(if (zero? *n*) (exit 1) ", "(+ *n* (begin (set! *n* 1) 2) "} {
		size := func(depth int) int {
			text := "(define *n* 1) (set! *n* 2) (write-int " + strings.Repeat(nest, depth) + "0" + strings.Repeat(")", depth) + ") 0"
			return len(lower(t, text, prescheme.Options{}).C())
		}
		if small, large := size(600), size(2400); large > 6*small {
			t.Errorf("%s: %d bytes at depth 600, and %d at depth 2400", nest, small, large)
		}
	}
}
