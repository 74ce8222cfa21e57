package prove_test

import (
	"errors"
	"flag"
	"fmt"
	"math/big"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/txtar"

	"piton-lsp/analysis"
	"piton-lsp/analysis/prove"
	"piton-lsp/analysis/refute"
	"piton-lsp/internal/testsupport/conformance"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
	"piton-lsp/syntax/source"
)

var (
	mutantCount   = flag.Int("mutants", 400, "how many mutants to prove and run")
	mutantSeed    = flag.Uint64("seed", 1, "the seed of the mutants")
	mutantsWithZ3 = flag.Bool("z3", false, "give Z3 the mutants that our prover leaves")
)

// A soundFile is a proper file with contracts, and a program that calls each of their routines.
type soundFile struct {
	text      string
	state     *piton.State
	contracts []*contract.Contract
	numbers   []*big.Int
}

func readSoundFile(t testing.TB, text string) (*soundFile, error) {
	forms := readForms(text)
	whole := text
	for _, c := range forms.find(headedBy(":CONTRACT")) {
		whole += fmt.Sprintf("\n(CALLER-OF-%s () () (CALL %[1]s) (RET))", c.items[1])
	}
	result, err := analysis.Analyze(t.Context(), source.NewFile("sound.piton", whole), analysis.Options{ErrorsOnly: true})
	if err != nil {
		return nil, err
	}
	unit, err := result.Only()
	if err != nil {
		return nil, fmt.Errorf("%w: %v", err, result.Errors())
	}
	file := &soundFile{text: text, state: unit.State, contracts: unit.Checked.Contracts}
	for _, atom := range forms.find(isNumberForm) {
		file.numbers = append(file.numbers, atom.number())
	}
	return file, nil
}

func mustReadSoundFile(t testing.TB, text string) *soundFile {
	t.Helper()
	file, err := readSoundFile(t, text)
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return file
}

func (f *soundFile) callerOf(c *contract.Contract) int {
	return slices.IndexFunc(f.state.Programs, func(p *piton.Program) bool { return p.Name == "CALLER-OF-"+c.Name })
}

func (f *soundFile) lastContract() *contract.Contract { return f.contracts[len(f.contracts)-1] }

// drawLegalInput returns an input that meets a contract, or nil if so many tries give none.
func (f *soundFile) drawLegalInput(random *rand.Rand, c *contract.Contract, tries int) *drawnInput {
	for range tries {
		in := drawInput(random, f, c)
		if in != nil && watchCall(in.snapshot(), f.state, c, in.taken).checkCall() == nil {
			return in
		}
	}
	return nil
}

// legalTries is how many inputs are drawn to show that a contract can be met.
const legalTries = 300

// proveAlone does without the search for counterexamples, which could hide a wrong proof.
func (f *soundFile) proveAlone(t testing.TB, c *contract.Contract, options prove.Options) *prove.Result {
	t.Helper()
	options.Refute = refute.Options{Budget: 1}
	prover := prove.NewProver(t.Context(), f.state, f.contracts)
	prover.SkipSearch(func(c *contract.Contract) bool {
		return f.drawLegalInput(rand.New(rand.NewPCG(1, 1)), c, legalTries) != nil
	})
	result, err := prover.Prove(c, options)
	if err != nil {
		t.Fatalf("%v\n%s", err, f.text)
	}
	return result
}

// proofs returns the results for the contracts that are proved, with all that they rely on.
func (f *soundFile) proofs(t testing.TB, options prove.Options) map[int]*prove.Result {
	proved := map[int]*prove.Result{}
	for _, c := range f.contracts {
		if result := f.proveAlone(t, c, options); result.Status == prove.Proved {
			proved[c.Program] = result
		}
	}
	for range f.contracts {
		for program, result := range proved {
			if slices.ContainsFunc(result.Relies, func(other int) bool { return proved[other] == nil }) {
				delete(proved, program)
			}
		}
	}
	return proved
}

// tryClaim runs up to so many legal calls. It returns their number, and the first that shows the claim to be wrong.
func (f *soundFile) tryClaim(random *rand.Rand, c *contract.Contract, claim *prove.Result, count int) (runs int, err error) {
	for tries := 0; runs < count && tries < 20*count; tries++ {
		in := f.drawLegalInput(random, c, 1)
		if in == nil {
			continue
		}
		err := runTrial(f, c, claim, in)
		if errors.Is(err, errTooCostly) {
			continue
		}
		runs++
		if err != nil {
			return runs, fmt.Errorf("%s: %w\nwith %s", c.Name, err, in)
		}
	}
	return runs, nil
}

// soundTotals shows how much a test has really tried.
type soundTotals struct{ contracts, proved, byZ3, exactClocks, bounds, needs, runs int }

func (s *soundTotals) tryProofs(t *testing.T, random *rand.Rand, f *soundFile, options prove.Options, count int) {
	t.Helper()
	proved := f.proofs(t, options)
	for _, c := range f.contracts {
		s.contracts++
		claim := proved[c.Program]
		if claim == nil {
			continue
		}
		runs, err := f.tryClaim(random, c, claim, count)
		if err != nil {
			t.Errorf("proved by %s, but %v\n%s", claim.By, err, f.text)
		}
		s.runs += runs
		s.proved++
		if claim.By != prove.BuiltIn {
			s.byZ3++
		}
		if claim.Steps != nil && claim.Steps.Exact {
			s.exactClocks++
		} else if claim.Steps != nil {
			s.bounds++
		}
		if claim.TempRoom != nil && claim.CtrlRoom != nil {
			s.needs++
		}
	}
}

// A trapCase is a true contract, and the false one that differs from it in a detail.
type trapCase struct{ name, right, wrong string }

// readTraps returns those about safety. The ones about results are in a folder of their own.
func readTraps(t testing.TB) []trapCase { return readTrapSets(t, "*") }

func readTrapSets(t testing.TB, pattern string) (traps []trapCase) {
	paths, _ := filepath.Glob("testdata/traps/" + pattern + ".txtar")
	choice := regexp.MustCompile(`\{([^|]*)\|([^}]*)\}`)
	for _, path := range paths {
		archive, err := txtar.ParseFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, file := range archive.Files {
			text := string(file.Data)
			traps = append(traps, trapCase{file.Name, choice.ReplaceAllString(text, "$1"), choice.ReplaceAllString(text, "$2")})
		}
	}
	if len(traps) == 0 {
		t.Fatal("no traps")
	}
	return traps
}

// contractCorpus returns the texts with contracts that the project has, by name.
func contractCorpus(t testing.TB) (files []txtar.File) {
	for _, c := range conformance.Contracts(t) {
		files = append(files, txtar.File{Name: c.Name, Data: []byte(c.Source)})
	}
	for _, trap := range readTraps(t) {
		files = append(files, txtar.File{Name: trap.name, Data: []byte(trap.right)})
	}
	for _, pattern := range []string{"testdata/*.txtar", "testdata/*.piton", "../../examples/*.piton"} {
		paths, _ := filepath.Glob(pattern)
		for _, path := range paths {
			data, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			if filepath.Ext(path) == ".txtar" {
				files = append(files, txtar.Parse(data).Files...)
			} else {
				files = append(files, txtar.File{Name: filepath.Base(path), Data: data})
			}
		}
	}
	return slices.DeleteFunc(files, func(f txtar.File) bool {
		return !strings.Contains(string(f.Data), "(:contract") || strings.Contains(string(f.Data), "(:include")
	})
}

func findZ3(t testing.TB) string {
	path, err := exec.LookPath("z3")
	if err != nil {
		t.Skip("z3 is not on the PATH")
	}
	return path
}

func TestProofsHoldOnTheInterpreter(t *testing.T) {
	var totals soundTotals
	for i, file := range contractCorpus(t) {
		totals.tryProofs(t, rand.New(rand.NewPCG(*mutantSeed, uint64(i))), mustReadSoundFile(t, string(file.Data)), prove.Options{}, 60)
	}
	t.Logf("%+v", totals)
	if totals.proved < totals.contracts/2 {
		t.Errorf("too little was proved to show much: %+v", totals)
	}
}

func TestProofsOfMutantsHoldOnTheInterpreter(t *testing.T) {
	var options prove.Options
	if *mutantsWithZ3 {
		options.Solver = prove.Z3(findZ3(t), time.Second)
	}
	totals := tryMutants(t, contractCorpus(t), *mutantCount, mutateText, options)
	if totals.proved < *mutantCount/10 || totals.exactClocks == 0 || totals.bounds == 0 || totals.needs == 0 {
		t.Errorf("too little was proved to show much: %+v", totals)
	}
}

// tryMutants makes so many proper mutants of a corpus, and runs the routines that are proved.
func tryMutants(t *testing.T, corpus []txtar.File, count int, mutate func(*rand.Rand, string) string, options prove.Options) (totals soundTotals) {
	seen := map[string]bool{}
	for i := uint64(0); len(seen) < count; i++ {
		random := rand.New(rand.NewPCG(*mutantSeed, i))
		original := string(oneOf(random, corpus...).Data)
		text := mutate(random, original)
		if seen[text] || text == readForms(original).join("\n") {
			continue
		}
		if file, err := readSoundFile(t, text); err == nil {
			seen[text] = true
			totals.tryProofs(t, random, file, options, 40)
		}
	}
	t.Logf("%d mutants: %+v", count, totals)
	return totals
}

func TestTrapsAreNotProved(t *testing.T) { checkTraps(t, prove.Options{}) }

func TestSentinelsStridesAndInnerLoopsAreProved(t *testing.T) {
	for _, trap := range readTrapSets(t, "loops") {
		file := mustReadSoundFile(t, trap.right)
		if result := file.proveAlone(t, file.lastContract(), prove.Options{}); result.Status != prove.Proved || result.Steps == nil {
			t.Errorf("%s is %s, with the clock %s: %v", trap.name, result.Status, show(result.Steps), result.Obligations)
		}
	}
}

func TestTrapsAreNotProvedByZ3(t *testing.T) {
	checkTraps(t, prove.Options{Solver: prove.Z3(findZ3(t), time.Second)})
}

func checkTraps(t *testing.T, options prove.Options) {
	for _, trap := range readTraps(t) {
		file := mustReadSoundFile(t, trap.wrong)
		if result := file.proveAlone(t, file.lastContract(), options); result.Status == prove.Proved {
			t.Errorf("%s is false, but %s proved it:\n%s", trap.name, result.By, trap.wrong)
		}
	}
}

// This shows that the traps are what they claim to be, and that the trials can find such faults.
func TestTrialsTellTrapsFromTheirTwins(t *testing.T) {
	for _, trap := range append(readTraps(t), readResultTraps(t)...) {
		random := rand.New(rand.NewPCG(1, 1))
		right, wrong := mustReadSoundFile(t, trap.right), mustReadSoundFile(t, trap.wrong)
		if wrong.state.WordSize < 3 {
			continue // Its control stack cannot hold a caller's frame too.
		}
		if runs, err := right.tryClaim(random, right.lastContract(), &prove.Result{}, 50); runs == 0 || err != nil {
			t.Errorf("%s: the true contract, after %d runs: %v", trap.name, runs, err)
		}
		runs, err := wrong.tryClaim(random, wrong.lastContract(), &prove.Result{}, 1000)
		if isVacuous := strings.HasPrefix(trap.name, "vacuous"); isVacuous && runs > 0 || !isVacuous && err == nil {
			t.Errorf("%s: the false contract, after %d runs: %v", trap.name, runs, err)
		}
	}
}
