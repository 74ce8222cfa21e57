package machine

import (
	"context"
	"math"
	"slices"

	"piton-lsp/scheme/vlisp/sbc"
)

// This file drives the fast path, which Run uses in place of Step wherever it can.
//
// Step is slow because it moves every value through the registers, and puts every continuation and
// frame in the heap. As the report's appendix A proposes, the fast path keeps continuations on a stack
// instead. It also keeps there every frame that no closure captures and no set! assigns.
//
// The first time that a template is called with some number of arguments, decode.go and fuse.go
// translate its byte code into operations (operation.go). For example, the body of
// (define (f x) (+ x 1)) takes 11 steps, and becomes two operations:
//
//	opAdd     slot 4 and the constant 1
//	opReturn
//
// execute.go runs the common operations in one tight loop, and assist.go does the rest.
//
// An operation never reports a failure, runs the collector or passes the step limit. Where it would
// have to, the fast path stops just before it. Then spill.go makes the heap objects and registers that
// Step would have had at that point, and Step goes on until a call or a return leads back to decoded
// code. So failures are written only once, and the collector knows nothing of the fast stack.

// A fastPath holds the decoded code, and the stack on which it runs. That stack is empty whenever
// Step or anything outside the package can see the machine.
type fastPath struct {
	// routines is indexed by a template's address, and globals by a location's. Both kinds of object
	// belong to images, so they never move.
	routines []*routine
	globals  []reliance
	// decoded lists the templates that have a routine, so that noteWrite can drop them without a search.
	decoded []sbc.Word
	// calls lists every decoded call that is not a tail call. A window holds its return address as an
	// index here, because a slot cannot hold a Go pointer. Index 0 is a dummy call for the bottom
	// window, which returns to the continuation in the heap.
	calls []*operation
	// coveredWords counts the words of the images that coverImages has dealt with.
	coveredWords int
	// mayLeakUndefined turns the fast path off: see leaksUndefined.
	mayLeakUndefined bool

	stack []sbc.Word
	// base is where the running procedure's window starts in the stack.
	base int
	// budget counts the steps that may still be taken.
	budget int
	// waiting is a buffer that spillWaiting reuses.
	waiting []*operation
	// visits goes up for each window that is spilled or reloaded: see scope.visit.
	visits uint64
}

// A routine is the decoded code of a template.
type routine struct {
	// entries[n] is the first operation for a call with n arguments, or nil if that is not yet decoded.
	entries []*operation
	// callAt[offset] is a call that returns to that offset, if there is one. Through it, reload gets
	// back into decoded code after a return to a continuation in the heap.
	callAt []*operation
}

// A reliance says what decoded code assumes about a global. The zero value means that it assumes nothing.
//
// The decoder turns (car x) into one operation that never looks at the global car. That is right
// only until the program assigns the global, so each such assumption is recorded.
type reliance uint8

const (
	// reliedOn means that decoded code assumes that the global still holds the same primitive.
	reliedOn reliance = iota + 1
	// reassigned means that the assumption was broken once. It is never made again, or a program that
	// kept assigning the global would be decoded over and over.
	reassigned
)

// mostWindowArguments is how many arguments fit in a window, beside its header and one slot for a result.
const mostWindowArguments = windowSlots - headerSlots - 1

func (f *fastPath) rely(location sbc.Word) { f.globals[location.Address()] = reliedOn }

// noteWrite must be told of each assignment to a global. If decoded code relies on that global, all
// decoded code is dropped, to be decoded again when it is next called.
func (f *fastPath) noteWrite(object sbc.Word) {
	if address := object.Address(); address < len(f.globals) && f.globals[address] == reliedOn {
		f.globals[address] = reassigned
		for _, template := range f.decoded {
			f.routines[template.Address()] = nil
		}
		f.decoded = nil
		f.calls = f.calls[:1]
	}
}

// Run takes up to the given number of steps. It reaches the state that as many calls of Step would,
// except that objects may have other addresses, and collections may happen at other times.
func (m *Finite) Run(steps uint64) { m.RunContext(context.Background(), steps) }

// RunContext is like Run, but also stops when the context ends, however dear the steps are. That may be in
// the middle of a step, so the machine can then be inspected, or given another image, but not resumed.
//
// The operations of execute are all cheap, so the context is asked only where that loop is left.
func (m *Finite) RunContext(ctx context.Context, steps uint64) {
	defer m.ports.Watch(ctx)()
	end := m.steps + min(steps, math.MaxUint64-m.steps)
	for m.steps < end && !m.ended && ctx.Err() == nil {
		// Operations never collect, so that mode needs Step throughout.
		if !m.config.CollectAlways {
			// The budget is an int, which may have only 32 bits.
			m.runFast(int(min(end-m.steps, math.MaxInt32)))
		}
		if m.steps < end && ctx.Err() == nil {
			m.Step()
		}
	}
}

// runFast takes up to the given number of steps in decoded code. It takes none if the registers are
// not at a point where decoded code can start.
func (m *Finite) runFast(steps int) {
	f := &m.fast
	if f.coveredWords < m.fixed {
		m.coverImages()
	}
	if f.mayLeakUndefined {
		return
	}
	f.budget = steps
	for op := m.reload(); op != nil; {
		if m.counts == nil {
			op = m.execute(op)
		} else {
			op = m.executeCounting(op)
		}
		op = m.assist(op)
	}
	m.steps += uint64(steps - f.budget)
}

// coverImages sets up the fast path on first use, and extends its tables over newly linked images.
func (m *Finite) coverImages() {
	f := &m.fast
	if f.stack == nil {
		f.stack = make([]sbc.Word, 4*windowSlots)
		f.calls = []*operation{{next: &operation{kind: opReturnToHeap}}}
	}
	f.routines = append(f.routines, make([]*routine, m.fixed-f.coveredWords)...)
	f.globals = append(f.globals, make([]reliance, m.fixed-f.coveredWords)...)
	for address := range m.store[:m.fixed].Headers(f.coveredWords) {
		f.mayLeakUndefined = f.mayLeakUndefined || m.leaksUndefined(sbc.Pointer(address+1))
	}
	f.coveredWords = m.fixed
}

// leaksUndefined reports whether an object of an image could let the undefined value be passed around
// like any other.
//
// That value marks a variable whose definition has not yet run, and Step checks for it at every read
// of a local. Decoded code leaves the check out for virtual frames, which is safe as long as the value
// can never be an argument. Compiled code loads it only to fill a new frame, as for letrec:
//
//	literal <undefined>, push, make-env
//
// or to leave a loaded file's global without a value, by a set-global! that follows at once.
// A hand-made image may do otherwise, and is then run by Step alone.
func (m *Finite) leaksUndefined(object sbc.Word) bool {
	kind, cells := m.store.Header(object).Kind(), m.store.Cells(object)
	if kind.HoldsBytes() || kind == sbc.Location || !slices.Contains(cells, sbc.Undefined) {
		return false
	}
	if kind != sbc.Template {
		return true
	}
	code := m.bodyAt[object.Address()].code
	awaitsMakeEnv := false
	for offset := 0; offset+1 < len(code); offset += sbc.Op(code[offset]).Size() {
		switch op, index := sbc.Op(code[offset]), int(code[offset+1]); {
		case op == sbc.Literal && index < len(cells) && cells[index] == sbc.Undefined:
			next := offset + op.Size()
			isStoredAtOnce := next < len(code) && sbc.Op(code[next]) == sbc.SetGlobal
			awaitsMakeEnv = awaitsMakeEnv || !isStoredAtOnce
		case op == sbc.MakeEnv:
			awaitsMakeEnv = false
		case op != sbc.Push && awaitsMakeEnv:
			return true
		}
	}
	return awaitsMakeEnv
}

// knownEntry returns a template's first operation for so many arguments, or nil if it is not yet decoded.
func (f *fastPath) knownEntry(template sbc.Word, count int) *operation {
	if r := f.routines[template.Address()]; r != nil && count < len(r.entries) {
		return r.entries[count]
	}
	return nil
}

// entry returns a template's first operation for so many arguments, and decodes the template if need be.
func (m *Finite) entry(template sbc.Word, count int) *operation {
	f := &m.fast
	if known := f.knownEntry(template, count); known != nil {
		return known
	}
	b, r := m.bodyAt[template.Address()], f.routines[template.Address()]
	if r == nil {
		r = &routine{callAt: make([]*operation, len(b.code))}
		f.routines[template.Address()] = r
		f.decoded = append(f.decoded, template)
	}
	entry, calls := m.decode(b, count)
	for _, call := range calls {
		call.callNumber = sbc.Word(len(f.calls))
		f.calls = append(f.calls, call)
		r.callAt[call.waiting.offset] = call
	}
	r.entries = append(r.entries, make([]*operation, max(0, count+1-len(r.entries)))...)
	r.entries[count] = entry
	return entry
}

func (f *fastPath) windowAt(base int) *window { return (*window)(f.stack[base : base+windowSlots]) }
