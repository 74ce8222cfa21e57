package main

import (
	"encoding/json"
	"fmt"
	"os/exec"
	"time"

	"piton-lsp/internal/testsupport/gen"
	"piton-lsp/syntax/words"
)

// measureProofs times the prover on large routines. At its own size each shape must be proved, with
// a clock. At ten times that size it may also be unknown, or lack a clock.
func measureProofs() error {
	header("`prove --solver none`", "Processor time", "Server's peak", "At ten times the size", "Server's peak")
	for _, shape := range gen.ProofShapes {
		cells := []any{words.Number(shape.Size) + " " + shape.Unit}
		for _, factor := range []int{1, 10} {
			text := shape.Text(factor * shape.Size)
			file, err := write(shape.Name+".piton", text)
			if err != nil {
				return err
			}
			status, took, err := firstVerdict(file)
			if err != nil {
				return err
			}
			if status != "proved" && (factor == 1 || status == "refuted") {
				return fmt.Errorf("%s of size %d is %s", shape.Name, factor*shape.Size, status)
			}
			peak, err := peakOfProof(text)
			if err != nil {
				return err
			}
			cells = append(cells, fmt.Sprintf("%.1f s, %s", took.Seconds(), status), fmt.Sprint(peak, " MB"))
		}
		row(cells...)
	}
	return nil
}

// firstVerdict returns the status of a file's first contract, and notes if a proof has no clock. It
// also returns the processor time of the command.
func firstVerdict(file string) (string, time.Duration, error) {
	// The exit code is not 0 for an unknown, so only the output tells whether the command worked.
	command := exec.Command(*product, "prove", "--solver", "none", "--json", file)
	output, err := command.Output()
	var got struct {
		Contracts []struct {
			Status string
			Steps  *struct{}
		}
	}
	if json.Unmarshal(output, &got) != nil || len(got.Contracts) == 0 {
		return "", 0, fmt.Errorf("prove of %s gives %.300s (%v)", file, output, err)
	}
	took := command.ProcessState.UserTime() + command.ProcessState.SystemTime()
	first := got.Contracts[0]
	if first.Status == "proved" && first.Steps == nil {
		return "proved without a clock", took, nil
	}
	return first.Status, took, nil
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
