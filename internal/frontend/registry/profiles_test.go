package registry_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	pprof "github.com/google/pprof/profile"

	"piton-lsp/internal/frontend/schemelang/schemerun"
	"piton-lsp/internal/language"
	"piton-lsp/internal/testsupport/pregen"
	"piton-lsp/internal/testsupport/schemegen"
)

// stepsByStack reads a run's profile back. A key has the procedures and lines of a stack, the outermost first.
func stepsByStack(t *testing.T, result *language.Result) (byStack map[string]uint64, total uint64) {
	t.Helper()
	var file bytes.Buffer
	if err := result.WriteProfile(&file); err != nil {
		t.Fatal(err)
	}
	read, err := pprof.Parse(&file)
	if err != nil {
		t.Fatal(err)
	}
	byStack = map[string]uint64{}
	for _, sample := range read.Sample {
		stack := ""
		for _, location := range sample.Location {
			stack = fmt.Sprintf("%s:%d > %s", location.Line[0].Function.Name, location.Line[0].Line, stack)
		}
		byStack[strings.TrimSuffix(stack, " > ")] += uint64(sample.Value[0])
		total += uint64(sample.Value[0])
	}
	return byStack, total
}

func TestProfilesAndTracesHaveEveryStepAndChangeNoResult(t *testing.T) {
	for seed := range uint64(40) {
		for name, text := range map[string]string{"a.vlisp": schemegen.Slipped(seed), "a.prescheme": pregen.Generate(seed).Source} {
			if !analyzed(t, name, text).Findings().Proper {
				continue
			}
			var trace strings.Builder
			request := language.Request{MaxSteps: 5000, Profile: true}
			plain := commanded(t, name, text, language.Run, request).JSON.(schemerun.RunJSON)
			request.ProfileCalls, request.Trace, request.TraceAside = true, &trace, &trace
			result := commanded(t, name, text, language.Run, request)
			run := result.JSON.(schemerun.RunJSON)
			if run.Steps != plain.Steps || run.Output != plain.Output || (run.Answer == nil) != (plain.Answer == nil) {
				t.Errorf("%s, seed %d: got %+v, and %+v without", name, seed, run, plain)
			}
			_, sampled := stepsByStack(t, result)
			var listed uint64
			for _, procedure := range run.Profile.Procedures {
				listed += procedure.Steps
			}
			if traced := uint64(strings.Count(trace.String(), "\n")); sampled != run.Steps || listed != run.Steps || traced != run.Steps {
				t.Errorf("%s, seed %d: of %d steps, %d are sampled, %d listed and %d traced", name, seed, run.Steps, sampled, listed, traced)
			}
		}
	}
}

func TestProfilesKnowTheCalls(t *testing.T) {
	const shared = "(define (leaf n) (+ n 1))\n(define (last n) (leaf n))\n(define (outer n)\n  (do ((i 0 (+ i 1))) ((= i 3))\n    (last i))\n  (+ 1\n     (leaf n)))\n(outer 1)"
	const escapes = "(define (leaf) 1)\n(define (deep n k) (if (= n 0) (k 0) (+ 1 (deep (- n 1) k))))\n" +
		"(define (outer)\n  (call/cc (lambda (k) (deep 500 k)))\n  (leaf)\n  2)\n(outer)"
	const deepJump = "(define (leaf) 1)\n(define (deep n) (if (= n 0) (call/cc (lambda (k) (k 0))) (+ 1 (deep (- n 1)))))\n" +
		"(define (outer)\n  (deep 500)\n  (leaf)\n  2)\n(outer)"
	for _, c := range []struct {
		name, text string
		leafCalls  uint64
		stacks     []string
	}{
		{"a.vlisp", shared, 4, []string{"top level:8 > outer:5 > leaf:1", "top level:8 > outer:7 > leaf:1"}},
		{"a.prescheme", shared, 4, []string{"top level:8 > outer:5 > leaf:1", "top level:8 > outer:7 > leaf:1"}},
		{"a.vlisp", "(define (leaf n) n)\n(map leaf '(1 2))", 2, []string{"top level:2 > map:0 > leaf:1"}},
		{"a.vlisp", escapes, 1, []string{"top level:7 > outer:5 > leaf:1"}},
		{"a.vlisp", deepJump, 1, []string{"top level:7 > outer:5 > leaf:1"}},
	} {
		result := commanded(t, c.name, c.text, language.Run, language.Request{ProfileCalls: true})
		byStack, _ := stepsByStack(t, result)
		var leafSteps uint64
		for _, stack := range c.stacks {
			leafSteps += byStack[stack]
		}
		found := false
		for _, procedure := range result.JSON.(schemerun.RunJSON).Profile.Procedures {
			found = found || procedure.Name == "leaf" && procedure.Calls == c.leafCalls && procedure.Steps == leafSteps
		}
		if !found || len(byStack) > 30 {
			t.Errorf("%s\nhas the stacks %v", c.text, byStack)
		}
	}
}

// Each procedure calls the next from two lines, so the run has 2^17 call paths.
func TestAProfileOfManyPathsIsBounded(t *testing.T) {
	text := "(define (f17) 0)\n"
	for i := range 17 {
		text += fmt.Sprintf("(define (f%d) (+ (f%d)\n (f%[2]d)))\n", i, i+1)
	}
	result := commanded(t, "a.vlisp", text+"(f0)", language.Run, language.Request{ProfileCalls: true})
	if byStack, total := stepsByStack(t, result); len(byStack) > 1<<17 || total != result.JSON.(schemerun.RunJSON).Steps {
		t.Errorf("%d stacks have %d steps", len(byStack), total)
	}
}
