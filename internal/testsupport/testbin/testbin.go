// Package testbin builds the real piton-lsp binary for tests that drive it as a client would.
// Call [Main] from TestMain, which builds it once in a temporary folder, and run [Path] in each test.
package testbin

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"testing"
)

var path string

// Main builds the binary, runs a package's tests and removes it. Call it from TestMain.
// Under go test -race, the binary has the race detector too, and exits at a race.
func Main(m *testing.M) {
	dir, err := os.MkdirTemp("", "piton-lsp-test")
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	path = filepath.Join(dir, "piton-lsp")
	if runtime.GOOS == "windows" {
		path += ".exe"
	}
	args := []string{"build", "-o", path}
	if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		args = append(args, "-race")
		os.Setenv("GORACE", "halt_on_error=1 atexit_sleep_ms=0")
	}
	status := 1
	if output, err := exec.Command("go", append(args, "piton-lsp/cmd/piton-lsp")...).CombinedOutput(); err != nil {
		fmt.Fprintf(os.Stderr, "building piton-lsp: %v\n%s", err, output)
	} else {
		status = m.Run()
	}
	os.RemoveAll(dir)
	os.Exit(status)
}

// Path returns the binary that Main built.
func Path() string { return path }
