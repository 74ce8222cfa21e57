// Command measure times piton-lsp beside other tools that do like work: Lua, a plain emulator in C,
// Scheme 48, Guile and gopls.
//
// It runs the real binaries in turn, checks each result, and prints medians and ratios as Markdown
// tables. "make bench" builds what it needs and runs it. Start at parts, each of which prints one table.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"piton-lsp/syntax/words"
)

var (
	product  = flag.String("piton-lsp", "", "the binary to measure")
	baseline = flag.String("baseline", "", "baseline.c, compiled")
	gopls    = flag.String("gopls", "", "the gopls binary")
	only     = flag.String("only", "", "the parts to measure, with spaces or commas between; without it, all")
)

// A part prints one table. It needs some programs on the PATH.
type part struct {
	name    string
	measure func() error
	needs   []string
}

const lua = "lua5.4"

var parts = []part{
	{"run", measureInterpreter, []string{lua}},
	{"wide", measureWideValues, nil},
	{"test", measureTests, nil},
	{"scheme-test", measureSchemeTests, nil},
	{"start", measureProcess, nil},
	{"emulate", measureEmulator, nil},
	{"targets", measureTargets, nil},
	{"scheme", measureScheme, []string{"scheme48", "guile"}},
	{"word-count", measureWordCount, []string{"guile"}},
	{"prescheme", measurePreScheme, []string{"scheme48"}},
	{"c", measureC, []string{"gcc"}},
	{"68000", measure68000, []string{"m68k-linux-gnu-gcc", "m68k-linux-gnu-as", "qemu-m68k"}},
	{"tower", measureTower, nil},
	{"typing", measureTyping, nil},
	{"contracts", measureContracts, nil},
	{"proofs", measureProofs, nil},
	{"results", measureResults, []string{"z3"}},
	{"server", measureServer, nil},
	{"ladder", measureLadder, nil},
}

// debianNames turns a program into the packages that it needs, where the names differ.
var debianNames = strings.NewReplacer("guile", "guile-3.0", "qemu-m68k", "qemu-user",
	"m68k-linux-gnu-as", "binutils-m68k-linux-gnu", "m68k-linux-gnu-gcc", "gcc-m68k-linux-gnu libc6-dev-m68k-cross")

// scratch is a folder for generated inputs.
var scratch string

func main() {
	flag.Parse()
	log.SetFlags(0)
	chosen, err := choose(strings.Fields(strings.ReplaceAll(*only, ",", " ")))
	if err != nil {
		log.Fatal(err)
	}
	scratch, err = os.MkdirTemp("", "piton-bench")
	if err != nil {
		log.Fatal(err)
	}
	// A part that fails does not cost the figures of the others.
	var failures []error
	for _, p := range chosen {
		if err := p.measure(); err != nil {
			failures = append(failures, fmt.Errorf("%s: %w", p.name, err))
		}
	}
	os.RemoveAll(scratch)
	if len(failures) > 0 {
		log.Fatal(errors.Join(failures...))
	}
}

// choose returns the parts with these names, or all for none, if what they need is installed.
func choose(names []string) ([]part, error) {
	var chosen []part
	var known, missing []string
	for _, p := range parts {
		known = append(known, p.name)
		if len(names) > 0 && !slices.Contains(names, p.name) {
			continue
		}
		chosen = append(chosen, p)
		for _, program := range p.needs {
			if _, err := exec.LookPath(program); err != nil && !slices.Contains(missing, program) {
				missing = append(missing, program)
			}
		}
	}
	for _, name := range names {
		if !slices.Contains(known, name) {
			return nil, fmt.Errorf("there is no part %q; the parts are %s", name, words.List(known, "and"))
		}
	}
	if len(missing) > 0 {
		packages := debianNames.Replace(strings.Join(missing, " "))
		return nil, fmt.Errorf("the benchmarks need %s; on Debian: apt-get install %s", words.List(missing, "and"), packages)
	}
	return chosen, nil
}

// write puts a file in the scratch folder, and returns its path.
func write(name, text string) (string, error) {
	path := filepath.Join(scratch, name)
	return path, os.WriteFile(path, []byte(text), 0o644)
}

func header(titles ...any) {
	fmt.Println()
	row(titles...)
	fmt.Println(strings.Repeat("|---", len(titles)) + "|")
}

func row(cells ...any) {
	for _, cell := range cells {
		switch value := cell.(type) {
		case time.Duration:
			cell = fmt.Sprintf("%.1f ms", value.Seconds()*1000)
			if value >= time.Second {
				cell = fmt.Sprintf("%.2f s", value.Seconds())
			}
		case float64:
			cell = fmt.Sprintf("%.2f", value)
		}
		fmt.Printf("| %v ", cell)
	}
	fmt.Println("|")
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
