package main

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"time"

	"piton-lsp/internal/language/moment"
)

// measureLadder times the requests of the ladder's picture, from the client's side, a million steps into a run.
func measureLadder() error {
	const far, stepsBack = 1_000_000, 2000
	header("Ladder", "Run to step 1,000,000", "Step back, median", "Step back, slowest", "Slider, median")
	for _, name := range []string{"fib", "sort", "sieve"} {
		text, err := os.ReadFile("bench/" + name + ".piton")
		if err != nil {
			return err
		}
		e, err := openIn(*product, name+".piton", string(text), "(")
		if err != nil {
			return err
		}
		defer e.close()
		first, err := e.timeLadder([]uint64{far}, "")
		if err != nil {
			return err
		}
		var descent, scattered []uint64
		for i := range uint64(stepsBack) {
			descent = append(descent, far-i)
		}
		for i := range uint64(21) {
			scattered = append(scattered, i*618_034%far)
		}
		back, err := e.timeLadder(descent, moment.StepBack)
		if err != nil {
			return err
		}
		jumps, err := e.timeLadder(scattered, "")
		if err != nil {
			return err
		}
		row(name, first[0], median(back), slices.Max(back), median(jumps))
	}
	return nil
}

// timeLadder makes a move from each of some steps, and checks where it leads.
func (e *editor) timeLadder(steps []uint64, move moment.Move) ([]time.Duration, error) {
	var times []time.Duration
	for _, step := range steps {
		start := time.Now()
		answer, err := e.Call("piton/ladder", object{"uri": e.uri, "at": object{"step": step}, "move": move})
		if err != nil {
			return nil, err
		}
		times = append(times, time.Since(start))
		if move == moment.StepBack {
			step--
		}
		var got moment.Moment
		err = json.Unmarshal(answer.Result, &got)
		if err != nil || got.At.Step != step || step > 0 && got.Squares[2].Status != moment.Commutes {
			return nil, fmt.Errorf("step %d of the ladder is %.300s %v", step, answer.Result, answer.Error)
		}
	}
	return times, nil
}
