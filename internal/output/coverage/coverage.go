// Package coverage adds up how often each line and routine ran, in any language, and writes that
// as LCOV. A language gives the Counts of a run, and a Total sums them by file.
package coverage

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

// Counts are those of one run, or of one file's tests.
type Counts struct {
	// Lines has every line of code, run or not, by file name and number.
	Lines    []Line
	Routines []Routine
}

// A Line is a line of code, numbered from 0, and how often it ran.
type Line struct {
	File   *source.File
	Number int
	Count  uint64
}

// A Routine is a subroutine or procedure, and how often it was called.
type Routine struct {
	Name  string
	At    source.Span
	Calls uint64
}

// A Total holds the counts of any runs by the path of the file, so that a library gets credit
// from each file that includes it.
type Total map[string]*fileTotal

type fileTotal struct {
	// lines and routines count lines from 1.
	lines    map[int]uint64
	routines map[definition]uint64
}

type definition struct {
	line int
	name string
}

// Add adds the counts of a run.
func (c Total) Add(counts *Counts) {
	files := map[*source.File]*fileTotal{}
	of := func(file *source.File) *fileTotal {
		if files[file] == nil {
			path := PathOf(file)
			if c[path] == nil {
				c[path] = &fileTotal{map[int]uint64{}, map[definition]uint64{}}
			}
			files[file] = c[path]
		}
		return files[file]
	}
	for _, line := range counts.Lines {
		of(line.File).lines[line.Number+1] += line.Count
	}
	for _, routine := range counts.Routines {
		of(routine.At.File).routines[definition{routine.At.Line() + 1, routine.Name}] += routine.Calls
	}
}

// PathOf returns the name that all of a file's names share, which other tools can open from any folder.
func PathOf(file *source.File) string {
	if file.Name == "<stdin>" {
		return file.Name
	}
	return source.RealPath(file.Name)
}

// Lines returns how many lines of code ran, and how many there are.
func (c Total) Lines() (ran, all int) {
	for _, file := range c {
		ran += countHits(file.lines)
		all += len(file.lines)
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
func (c Total) WriteLCOV(w io.Writer) error {
	out := bufio.NewWriter(w)
	for _, path := range slices.Sorted(maps.Keys(c)) {
		file := c[path]
		fmt.Fprintf(out, "TN:\nSF:%s\n", words.Printable(path))
		routines := slices.SortedFunc(maps.Keys(file.routines), func(a, b definition) int {
			return cmp.Or(cmp.Compare(a.line, b.line), cmp.Compare(a.name, b.name))
		})
		for _, d := range routines {
			fmt.Fprintf(out, "FN:%d,%s\n", d.line, words.Printable(d.name))
		}
		for _, d := range routines {
			fmt.Fprintf(out, "FNDA:%d,%s\n", file.routines[d], words.Printable(d.name))
		}
		fmt.Fprintf(out, "FNF:%d\nFNH:%d\n", len(routines), countHits(file.routines))
		for _, line := range slices.Sorted(maps.Keys(file.lines)) {
			fmt.Fprintf(out, "DA:%d,%d\n", line, file.lines[line])
		}
		fmt.Fprintf(out, "LF:%d\nLH:%d\nend_of_record\n", len(file.lines), countHits(file.lines))
	}
	return out.Flush()
}
