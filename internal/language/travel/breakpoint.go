package travel

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// A Kind says what a breakpoint waits for.
type Kind uint8

// The kinds of breakpoint.
const (
	OnLine Kind = iota
	OnCall
	OnWrite
	OnAddress
)

// A Breakpoint is what the user asked for and, after SetBreakpoints, what came of it.
type Breakpoint struct {
	ID   int
	Kind Kind
	// Name is a file's path for OnLine, a procedure for OnCall, and what OnWrite watches.
	Name string
	// Line and Column count from 0, the latter in UTF-16 units. A Column of -1 means the whole line.
	Line, Column int
	// Address is that of a machine instruction, for OnAddress.
	Address int
	// LogMessage, if set, is printed in place of a stop. Expressions in braces stand for their values.
	Condition, HitCondition, LogMessage string

	// Problem says why the breakpoint can never be hit.
	Problem error
	Binding

	trigger
}

// A Binding is what a breakpoint means on the machine.
type Binding struct {
	// Sites are where it is hit or, for OnWrite, all that may write its cell.
	Sites []int
	// Cell is what OnWrite watches.
	Cell Cell
	// At is its place in the source, if it has one.
	At source.Span
}

type breakpoints struct {
	requested []*Breakpoint
	// armed holds those without a problem, and watchpoints the OnWrite ones among them.
	armed, watchpoints []*Breakpoint
	bySite             [][]*Breakpoint
	sites              []int
	// countedUntil is the first time that the hit counts leave out.
	countedUntil uint64
	// hitBuffer is what hitsAfter returns.
	hitBuffer []*Breakpoint
}

// SetBreakpoints replaces all breakpoints, and fills in what came of each.
func (d *Debugger) SetBreakpoints(all []*Breakpoint) {
	d.breakpoints = breakpoints{requested: all}
	for _, b := range all {
		var bindErr, triggerErr error
		b.Binding, bindErr = d.config.Source.Bind(b)
		b.trigger, triggerErr = compileTrigger(b, d.config.Source)
		b.Problem = errors.Join(bindErr, triggerErr)
		if b.Problem == nil {
			d.arm(b)
		}
	}
}

// Rebind binds the breakpoints again, and keeps their hit counts. A stepwise machine may call it
// during a step that brings in new code.
func (d *Debugger) Rebind() {
	counted := d.countedUntil
	hits := make([]int64, len(d.requested))
	for i, b := range d.requested {
		hits[i] = b.hits
	}
	d.SetBreakpoints(d.requested)
	d.countedUntil = counted
	for i, b := range d.requested {
		b.hits = hits[i]
	}
}

func (s *breakpoints) arm(b *Breakpoint) {
	s.armed = append(s.armed, b)
	s.sites = append(s.sites, b.Sites...)
	if b.Kind == OnWrite {
		s.watchpoints = append(s.watchpoints, b)
		return
	}
	for _, site := range b.Sites {
		s.bySite = append(s.bySite, make([][]*Breakpoint, max(0, site+1-len(s.bySite)))...)
		s.bySite[site] = append(s.bySite[site], b)
	}
}

// hitsAfter returns the breakpoints that a step came to, and whose conditions hold.
func (d *Debugger) hitsAfter(e Effect) []*Breakpoint {
	d.hitBuffer = d.hitBuffer[:0]
	if e.Has(Wrote) {
		for _, b := range d.watchpoints {
			if b.Cell.Object == e.Cell.Object && (b.Cell.Index == AnyIndex || b.Cell.Index == e.Cell.Index) {
				d.checkCondition(b)
			}
		}
	}
	if site := d.m.Site(); site < len(d.bySite) {
		for _, b := range d.bySite[site] {
			// A loop may jump to a procedure's first site, and that is no call.
			if b.Kind != OnCall || e.Has(Entered) {
				d.checkCondition(b)
			}
		}
	}
	return d.hitBuffer
}

func (s *breakpoints) checkCondition(b *Breakpoint) {
	holds := true
	if b.condition != nil {
		holds, b.conditionErr = b.condition()
	}
	if holds || b.conditionErr != nil {
		s.hitBuffer = append(s.hitBuffer, b)
	}
}

func (d *Debugger) addHit(stop *Stop, b *Breakpoint, e Effect) {
	stop.Reason = AtBreakpoint
	stop.Breakpoints = append(stop.Breakpoints, b)
	if b.conditionErr != nil {
		stop.Note = fmt.Sprintf("the condition %s has no value: %v", words.Clip(b.Condition, 80), b.conditionErr)
	} else if b.Kind == OnWrite {
		stop.Note = d.config.Source.DescribeWrite(e.Cell)
	}
}

// countHits makes each hit count that of the times before a given one. Hits count from the start
// of the run, so that the fifth is the same moment from either direction.
func (d *Debugger) countHits(ctx context.Context, before uint64) error {
	if !slices.ContainsFunc(d.armed, func(b *Breakpoint) bool { return b.hitTest != nil }) {
		return nil
	}
	if before < d.countedUntil/2 {
		d.forgetHits() // counting up from 0 is shorter than counting down
	}
	if before == d.countedUntil {
		return nil
	}
	sign := int64(1)
	if before < d.countedUntil {
		sign = -1
	}
	first, end := min(before, d.countedUntil), max(before, d.countedUntil)
	change := map[*Breakpoint]int64{}
	_, err := d.scan(ctx, first, end-1, &filter{sites: d.sites}, func(e Effect) bool {
		for _, b := range d.hitsAfter(e) {
			change[b] += sign
		}
		return false
	})
	if err != nil {
		return err
	}
	for b, n := range change {
		b.hits += n
	}
	d.countedUntil = before
	return nil
}

func (s *breakpoints) forgetHits() {
	s.countedUntil = 0
	for _, b := range s.armed {
		b.hits = 0
	}
}
