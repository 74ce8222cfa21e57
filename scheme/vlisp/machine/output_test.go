package machine_test

import (
	"errors"
	"strings"
	"testing"

	"piton-lsp/scheme/vlisp/machine"
)

var errDiskFull = errors.New("the disk is full")

// A failingOnce refuses its first write, and takes the rest.
type failingOnce struct{ hasFailed bool }

func (w *failingOnce) Write(data []byte) (int, error) {
	if w.hasFailed {
		return len(data), nil
	}
	w.hasFailed = true
	return 0, errDiskFull
}

func withFailingOutput(t *testing.T, text string) *machine.Finite {
	t.Helper()
	m, err := machine.NewFinite(compile(t, text), machine.Config{Output: new(failingOnce)})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestLostOutputFailsRunWhereItFailsStep(t *testing.T) {
	const text = `(do ((i 0 (+ i 1))) ((= i 100000) 'done) (write-char #\a))`
	stepped, ran := withFailingOutput(t, text), withFailingOutput(t, text)
	for stepped.Running() {
		stepped.Step()
	}
	ran.Run(enough)
	if failure := ran.Failure(); failure == nil || !strings.Contains(failure.Message, errDiskFull.Error()) {
		t.Errorf("the failure is %v", failure)
	}
	if ran.Steps() != stepped.Steps() {
		t.Errorf("Run took %d steps, and Step %d", ran.Steps(), stepped.Steps())
	}
}

func TestCloseReportsAnEarlierFlushThatFailed(t *testing.T) {
	m := withFailingOutput(t, `(display "hi")`)
	m.Run(enough)
	flushErr := m.Flush()
	closeErr := m.Close()
	if !errors.Is(flushErr, errDiskFull) || !errors.Is(closeErr, errDiskFull) {
		t.Errorf("Flush gave %v, and Close %v", flushErr, closeErr)
	}
}
