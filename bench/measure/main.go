// Command measure times piton-lsp beside other tools that do like work: the interpreter beside Lua,
// the emulator beside a plain one in C, and the language server beside gopls.
//
// It runs the real binaries in turn, checks each result, and prints medians and ratios as Markdown
// tables. "make bench" builds what it needs and runs it. Start at main; machines.go measures the
// interpreter and the emulator, and server.go the server, through the client in editor.go.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"slices"
	"strings"
	"time"
)

var (
	product  = flag.String("piton-lsp", "", "the binary to measure")
	baseline = flag.String("baseline", "", "baseline.c, compiled")
	gopls    = flag.String("gopls", "", "the gopls binary")
	lua      = flag.String("lua", "lua5.4", "the Lua interpreter")
	only     = flag.String("only", "run emulate server", "the parts to measure")
)

// scratch is a folder for generated inputs.
var scratch string

func main() {
	flag.Parse()
	log.SetFlags(0)
	var err error
	scratch, err = os.MkdirTemp("", "piton-bench")
	if err != nil {
		log.Fatal(err)
	}
	for _, part := range []struct {
		name    string
		measure func() error
	}{{"run", measureInterpreter}, {"emulate", measureEmulator}, {"server", measureServer}} {
		if err == nil && strings.Contains(*only, part.name) {
			err = part.measure()
		}
	}
	os.RemoveAll(scratch)
	if err != nil {
		log.Fatal(err)
	}
}

func header(titles ...any) {
	fmt.Println()
	row(titles...)
	fmt.Println(strings.Repeat("|---", len(titles)) + "|")
}

func row(cells ...any) {
	for _, cell := range cells {
		if d, ok := cell.(time.Duration); ok {
			cell = fmt.Sprintf("%.1f ms", d.Seconds()*1000)
		}
		fmt.Printf("| %v ", cell)
	}
	fmt.Println("|")
}

// target says what a figure must be, and whether it is.
func target(text string, met bool) string {
	if met {
		return text + ": met"
	}
	return text + ": MISSED"
}

func ratio(a, b time.Duration) float64 { return a.Seconds() / b.Seconds() }

// medians runs the trials in turn, so that a noisy moment falls on all alike, and returns the median time of each.
func medians(rounds int, trials ...func() error) ([]time.Duration, error) {
	times := make([][]time.Duration, len(trials))
	for range rounds {
		for i, trial := range trials {
			start := time.Now()
			if err := trial(); err != nil {
				return nil, err
			}
			times[i] = append(times[i], time.Since(start))
		}
	}
	result := make([]time.Duration, len(trials))
	for i := range times {
		result[i] = median(times[i])
	}
	return result, nil
}

func median(times []time.Duration) time.Duration {
	slices.Sort(times)
	return times[len(times)/2]
}
