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

// A typedFile is a generated file, and the text after which a keystroke misspells a name.
type typedFile struct {
	language, name, marker string
	text                   func(lines int) string
}

var typedFiles = []typedFile{
	{"Piton", "large.piton", "(JUMP ", gen.Large},
	{"PreScheme", "large.prescheme", "(vector-ref ", gen.LargePreScheme},
	{"Scheme", "large.scm", "(vector-ref ", gen.LargeScheme},
}

// typingBeside times keystrokes in 10,000 lines of a file, in turn with those in another editor.
// Only two servers run at once: in a longer round, gopls's delayed analysis would fall on another's turn.
func typingBeside(file typedFile, open func() (*editor, error), pause time.Duration) ([][2]time.Duration, error) {
	ours, err := openIn(*product, file.name, file.text(10_000), file.marker)
	if err != nil {
		return nil, err
	}
	defer ours.close()
	other, err := open()
	if err != nil {
		return nil, err
	}
	defer other.close()
	return typing([]*editor{ours, other}, func(*editor, bool) error {
		time.Sleep(pause)
		return nil
	})
}

func measureTyping() error {
	openGo := func() (*editor, error) { return openIn(*gopls, "large.go", largeGo(10_000), "+= ") }
	header("Keystroke to diagnostics", "10,000 lines", "gopls", "Ratio", "100,000 lines over 10,000")
	for _, file := range typedFiles {
		servers, err := typingBeside(file, openGo, pause)
		if err != nil {
			return err
		}
		openLonger := func() (*editor, error) { return openIn(*product, file.name, file.text(100_000), file.marker) }
		// The longer file's garbage takes longer to collect.
		sizes, err := typingBeside(file, openLonger, 4*pause)
		if err != nil {
			return err
		}
		for kind, keystroke := range []string{"misspelling a name", "mending it"} {
			ours, theirs := servers[0][kind], servers[1][kind]
			row(file.language+", "+keystroke, ours, theirs, ratio(ours, theirs), ratio(sizes[1][kind], sizes[0][kind]))
		}
	}
	return nil
}

// measureContracts times a keystroke that comes after an edit of every contract, once the first is proved and the others are not.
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
	var untilFirstProof time.Duration
	times, err := typing(editors, func(e *editor, misspells bool) error {
		time.Sleep(pause)
		if !misspells {
			return nil
		}
		if e != editors[0] {
			err := e.replaceLastLines(blank)
			time.Sleep(untilFirstProof)
			return err
		}
		// No proof that the server has kept is of this bound.
		most++
		if err := e.replaceLastLines(gen.ScalerContracts(count, most)); err != nil {
			return err
		}
		edited := time.Now()
		err := e.awaitProof()
		untilFirstProof = time.Since(edited)
		return err
	})
	if err == nil {
		header("Keystroke to diagnostics in Piton", "With 50 contracts, while proofs run", "Without them", "Ratio")
		row("Misspelling a name, 10,000 lines", times[0][0], times[1][0], ratio(times[0][0], times[1][0]))
	}
	return err
}
