package refute_test

import (
	"context"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"piton-lsp/analysis"
	"piton-lsp/analysis/refute"
	"piton-lsp/internal/shared/usertests"
	"piton-lsp/internal/testsupport/checked"
	"piton-lsp/internal/testsupport/conformance"
	"piton-lsp/piton/format"
	"piton-lsp/piton/reader"
	"piton-lsp/syntax/source"
)

func load(t testing.TB, text string) *analysis.Unit {
	t.Helper()
	return checked.Unit(t, "a.piton", text)
}

// search looks for a counterexample to a file's last contract.
func search(t testing.TB, text string) refute.Result {
	t.Helper()
	unit := load(t, text)
	all := unit.Checked.Contracts
	result, err := refute.Search(t.Context(), unit.State, all, all[len(all)-1], refute.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func wantNone(t *testing.T, text string) {
	t.Helper()
	if result := search(t, text); result.Counterexample != nil || !result.Legal {
		t.Errorf("a true contract: legal %v, counterexample %+v", result.Legal, result.Counterexample)
	}
}

// wantFailingTest checks that the counterexample is formatted, has a new name, is legal, and fails as it says.
func wantFailingTest(t *testing.T, text string) *refute.Counterexample {
	t.Helper()
	found := search(t, text).Counterexample
	if found == nil {
		t.Fatal("no counterexample")
	}
	t.Logf("%s\n%s", found.Message, found.Test)
	if edits, _ := format.Edits(reader.Read(source.NewFile("a.piton", found.Test+"\n"))); len(edits) > 0 {
		t.Error("the test is not formatted")
	}
	suite, err := usertests.Run(t.Context(), load(t, text+found.Test), usertests.Options{Only: []string{found.Name}})
	if err != nil || len(suite.Results) != 1 || suite.Results[0].Passed {
		t.Fatalf("want one failing test; got %v, %v", suite.Results, err)
	}
	result := suite.Results[0]
	if result.Steps == 0 {
		t.Error("the call is illegal:", result.Failures[0].Message)
	}
	if message := result.Failures[0].Message; !strings.HasSuffix(message, found.Message) && !strings.Contains(found.Message, "larger stack limits") {
		t.Errorf("the test fails otherwise: %s", message)
	}
	return found
}

func TestConformance(t *testing.T) {
	for _, c := range append(conformance.Contracts(t), conformance.Results(t)...) {
		if c.Status == "rejected" {
			continue
		}
		t.Run(c.Name, func(t *testing.T) {
			if c.Status == "refuted" {
				wantFailingTest(t, c.Source)
			} else {
				wantNone(t, c.Source)
			}
		})
	}
}

func TestTrueAndFalseContracts(t *testing.T) {
	var files []txtar.File
	for _, name := range []string{"contracts", "cells"} {
		archive, err := txtar.ParseFile("testdata/" + name + ".txtar")
		if err != nil {
			t.Fatal(err)
		}
		files = append(files, archive.Files...)
	}
	choice := regexp.MustCompile(`\{([^|]*)\|([^}]*)\}`)
	for _, file := range files {
		t.Run(file.Name, func(t *testing.T) {
			text := string(file.Data)
			wantNone(t, choice.ReplaceAllString(text, "$1"))
			found := wantFailingTest(t, choice.ReplaceAllString(text, "$2"))
			if _, want, given := strings.Cut(text, "; call: "); given && found.Call != strings.TrimSpace(want) {
				t.Errorf("got %s, want %s", found.Call, want)
			}
		})
	}
}

func TestNoLegalInput(t *testing.T) {
	for _, requires := range []string{"(< N M) (< M N)", "F", "(= (* 2 N) 7)", "(< (ROOM A) 1)", "(< 4294967295 N)"} {
		result := search(t, "(F () () (POP* 9) (RET)) (:contract F (:takes (A (ADDR NAT)) (M NAT) (N NAT)) (:requires "+requires+"))")
		if result.Legal || result.Counterexample != nil {
			t.Errorf("%s: got %+v", requires, result)
		}
	}
}

func TestSearchIsRepeatable(t *testing.T) {
	const text = "(F (A B) () (PUSH-LOCAL A) (PUSH-LOCAL B) (ADD-NAT) (RET)) (:contract F (:takes (A NAT) (B NAT)))"
	unit := load(t, text)
	all := unit.Checked.Contracts
	options := refute.Options{TestNames: []string{"F-COUNTEREXAMPLE"}}
	first, _ := refute.Search(t.Context(), unit.State, all, all[0], options)
	second, _ := refute.Search(t.Context(), unit.State, all, all[0], options)
	if !reflect.DeepEqual(first, second) || first.Counterexample.Name != "F-COUNTEREXAMPLE-2" {
		t.Errorf("got %+v and then %+v", first.Counterexample, second.Counterexample)
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := refute.Search(cancelled, unit.State, all, all[0], options); err == nil {
		t.Error("a cancelled search has no error")
	}
}

// BenchmarkWholeBudget searches in vain, as for a true contract that the prover leaves.
func BenchmarkWholeBudget(b *testing.B) {
	for _, c := range conformance.Contracts(b) {
		if c.Status == "proved" {
			b.Run(c.Name, func(b *testing.B) {
				for b.Loop() {
					search(b, c.Source)
				}
			})
		}
	}
}
