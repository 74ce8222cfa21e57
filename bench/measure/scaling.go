package main

import (
	"encoding/json"
	"fmt"
	"strings"

	"piton-lsp/internal/testsupport/gen"
)

// countingLoop adds 3 to a number, again and again. Its format arguments are the number and the count.
const countingLoop = `(:word-size 64) (:data (RESULT (NAT 0)))
(MAIN () ((X (NAT %d)) (N (NAT %d)))
  (DL LOOP () (PUSH-LOCAL X)) (PUSH-CONSTANT (NAT 3)) (ADD-NAT) (POP-LOCAL X)
      (PUSH-LOCAL N) (SUB1-NAT) (SET-LOCAL N) (TEST-NAT-AND-JUMP NOT-ZERO LOOP)
      (PUSH-LOCAL X) (POP-GLOBAL RESULT) (RET))
`

// checked returns a trial that runs a subcommand on a text, and gives check what it prints as JSON.
func checked[T any](subcommand, name, text string, check func(T) bool) (func() error, error) {
	file, err := write(name, text)
	var output []byte
	run := capture(&output, nil, *product, subcommand, "--json", file)
	return func() error {
		if err := run(); err != nil {
			return err
		}
		var got T
		if json.Unmarshal(output, &got) != nil || !check(got) {
			return fmt.Errorf("%s of %s gives %.300s", subcommand, name, output)
		}
		return nil
	}, err
}

func measureWideValues() error {
	const count = 10_000_000
	var trials []func() error
	for _, first := range []uint64{1 << 62, 0} {
		trial, err := checked("run", fmt.Sprint("from-", first, ".piton"), fmt.Sprintf(countingLoop, first, count),
			func(got struct{ Data []area }) bool { return result(got.Data) == fmt.Sprint(first+3*count) })
		if err != nil {
			return err
		}
		trials = append(trials, trial)
	}
	times, err := medians(5, trials...)
	if err == nil {
		header("`run` at word size 64", "Values near 2^62", "Small values", "Ratio")
		row("A loop of 80 million steps", times[0], times[1], ratio(times[0], times[1]))
	}
	return err
}

func measureTests() error {
	var trials []func() error
	for _, count := range []int{2000, 200} {
		trial, err := checked("test", fmt.Sprint("tests-", count, ".piton"), "(MAIN () () (RET))\n"+gen.Scalers(count)+gen.ScalerTests(count),
			func(got struct{ Passed int }) bool { return got.Passed == count })
		if err != nil {
			return err
		}
		trials = append(trials, trial)
	}
	times, err := medians(5, trials...)
	if err == nil {
		header("`test`", "2,000 programs", "200 programs", "Ratio")
		row("A test for each program", times[0], times[1], ratio(times[0], times[1]))
	}
	return err
}

// measureSchemeTests times files in which each line computes a global and tests it.
func measureSchemeTests() error {
	header("`test`", "1,000 lines", "100 lines", "Ratio")
	for _, shape := range []struct{ language, extension, line string }{
		{"Scheme", ".vlisp", "(define vN (list N)) (:test tN (car vN) N)\n"},
		{"PreScheme", ".prescheme", "(define vN (make-vector N)) (:test tN (vector-ref vN 0) 0)\n"},
	} {
		var trials []func() error
		for _, count := range []int{1000, 100} {
			var text strings.Builder
			for n := 1; n <= count; n++ {
				text.WriteString(strings.ReplaceAll(shape.line, "N", fmt.Sprint(n)))
			}
			trial, err := checked("test", fmt.Sprint("lines-", count, shape.extension), text.String()+"0\n",
				func(got struct{ Passed int }) bool { return got.Passed == count })
			if err != nil {
				return err
			}
			trials = append(trials, trial)
		}
		times, err := medians(5, trials...)
		if err != nil {
			return err
		}
		row("A definition and its test on each line, in "+shape.language, times[0], times[1], ratio(times[0], times[1]))
	}
	return nil
}

// measureProcess times commands that have next to nothing to do.
func measureProcess() error {
	type answer struct{ Answer, PSW string }
	names := []string{"`version`"}
	trials := []func() error{printing("piton-lsp", "", *product, "version")}
	for _, program := range []struct {
		language, name, text string
		want                 answer
	}{
		{"Piton", "least.piton", "(MAIN () () (RET))", answer{PSW: "HALT"}},
		{"PreScheme", "least.prescheme", "7", answer{Answer: "7"}},
		{"Scheme", "least.scm", "7", answer{Answer: "7"}},
	} {
		trial, err := checked("run", program.name, program.text, func(got answer) bool { return got == program.want })
		if err != nil {
			return err
		}
		names = append(names, "`run` of the least program in "+program.language)
		trials = append(trials, trial)
	}
	times, err := medians(41, trials...)
	if err != nil {
		return err
	}
	header("Start of the process", "piton-lsp")
	for i, name := range names {
		row(name, times[i])
	}
	return nil
}
