package flow

// A copyOf is a cell, pushed in the current block, that still equals a variable. Piton tests only the
// stack, so this link is what lets a test tell something of a variable:
//
//	(PUSH-LOCAL N)
//	(TEST-NAT-AND-JUMP ZERO DONE)  ; on the next line, N is at least 1
type copyOf struct {
	cell     cellID
	variable variable
}

// noteCopy records that the top cell equals a variable. The cell's position in its list chooses the
// slot, so the top few cells never displace each other.
func (e *engine) noteCopy(x variable) {
	e.copies[int(e.cell(e.top).length)%len(e.copies)] = copyOf{e.top, x}
}

// copiedVariable returns the variable that a cell still equals, or 0.
func (e *engine) copiedVariable(id cellID) variable {
	if c := e.copies[int(e.cell(id).length)%len(e.copies)]; c.cell == id {
		return c.variable
	}
	return 0
}

// refineCopies is called when a branch has narrowed its operands. It narrows in the same way any
// other copies of the same variables that are still on the stack.
func (e *engine) refineCopies(operands ...operand) {
	var better [len(e.copies)]*value
	count := 0
	for id, distance := e.top, 0; id != 0 && distance < len(better); id, distance = e.cell(id).below, distance+1 {
		x := e.copiedVariable(id)
		for i := range operands {
			if x != 0 && operands[i].variable == x {
				better[distance] = &operands[i].value
				count = distance + 1
			}
		}
	}
	if count == 0 {
		return
	}
	e.rewriteTop(int32(count), func(distance int32, v *value) {
		if known := better[distance]; known != nil && known.types == v.types {
			v.interval = known.interval
			v.flags = known.flags
		}
	})
}

// forgetCopies cuts the links to variables that may have changed, both from the stack and from the
// last comparison.
func (e *engine) forgetCopies(changed func(variable) bool) {
	for i := range e.copies {
		if changed(e.copies[i].variable) {
			e.copies[i] = copyOf{}
		}
	}
	for i := range e.comparison.operands {
		if o := &e.comparison.operands[i]; changed(o.variable) {
			o.variable = 0
		}
	}
}

// copyOnStack returns a cell near the top that equals a variable, or 0.
func (e *engine) copyOnStack(x variable) cellID {
	for id, distance := e.top, 0; id != 0 && distance < len(e.copies); id, distance = e.cell(id).below, distance+1 {
		if e.copiedVariable(id) == x {
			return id
		}
	}
	return 0
}
