// Package z3 runs the program Z3 on a script in SMT-LIB.
package z3

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// The answers to a check-sat.
const (
	Sat     = "sat"
	Unsat   = "unsat"
	Unknown = "unknown"
)

// ErrTimeLimit says that Z3 was stopped before it had answered.
var ErrTimeLimit = errors.New("no answer within the time limit")

// A Runner gives a script to Z3, and returns what it printed. It may return output and an error too.
type Runner func(script string) (output string, err error)

// Answers runs a script whose only output is the answer to each check-sat. It is an error if Z3
// prints anything else, or fails: it goes on after a command that it cannot read, and would then
// answer another question.
func (run Runner) Answers(script string) ([]string, error) {
	output, err := run(script)
	var answers []string
	for line := range strings.Lines(output) {
		answer := strings.TrimSpace(line)
		if !slices.Contains([]string{Sat, Unsat, Unknown}, answer) {
			return nil, Unexpected(answer)
		}
		answers = append(answers, answer)
	}
	if err != nil {
		return nil, err
	}
	return answers, nil
}

// Unexpected returns the error for output that is not an answer.
func Unexpected(output string) error { return fmt.Errorf("it printed %.200q", output) }
