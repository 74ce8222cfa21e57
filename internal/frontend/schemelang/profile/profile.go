// Package profile says where a Scheme program spends its steps: in which procedure, on which line,
// and through which calls.
//
// Whoever steps a machine tells a [Profile] of each step, call and return. The profile keeps a stack
// beside the machine's own, and a tree of the call paths that it has seen (tree.go). A procedure is
// the user's as written: a do or a named let belongs to the procedure around it. Start with [New].
package profile

import (
	"path/filepath"

	"piton-lsp/scheme"
	"piton-lsp/syntax/source"
)

// A Procedure is one of the user's, a file's top level, or a standard procedure.
type Procedure struct {
	name string
	// at is nowhere for a standard procedure.
	at           source.Span
	calls, steps uint64
	places       map[int]*Place
}

// A Place is one line of a procedure. A standard procedure has a single place.
type Place struct {
	procedure *Procedure
	// line counts from 0.
	line int
	// steps includes those of the standard procedures that the line calls.
	steps uint64
}

func (p *Procedure) place(line int) *Place {
	if p.places[line] == nil {
		p.places[line] = &Place{procedure: p, line: line}
	}
	return p.places[line]
}

// A position is where a run stands.
type position struct {
	path int32
	// hasCalled is for a position that waits. It is set once the call that it waits for has begun.
	hasCalled bool
	// at is in the path's procedure. usersAt is the same or, in a standard procedure, the place of its call.
	at, usersAt *Place
}

// A Profile counts the steps of one run.
type Profile struct {
	now position
	// waiting has a position for each of the machine's continuations. The first is extra: it keeps
	// the top level in view under a call that it makes last.
	waiting []position
	tree    callTree

	main       *Procedure
	procedures []*Procedure
	// The procedures are found by their text, or by their name if they have none.
	byText map[source.Span]*Procedure
	byName map[string]*Procedure
}

// New starts at the top level of a file.
func New(file *source.File) *Profile {
	p := &Profile{tree: newCallTree(), byText: map[source.Span]*Procedure{}, byName: map[string]*Procedure{}}
	p.main = p.add("top level", file.Span(0, 0))
	p.byText[p.main.at] = p.main
	p.now = position{path: p.tree.root(p.main), at: p.main.place(0)}
	p.waiting = []position{p.now}
	return p
}

func (p *Profile) add(name string, at source.Span) *Procedure {
	procedure := &Procedure{name: name, at: at, places: map[int]*Place{}}
	p.procedures = append(p.procedures, procedure)
	return procedure
}

// PlaceOf returns the place of some text in a lambda, or at top level if that is nil.
func (p *Profile) PlaceOf(at source.Span, lambda *scheme.Lambda) *Place {
	lambda = outsideLoops(lambda)
	text := at.File.Span(0, 0)
	if lambda != nil {
		text = lambda.At
	}
	if p.byText[text] == nil {
		p.byText[text] = p.add(nameOf(lambda, at.File), text)
	}
	return p.byText[text].place(at.Line())
}

// Standard returns the place of a standard procedure.
func (p *Profile) Standard(name string) *Place {
	if p.byName[name] == nil {
		p.byName[name] = p.add(name, source.Span{})
	}
	return p.byName[name].place(0)
}

func outsideLoops(lambda *scheme.Lambda) *scheme.Lambda {
	for lambda != nil && lambda.Loop {
		lambda = lambda.Parent
	}
	return lambda
}

// nameOf names an inner procedure with the outermost one around it, since many are called iter or lambda.
func nameOf(lambda *scheme.Lambda, file *source.File) string {
	if lambda == nil {
		return "top level of " + filepath.Base(file.Name)
	}
	own := func(lambda *scheme.Lambda) string {
		if lambda.Binding == nil {
			return "lambda"
		}
		return lambda.Binding.Name
	}
	outermost := lambda
	for outsideLoops(outermost.Parent) != nil {
		outermost = outsideLoops(outermost.Parent)
	}
	if outermost == lambda {
		return own(lambda)
	}
	return own(lambda) + " in " + own(outermost)
}

func (place *Place) isUsers() bool { return place.procedure.at.File != nil }

// MoveTo says that the run has come to a place of the user's.
func (p *Profile) MoveTo(place *Place) {
	if place.procedure != p.now.at.procedure {
		p.Enter(place)
	}
	p.now.at, p.now.usersAt = place, place
}

// Count counts one step where the run stands.
func (p *Profile) Count() {
	p.now.at.procedure.steps++
	if p.now.usersAt != nil {
		p.now.usersAt.steps++
	}
	p.tree.count(p.now.path, p.now.at)
}

// Wait says that the machine has made a continuation, to which a Return will come back.
func (p *Profile) Wait() { p.waiting = append(p.waiting, p.now) }

// Return goes back to the last Wait.
func (p *Profile) Return() {
	if last := len(p.waiting) - 1; last > 0 {
		p.now = p.waiting[last]
		p.now.hasCalled = false
		p.waiting = p.waiting[:last]
	}
}

// Depth counts the continuations that the profile knows of.
func (p *Profile) Depth() int { return len(p.waiting) - 1 }

// Call counts a call of the procedure that has a place, and enters it. What a standard procedure
// does through other standard procedures is its own work, and no call.
func (p *Profile) Call(place *Place) {
	if place.isUsers() || p.now.at.isUsers() {
		place.procedure.calls++
	}
	p.Enter(place)
}

// Enter is Call without the count.
func (p *Profile) Enter(place *Place) {
	if !place.isUsers() && !p.now.at.isUsers() {
		return
	}
	caller := &p.waiting[len(p.waiting)-1]
	// A continuation is made before the operands are evaluated, so only now is the call's line known.
	if caller.path == p.now.path && (!caller.hasCalled || len(p.waiting) == 1) {
		caller.at, caller.hasCalled = p.now.at, true
	}
	switch {
	case place.procedure == p.main:
		p.now.path = p.tree.root(p.main)
	case place.isUsers():
		p.now.path = p.tree.extend(call{caller.path, caller.at, place.procedure})
	default:
		// A standard procedure stays under the line that called it, even by a tail call.
		p.now.path = p.tree.extend(call{p.now.path, p.now.at, place.procedure})
	}
	p.now.at = place
	if place.isUsers() {
		p.now.usersAt = place
	}
}

// A Continuation is one that a machine holds. HasCalled is false while the operands of its call are being evaluated.
type Continuation struct {
	At        *Place
	HasCalled bool
}

// Replace takes the machine's continuations, the outermost first, after a jump has changed them.
// Unless they are all, the calls from here on appear without the outer ones.
func (p *Profile) Replace(continuations []Continuation, areAll bool) {
	now := p.now
	p.waiting = p.waiting[:1]
	p.waiting[0].path = p.tree.root(p.main)
	if !areAll {
		p.waiting[0].path = noPath
	}
	p.now = p.waiting[0]
	for i, k := range continuations {
		if i == 0 || continuations[i-1].HasCalled {
			p.Enter(k.At)
		}
		if k.At.isUsers() {
			p.MoveTo(k.At)
		}
		p.Wait()
	}
	p.now = now
}

// Where returns the user's file and line, from 1, and the procedure in which the run stands. The file
// is nil before the run has come to any code of the user's.
func (p *Profile) Where() (file *source.File, line int, procedure string) {
	if at := p.now.usersAt; at != nil {
		file, line = at.procedure.at.File, at.line+1
	}
	return file, line, p.now.at.procedure.name
}
