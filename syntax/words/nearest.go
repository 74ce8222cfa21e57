package words

import (
	"fmt"
	"iter"
	"slices"
	"strings"
)

// longestCompared bounds the work of one comparison; nobody misspells a longer name by hand.
const longestCompared = 64

// Nearest returns the candidate that name is most likely a misspelling of, or "".
func Nearest(name string, candidates iter.Seq[string]) string {
	if len(name) > longestCompared {
		return ""
	}
	best, bound := "", min(len(name)/3+1, 4)
	if len(name) >= 2 {
		bound = max(bound, 2)
	}
	for candidate := range candidates {
		if len(candidate) > longestCompared || max(len(candidate)-len(name), len(name)-len(candidate)) >= bound {
			continue
		}
		if d := distance(name, candidate, bound); d < bound {
			best, bound = candidate, d
			if d <= 1 {
				break
			}
		}
	}
	return best
}

// Unknown is the error for a name, in any case, that is not among the known ones.
func Unknown(noun, name string, known []string) error {
	if near := Nearest(strings.ToUpper(name), slices.Values(known)); near != "" {
		return fmt.Errorf("no %s is named %s; did you mean %s?", noun, Clip(name, 80), near)
	}
	return fmt.Errorf("no %s is named %s", noun, Clip(name, 80))
}

// distance counts insertions, deletions, replacements and swaps of neighbours, up to bound.
func distance(a, b string, bound int) int {
	var rows [3][longestCompared + 1]uint8
	older, previous, row := &rows[0], &rows[1], &rows[2]
	for j := range len(b) + 1 {
		previous[j] = uint8(j)
	}
	for i := 1; i <= len(a); i++ {
		row[0] = uint8(i)
		least := row[0]
		for j := 1; j <= len(b); j++ {
			replace := previous[j-1]
			if a[i-1] != b[j-1] {
				replace++
			}
			row[j] = min(replace, previous[j]+1, row[j-1]+1)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], older[j-2]+1)
			}
			least = min(least, row[j])
		}
		if int(least) > bound {
			return bound
		}
		older, previous, row = previous, row, older
	}
	return int(previous[len(b)])
}
