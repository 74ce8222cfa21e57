// Package qemu builds a program for the Motorola 68000 with the GNU assembler and linker, and runs it
// under QEMU. The assembly text is that of "compile --to 68000". Start at [Build].
package qemu

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"time"

	"piton-lsp/syntax/words"
)

const (
	assembler = "m68k-linux-gnu-as"
	linker    = "m68k-linux-gnu-ld"
	emulator  = "qemu-m68k"
)

// tools has each program that is needed, with its package in Debian.
var tools = []struct{ name, debian string }{
	{assembler, "binutils-m68k-linux-gnu"}, {linker, "binutils-m68k-linux-gnu"}, {emulator, "qemu-user"},
}

// Check returns an error that says what to install, unless all the tools are on the PATH.
func Check() error {
	if runtime.GOOS == "js" {
		return errors.New("the 68000 cannot run in a browser, since it needs an assembler and QEMU; its listing can be shown here")
	}
	var missing, packages []string
	for _, tool := range tools {
		if _, err := exec.LookPath(tool.name); err != nil {
			missing = append(missing, tool.name)
			packages = append(packages, tool.debian)
		}
	}
	if len(missing) == 0 {
		return nil
	}
	return fmt.Errorf("to run on the 68000, install %s; on Debian: apt-get install %s",
		words.List(missing, "and"), strings.Join(slices.Compact(packages), " "))
}

// A Program is an executable in a temporary folder, which Close removes.
type Program struct{ folder string }

// Build assembles and links a program.
func Build(ctx context.Context, assembly string) (*Program, error) {
	if err := Check(); err != nil {
		return nil, err
	}
	folder, err := os.MkdirTemp("", "piton-68000-")
	if err != nil {
		return nil, err
	}
	p := &Program{folder}
	err = p.use(ctx, assembly, assembler, "-m68000", "--fatal-warnings", "--defsym", "REPORT_ANSWER=1", "-o", "program.o")
	if err == nil {
		err = p.use(ctx, "", linker, "--fatal-warnings", "-o", "program", "program.o")
	}
	if err != nil {
		p.Close()
		return nil, err
	}
	return p, nil
}

// Close removes the program, and any file that it has made in its folder.
func (p *Program) Close() {
	_ = os.RemoveAll(p.folder) // A temporary file that is left does no harm.
}

func (p *Program) command(ctx context.Context, name string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Dir = p.folder
	// If the tool is a script, its child could keep the pipes open after a cancellation.
	cmd.WaitDelay = time.Second
	return cmd
}

func (p *Program) use(ctx context.Context, input, tool string, args ...string) error {
	cmd := p.command(ctx, tool, args...)
	cmd.Stdin = strings.NewReader(input)
	messages, err := cmd.CombinedOutput()
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case err != nil:
		return fmt.Errorf("%s: %w: %s", tool, err, words.Printable(words.Clip(string(bytes.TrimSpace(messages)), 500)))
	}
	return nil
}

// An Ending is how a run ended.
type Ending struct {
	// Status is the exit status, or -1 after a signal.
	Status int
	Answer int32
	// Complaint says why there is no answer, or is empty.
	Complaint string
}

// Run runs the program in its own folder. The run is stopped if the context ends or a write to output fails.
func (p *Program) Run(ctx context.Context, input io.Reader, output io.Writer) (Ending, error) {
	var stderr bytes.Buffer
	cmd := p.command(ctx, emulator, "-cpu", "m68000", "./program")
	cmd.Stdin, cmd.Stdout, cmd.Stderr = input, output, &stderr
	err := cmd.Run()
	if ctx.Err() != nil {
		return Ending{}, ctx.Err()
	}
	if _, exited := errors.AsType[*exec.ExitError](err); err != nil && !exited {
		return Ending{}, fmt.Errorf("%s: %w", emulator, err)
	}
	ending := Ending{Status: cmd.ProcessState.ExitCode()}
	// Under REPORT_ANSWER, a run that does not fail writes its answer's four bytes. No message is so short.
	switch said := stderr.Bytes(); {
	case len(said) == 4 && int(said[3]) == ending.Status:
		ending.Answer = int32(binary.BigEndian.Uint32(said))
	case len(said) > 0:
		ending.Complaint = string(said)
	default:
		ending.Complaint = cmd.ProcessState.String()
	}
	return ending, nil
}
