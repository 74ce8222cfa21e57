package analysis

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"piton-lsp/backend"
	"piton-lsp/internal/testsupport/gen"
	"piton-lsp/syntax/source"
)

const userPath = "testdata/compiler/user.events"

func TestACompilerInALibrary(t *testing.T) {
	// The heap is built by a recursion deeper than a keystroke's budget allows.
	result := analyze(t, userPath, read(t, userPath), Options{State: "(compiled '(triangle '10) 160000)", ErrorsOnly: true})
	unit, err := result.Only()
	if err != nil {
		t.Fatal(err, messages(result.Diagnostics))
	}
	run, err := backend.Interpret(t.Context(), unit.State, backend.Options{})
	if err != nil {
		t.Fatal(err)
	}
	final := run.Final
	if got := final.Format(final.Areas[0].Values.At(0)) + final.Format(final.Areas[1].Values.At(0)); got != "(NAT 55)(NAT 160000)" {
		t.Errorf("got %s", got)
	}
}

func TestNothingInALibraryIsReported(t *testing.T) {
	text := read(t, userPath)
	result := analyze(t, userPath, text+"(defn example () (compiled '(triangle '3) 2))", Options{})
	if !result.Proper || len(result.States()) != 1 {
		t.Errorf("got %d states and %v", len(result.States()), messages(result.Diagnostics))
	}
	for _, d := range result.Diagnostics {
		if d.Span.File != result.File {
			t.Errorf("%v: %s", d.Span, d.Message)
		}
	}
	for name, file := range map[string]string{"TRIANGLE": "user.events", "ROOM": "compiler.events", "NO-JOB": "compiler.events", "SIZE": "base.events"} {
		if at := result.Declaration(name); at.File == nil || filepath.Base(at.File.Name) != file || !strings.EqualFold(at.Text(), name) {
			t.Errorf("%s is declared at %v", name, at)
		}
	}
	for programs, want := range map[string]string{"(faulty-program)": "NOBODY", "(unreadable)": "cannot read"} {
		state := "(defn spoilt () (p-state '(pc (m . 0)) '((nil (pc (m . 0)))) nil (list '(m nil nil (ret)) " + programs + ") nil 9 9 32 'run))"
		found := errorsOf(analyze(t, userPath, text+state, Options{}))
		if len(found) != 1 || found[0].Span.Text() != "spoilt" || !strings.HasPrefix(found[0].Message, "in base.events") || !strings.Contains(found[0].Message, want) {
			t.Errorf("%s: got %v", programs, messages(found))
		}
	}
}

func openFrom(texts map[string]string) func(string) (*source.File, error) {
	return func(path string) (*source.File, error) {
		text, ok := texts[path]
		if !ok {
			return nil, fs.ErrNotExist
		}
		return source.NewFile(path, text), nil
	}
}

const sizedState = "(defn s () (p-state '(pc (m . 0)) '((nil (pc (m . 0)))) nil '((m nil nil (ret))) nil 9 9 (width) 'run))"

func TestALibraryIsFoundBesideTheRealFile(t *testing.T) {
	real, link := t.TempDir(), filepath.Join(t.TempDir(), "top.events")
	const text = `(note-lib "lib")` + sizedState
	err := errors.Join(
		os.WriteFile(filepath.Join(real, "top.events"), []byte(text), 0o644),
		os.WriteFile(filepath.Join(real, "lib.events"), []byte("(defn width () 8)"), 0o644),
	)
	if err != nil {
		t.Fatal(err)
	}
	err = os.Symlink(filepath.Join(real, "top.events"), link)
	if err != nil {
		t.Skip("no symbolic links here:", err)
	}
	result := analyze(t, link, text, Options{})
	unit, err := result.Only()
	if err != nil || unit.State.WordSize != 8 {
		t.Errorf("got %v and %v", err, messages(result.Diagnostics))
	}
}

func TestALibraryIsReadOncePerVersion(t *testing.T) {
	texts := map[string]string{
		"one.events": `(note-lib "two") (note-lib "top") (note-lib "one") (note-lib "gone")`,
		"two.events": `(note-lib "one") (defn width () 8)`,
	}
	check := func(want int) *source.File {
		t.Helper()
		result := analyze(t, "top.events", `(note-lib "one" t)`+sizedState, Options{Open: openFrom(texts)})
		unit, err := result.Only()
		if err != nil || int(unit.State.WordSize) != want || len(result.Includes) != 2 {
			t.Fatalf("got %v and %v", err, messages(result.Diagnostics))
		}
		return result.Declaration("WIDTH").File
	}
	first := check(8)
	if check(8) != first {
		t.Error("the same text was read again")
	}
	texts["two.events"] = "(defn width () 9)"
	check(9)
}

func TestTheLibraryCacheIsBounded(t *testing.T) {
	var cache libraryCache
	for i := range 100 {
		cache.get(source.NewFile(fmt.Sprint(i), ""))
	}
	if len(cache.recent) != 32 {
		t.Errorf("%d small files are kept", len(cache.recent))
	}
	large := strings.Repeat(" ", 6<<20)
	for i := range 4 {
		cache.get(source.NewFile(fmt.Sprint(i), large))
	}
	if len(cache.recent) != 2 {
		t.Errorf("%d large files are kept", len(cache.recent))
	}
}

func TestAMissingLibraryIsNamedWhenItMatters(t *testing.T) {
	text := `(note-lib "gone" t)` + sizedState
	if result := analyze(t, "top.events", text, Options{}); len(result.Diagnostics)+len(result.Includes) > 0 {
		t.Errorf("got %v", messages(result.Diagnostics))
	}
	found := errorsOf(analyze(t, "top.events", text, Options{State: "s"}))
	if len(found) != 1 || !strings.Contains(fmt.Sprint(found[0]), "there is no gone.events") {
		t.Errorf("got %v", found)
	}
}

func TestANamedStateHasItsOwnBudget(t *testing.T) {
	text := "(defn wait (n) (if (zerop n) 8 (wait (sub1 n)))) (defn width () (wait 10000))" + sizedState
	found := errorsOf(analyze(t, "a.events", text, Options{State: "s", MaxEvalSteps: 1000}))
	if len(found) != 1 || !strings.Contains(found[0].Message, "1000 steps") || !strings.Contains(found[0].Message, "--max-eval-steps") {
		t.Errorf("got %v", messages(found))
	}
	// An endless state goes on past the shared budget, until it is cancelled.
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	progress := func(steps int) {
		if steps > 9_000_000 {
			cancel()
		}
	}
	_, err := Analyze(ctx, source.NewFile("a.events", "(defn spin (x) (spin x))"), Options{State: "(spin 0)", Progress: progress})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestARefusalNamesWhatCouldGiveAState(t *testing.T) {
	const system = "(defn system (w) (p-state 1 2 3 4 5 6 7 w 'run))"
	for text, want := range map[string]string{
		read(t, userPath): "the file's states take arguments: (COMPILED GOAL ROOM) and (JOB->P J);",
		system + "(defn n () (length (other (system 1))))":                    `in --state "(SYSTEM W)"`,
		system + "(defn id (s) s) (defn b (v) (let ((s (system v))) (id s)))": "(B V) and (SYSTEM W);",
		sizedState: "no state of the file has a value: in S,",
		"(defn n () (length (other (p-state 1 2 3 4 5 6 7 8 9))))": "the file has no state",
	} {
		if _, err := analyze(t, userPath, text, Options{}).Only(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.50s: got %v", text, err)
		}
	}
}

func TestAnotherMachinesCodeIsLeftAlone(t *testing.T) {
	for code, isPiton := range map[string]bool{
		"(double (load 1 0) (store 0 2) (jump 0) (ret))":   false,
		"((double nil nil (jump 0) (ret)))":                false,
		"(double nil nil (jump there) (ret))":              false,
		"(double (x) nil (push x) (call 4) (pop x) (ret))": false,
		"(double nil nil (push-local x) (ret))":            true,
		"(double nil nil (dl a nil (jump b)) (ret))":       true,
		"(double nil nil (call g) (jump there) (ret))":     true,
	} {
		if result := analyze(t, "a.events", "(defn toy () '"+code+")", Options{}); result.Proper == isPiton {
			t.Errorf("%s: got %v", code, messages(result.Diagnostics))
		}
	}
}

// BenchmarkKeystrokeOverALibrary analyses a short file whose library of 2 MiB is on disk.
func BenchmarkKeystrokeOverALibrary(b *testing.B) {
	folder := b.TempDir()
	library := gen.Events(read(b, "testdata/counter.events"), 2<<20) + "(defn width () 8)"
	if err := os.WriteFile(filepath.Join(folder, "large.events"), []byte(library), 0o666); err != nil {
		b.Fatal(err)
	}
	for b.Loop() {
		if result := analyze(b, filepath.Join(folder, "top.events"), `(note-lib "large" t)`+sizedState, Options{}); len(result.States()) != 1 {
			b.Fatal(result.Skipped)
		}
	}
}

func stateWith(program string) string {
	return "(defn s () (p-state '(pc (m . 0)) '((nil (pc (m . 0)))) nil (list " + program + ") nil 9 9 32 'run))"
}

func TestALibrarysLintsLeaveRoomForTheFiles(t *testing.T) {
	texts := map[string]string{"dead.events": "(defn dead () '(" + deadStretches(1500) + "))"}
	text := `(note-lib "dead")` + stateWith("(append '(m nil nil) (dead) '((ret) (no-op) (ret)))")
	result := analyze(t, "top.events", text, Options{Open: openFrom(texts)})
	if found := result.Diagnostics; len(found) != 1 || found[0].Span.Text() != "(no-op)" || result.Omitted != 0 {
		t.Errorf("got %v, and %d more", messages(found), result.Omitted)
	}
}

// deadStretches returns instructions that jump over others.
func deadStretches(count int) string {
	var code strings.Builder
	for i := range count {
		fmt.Fprintf(&code, "(jump l%d) (no-op) (dl l%[1]d nil (no-op))\n", i)
	}
	return code.String()
}

func TestAComputedNameIsNotCalledUnused(t *testing.T) {
	text := stateWith("(list 'm nil nil (dl (pack '(76 49 . 0)) nil '(no-op)) (dl 'spare nil '(ret)))")
	if found := analyze(t, "a.events", text, Options{}).Diagnostics; len(found) != 1 || found[0].Span.Text() != "spare" {
		t.Errorf("got %v", messages(found))
	}
}
