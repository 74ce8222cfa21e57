package analysis

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
)

func analyze(t testing.TB, name, text string, options Options) *Result {
	t.Helper()
	result, err := Analyze(t.Context(), source.NewFile(name, text), options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func read(t testing.TB, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func errorsOf(result *Result) []diag.Diagnostic {
	return slices.DeleteFunc(slices.Clone(result.Diagnostics), func(d diag.Diagnostic) bool { return d.Severity != diag.Error })
}

func examples(t testing.TB) map[string]string {
	paths, _ := filepath.Glob("../examples/*.piton")
	texts := map[string]string{}
	for _, path := range paths {
		texts[filepath.Base(path)] = read(t, path)
	}
	if len(texts) < 6 {
		t.Fatalf("only %d examples", len(texts))
	}
	return texts
}

// An expectation is a comment on the offending line: ;! code «token» the start of the message
var expectation = regexp.MustCompile(`;! (\S+) «([^»]*)» ?(.*?)\s*(?:$|;)`)

func TestDiagnostics(t *testing.T) {
	archive, err := txtar.ParseFile("testdata/diagnostics.txtar")
	if err != nil {
		t.Fatal(err)
	}
	for _, file := range archive.Files {
		found := slices.DeleteFunc(analyze(t, file.Name, string(file.Data), Options{ErrorsOnly: true}).Diagnostics,
			func(d diag.Diagnostic) bool { return d.Severity == diag.Hint })
		for line, text := range strings.Split(string(file.Data), "\n") {
			for _, part := range strings.Split(text, ";!")[1:] {
				want := expectation.FindStringSubmatch(";!" + strings.ReplaceAll(part, ";", "\x00"))
				at := slices.IndexFunc(found, func(d diag.Diagnostic) bool {
					return d.Span.Line() == line && string(d.Code) == want[1] && d.Span.Text() == want[2] &&
						strings.HasPrefix(d.Message, strings.ReplaceAll(want[3], "\x00", ";"))
				})
				if at < 0 {
					t.Errorf("%s:%d: missing%s", file.Name, line+1, part)
				} else {
					found = slices.Delete(found, at, at+1)
				}
			}
		}
		for _, d := range found {
			t.Errorf("%v: unexpected %s «%s» %s", d.Span, d.Code, d.Span.Text(), d.Message)
		}
	}
}

func TestExamplesAreClean(t *testing.T) {
	for name, text := range examples(t) {
		found := analyze(t, filepath.Join("..", "examples", filepath.Base(name)), text, Options{}).Diagnostics
		if filepath.Base(name) == "overflow.piton" {
			if len(found) != 1 || found[0].Code != diag.CertainFailure {
				t.Errorf("%s is there to fail, and has %v", name, found)
			}
			continue
		}
		for _, d := range found {
			t.Errorf("%v: %s", d.Span, d.Message)
		}
	}
}

func TestDefaultLimitsShrinkToStayProper(t *testing.T) {
	unit, err := analyze(t, "a.piton", "(:word-size 4) (MAIN () () (RET))", Options{}).Only()
	if err != nil || unit.State.MaxCtrl.Int64() != 15 || unit.State.MaxTemp.Int64() != 15 {
		t.Errorf("got %+v, %v", unit, err)
	}
}

func TestEventFile(t *testing.T) {
	text := read(t, "testdata/counter.events")
	result := analyze(t, "counter.events", text, Options{ErrorsOnly: true})
	if _, err := result.Only(); len(result.Diagnostics) > 0 || err == nil || err.Error() != "the file has 2 states: THRICE and WRAPS" {
		t.Errorf("got %v and %v", result.Diagnostics, err)
	}
	for state, want := range map[string]string{"thrice": "(NAT 0)", "WRAPS": "(NAT 255)", "(system '((int -7)) 2 'small)": "(INT -7)"} {
		unit, err := analyze(t, "counter.events", text, Options{State: state}).Only()
		if err != nil || unit.State.Format(unit.State.Areas[0].Values.At(0)) != want {
			t.Errorf("%s: got %+v, %v", state, unit, err)
		}
	}

	slipped := strings.Replace(text, "(add1-nat)", "(add-1-nat)", 1)
	if found := errorsOf(analyze(t, "counter.events", slipped, Options{})); len(found) != 1 || found[0].Span.Text() != "add-1-nat" {
		t.Errorf("a slip in a shared program: got %v", found)
	}
	slipped = strings.Replace(text, "(exp 2 8)", "(exp 2 9)", 1)
	if found := errorsOf(analyze(t, "counter.events", slipped, Options{})); len(found) != 1 || found[0].Span.Text() != "(sub1 (exp 2 9))" {
		t.Errorf("a computed slip: got %v", found)
	}
	if !analyze(t, "counter.events", slipped, Options{State: "thrice"}).Proper {
		t.Error("with a state named, another's slip counts")
	}
	if found := errorsOf(analyze(t, "counter.events", text, Options{State: "final"})); len(found) != 1 || !strings.Contains(found[0].Message, "function P is not defined") {
		t.Errorf("asking for a state that needs the library: got %v", found)
	}
}

func TestLimitsAreNamed(t *testing.T) {
	state := func(data string) string {
		return "(defn s () (p-state '(pc (m . 0)) '((nil (pc (m . 0)))) nil '((m nil nil (ret))) " + data + " 9 9 32 'run))"
	}
	for text, want := range map[string]string{
		strings.Repeat("(", 20_000):                                                           "limit of 10,000 levels",
		strings.Repeat("'", 20_000) + "x":                                                     "limit of 10,000 levels",
		"(:word-size 65537) (MAIN () () (RET))":                                               "limit of 65,536 bits",
		"(:data (A (NAT " + strings.Repeat("7", 3_000_000) + ")))":                            "limit of 65,536 bits",
		"(:data (A (:repeat 99999999999999999999 (NAT 0))))":                                  "limit of 2^26",
		"(:data (A (:repeat 67108864 (NAT 0))) (B (NAT 0)))":                                  "limit of 2^26",
		"(defn f (x) (f x))" + state("(f 0)"):                                                 "limit of 8,000,000 steps",
		"(defn f (x) (cons x (f x)))" + state("(f 0)"):                                        "nested calls",
		"(defn f (x) (f (append x x)))" + state("(f '(1))"):                                   "past its budget",
		"(defn f (x) (f (times x x)))" + state("(f 3)"):                                       "memory budget",
		state("(exp 2 (exp 2 70))"):                                                           "memory budget",
		"(defn f (n) (if (zerop n) 0 (let ((x (f (sub1 n)))) (cons x x))))" + state("(f 99)"): "memory budget",
	} {
		found := errorsOf(analyze(t, "a.piton", text, Options{}))
		if len(found) != 1 || found[0].Code != diag.LimitExceeded || !strings.Contains(found[0].Message, want) {
			t.Errorf("%.60s: want %q, got %.300v", text, want, messages(found))
		}
	}
}

func messages(found []diag.Diagnostic) (list []string) {
	for _, d := range found {
		list = append(list, d.Span.String()+": "+d.Message)
	}
	return list
}

func TestAFloodOfWarningsCannotHideAnError(t *testing.T) {
	text := "(MAIN () ()" + strings.Repeat(" (DL L () (NO-OP))", 5000) + " (JUMP NOWHERE))"
	result := analyze(t, "a.piton", text, Options{})
	if result.Proper || len(errorsOf(result)) != 1 || len(result.Diagnostics) > 2000 || result.Omitted < 3000 {
		t.Errorf("proper %v, %d kept, %d omitted", result.Proper, len(result.Diagnostics), result.Omitted)
	}
}

func TestEveryCodeIsDocumented(t *testing.T) {
	page := read(t, "../docs/diagnostics.md")
	for _, code := range diag.Codes() {
		if !strings.Contains(page, "\n### "+string(code)+"\n") {
			t.Errorf("docs/diagnostics.md has no entry for %s", code)
		}
	}
}
