package words

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strings"
)

// longestCompared bounds the work of one comparison; nobody misspells a longer name by hand.
const longestCompared = 64

// Nearest returns the candidate from which a slip of the fingers most likely made name, or "".
// A name that merely looks like another, as X2 like X1 or GET-SUM like SET-SUM, is no slip.
func Nearest(name string, candidates iter.Seq[string]) string {
	if len(name) > longestCompared {
		return ""
	}
	// A name may have fewer than bound slips.
	best, bound := "", 2
	if len(name) < 2 {
		bound = 1
	} else if len(name) >= 8 {
		bound = 3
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
	spelt := slices.Values(known)
	if near := cmp.Or(Nearest(strings.ToUpper(name), spelt), Nearest(strings.ToLower(name), spelt)); near != "" {
		return fmt.Errorf("no %s is named %s; did you mean %s?", noun, Clip(name, 80), near)
	}
	return fmt.Errorf("no %s is named %s", noun, Clip(name, 80))
}

// distance counts the slips that make a of b, up to bound: keys added, missed, mistaken or swapped.
func distance(a, b string, bound int) int {
	var rows [3][longestCompared + 1]uint8
	older, previous, row := &rows[0], &rows[1], &rows[2]
	for j := range len(b) {
		previous[j+1] = min(previous[j]+missedCost(b[j]), deliberate)
	}
	for i := 1; i <= len(a); i++ {
		added := addedCost(a, i-1)
		row[0] = min(previous[0]+added, deliberate)
		least := row[0]
		for j := 1; j <= len(b); j++ {
			replace := previous[j-1] + mistakenCost(a[i-1], b[j-1], len(b))
			row[j] = min(replace, previous[j]+added, row[j-1]+missedCost(b[j-1]), deliberate)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], older[j-2]+1)
			}
			least = min(least, row[j])
		}
		if int(least) > bound && int(slices.Min(previous[:len(b)+1])) >= bound {
			return bound
		}
		older, previous, row = previous, row, older
	}
	return int(previous[len(b)])
}
