package flow

import "piton-lsp/piton"

// A comparison remembers how a Boolean came about, so that a branch on it narrows the operands.
type comparison struct {
	cell     cellID
	relation relation
	negated  bool
	operands [2]operand
}

// compute gives the results of an instruction that only looks at its operands. The table gives
// their types, and the cases below narrow their numbers.
func (e *engine) compute(info *piton.Info) {
	first, last := &e.operands[0], &e.operands[len(info.Pops)-1]
	top := e.some(info.Pushes[len(info.Pushes)-1].Type)
	// under is the first of two results.
	under := e.ranges[info.Pushes[0].Type]
	switch op := e.ins.Op; op {
	case piton.AddNat, piton.AddInt, piton.Mult2Nat:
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
		e.move(&top, &first.value, last.interval)
	case piton.SubAddr:
		e.move(&top, &first.value, last.negated())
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

// add is fit for the sum of a and b.
func (e *engine) add(result *value, a, b interval) { e.fit(result, a.plus(b), b.lo < 0, b.hi > 0) }

// fit requires numbers to lie in the result's interval, which on entry holds every legal result,
// and narrows the result to them. canFall and canRise say which ends need the check.
func (e *engine) fit(result *value, numbers interval, canFall, canRise bool) {
	fitting := numbers.meet(result.interval)
	safe := (!canFall || numbers.lo >= result.lo && numbers.lo > -infinity) && (!canRise || numbers.hi <= result.hi && numbers.hi < infinity)
	e.require(safe, !fitting.empty())
	if !fitting.empty() {
		result.interval = fitting
	}
}

// move adds an offset to an address, and requires the result to stay in its area.
func (e *engine) move(result, address *value, by interval) {
	result.area, result.interval = address.area, e.whole(piton.Addr, address.area)
	e.add(result, address.interval, by)
	if address.area == anyArea && by.hi > 0 {
		e.record.unproven |= hasValues
	}
}

// wrap narrows a result that wraps round, and returns the carry.
func wrap(result *value, numbers interval) (carry interval) {
	whole := result.interval
	switch {
	case whole.hi == infinity || whole.lo == -infinity:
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

func (e *engine) compare(r relation, comparable bool) {
	result := e.some(piton.Bool)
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
	if a.exact() && (a.variable == 0 || !b.exact()) {
		e.inst.addThreshold(a.lo)
	}
}

func (inst *instance) addThreshold(threshold int64) {
	if marks := &inst.thresholds; threshold != marks[0] && threshold != marks[1] {
		*marks = [...]int64{threshold, marks[0], marks[1]}
	}
}
