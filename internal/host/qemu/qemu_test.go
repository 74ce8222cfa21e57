package qemu

import (
	"context"
	"errors"
	"io"
	"os"
	"strings"
	"testing"
	"time"
)

func TestCheckSaysWhatToInstall(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	const want = "to run on the 68000, install m68k-linux-gnu-as, m68k-linux-gnu-ld and qemu-m68k; on Debian: apt-get install binutils-m68k-linux-gnu qemu-user"
	if _, err := Build(t.Context(), ""); err == nil || err.Error() != want {
		t.Errorf("got %v", err)
	}
}

func TestOnlyTheFirst68000IsAssembledFor(t *testing.T) {
	if err := Check(); err != nil {
		t.Skip(err)
	}
	if _, err := Build(t.Context(), "muls.l %d0,%d1\n"); err == nil || !strings.Contains(err.Error(), "68020") {
		t.Errorf("got %v", err)
	}
}

func TestARunCanBeCancelled(t *testing.T) {
	if err := Check(); err != nil {
		t.Skip(err)
	}
	program, err := Build(t.Context(), ".globl _start\n_start: jra _start\n")
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	if _, err := program.Run(ctx, nil, io.Discard); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
	program.Close()
	if _, err := os.Stat(program.folder); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("the folder is left: %v", err)
	}
}
