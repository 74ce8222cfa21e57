package schemerun

import (
	"context"
	"io"

	"piton-lsp/internal/frontend/machines"
	"piton-lsp/internal/host/qemu"
	"piton-lsp/internal/language"
)

// EmulateOn68000 is the code action for "emulate --target 68000".
var EmulateOn68000 = language.Action{Title: "Emulate on the 68000", Command: language.Emulate, Machine: machines.M68000}

// Wants68000 reports whether an emulation is to be on the 68000. If the tools for that are missing, it
// says so now, and not after a long run on the first machine.
func Wants68000(languageID string, request language.Request) (bool, error) {
	name, err := machines.ToEmulate(languageID, request.Machine)
	if err != nil || name != machines.M68000 {
		return false, err
	}
	return true, qemu.Check()
}

// RunOn68000 assembles a program and runs it.
func RunOn68000(ctx context.Context, assembly string, input io.Reader, output io.Writer, request language.Request) (qemu.Ending, error) {
	if request.Progress != nil {
		request.Progress("68000: assembling and running")
	}
	program, err := qemu.Build(ctx, assembly)
	if err != nil {
		return qemu.Ending{}, err
	}
	defer program.Close()
	return program.Run(ctx, input, output)
}
