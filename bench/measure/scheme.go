package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"piton-lsp/syntax/words"
)

// schemeWorkloads are the programs in bench/scheme, with what each prints.
var schemeWorkloads = []struct{ name, prints string }{
	{"fib", "3524578"}, {"queens", "724"}, {"merge-sort", "941258"}, {"generators", "786412"}, {"tables", "30"},
}

const (
	fibStack       = "bench/scheme/fib-stack.prescheme"
	fibStackPrints = "14930352"
	// preSchemeInScheme gives Scheme 48 what fib-stack needs of PreScheme.
	preSchemeInScheme = `(define-syntax define-integrable (syntax-rules () ((_ head body ...) (define head body ...))))
(define write-int display)
(define make-vector (let ((make make-vector)) (lambda (size) (make size 0))))
`
)

// printing returns a trial that runs a command, which must print want as a word of its own.
func printing(want, input, name string, args ...string) func() error {
	var output []byte
	run := capture(&output, []byte(input), name, args...)
	return func() error {
		err := run()
		if err == nil && !slices.Contains(strings.Fields(string(output)), want) {
			return fmt.Errorf("%s %v prints %.200q, and not %s", name, args, output, want)
		}
		return err
	}
}

func inScheme48(want, prelude, file string) func() error {
	return printing(want, fmt.Sprintf(",batch on\n,set inline-values on\n%s(load %q)\n", prelude, file), "scheme48", "-h", "0")
}

func measureScheme() error {
	header("Scheme's `run`", "piton-lsp", "Scheme 48", "Ratio", "Guile", "Ratio")
	// Guile compiles a file at its first run, and keeps the result in this folder.
	if err := os.Setenv("XDG_CACHE_HOME", scratch); err != nil {
		return err
	}
	overScheme48, overGuile := 1.0, 1.0
	for _, w := range schemeWorkloads {
		file := "bench/scheme/" + w.name + ".scm"
		guile := printing(w.prints, "", "guile", file)
		if err := guile(); err != nil {
			return err
		}
		times, err := medians(3, printing(w.prints, "", *product, "run", "--max-steps", "0", file), inScheme48(w.prints, "", file), guile)
		if err != nil {
			return err
		}
		row(w.name, times[0], times[1], ratio(times[0], times[1]), times[2], ratio(times[0], times[2]))
		overScheme48 *= ratio(times[0], times[1])
		overGuile *= ratio(times[0], times[2])
	}
	root := 1 / float64(len(schemeWorkloads))
	row("geometric mean", "", "", math.Pow(overScheme48, root), "", math.Pow(overGuile, root))
	return nil
}

func measureC() error {
	var text, ignored []byte
	if err := capture(&text, nil, *product, "compile", "--to", "c", fibStack)(); err != nil {
		return err
	}
	ours, theirs := filepath.Join(scratch, "compiled"), filepath.Join(scratch, "transcribed")
	if err := capture(&ignored, text, "gcc", "-O2", "-o", ours, "-x", "c", "-")(); err != nil {
		return err
	}
	if err := capture(&ignored, nil, "gcc", "-O2", "-o", theirs, "bench/scheme/fib-stack.c")(); err != nil {
		return err
	}
	times, err := medians(21, printing(fibStackPrints, "", ours), printing(fibStackPrints, "", theirs))
	if err == nil {
		header("PreScheme's `compile --to c`", "Its C", "fib-stack.c", "Ratio")
		row("fib-stack", times[0], times[1], ratio(times[0], times[1]))
	}
	return err
}

func measurePreScheme() error {
	ours, err := medians(3, printing(fibStackPrints, "", *product, "run", "--max-steps", "0", fibStack))
	if err != nil {
		return err
	}
	// One trial takes Scheme 48 a good part of a minute.
	theirs, err := medians(1, inScheme48(fibStackPrints, preSchemeInScheme, fibStack))
	if err == nil {
		header("PreScheme's `run`", "piton-lsp", "Scheme 48", "Ratio")
		row("fib-stack", ours[0], theirs[0], ratio(ours[0], theirs[0]))
	}
	return err
}

func measureTower() error {
	file, err := write("tower.scm", "(define (fib n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2)))))\n(display (fib 18))\n")
	if err != nil {
		return err
	}
	var got struct {
		Output              string
		Agrees              bool
		Steps, Instructions uint64
	}
	if output, err := runJSON(&got, "emulate", file); err != nil {
		return err
	} else if !got.Agrees || got.Output != "2584" {
		return fmt.Errorf("the tower gives %s", output)
	}
	header("Scheme's `emulate`", "Byte-code steps", "FM8502 instructions", "For one step")
	row("`(fib 18)`", words.Number(got.Steps), words.Number(got.Instructions), words.Number(got.Instructions/got.Steps))
	return nil
}
