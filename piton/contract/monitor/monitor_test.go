package monitor

import (
	"math/rand/v2"
	"slices"
	"testing"

	"piton-lsp/internal/shared/stores"
	"piton-lsp/internal/testsupport/checked"
	"piton-lsp/piton"
	"piton-lsp/piton/interp"
)

func TestCellSetsHoldWhatTheirExtentsDo(t *testing.T) {
	const areas, length = 3, 8
	random := rand.New(rand.NewPCG(1, 2))
	draw := func() (extents []interp.Extent) {
		for range random.IntN(6) {
			extents = append(extents, interp.Extent{Area: random.IntN(areas), From: random.IntN(length), To: random.IntN(length + 1)})
		}
		return extents
	}
	for range 2000 {
		a, b := draw(), draw()
		both := newCellSet(slices.Clone(a)).intersect(newCellSet(slices.Clone(b)))
		for i := range areas * length {
			cell := stores.Cell{Area: i / length, Offset: i % length}
			covers := func(e interp.Extent) bool { return e.Area == cell.Area && e.From <= cell.Offset && cell.Offset < e.To }
			if want := slices.ContainsFunc(a, covers) && slices.ContainsFunc(b, covers); both.has(cell) != want {
				t.Fatalf("%v and %v gave %v, which is wrong about %v", a, b, both, cell)
			}
		}
	}
}

// Whenever a debugger changes a cell, OLD must see the value on the call: the new one before the
// call, and the old one after it. A clone must not notice what its original does later.
func TestOldSurvivesEditsAndClones(t *testing.T) {
	unit := checked.Unit(t, "a.piton", `(:data (ROW (NAT 1) (NAT 2)))
(F () () (NO-OP) (RET))
(:contract F (:changes) (:ensures (= (OLD (CELL ROW 1)) (CELL ROW 1))))
(MAIN () () (CALL F) (RET))
(:test OWN (:call F))
(:test NESTED (:call MAIN))`)
	for _, test := range unit.Checked.Tests {
		for steps, want := range []string{"", "(OLD (CELL ROW 1)) = 2, (CELL ROW 1) = 9"} {
			machine := interp.New(test.State)
			m := New(machine, test.State, test.Contracts)
			if err := m.Run(uint64(steps)); err != nil {
				t.Fatal(err)
			}
			clone := m.Clone(machine.Clone())
			m.SetCell(0, 1, piton.Object{Type: piton.Nat, Small: 9})
			got := ""
			if breach, broken := m.Run(10).(*Breach); broken {
				got = breach.Found
			}
			if got != want {
				t.Errorf("%s, changed after %d steps: got %q, want %q", test.Name, steps, got, want)
			}
			clone.SetCell(0, 1, piton.Object{Type: piton.Nat, Small: 2})
			if err := clone.Run(10); err != nil {
				t.Errorf("%s, the clone after %d steps: %v", test.Name, steps, err)
			}
		}
	}
}
