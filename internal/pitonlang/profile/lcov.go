package profile

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"

	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// Coverage holds the counts of any runs by the path of the file, so that a library gets credit
// from each file that includes it.
type Coverage map[string]*fileCoverage

type fileCoverage struct {
	// lines and programs count lines from 1.
	lines    map[int]uint64
	programs map[definition]uint64
}

type definition struct {
	line int
	name string
}

// Add counts a profile.
func (c Coverage) Add(p *Profile) {
	files := map[*source.File]*fileCoverage{}
	of := func(file *source.File) *fileCoverage {
		if files[file] == nil {
			path := pathOf(file)
			if c[path] == nil {
				c[path] = &fileCoverage{map[int]uint64{}, map[definition]uint64{}}
			}
			files[file] = c[path]
		}
		return files[file]
	}
	for _, line := range p.Lines() {
		of(line.File).lines[line.Number+1] += line.Count
	}
	for i, program := range p.State.Programs {
		of(program.NameSpan.File).programs[definition{program.NameSpan.Line() + 1, program.Name}] += p.Programs[i].Calls
	}
}

// Lines returns how many lines of code ran, and how many there are.
func (c Coverage) Lines() (ran, all int) {
	for _, file := range c {
		ran, all = ran+countHits(file.lines), all+len(file.lines)
	}
	return ran, all
}

func countHits[K comparable](counts map[K]uint64) (hits int) {
	for _, count := range counts {
		if count > 0 {
			hits++
		}
	}
	return hits
}

// WriteLCOV writes a tracefile, as genhtml and coverage services read it.
func (c Coverage) WriteLCOV(w io.Writer) error {
	out := bufio.NewWriter(w)
	for _, path := range slices.Sorted(maps.Keys(c)) {
		file := c[path]
		fmt.Fprintf(out, "TN:\nSF:%s\n", words.Printable(path))
		programs := slices.SortedFunc(maps.Keys(file.programs), func(a, b definition) int {
			return cmp.Or(cmp.Compare(a.line, b.line), cmp.Compare(a.name, b.name))
		})
		for _, d := range programs {
			fmt.Fprintf(out, "FN:%d,%s\n", d.line, words.Printable(d.name))
		}
		for _, d := range programs {
			fmt.Fprintf(out, "FNDA:%d,%s\n", file.programs[d], words.Printable(d.name))
		}
		fmt.Fprintf(out, "FNF:%d\nFNH:%d\n", len(programs), countHits(file.programs))
		for _, line := range slices.Sorted(maps.Keys(file.lines)) {
			fmt.Fprintf(out, "DA:%d,%d\n", line, file.lines[line])
		}
		fmt.Fprintf(out, "LF:%d\nLH:%d\nend_of_record\n", len(file.lines), countHits(file.lines))
	}
	return out.Flush()
}
