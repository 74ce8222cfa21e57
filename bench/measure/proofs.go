package main

import (
	"encoding/json"
	"fmt"
	"os/exec"

	"piton-lsp/internal/testsupport/gen"
	"piton-lsp/syntax/words"
)

// measureProofs times the prover on large routines. At its own size each shape must be proved, with
// a clock. At ten times that size it may also be unknown.
func measureProofs() error {
	header("`prove --solver none`", "Time", "Server's peak", "At ten times the size", "Server's peak")
	for _, shape := range gen.ProofShapes {
		cells := []any{words.Number(shape.Size) + " " + shape.Unit}
		for _, factor := range []int{1, 10} {
			text := shape.Text(factor * shape.Size)
			var status string
			file, err := write(shape.Name+".piton", text)
			if err != nil {
				return err
			}
			times, err := medians(3, func() (err error) {
				status, err = firstVerdict(file)
				return err
			})
			if err != nil {
				return err
			}
			if status != "proved" && (factor == 1 || status != "unknown") {
				return fmt.Errorf("%s of size %d is %s", shape.Name, factor*shape.Size, status)
			}
			peak, err := peakOfProof(text)
			if err != nil {
				return err
			}
			cells = append(cells, fmt.Sprintf("%.1f s, %s", times[0].Seconds(), status), fmt.Sprint(peak, " MB"))
		}
		row(cells...)
	}
	return nil
}

// firstVerdict returns the status of a file's first contract. A proof must come with a clock.
func firstVerdict(file string) (string, error) {
	// The exit code is not 0 for an unknown, so only the output tells whether the command worked.
	output, err := exec.Command(*product, "prove", "--solver", "none", "--json", file).Output()
	var got struct {
		Contracts []struct {
			Status string
			Steps  *struct{}
		}
	}
	if json.Unmarshal(output, &got) != nil || len(got.Contracts) == 0 {
		return "", fmt.Errorf("prove of %s gives %.300s (%v)", file, output, err)
	}
	first := got.Contracts[0]
	if first.Status == "proved" && first.Steps == nil {
		return "", fmt.Errorf("%s is proved without a clock", file)
	}
	return first.Status, nil
}

// peakOfProof opens a text in a new server, and returns the most megabytes that it has used by the
// end of the first proof.
func peakOfProof(text string) (int, error) {
	e, err := openIn(*product, "proof.piton", text, "(")
	if err != nil {
		return 0, err
	}
	defer e.close()
	if err := e.awaitProof(); err != nil {
		return 0, err
	}
	return e.megabytes("VmHWM"), nil
}
