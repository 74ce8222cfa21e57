// Package conformance loads the cases in testdata/conformance for the tests of any layer.
// Each file there is gzipped JSON with one [Case] a line. Start at [Load].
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

	Size, Compile, Link, Run, Emulate json.RawMessage

	// Fails says how a case of the file "slips" fails at run time.
	Fails *struct{ PC, PSW, Cause string }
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
	var cases []Case
	for _, name := range names {
		read, err := readCases(filepath.Join(Root(t), "testdata", "conformance", name+".jsonl.gz"))
		if err != nil || len(read) == 0 {
			t.Fatalf("conformance file %s: %d cases, error %v", name, len(read), err)
		}
		cases = append(cases, read...)
	}
	return cases
}

func readCases(path string) ([]Case, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	unzipped, err := gzip.NewReader(file)
	if err != nil {
		return nil, err
	}
	var cases []Case
	for decoder := json.NewDecoder(unzipped); decoder.More(); {
		var c Case
		if err := decoder.Decode(&c); err != nil {
			return nil, err
		}
		cases = append(cases, c)
	}
	return cases, nil
}
