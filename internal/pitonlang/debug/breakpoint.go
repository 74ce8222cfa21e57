package debug

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"piton-lsp/piton"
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
	// Name is a file's path, a subroutine, or a data area or cell such as BNA[2].
	Name string
	// Line and Column count from 0, the latter in UTF-16 units. A Column of -1 means the whole line.
	Line, Column int
	// Address is a word of FM8502's code.
	Address int
	// LogMessage, if set, is printed in place of a stop. Expressions in braces stand for their values.
	Condition, HitCondition, LogMessage string

	// Problem says why the breakpoint can never be hit.
	Problem error
	// At is its instruction, if it has one.
	At source.Span

	trigger
}

type trigger struct {
	// locations are where it is hit, and sites the Piton instructions that lead there.
	locations []int
	sites     []piton.Place
	// cell is what an OnWrite watches. An index of -1 means the whole area.
	cell slot

	condition expression
	// trouble says why the condition had no value at the last pass, which then counts as a hit.
	trouble error
	// hits counts the passes that met the condition before the time counted.
	hits    int64
	hitTest func(hits int64) bool
	log     []expression
}

// wanted reports whether the last hit is one that the user asked for.
func (t *trigger) wanted() bool { return t.hitTest == nil || t.trouble != nil || t.hitTest(t.hits) }

type breakpoints struct {
	armed, watches []*Breakpoint
	byLocation     [][]*Breakpoint
	sites          []piton.Place
	counted        uint64
	// buffer is what passed returns.
	buffer []*Breakpoint
}

// SetBreakpoints replaces all breakpoints, and fills in what came of each.
func (d *Debugger) SetBreakpoints(all []*Breakpoint) {
	d.breakpoints = breakpoints{}
	finder := newFinder(d)
	for _, b := range all {
		b.At, b.trigger = source.Span{}, trigger{}
		if b.Problem = errors.Join(finder.bind(b), d.compileTrigger(b)); b.Problem != nil {
			continue
		}
		d.armed, d.sites = append(d.armed, b), append(d.sites, b.sites...)
		if b.Kind == OnWrite {
			d.watches = append(d.watches, b)
		}
		for _, at := range b.locations {
			d.byLocation = append(d.byLocation, make([][]*Breakpoint, max(0, at+1-len(d.byLocation)))...)
			d.byLocation[at] = append(d.byLocation[at], b)
		}
	}
}

func (d *Debugger) compileTrigger(b *Breakpoint) (err error) {
	if strings.TrimSpace(b.Condition) != "" {
		if b.condition, err = d.compile(b.Condition); err != nil {
			return fmt.Errorf("in the condition: %w", err)
		}
	}
	if b.LogMessage != "" {
		if b.log, err = d.compileMessage(b.LogMessage); err != nil {
			return fmt.Errorf("in the message: %w", err)
		}
	}
	b.hitTest, err = parseHitCondition(b.HitCondition)
	return err
}

func parseHitCondition(text string) (func(int64) bool, error) {
	if text = strings.TrimSpace(text); text == "" {
		return nil, nil
	}
	digits := strings.TrimLeft(text, "<>=!% ")
	operator := strings.TrimSpace(strings.TrimSuffix(text, digits))
	if operator == "" {
		operator = "=="
	}
	n, err := strconv.ParseInt(digits, 10, 64)
	switch holds := comparisons[operator]; {
	case err == nil && n > 0 && operator == "%":
		return func(hits int64) bool { return hits%n == 0 }, nil
	case err == nil && n >= 0 && holds != nil:
		return func(hits int64) bool { return holds(int(min(1, max(-1, hits-n)))) }, nil
	}
	return nil, fmt.Errorf("a hit count is written as 5, >= 5 or %% 5, not %q", words.Clip(text, 40))
}

// passed returns the breakpoints that the last step came to, and whose conditions hold.
func (d *Debugger) passed(e effect) []*Breakpoint {
	d.buffer = d.buffer[:0]
	if e.stored {
		for _, b := range d.watches {
			if b.cell.owner == int(e.area) && (b.cell.index < 0 || b.cell.index == int(e.offset)) {
				d.consider(b)
			}
		}
	}
	if at := d.m.location(); at < len(d.byLocation) {
		for _, b := range d.byLocation[at] {
			// A loop may jump to a subroutine's first instruction, and that is no call.
			if b.Kind != OnCall || e.entered {
				d.consider(b)
			}
		}
	}
	return d.buffer
}

func (d *Debugger) consider(b *Breakpoint) {
	holds := true
	if b.condition != nil {
		holds, b.trouble = b.condition.holds(0)
	}
	if holds || b.trouble != nil {
		d.buffer = append(d.buffer, b)
	}
}

func (d *Debugger) noteHit(stop *Stop, b *Breakpoint, e effect) {
	stop.Reason, stop.Breakpoints = AtBreakpoint, append(stop.Breakpoints, b)
	if b.trouble != nil {
		stop.Note = fmt.Sprintf("the condition %s has no value: %v", words.Clip(b.Condition, 80), b.trouble)
	} else if b.Kind == OnWrite {
		cell := slot{dataSlot, int(e.area), int(e.offset)}
		stop.Note = fmt.Sprintf("%s is set to %s", d.cellName(cell), d.show(d.load(cell)))
	}
}

// countHits makes each hit count that of the times before a given one. Hits count from the start
// of the run, so that the fifth is the same moment from either direction.
func (d *Debugger) countHits(ctx context.Context, before uint64) error {
	if !slices.ContainsFunc(d.armed, func(b *Breakpoint) bool { return b.hitTest != nil }) {
		return nil
	}
	if before < d.counted/2 {
		d.forgetHits()
	}
	first, end, sign := d.counted, before, int64(1)
	if first == end {
		return nil
	} else if first > end {
		first, end, sign = end, first, -1
	}
	change := map[*Breakpoint]int64{}
	_, err := d.survey(ctx, first, end-1, d.sites, func(e effect) bool {
		for _, b := range d.passed(e) {
			change[b] += sign
		}
		return false
	})
	if err == nil {
		for b, n := range change {
			b.hits += n
		}
		d.counted = before
	}
	return err
}

func (d *Debugger) forgetHits() {
	d.counted = 0
	for _, b := range d.armed {
		b.hits = 0
	}
}
