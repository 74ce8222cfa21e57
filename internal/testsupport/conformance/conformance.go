// Package conformance loads the cases in testdata/conformance for the tests of any layer.
// Each file there is gzipped JSON with one case a line. Start at [Load], [PreScheme] or [VLISP].
package conformance

import (
	"compress/gzip"
	"encoding/json"
	"os"
	"path/filepath"
	"testing"
)

// A Case is an input with the answers that the formal definitions give for it.
// An answer that is missing is not checked.
type Case struct {
	Name     string
	Source   string
	MaxSteps uint64
	Proper   *bool
	Image    json.RawMessage
	// Target is empty for FM8502.
	Target      string
	LoadAddress uint32

	Size, Compile, Link, Run, Emulate json.RawMessage
	// R, I and M are the states of those machines, in the file "levels".
	R, I, M json.RawMessage

	// Fails says how a case of the file "slips" fails at run time.
	Fails *struct{ PC, PSW, Cause string }
}

// A PreSchemeCase is a program with one of three outcomes: an error, a failure, or an answer.
type PreSchemeCase struct {
	Name, Source, Input string
	// ErrorAt is the line of its one error, and FailsAt that of its failure. Each is 0 if there is none.
	ErrorAt, FailsAt int
	Answer           int32 `json:",string"`
	Output           string
}

// A VLISPCase is a stored image with its source, and the steps after which it has its answer or fails.
type VLISPCase struct {
	Name, Source string
	Image        json.RawMessage
	Steps        uint64
	Answer       string
	Fails        bool
}

// Root returns the folder that holds go.mod.
func Root(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	for {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
		parent := filepath.Dir(dir)
		if parent == dir {
			t.Fatal("no go.mod above the test's folder")
		}
		dir = parent
	}
}

// Load returns the cases of the named files, such as "edges".
func Load(t testing.TB, names ...string) []Case {
	t.Helper()
	return load[Case](t, names...)
}

// PreScheme returns the cases of the file "prescheme".
func PreScheme(t testing.TB) []PreSchemeCase {
	t.Helper()
	return load[PreSchemeCase](t, "prescheme")
}

// VLISP returns the cases of the file "vlisp-images".
func VLISP(t testing.TB) []VLISPCase {
	t.Helper()
	return load[VLISPCase](t, "vlisp-images")
}

func load[C any](t testing.TB, names ...string) []C {
	t.Helper()
	var cases []C
	for _, name := range names {
		read, err := ReadFile[C](filepath.Join(Root(t), "testdata", "conformance", name+".jsonl.gz"))
		if err != nil || len(read) == 0 {
			t.Fatalf("conformance file %s: %d cases, error %v", name, len(read), err)
		}
		cases = append(cases, read...)
	}
	return cases
}

// ReadFile returns the cases of one file, for a program that is not a test.
func ReadFile[C any](path string) ([]C, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	unzipped, err := gzip.NewReader(file)
	if err != nil {
		return nil, err
	}
	var cases []C
	for decoder := json.NewDecoder(unzipped); decoder.More(); {
		var c C
		if err := decoder.Decode(&c); err != nil {
			return nil, err
		}
		cases = append(cases, c)
	}
	return cases, nil
}
