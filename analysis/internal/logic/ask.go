package logic

import (
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"piton-lsp/analysis/internal/z3"
)

// An Answer is what Z3 found of one query. If it ran out of resources, neither field is set.
type Answer struct {
	// IsImpossible says that the assumptions cannot all hold. Needed then lists the supposed ones that
	// this rests on.
	IsImpossible bool
	Needed       []int
	// Values is set if Z3 found a model. It has the value of each number that was passed to
	// [Problem.Query].
	Values []*big.Int
}

const (
	// resourceLimit bounds Z3's work on one query, in its own units. Unlike a time limit, it gives the
	// same answer on every computer. Z3 counts only a small part of its work on products, so a query with
	// real multiplications gets the lower nonlinearLimit.
	resourceLimit, nonlinearLimit = 8_000_000, 150_000
	// endMark follows the output for each query.
	endMark = "end-of-answer"
)

// Ask gives some queries to one run of Z3.
func Ask(run z3.Runner, queries []Query) ([]Answer, error) {
	var script strings.Builder
	answers := make([]Answer, len(queries))
	var asked []int
	for i, q := range queries {
		if q.text == "" {
			answers[i] = Answer{IsImpossible: true, Needed: q.needed}
			continue
		}
		asked = append(asked, i)
		limit := resourceLimit
		if q.isNonlinear {
			limit = nonlinearLimit
		}
		fmt.Fprintf(&script, "(push)\n(set-option :rlimit %d)\n%s(set-option :rlimit 0)\n(pop)\n(echo %q)\n", limit, q.text, endMark)
	}
	if asked == nil {
		return answers, nil
	}
	// Z3 fails when it is asked for a model or a core that it does not have, as most runs do. So a
	// failure counts only if some answer is missing.
	output, err := run(optionsFor(queries) + script.String())
	blocks := strings.Split(strings.ReplaceAll(output, "\r", ""), endMark+"\n")
	if len(blocks) != len(asked)+1 {
		if err == nil {
			err = errors.New("it did not answer every question")
		}
		return nil, err
	}
	for n, i := range asked {
		answers[i], err = parse(blocks[n], queries[i])
		if err != nil {
			return nil, err
		}
	}
	return answers, nil
}

func optionsFor(queries []Query) string {
	options := "(set-option :produce-unsat-cores true)\n"
	if !slices.ContainsFunc(queries, func(q Query) bool { return q.isNonlinear }) {
		// Z3's older arithmetic is two or three times as quick on these queries, but weaker on products.
		options += "(set-option :smt.arith.solver 2)\n"
	}
	return options
}

var (
	coreSyntax  = regexp.MustCompile(`^\((\s*` + supposedPrefix + `\d+)*\)$`)
	digits      = regexp.MustCompile(`\d+`)
	valueSyntax = regexp.MustCompile(`\(n\d+\s+(\(-\s+)?(\d+)\)`)
)

// parse reads the output for one query. Z3 goes on after a command that it cannot read, and would
// then answer another question, so the answer must be the first thing that it printed.
func parse(block string, q Query) (answer Answer, err error) {
	verdict, rest, _ := strings.Cut(block, "\n")
	rest = strings.TrimSpace(rest)
	switch {
	case verdict == z3.Unsat && (q.supposed == 0 || q.shown > 0):
		answer.IsImpossible = true
	case verdict == z3.Unsat && coreSyntax.MatchString(rest):
		answer.IsImpossible = true
		for _, text := range digits.FindAllString(rest, -1) {
			index, err := strconv.Atoi(text)
			if err != nil || index >= q.supposed {
				return Answer{}, z3.Unexpected(rest)
			}
			answer.Needed = append(answer.Needed, index)
		}
	case verdict == z3.Sat && q.shown > 0:
		for _, match := range valueSyntax.FindAllStringSubmatch(rest, -1) {
			value, _ := new(big.Int).SetString(match[2], 10)
			if match[1] != "" {
				value.Neg(value)
			}
			answer.Values = append(answer.Values, value)
		}
		if len(answer.Values) != q.shown {
			return Answer{}, z3.Unexpected(rest)
		}
	case verdict != z3.Sat && verdict != z3.Unknown:
		return Answer{}, z3.Unexpected(block)
	}
	return answer, nil
}
