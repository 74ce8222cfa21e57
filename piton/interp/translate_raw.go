package interp

import (
	"slices"

	"piton-lsp/piton"
)

// raw is a flag on a register's type. It says that the register holds a number as 64 bare bits, with
// no tag and no box, so that arithmetic on wide words need not make a box for each result. A raw
// number is packed into a cell again before it is stored, or seen by an operation that expects a cell.
// The flag borrows boxedBit only because no piton.Type has that bit.
const raw piton.Type = boxedBit

// A rawRegister is a register that holds a raw number of a type.
type rawRegister struct {
	register register
	kind     piton.Type
}

// kindAt returns the type of the value at a depth, in whatever form, or Any if it is not known.
func (t *translator) kindAt(depth int) piton.Type {
	v := t.peekRaw(depth)
	if v.isConstant() {
		return v.constant.kind()
	}
	return t.types[v.register] &^ raw
}

// rawOperands returns the top two values in raw form, or the top one twice if count is 1. It fails if
// only Step can do the instruction.
func (t *translator) rawOperands(count int, kind piton.Type) (x, y value, ok bool) {
	t.hasRaw = true
	t.peekRaw(count - 1)
	y, ok = t.rawOperand(0, kind, t.frameEnd)
	if !ok || count == 1 {
		return y, y, ok
	}
	x, ok = t.rawOperand(1, kind, t.frameEnd+1)
	return x, y, ok
}

// rawOperand returns the value at a depth in raw form. It fails for one that is known to be of
// another type, or to have more than 64 bits.
func (t *translator) rawOperand(depth int, kind piton.Type, spare register) (v value, ok bool) {
	v = t.peekRaw(depth)
	if known := t.kindAt(depth); known != piton.Any && known != kind {
		return v, false
	}
	if v.isConstant() {
		n, fits := t.constants.unpack(v.constant)
		return value{constant: cell(n)}, fits
	}
	unpack := operation{code: opUnpack, a: v.register, d: v.register, mask: typeMask, want: uint8(kind)}
	switch t.types[v.register] {
	case piton.Any:
		t.emit(unpack)
		t.types[v.register] = kind | raw
	case kind:
		// The register is known to hold an unboxed cell, as a loop's counter does. That would be lost if
		// it were unpacked in place, so a raw copy goes to the spare register.
		unpack.d = spare
		t.emit(unpack)
		v.register = spare
	}
	return v, true
}

// onRaw returns an operation on two results of rawOperands. A constant operand is loaded into a spare
// register, and a second result goes to one unless the caller changes e.
func (t *translator) onRaw(code opcode, x, y value) operation {
	return operation{code: code, a: t.inRegister(x, t.frameEnd+1), b: t.inRegister(y, t.frameEnd), e: t.frameEnd}
}

func (t *translator) inRegister(v value, spare register) register {
	if !v.isConstant() {
		return v.register
	}
	t.emit(operation{code: opConstant, d: spare, k: v.constant})
	return spare
}

// pack turns a register into a cell, if it is raw.
func (t *translator) pack(r register) {
	if kind := t.types[r]; isRaw(kind) {
		t.emit(operation{code: opPack, a: r, d: r, want: uint8(kind &^ raw)})
		// The cell may be boxed, and a known type would promise that it is not.
		t.types[r] = piton.Any
	}
}

// packAll leaves no local or pending value raw.
func (t *translator) packAll() {
	for _, r := range rawRegisters(t.types[:], t.frameEnd, t.pending) {
		t.pack(r.register)
	}
}

func isRaw(kind piton.Type) bool { return kind&raw != 0 }

// rawRegisters lists, once each, the raw registers that are locals, below frameEnd, or hold a pending value.
func rawRegisters(types []piton.Type, frameEnd register, pending []value) []rawRegister {
	var found []rawRegister
	for r, kind := range types {
		if isRaw(kind) && (r < int(frameEnd) || slices.Contains(pending, value{register: register(r)})) {
			found = append(found, rawRegister{register(r), kind &^ raw})
		}
	}
	return found
}
