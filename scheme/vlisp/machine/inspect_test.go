package machine_test

import (
	"slices"
	"testing"

	"piton-lsp/scheme/vlisp/machine"
)

func TestViews(t *testing.T) {
	m, _ := machine.NewFinite(compile(t, `(define g '(1 "a")) (define (f a b) (let ((a 3)) (list (if a oops g)))) (f 1 2) 0`), machine.Config{})
	m.StartCounting()
	m.Run(enough)
	var got []string
	for _, global := range m.Globals() {
		got = append(got, global.Name+"="+m.Store().Write(global.Value))
	}
	want := []string{"f=#<procedure f>", `g=(1 "a")`, "list=#<procedure list>"}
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
