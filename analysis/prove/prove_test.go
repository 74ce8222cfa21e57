package prove_test

import (
	"context"
	"fmt"
	"math/big"
	"os"
	"slices"
	"strings"
	"testing"

	"piton-lsp/analysis"
	"piton-lsp/analysis/prove"
	"piton-lsp/analysis/refute"
	"piton-lsp/backend"
	"piton-lsp/internal/testsupport/checked"
	"piton-lsp/internal/testsupport/conformance"
	"piton-lsp/piton/contract"
	"piton-lsp/piton/interp"
)

func load(t testing.TB, text string) *analysis.Unit {
	t.Helper()
	return checked.Unit(t, "a.piton", text)
}

func loadFile(t testing.TB, name string) *analysis.Unit {
	t.Helper()
	text, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return load(t, string(text))
}

// withoutSearch keeps a counterexample from hiding a wrong proof.
var withoutSearch = prove.Options{Refute: refute.Options{Budget: 1}}

func decide(t testing.TB, unit *analysis.Unit, c *contract.Contract, options prove.Options) *prove.Result {
	t.Helper()
	result, err := prove.Prove(t.Context(), unit.State, unit.Checked.Contracts, c, options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func decideText(t testing.TB, text string, options prove.Options) *prove.Result {
	t.Helper()
	unit := load(t, text)
	return decide(t, unit, unit.Checked.Contracts[0], options)
}

func show(clock *prove.Clock) string {
	switch {
	case clock == nil:
		return "none"
	case clock.Exact:
		return clock.Term.Infix()
	}
	return "at most " + clock.Term.Infix()
}

func TestConformance(t *testing.T) {
	for _, c := range conformance.Contracts(t) {
		result := decideText(t, c.Source, prove.Options{})
		if result.Status.String() != c.Status {
			t.Errorf("%s is %s: %v", c.Name, result.Status, result.Obligations)
		}
		if result.Status != prove.Proved {
			continue
		}
		if result.Steps == nil || c.Exact && !result.Steps.Exact {
			t.Fatalf("%s has the clock %s", c.Name, show(result.Steps))
		}
		for _, run := range c.Runs {
			steps := result.Steps.Term.Eval(func(v *contract.Term) *big.Int { return big.NewInt(run.Values[v.String()]) }).Int64()
			if steps < run.Steps || result.Steps.Exact && steps != run.Steps {
				t.Errorf("%s has the clock %s, but ran as %v", c.Name, show(result.Steps), run)
			}
		}
	}
}

func TestTextbookRoutines(t *testing.T) {
	clocks := map[string]string{
		"ADD-LONG": "21N - 6", "COPY": "16N + 6", "SUM": "13N + 5", "MULTIPLY": "10A + 5", "EVEN": "6N + 5",
		"CLEAR-RANGE": "max(6, 13N + 6 - 13I)", "SUM-AND-COPY": "29N + 18",
	}
	unit := loadFile(t, "textbook.piton")
	for _, c := range unit.Checked.Contracts {
		result := decide(t, unit, c, withoutSearch)
		if result.Status != prove.Proved {
			t.Errorf("%s is %s: %v", c.Name, result.Status, result.Obligations)
		} else if want, isExact := clocks[c.Name]; isExact && show(result.Steps) != want || result.Steps == nil {
			t.Errorf("%s has the clock %s, not %s", c.Name, show(result.Steps), want)
		}
	}
}

func TestLoopsWithPhasesOrDoublingValues(t *testing.T) {
	unit := loadFile(t, "rounds.piton")
	for _, c := range unit.Checked.Contracts {
		if result := decide(t, unit, c, withoutSearch); result.Status != prove.Proved || result.Steps == nil {
			t.Errorf("%s is %s, with the clock %s: %v", c.Name, result.Status, show(result.Steps), result.Obligations)
		}
	}
}

func TestCountsAgainstRuns(t *testing.T) {
	text, err := os.ReadFile("testdata/textbook.piton")
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"MULTIPLY", "DIVIDE", "GCD", "TRIANGLE", "COUNT-BITS", "EVEN", "LEAVES", "BY-INDEX", "MAGNITUDE"} {
		library := load(t, string(text))
		c := library.Checked.Contracts[slices.IndexFunc(library.Checked.Contracts, func(c *contract.Contract) bool { return c.Name == name })]
		result := decide(t, library, c, prove.Options{})
		inputs := []int64{7, 3}
		main := ""
		for i, parameter := range c.Takes {
			main += fmt.Sprintf("(PUSH-CONSTANT (%s %d))", parameter.Type.Tag, inputs[i])
		}
		state := load(t, fmt.Sprintf("%s (MAIN () () %s (CALL %s) (RET))", text, main, name)).State
		machine := interp.New(state)
		if err := machine.Run(uint64(len(c.Takes))); err != nil {
			t.Fatal(err)
		}
		_, mainFrame := machine.StackSizes()
		tally := machine.StartTally()
		var steps, temp, ctrl int
		for ; steps == 0 || machine.PC().Program != state.PC.Program; steps++ {
			if err := machine.Step(); err != nil || !machine.Running() {
				t.Fatal(name, err, machine.PSW())
			}
			tempNow, ctrlNow := machine.StackSizes()
			temp = max(temp, tempNow, len(c.Takes))
			ctrl = max(ctrl, ctrlNow-mainFrame)
		}
		clocks := []*prove.Clock{result.Steps, result.Instructions, result.TempRoom, result.CtrlRoom}
		for i, seen := range []int{steps, int(backend.Clock(state, tally)), temp, ctrl} {
			if clocks[i] == nil {
				t.Errorf("%s lacks count %d", name, i)
				continue
			}
			said := int(clocks[i].Term.Eval(func(v *contract.Term) *big.Int { return big.NewInt(inputs[v.Index]) }).Int64())
			if said < seen || clocks[i].Exact && said != seen {
				t.Errorf("count %d of %s is %s, but a run took %d", i, name, show(clocks[i]), seen)
			}
		}
	}
}

func TestTraps(t *testing.T) {
	unit := loadFile(t, "traps.piton")
	for _, c := range unit.Checked.Contracts {
		result := decide(t, unit, c, withoutSearch)
		if isFalse := strings.HasPrefix(c.Name, "BAD"); isFalse == (result.Status == prove.Proved) {
			t.Errorf("%s is %s: %v", c.Name, result.Status, result.Obligations)
		}
		if c.Name == "ENDLESS" && result.Steps != nil {
			t.Errorf("a routine that may never return has the clock %s", show(result.Steps))
		}
	}
}

func TestClocksAddUpOverALongChainOfCalls(t *testing.T) {
	const depth = 60
	text := "(F0 () () (RET))"
	for i := 1; i <= depth; i++ {
		text += fmt.Sprintf("(F%d () () (CALL F%d) (RET)) (:contract F%[1]d (:takes))", i, i-1)
	}
	unit := load(t, text)
	prover := prove.NewProver(t.Context(), unit.State, unit.Checked.Contracts)
	for i, c := range slices.Backward(unit.Checked.Contracts) {
		result, err := prover.Prove(c, withoutSearch)
		if err != nil {
			t.Fatal(err)
		}
		if want := fmt.Sprint(2*i + 4); result.Status != prove.Proved || show(result.Steps) != want {
			t.Errorf("%s is %s, with the clock %s and not %s", c.Name, result.Status, show(result.Steps), want)
		}
	}
}

func TestACallerGetsTheClockOfAHardCallee(t *testing.T) {
	callee := readTrapSets(t, "loops")[0].right
	result := decideText(t, `(G (A) () (PUSH-LOCAL A) (PUSH-CONSTANT (NAT 3)) (PUSH-CONSTANT (NAT 7)) (CALL F) (RET))
		(:contract G (:takes (A (ADDR NAT))) (:requires (< 3 (ROOM A))))`+callee, withoutSearch)
	if got := show(result.Steps); got != "at most 53" {
		t.Errorf("the clock is %s", got)
	}
}

func TestVacuous(t *testing.T) {
	for _, requires := range []string{"(< N 0)", "(= (* 2 N) 7)", "(OR (< N N) (< 4294967295 N))"} {
		result := decideText(t, "(F (N) () (RET)) (:contract F (:takes (N NAT)) (:requires "+requires+"))", prove.Options{})
		if !result.Vacuous || result.Status != prove.Unknown {
			t.Errorf("%s: %+v", requires, result)
		}
	}
	if result := decideText(t, "(F (N) () (RET)) (:contract F (:takes (N NAT)) (:requires (= (* N N) 2)))", prove.Options{}); result.Status != prove.Unknown {
		t.Errorf("a contract without a known input is %s", result.Status)
	}
}

const decrement = "(F (N) () (PUSH-LOCAL N) (SUB1-NAT) (RET)) (:contract F (:takes (N NAT)) (:requires (<= N 1000000)))"

func TestObligationUsesTheUsersNames(t *testing.T) {
	left := decideText(t, decrement, withoutSearch).Obligations
	if len(left) != 1 || left[0].Text != "N must be at least 1" || left[0].Span.Text() != "(SUB1-NAT)" {
		t.Errorf("left: %v", left)
	}
}

func TestAnyBudgetIsSafe(t *testing.T) {
	unit := loadFile(t, "traps.piton")
	for budget := 1; budget < 1_000_000; budget *= 3 {
		options := withoutSearch
		options.Budget = budget
		for _, c := range unit.Checked.Contracts {
			result := decide(t, unit, c, options)
			if strings.HasPrefix(c.Name, "BAD") && (result.Status == prove.Proved || len(result.Obligations) == 0) {
				t.Errorf("with a budget of %d, %s is %s, with %v", budget, c.Name, result.Status, result.Obligations)
			}
		}
	}
}

func TestCancel(t *testing.T) {
	unit := load(t, decrement)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := prove.Prove(ctx, unit.State, unit.Checked.Contracts, unit.Checked.Contracts[0], prove.Options{}); err == nil {
		t.Error("a cancelled proof gave a result")
	}
}

func BenchmarkTextbook(b *testing.B) {
	unit := loadFile(b, "textbook.piton")
	for _, c := range unit.Checked.Contracts {
		b.Run(c.Name, func(b *testing.B) {
			for b.Loop() {
				decide(b, unit, c, prove.Options{})
			}
		})
	}
}
