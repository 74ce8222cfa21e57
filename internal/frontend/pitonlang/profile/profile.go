// Package profile counts where a run spends its Piton steps and FM8502 instructions, and writes
// the counts for coverage tools and for pprof. It drives the interpreter from outside, one step
// at a time, so a plain run pays nothing for it.
package profile

import (
	"cmp"
	"slices"

	"piton-lsp/internal/shared/sourcemap"
	"piton-lsp/piton"
	"piton-lsp/syntax/source"
)

// A Cost is an amount of work on both machines.
type Cost struct {
	// Steps includes a halting or failing step.
	Steps uint64
	// Instructions are terms of FM8502-CLOCK, so a halting or failing step has none. A call has
	// those of the prelude that it enters, and a RET those of the postlude.
	Instructions uint64
}

func (c *Cost) add(other Cost) {
	c.Steps += other.Steps
	c.Instructions += other.Instructions
}

// Totals sum up a program, without what it calls, or a whole run.
type Totals struct {
	Cost
	// Calls includes the frames that the run starts with.
	Calls uint64
	// MaxTemp and MaxCtrl are the most cells of each stack that were in use while it was running.
	MaxTemp, MaxCtrl int
}

// A Profile holds the counts of one run, or of several runs of the same programs.
type Profile struct {
	// State has the programs that places refer to.
	State *piton.State
	// Programs is indexed as the state's are.
	Programs []Totals
	Total    Totals
	// Origins, if set, leads coverage, pprof and SourceLines back to the source that the code was compiled from.
	Origins sourcemap.Origins

	places [][]Cost
	// paths has the same costs again, by the calls that led to them.
	paths []*callPath
	// For each program that has been entered, clocks holds its instructions' costs where they are
	// fixed, and entries its prelude's.
	clocks  [][]uint8
	entries []int
}

// New returns a profile in which nothing has run.
func New(state *piton.State) *Profile {
	n := len(state.Programs)
	p := &Profile{State: state, Programs: make([]Totals, n), places: make([][]Cost, n), clocks: make([][]uint8, n), entries: make([]int, n)}
	for i, program := range state.Programs {
		p.places[i] = make([]Cost, len(program.Body))
	}
	return p
}

// At returns the cost of an instruction. Its Steps are how often it ran.
func (p *Profile) At(at piton.Place) Cost { return p.places[at.Program][at.Offset] }

// Share returns a cost's part of all FM8502 instructions, from 0 to 100.
func (p *Profile) Share(cost Cost) float64 {
	return 100 * float64(cost.Instructions) / float64(max(1, p.Total.Instructions))
}

// A Line is a source line on which instructions start.
type Line struct {
	File *source.File
	// Number counts from 0.
	Number int
	// IsWithheld says that a source map led here, and that the line's text may not be shown.
	IsWithheld bool
	// Count is how often the line's busiest instruction ran.
	Count uint64
	Cost
}

// Lines returns every line of code, run or not, by file name and number.
func (p *Profile) Lines() []Line { return p.linesThrough(nil) }

// SourceLines is Lines, but an instruction that has an origin counts for the line of that.
func (p *Profile) SourceLines() []Line { return p.linesThrough(p.Origins) }

// Head returns where a program is defined: in the source if it has an origin, and otherwise at its name.
func (p *Profile) Head(program *piton.Program) source.Span {
	head := p.Origins.Of(program.NameSpan)
	for i := 0; head.File == nil && i < len(program.Body); i++ {
		head = p.Origins.Of(program.Body[i].Span())
	}
	return cmp.Or(head, program.NameSpan)
}

func (p *Profile) linesThrough(origins sourcemap.Origins) []Line {
	type key struct {
		file *source.File
		line int
	}
	var lines []Line
	index := map[key]int{}
	for i, program := range p.State.Programs {
		// An event file can make several programs from one text, and their counts add up.
		busiest := map[int]uint64{}
		for offset, cost := range p.places[i] {
			span := origins.Shown(program.Body[offset].Span())
			k := key{span.File, span.Line()}
			at, known := index[k]
			if !known {
				at, index[k] = len(lines), len(lines)
				lines = append(lines, Line{File: k.file, Number: k.line, IsWithheld: span.Len() == 0})
			}
			lines[at].add(cost)
			busiest[at] = max(busiest[at], cost.Steps)
		}
		for at, count := range busiest {
			lines[at].Count += count
		}
	}
	slices.SortFunc(lines, func(a, b Line) int {
		return cmp.Or(cmp.Compare(a.File.Name, b.File.Name), cmp.Compare(a.Number, b.Number))
	})
	return lines
}
