package main

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"piton-lsp/internal/testsupport/gen"
)

const goFunction = `
// sum%[1]d adds the table's first n cells to seed.
func sum%[1]d(seed, n int) int {
	result := seed
	for i := 0; i < n; i++ {
		result += table[i]
	}
	total = result
	return sum%[2]d(result, %[3]d)
}
`

// largeGo returns a Go file of the same shape as gen.Large, for gopls to check.
func largeGo(lines int) string {
	count := lines / strings.Count(goFunction, "\n")
	var text strings.Builder
	fmt.Fprintf(&text, "package main\n\nvar table [16]int\nvar total int\n\nfunc main() { println(sum%d(0, 8), total) }\n\nfunc sum0(seed, n int) int { return seed + n }\n", count)
	for i := 1; i <= count; i++ {
		fmt.Fprintf(&text, goFunction, i, i-1, i%16)
	}
	return text.String()
}

// pause lets background work end, as it would between real keystrokes.
const pause = 50 * time.Millisecond

// typing returns, for each editor, the median time from a keystroke to its diagnostics: first for those
// that misspell the name, then for those that mend it. The editors take turns, each after prepare.
func typing(editors []*editor, prepare func(e *editor, misspells bool) error) ([][2]time.Duration, error) {
	const rounds = 21
	times := make([][2][]time.Duration, len(editors))
	for round := range 2 * rounds {
		for i, e := range editors {
			if err := prepare(e, round%2 == 0); err != nil {
				return nil, err
			}
			start := time.Now()
			if err := e.keystroke(); err != nil {
				return nil, err
			}
			times[i][round%2] = append(times[i][round%2], time.Since(start))
		}
	}
	result := make([][2]time.Duration, len(editors))
	for i := range times {
		result[i] = [2]time.Duration{median(times[i][0]), median(times[i][1])}
	}
	return result, nil
}

func measureTyping() error {
	languages := []struct {
		name, file, marker string
		text               func(lines int) string
	}{
		{"Piton", "large.piton", "(JUMP ", gen.Large},
		{"PreScheme", "large.prescheme", "(vector-ref ", gen.LargePreScheme},
		{"Scheme", "large.scm", "(vector-ref ", gen.LargeScheme},
	}
	theirs, err := openIn(*gopls, "large.go", largeGo(10_000), "+= ")
	if err != nil {
		return err
	}
	defer theirs.close()
	editors := []*editor{theirs}
	for _, language := range languages {
		for _, lines := range []int{10_000, 100_000} {
			e, err := openIn(*product, language.file, language.text(lines), language.marker)
			if err != nil {
				return err
			}
			defer e.close()
			editors = append(editors, e)
		}
	}
	times, err := typing(editors, func(*editor, bool) error {
		time.Sleep(pause)
		return nil
	})
	if err != nil {
		return err
	}
	header("Keystroke to diagnostics", "10,000 lines", "gopls", "Ratio", "100,000 lines", "Over 10,000")
	for i, language := range languages {
		for kind, keystroke := range []string{"misspelling a name", "mending it"} {
			theirs, small, large := times[0][kind], times[1+2*i][kind], times[2+2*i][kind]
			row(language.name+", "+keystroke, small, theirs, ratio(small, theirs), large, ratio(large, small))
		}
	}
	return nil
}

// measureContracts times a keystroke that comes just after an edit of every contract, so that proofs are running.
func measureContracts() error {
	const count = 50
	programs := gen.Large(10_000) + gen.Scalers(count)
	most := 1000
	contracts := gen.ScalerContracts(count, most)
	blank := strings.Repeat("\n", strings.Count(contracts, "\n"))
	prove, err := checked("prove", "contracts.piton", programs+contracts, func(got struct{ Contracts []struct{ Status string } }) bool {
		return len(got.Contracts) == count && !slices.ContainsFunc(got.Contracts, func(c struct{ Status string }) bool { return c.Status != "proved" })
	})
	if err != nil {
		return err
	}
	if err := prove(); err != nil {
		return err
	}
	var editors []*editor
	for _, tail := range []string{contracts, blank} {
		e, err := openIn(*product, "large.piton", programs+tail, "(JUMP ")
		if err != nil {
			return err
		}
		defer e.close()
		editors = append(editors, e)
	}
	times, err := typing(editors, func(e *editor, misspells bool) error {
		time.Sleep(pause)
		if !misspells {
			return nil
		}
		tail := blank
		if e == editors[0] {
			// No proof that the server has kept is of this bound.
			most++
			tail = gen.ScalerContracts(count, most)
		}
		return e.replaceLastLines(tail)
	})
	if err == nil {
		header("Keystroke to diagnostics in Piton", "With 50 contracts, while proofs run", "Without them", "Ratio")
		row("Misspelling a name, 10,000 lines", times[0][0], times[1][0], ratio(times[0][0], times[1][0]))
	}
	return err
}
