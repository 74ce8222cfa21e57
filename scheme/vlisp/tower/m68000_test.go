package tower

import (
	"strings"
	"testing"

	"piton-lsp/internal/host/qemu"
	"piton-lsp/internal/testsupport/conformance"
)

func TestImagesOn68000(t *testing.T) {
	if err := qemu.Check(); err != nil {
		t.Skip(err)
	}
	machine, err := lowerForPiton(0)
	if err != nil {
		t.Fatal(err)
	}
	assembly, _ := machine.M68000Listing(0)
	program, err := qemu.Build(t.Context(), assembly)
	if err != nil {
		t.Fatal(err)
	}
	defer program.Close()
	run := func(t *testing.T, input string) Level {
		var written strings.Builder
		ending, err := program.Run(t.Context(), strings.NewReader(input), &written)
		if err != nil {
			t.Fatal(err)
		}
		return reportWithStatus(t, written.String(), ending.Status)
	}
	for _, c := range conformance.VLISP(t) {
		checkCase(t, c, run(t, string(c.Image)))
	}
	checkPrograms(t, run)
}
