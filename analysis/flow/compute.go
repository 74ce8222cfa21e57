package flow

import "piton-lsp/piton"

// A comparison remembers how a Boolean came about, so that a branch on it narrows the operands:
//
//	(PUSH-LOCAL I) (PUSH-CONSTANT (NAT 10)) (LT-NAT)
//	(TEST-BOOL-AND-JUMP F DONE)  ; on the next line, I is at most 9
type comparison struct {
	// cell holds the Boolean, or is 0 if the block has made no comparison.
	cell     cellID
	relation relation
	negated  bool
	operands [2]operand
}

// compute gives the results of an instruction that only looks at its operands. The table gives
// their types, and the cases below narrow their numbers.
func (e *engine) compute(info *piton.Info) {
	first, last := &e.operands[0], &e.operands[len(info.Pops)-1]
	top := e.anyOfType(info.Pushes[len(info.Pushes)-1].Type)
	// under is the lower result of an instruction that has two: a carry, or DIV2-NAT's quotient.
	under := e.ranges[info.Pushes[0].Type]
	switch op := e.ins.Op; op {
	case piton.AddNat, piton.AddInt, piton.Mult2Nat:
		// MULT2-NAT has one operand, so first and last are the same and their sum is its double.
		e.add(&top, first.interval, last.interval)
	case piton.SubNat, piton.SubInt:
		e.add(&top, first.interval, last.negated())
	case piton.Add1Nat, piton.Add1Int:
		e.add(&top, first.interval, exactly(1))
	case piton.Sub1Nat, piton.Sub1Int:
		e.add(&top, first.interval, exactly(-1))
	case piton.NegInt:
		e.add(&top, exactly(0), first.negated())
	case piton.IntToNat:
		e.fit(&top, first.interval, true, false)
	case piton.AddAddr:
		e.offsetAddress(&top, &first.value, last.interval)
	case piton.SubAddr:
		e.offsetAddress(&top, &first.value, last.negated())
	case piton.AddNatWithCarry, piton.AddIntWithCarry:
		under = wrap(&top, e.operands[1].plus(last.plus(first.interval)))
	case piton.SubNatWithCarry, piton.SubIntWithCarry:
		under = wrap(&top, e.operands[1].plus(last.plus(first.interval).negated()))
	case piton.Mult2NatWithCarryOut:
		under = wrap(&top, first.plus(first.interval))
	case piton.Div2Nat:
		top.interval = interval{0, 1}
		under.lo = first.lo / 2
		if first.hi < infinity {
			under.hi = first.hi / 2
		}
		if first.exact() {
			top.interval = exactly(first.lo % 2)
		}
	case piton.AndBool:
		top.interval = interval{first.lo & last.lo, first.hi & last.hi}
	case piton.OrBool:
		top.interval = interval{first.lo | last.lo, first.hi | last.hi}
	case piton.NotBool:
		top.interval = interval{1 - first.hi, 1 - first.lo}
		e.push(&top)
		if first.cell != 0 && first.cell == e.comparison.cell {
			e.comparison.cell = e.top
			e.comparison.negated = !e.comparison.negated
		}
		return
	case piton.LtNat, piton.LtInt:
		e.compare(less, true)
		return
	case piton.LtAddr:
		known := first.area != anyArea && last.area != anyArea
		e.require(known && first.area == last.area, !known || first.area == last.area)
		e.compare(less, true)
		return
	case piton.Eq:
		e.compare(equal, e.sameTypes())
		return
	}
	if len(info.Pushes) == 2 {
		v := e.number(info.Pushes[0].Type, under)
		e.push(&v)
	}
	e.push(&top)
}

// add narrows the result to the sum of a and b, and requires that to be a legal result.
func (e *engine) add(result *value, a, b interval) { e.fit(result, a.plus(b), b.lo < 0, b.hi > 0) }

// fit requires numbers to lie in the result's interval, which on entry holds every legal result, and
// narrows the result to them. canFall and canRise say which ends need the check. For example,
// subtracting a NAT cannot overflow upwards, even from a number with no known limit.
func (e *engine) fit(result *value, numbers interval, canFall, canRise bool) {
	fitting := numbers.meet(result.interval)
	safe := (!canFall || numbers.lo >= result.lo && numbers.lo > -infinity) && (!canRise || numbers.hi <= result.hi && numbers.hi < infinity)
	e.require(safe, !fitting.empty())
	if !fitting.empty() {
		result.interval = fitting
	}
}

// offsetAddress adds an offset to an address, and requires the result to stay in its area.
func (e *engine) offsetAddress(result, address *value, by interval) {
	result.area, result.interval = address.area, e.fullRange(piton.Addr, address.area)
	e.add(result, address.interval, by)
	if address.area == anyArea && by.hi > 0 {
		// The area is unknown, and so is its end.
		e.record.unproven |= hasValues
	}
}

// wrap is for arithmetic modulo the word size. It narrows the result, which on entry holds its type's
// range, to the true numbers after wrapping, and returns the carry. If only some of the numbers wrap,
// the result stays the whole range.
func wrap(result *value, numbers interval) (carry interval) {
	whole := result.interval
	switch {
	case whole.hi == infinity || whole.lo == -infinity:
		// The word is too wide for an interval, so it is not known where a large number wraps.
		if numbers.lo < max(whole.lo, 1-infinity) || numbers.hi >= whole.hi {
			return interval{0, 1}
		}
	case numbers.lo > whole.hi && numbers.hi < infinity:
		result.interval = numbers.plus(exactly(whole.lo - whole.hi)).plus(exactly(-1))
		return exactly(1)
	case numbers.hi < whole.lo && numbers.lo > -infinity:
		result.interval = numbers.plus(exactly(whole.hi - whole.lo)).plus(exactly(1))
		return exactly(1)
	case numbers.meet(whole) != numbers:
		return interval{0, 1}
	}
	result.interval = numbers
	return exactly(0)
}

// sameTypes checks the operands of EQ, and reports whether their intervals can be compared.
func (e *engine) sameTypes() bool {
	a, b := &e.operands[0], &e.operands[1]
	e.record.checks |= hasTypes
	common := a.types & b.types
	if common == 0 {
		e.record.unproven |= hasTypes
		e.reportMismatch(1)
		return false
	}
	t := common.single()
	if t == piton.Any {
		e.record.unproven |= hasTypes
		return false
	}
	for _, o := range []*operand{a, b} {
		if !o.is(t) {
			e.inst.use(o.input, common)
			o.flags |= (a.flags | b.flags) & unreliable
			e.narrow(o, t)
		}
	}
	return (a.flags|b.flags)&relative == 0 && (t != piton.Addr || a.area == b.area && a.area != anyArea)
}

// compare pushes the result of a comparison. If the operands' intervals are comparable, it remembers
// them for a branch, and offers a constant among them as a threshold for widening.
func (e *engine) compare(r relation, comparable bool) {
	result := e.anyOfType(piton.Bool)
	if !comparable {
		e.push(&result)
		return
	}
	a, b := &e.operands[0], &e.operands[1]
	result.interval = r.truth(a.interval, b.interval)
	e.push(&result)
	e.comparison = comparison{cell: e.top, relation: r, operands: [2]operand{*a, *b}}
	if b.exact() {
		e.inst.addThreshold(b.lo)
	}
	// A variable that is compared with a constant may be exact only because this is the loop's first
	// round.
	if a.exact() && (a.variable == 0 || !b.exact()) {
		e.inst.addThreshold(a.lo)
	}
}

// addThreshold keeps a threshold in place of the oldest.
func (inst *instance) addThreshold(threshold int64) {
	if marks := &inst.thresholds; threshold != marks[0] && threshold != marks[1] {
		*marks = [...]int64{threshold, marks[0], marks[1]}
	}
}
