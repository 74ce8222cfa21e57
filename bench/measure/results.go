package main

import (
	"fmt"
	"path"
	"time"

	"piton-lsp/internal/testsupport/conformance"
)

// measureResults times the proof, with Z3, of each true contract in the conformance cases about results.
func measureResults() error {
	cases, err := conformance.ReadFile[conformance.ContractCase]("testdata/conformance/results.jsonl.gz")
	if err != nil {
		return err
	}
	var names []string
	var trials []func() error
	for _, c := range cases {
		if c.Status != "proved" {
			continue
		}
		// The command fails unless every contract is proved.
		trial, err := checked("prove", path.Base(c.Name)+".piton", c.Source,
			func(got struct{ Contracts []struct{} }) bool { return len(got.Contracts) > 0 })
		if err != nil {
			return err
		}
		names = append(names, path.Base(c.Name))
		trials = append(trials, trial)
	}
	times, err := medians(3, trials...)
	if err != nil {
		return err
	}
	header("`prove`, with Z3", "Time")
	for i, name := range names {
		row(name, times[i])
	}
	middle := median(times)
	row("The median", middle)
	if middle >= proofTarget {
		return fmt.Errorf("the median proof takes %v, and should take under %v", middle, proofTarget)
	}
	return nil
}

const proofTarget = 2 * time.Second
