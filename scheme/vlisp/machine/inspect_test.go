package machine_test

import (
	"fmt"
	"slices"
	"testing"

	"piton-lsp/internal/testsupport/schemegen"
	"piton-lsp/scheme/vlisp/machine"
)

func TestEventsAccountForTheDepth(t *testing.T) {
	seen := map[machine.Event]bool{}
	for seed := range uint64(5) {
		m, _ := machine.NewFinite(compile(t, schemegen.Program(seed)), machine.Config{})
		for m.Running() && m.Steps() < 10_000 {
			before := m.Depth()
			m.Step()
			seen[m.Event()] = true
			want := before + map[machine.Event]int{machine.Called: 1, machine.Returned: -1}[m.Event()]
			if m.Event() == machine.Threw {
				want = m.Depth()
				if shared := m.SharedDepth(); shared >= min(before, want) {
					t.Fatalf("seed %d: a throw from depth %d to %d shares %d", seed, before, want, shared)
				}
			}
			if frames := len(slices.Collect(m.Frames())); m.Depth() != want || frames != want+1 {
				t.Fatalf("seed %d, step %d: depth %d with %d frames, want %d", seed, m.Steps(), m.Depth(), frames, want)
			}
		}
	}
	if len(seen) != 6 {
		t.Errorf("saw only the events %v", seen)
	}
}

func TestViews(t *testing.T) {
	m, _ := machine.NewFinite(compile(t, `(define g '(1 "a")) (define (f a b) (let ((a 3)) (list (if a oops g)))) (f 1 2) 0`), machine.Config{})
	m.StartCounting()
	m.Run(enough)
	var got []string
	for frame := range m.Frames() {
		got = append(got, fmt.Sprintf("%d %s at %s", frame.Depth, frame.Name, frame.At.Text()))
		for _, local := range m.Locals(frame) {
			got = append(got, local.Name+"="+m.Store().Write(local.Value))
		}
	}
	for _, global := range m.Globals() {
		got = append(got, fmt.Sprintf("%s: %s %s/%d", global.Name, m.TypeOf(global.Value), m.NameOf(global.Value), len(m.Children(global.Value))))
	}
	want := []string{"1 f at oops", "a=3", "b=2", "0 top level at (f 1 2)", "f: procedure f/2", "g: pair /2", "list: procedure list/2"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	counts := map[string]uint64{}
	for at, count := range m.Counts() {
		counts[at.Text()] = count
	}
	if never, isListed := counts["g"]; counts["(f 1 2)"] != 1 || counts["oops"] != 1 || never != 0 || !isListed {
		t.Errorf("got the counts %v", counts)
	}
}
