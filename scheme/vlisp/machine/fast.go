package machine

import (
	"math"
	"slices"

	"piton-lsp/scheme/vlisp/sbc"
)

// This file is the fast path's driver. As the report's appendix A proposes, it keeps continuations on a
// stack, and with them every frame that nothing captures or assigns.
//
// decode.go and fuse.go turn a template into operations, which execute.go carries out. An operation
// never fails, collects or passes the step limit. Where it would, spill.go makes the heap objects that
// Step would have made, and Step goes on until a call or a return leads back to decoded code.

// A fastPath is the decoded code, and the stack on which it runs. Between runs that stack is empty.
type fastPath struct {
	// routines and globals are indexed by the address of a template and of a location.
	routines []*routine
	globals  []reliance
	// decoded lists the templates that have a routine.
	decoded []sbc.Word
	// calls finds the call that waits by its number. The first stands for the continuation in the heap.
	calls []*operation
	// checked counts the words of the images that have been searched for a loose undefined value.
	checked           int
	hasLooseUndefined bool

	stack []sbc.Word
	// base is where the running procedure's window starts, and budget counts the steps that are left.
	base   int
	budget int
	// waiting and visits are for spill.go.
	waiting []*operation
	visits  uint64
}

// A routine is the decoded code of a template.
type routine struct {
	// entries has the first operation for each number of arguments that has been given.
	entries []*operation
	// callAt has, for an offset, a call whose continuation goes on there.
	callAt []*operation
}

// A reliance says what decoded code assumes of a global. At zero it assumes nothing.
type reliance uint8

const (
	// reliedOn means that calls of the primitive in it have been fused.
	reliedOn reliance = iota + 1
	// changing means that it was assigned after that, and is not relied on again.
	changing
)

// mostInWindow bounds the arguments that decoded code can be given.
const mostInWindow = windowSlots - headerSlots - 1

func (f *fastPath) rely(location sbc.Word) { f.globals[location.Address()] = reliedOn }

// noteWrite drops all decoded code if it has relied on an object that is now changed.
func (f *fastPath) noteWrite(object sbc.Word) {
	if address := object.Address(); address < len(f.globals) && f.globals[address] == reliedOn {
		f.globals[address] = changing
		for _, template := range f.decoded {
			f.routines[template.Address()] = nil
		}
		f.decoded = nil
		f.calls = f.calls[:1]
	}
}

// Run takes up to so many steps. It comes to the state that Step would, but for the addresses of
// objects and the times of collections.
func (m *Finite) Run(steps uint64) {
	end := m.steps + min(steps, math.MaxUint64-m.steps)
	isPlain := m.counts != nil || m.config.CollectAlways
	for m.steps < end && !m.ended {
		if !isPlain {
			m.runFast(int(min(end-m.steps, math.MaxInt32)))
		}
		if m.steps < end {
			m.Step()
		}
	}
}

// runFast takes up to so many steps, for as long as decoded code can.
func (m *Finite) runFast(steps int) {
	f := &m.fast
	if f.checked < m.fixed {
		m.coverImages()
	}
	if f.hasLooseUndefined {
		return
	}
	f.budget = steps
	for op := m.reload(); op != nil; {
		op = m.assist(m.execute(op))
	}
	m.steps += uint64(steps - f.budget)
}

// coverImages extends the tables to newly linked images.
func (m *Finite) coverImages() {
	f := &m.fast
	if f.stack == nil {
		f.stack = make([]sbc.Word, 4*windowSlots)
		f.calls = []*operation{{next: &operation{kind: opBottom}}}
	}
	f.routines = append(f.routines, make([]*routine, m.fixed-f.checked)...)
	f.globals = append(f.globals, make([]reliance, m.fixed-f.checked)...)
	for address := range m.store[:m.fixed].Headers(f.checked) {
		f.hasLooseUndefined = f.hasLooseUndefined || m.loosensUndefined(sbc.Pointer(address+1))
	}
	f.checked = m.fixed
}

// loosensUndefined reports whether an object of an image could put the undefined value anywhere but in
// a new frame. No compiler's does, so decoded code does not check its arguments for it.
func (m *Finite) loosensUndefined(object sbc.Word) bool {
	kind, cells := m.store.Header(object).Kind(), m.store.Cells(object)
	if kind.HoldsBytes() || kind == sbc.Location || !slices.Contains(cells, sbc.Undefined) {
		return false
	}
	if kind != sbc.Template {
		return true
	}
	code := m.bodyAt[object.Address()].code
	isLoose := false
	for offset := 0; offset+1 < len(code); offset += sbc.Op(code[offset]).Size() {
		switch op, index := sbc.Op(code[offset]), int(code[offset+1]); {
		case op == sbc.Literal && index < len(cells) && cells[index] == sbc.Undefined:
			isLoose = true
		case op == sbc.MakeEnv:
			isLoose = false
		case op != sbc.Push && isLoose:
			return true
		}
	}
	return isLoose
}

// knownEntry returns a template's first operation for so many arguments, or nil if it is not yet decoded.
func (f *fastPath) knownEntry(template sbc.Word, count int) *operation {
	if r := f.routines[template.Address()]; r != nil && count < len(r.entries) {
		return r.entries[count]
	}
	return nil
}

// entry is knownEntry, and decodes if it must.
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
		call.number = sbc.Word(len(f.calls))
		f.calls = append(f.calls, call)
		r.callAt[call.waiting.offset] = call
	}
	r.entries = append(r.entries, make([]*operation, max(0, count+1-len(r.entries)))...)
	r.entries[count] = entry
	return entry
}

func (f *fastPath) windowAt(base int) *window { return (*window)(f.stack[base : base+windowSlots]) }
