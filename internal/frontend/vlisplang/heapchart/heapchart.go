// Package heapchart draws how a garbage-collected heap was used over a run: as text for any editor
// or terminal, and as SVG. Both take a [Run].
package heapchart

import (
	"fmt"
	"slices"
	"strings"

	"piton-lsp/syntax/words"
)

// A Collection is one run of the collector. Sizes are in words.
type Collection struct {
	Step uint64 `json:"step"`
	// Before was in use when it began, Kept is what it copied, and Size is the half-space's afterwards.
	Before int `json:"before"`
	Kept   int `json:"kept"`
	Size   int `json:"size"`
}

// A Run is the heap's history, from its Start to its End. In those two, Before and Kept are the same.
type Run struct {
	Start       Collection   `json:"start"`
	Collections []Collection `json:"collections"`
	End         Collection   `json:"end"`
	// Total counts the collections. Of very many, only some are listed.
	Total uint64 `json:"total"`
}

func (r Run) points() []Collection {
	return slices.Concat([]Collection{r.Start}, r.Collections, []Collection{r.End})
}

// top returns the most words that the picture must show.
func (r Run) top() int {
	most := 1
	for _, point := range r.points() {
		most = max(most, point.Before, point.Kept)
	}
	return most
}

// Summary says in a line what the picture shows.
func (r Run) Summary() string {
	if r.Total == 0 {
		return fmt.Sprintf("no collection; %s in use at the end, of %s", words.Count(r.End.Before, "word"), words.Number(r.End.Size))
	}
	kept := 0
	for _, collection := range r.Collections {
		kept = max(kept, collection.Kept)
	}
	return fmt.Sprintf("%s, which kept up to %s; the half-space ends at %s", words.Count(r.Total, "collection"), words.Count(kept, "word"), words.Number(r.End.Size))
}

// Text returns the picture in block characters, and then a table of the collections.
func (r Run) Text() []string {
	const columns, rows, mostListed = 64, 12, 200
	used, kept := r.sample(columns)
	top := r.top()
	margin := len(words.Number(top))
	lines := []string{"The heap: " + r.Summary(), ""}
	for row := rows; row > 0; row-- {
		label := ""
		if row == rows {
			label = words.Number(top)
		}
		line := fmt.Sprintf("%*s │", margin, label)
		// A cell is filled if any of its height is, so that a little still shows.
		floor := top * (row - 1) / rows
		for column := range columns {
			switch {
			case kept[column] > floor:
				line += "█"
			case used[column] > floor:
				line += "░"
			default:
				line += " "
			}
		}
		lines = append(lines, strings.TrimRight(line, " "))
	}
	lines = append(lines,
		fmt.Sprintf("%*s └%s", margin, "0", strings.Repeat("─", columns)),
		fmt.Sprintf("%*s  %-*s%s", margin, "", columns/2+8, "█ kept by a collection  ░ words in use", fmt.Sprintf("%*s", columns/2-8, words.Count(r.End.Step, "step"))))
	if len(r.Collections) > 0 {
		lines = append(lines, "", fmt.Sprintf("%15s %12s %12s %12s", "at step", "in use", "kept", "half-space"))
	}
	listed := r.Collections[:min(len(r.Collections), mostListed)]
	for _, c := range listed {
		lines = append(lines, fmt.Sprintf("%15s %12s %12s %12s", words.Number(c.Step), words.Number(c.Before), words.Number(c.Kept), words.Number(c.Size)))
	}
	if more := r.Total - uint64(len(listed)); more > 0 {
		lines = append(lines, "… and "+words.Number(more)+" more")
	}
	return lines
}

// sample returns the most words in use, and the most kept, in each of some equal stretches of the run.
// Between two collections the use is taken to rise evenly.
func (r Run) sample(stretches int) (used, kept []int) {
	used, kept = make([]int, stretches), make([]int, stretches)
	stretchOf := func(step uint64) int {
		return min(stretches-1, int(float64(step)/float64(max(r.End.Step, 1))*float64(stretches)))
	}
	points := r.points()
	for i, to := range points[1:] {
		from := points[i]
		first, last := stretchOf(from.Step), stretchOf(to.Step)
		for stretch := first; stretch <= last; stretch++ {
			used[stretch] = max(used[stretch], from.Kept+(to.Before-from.Kept)*(stretch-first+1)/(last-first+1))
			if i > 0 {
				kept[stretch] = max(kept[stretch], from.Kept)
			}
		}
	}
	return used, kept
}

// SVG returns the picture as an image that suits a light or a dark page. It holds none of the user's text.
func (r Run) SVG() string {
	const left, above, width, height = 90.0, 50.0, 640.0, 260.0
	top := r.top()
	at := func(step uint64, size int) (x, y float64) {
		return left + width*float64(step)/float64(max(r.End.Step, 1)), above + height*(1-float64(size)/float64(top))
	}
	var used, dots strings.Builder
	for _, point := range r.points() {
		x, before := at(point.Step, point.Before)
		_, kept := at(point.Step, point.Kept)
		fmt.Fprintf(&used, "%.1f,%.1f %.1f,%.1f ", x, before, x, kept)
	}
	for _, c := range r.Collections {
		x, y := at(c.Step, c.Kept)
		fmt.Fprintf(&dots, `<circle cx="%.1f" cy="%.1f" r="3"><title>step %s: kept %s of %s</title></circle>`+"\n",
			x, y, words.Number(c.Step), words.Number(c.Kept), words.Count(c.Before, "word"))
	}
	const right, below = left + width, above + height
	var out strings.Builder
	write := func(format string, args ...any) { fmt.Fprintf(&out, format+"\n", args...) }
	write(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 760 360" font-family="sans-serif" font-size="13" fill="#808080" role="img">`)
	write(`<text x="%g" y="24" font-size="15">%s</text>`, left, r.Summary())
	write(`<polygon points="%g,%g %s%g,%g" fill="#3b82c4" fill-opacity="0.3" stroke="#3b82c4"/>`, left, below, used.String(), right, below)
	write(`<g fill="#e07b20">%s</g>`, dots.String())
	write(`<path d="M%g %gV%gH%g" fill="none" stroke="#808080"/>`, left, above, below, right)
	write(`<g text-anchor="end"><text x="%g" y="%g">%s</text><text x="%[1]g" y="%[4]g">0</text>`, left-8, above+5, words.Number(top), below+5)
	write(`<text x="%g" y="%g">%s</text></g>`, right, below+22, words.Count(r.End.Step, "step"))
	write(`<text x="%g" y="%g"><tspan fill="#3b82c4">■</tspan> words in use  <tspan fill="#e07b20">●</tspan> kept by a collection</text>`, left, below+22)
	write(`</svg>`)
	return out.String()
}
