package logic

import (
	"slices"

	"piton-lsp/internal/shared/linear"
	"piton-lsp/internal/shared/terms"
	"piton-lsp/piton/contract"
)

// A definition that calls itself is a function of its arguments, with the fact that each application
// equals the body. That is safe to assume because the definition is known to end. One that reads
// cells is a different function for each memory.

// A recursion is a recursive definition in one memory.
type recursion struct {
	recursionKey
	// number and area give the two parts of its value. Each takes both parts of each argument.
	number, area *function
	// reader translates the body.
	reader reader
	// evaluated has the values at constant arguments, by their key.
	evaluated map[string]Value
}

// A recursionKey has nil for a memory that the definition does not look at.
type recursionKey struct {
	definition *contract.Definition
	now, old   *Memory
}

// recursions holds the recursive definitions of a problem.
type recursions struct {
	recursive     map[*contract.Definition]bool
	allRecursions []*recursion
	// compared holds the keys of the applications that compareMemories has been given.
	compared map[string]bool
}

// A redirect gives the calls of one definition another meaning.
type redirect struct {
	definition *contract.Definition
	call       func(args []Value) Value
}

// maxUnrolledCalls is how deep the effort Unrolled lets a recursion go.
const maxUnrolledCalls = 6

func (p *Problem) isRecursive(d *contract.Definition) bool {
	if p.recursive == nil {
		p.recursive = map[*contract.Definition]bool{}
	}
	if _, known := p.recursive[d]; !known {
		p.recursive[d] = terms.IsRecursive(d)
	}
	return p.recursive[d]
}

func (r reader) recursiveCall(d *contract.Definition, args []Value) Value {
	switch {
	case r.redirect != nil && r.redirect.definition == d:
		return r.redirect.call(args)
	case r.effort != Unrolled:
		return r.recursionOf(d).at(args)
	case r.depth == maxUnrolledCalls || r.isReached == False:
		r.Assume(Not(r.isReached))
		return Plain(zero)
	}
	r.depth++
	return r.inside(d, args).value(d.Body)
}

func (r reader) recursionOf(d *contract.Definition) *recursion {
	key := recursionKey{definition: d}
	if terms.Uses(d.Body, contract.Cell, contract.Area, contract.Permuted) {
		key.now = r.now.Memory
	}
	if terms.Uses(d.Body, contract.Old, contract.Permuted) {
		key.old = r.old.Memory
	}
	if i := slices.IndexFunc(r.allRecursions, func(known *recursion) bool { return known.recursionKey == key }); i >= 0 {
		return r.allRecursions[i]
	}
	r.redirect = nil
	arity := 2 * len(d.Formals)
	made := &recursion{key, r.newFunction(arity), r.newFunction(arity), r, map[string]Value{}}
	made.number.unfold = func(a application) Formula { return r.Same(a.value, made.body(valuesOf(a), nil).Number) }
	made.area.unfold = func(a application) Formula { return r.Same(a.value, made.body(valuesOf(a), nil).Area) }
	if key.now == nil && key.old == nil && r.effort > Quick {
		made.number.facts = made.table
	}
	r.allRecursions = append(r.allRecursions, made)
	return made
}

func (c *recursion) at(args []Value) Value {
	var parts []Number
	for _, arg := range args {
		parts = append(parts, arg.Number, arg.Area)
	}
	return Value{c.reader.apply(c.number, parts...), c.reader.apply(c.area, parts...)}
}

func valuesOf(a application) (args []Value) {
	for parts := range slices.Chunk(a.args, 2) {
		args = append(args, Value{parts[0], parts[1]})
	}
	return args
}

// body returns the body's value. If call is not nil, it gives the values of the recursive calls.
func (c *recursion) body(args []Value, call func([]Value) Value) Value {
	r := c.reader.inside(c.definition, args)
	if call != nil {
		r.redirect = &redirect{c.definition, call}
	}
	return r.value(c.definition.Body)
}

// table is for an application in which all arguments but one are constants. It gives the application's
// value for each small value of that argument. It is what shows that the factorial of a number up to 12
// fits in a word.
func (c *recursion) table(a application) Formula {
	const mostRows = 100
	p := c.reader.Problem
	isOpen := func(n Number) bool { return !n.IsConst() }
	position := slices.IndexFunc(a.args, isOpen)
	if position < 0 {
		return p.Same(a.value, c.evaluate(valuesOf(a), 0).Number)
	}
	if slices.ContainsFunc(a.args[position+1:], isOpen) {
		return True
	}
	var facts []Formula
	row := application{args: slices.Clone(a.args)}
	for k := range mostRows {
		row.args[position] = linear.Number(k)
		value := c.evaluate(valuesOf(row), 0).Number
		if !value.IsConst() || value.Const.BitLen() > maxTabled/2 {
			break
		}
		facts = append(facts, p.Implies(p.Same(a.args[position], row.args[position]), p.Same(a.value, value)))
	}
	return p.And(facts...)
}

// evaluate works out a call with constant arguments. It leaves the call as it is if that takes too long.
func (c *recursion) evaluate(args []Value, depth int) Value {
	const mostDepth, mostCalls = 100, 2000
	call := c.at(args)
	key := call.Number.String()
	if value, known := c.evaluated[key]; known {
		return value
	}
	isOpen := func(v Value) bool { return !v.Number.IsConst() }
	if depth == mostDepth || len(c.evaluated) >= mostCalls || slices.ContainsFunc(args, isOpen) {
		return call
	}
	c.evaluated[key] = call
	c.evaluated[key] = c.body(args, func(next []Value) Value { return c.evaluate(next, depth+1) })
	return c.evaluated[key]
}

// counter finds the one formal that the recursive calls change, if they all move it by one step of 1
// or -1. Otherwise the step is 0.
func (c *recursion) counter() (formal, step int) {
	p := c.reader.Problem
	var args []Value
	for range c.definition.Formals {
		args = append(args, Value{p.Symbol(), p.Symbol()})
	}
	type move struct{ formal, step int }
	moves := map[move]bool{}
	c.body(args, func(next []Value) Value {
		for i := range args {
			switch change := next[i].Number.Sub(args[i].Number); {
			case change.IsConst() && change.Const.BitLen() == 1:
				moves[move{i, change.Const.Sign()}] = true
			case p.SameValue(next[i], args[i]) != True:
				moves[move{formal: i}] = true
			}
		}
		return Value{p.Symbol(), p.Symbol()}
	})
	for only := range moves {
		if len(moves) == 1 {
			return only.formal, only.step
		}
	}
	return 0, 0
}

func (p *Problem) relateRecursions() {
	const most = 6
	all := slices.Clone(p.allRecursions)
	for _, c := range all {
		for _, other := range all {
			if c == other || c.definition != other.definition || c.old != nil || len(other.number.uses) == 0 {
				continue
			}
			for _, use := range firstOf(c.number.uses, most) {
				p.compareMemories(c, other, use)
			}
		}
	}
}

// compareMemories gives the fact that lets Z3 show that a store has not changed a recursive
// definition's value. Suppose that the value differs between two memories. Then there is a deepest
// recursive call whose value differs, and the calls that it makes agree. So the fact says that either
// the values are equal, or at some such call the bodies differ although their recursive calls agree.
// That can happen only if the body reads a cell that has changed.
func (p *Problem) compareMemories(c, other *recursion, use application) {
	key := keyOf("", use.value, other.at(valuesOf(use)).Number)
	formal, step := c.counter()
	// A cell that is known in one memory may decide a branch there, and so hide a call that the other makes.
	otherFormal, otherStep := other.counter()
	if step == 0 || otherFormal != formal || otherStep != step || p.compared[key] {
		return
	}
	if p.compared == nil {
		p.compared = map[string]bool{}
	}
	p.compared[key] = true
	args := valuesOf(use)
	deepest := slices.Clone(args)
	deepest[formal] = Value{p.Symbol(), p.Symbol()}
	isOnTheWay := p.AtMost(deepest[formal].Number, args[formal].Number)
	if step > 0 {
		isOnTheWay = p.AtMost(args[formal].Number, deepest[formal].Number)
	}
	// Nothing needs to be known of the recursive calls, except that both bodies get the same.
	shared := Value{p.Symbol(), p.Symbol()}
	call := func([]Value) Value { return shared }
	bodiesAgree := p.SameValue(c.body(deepest, call), other.body(deepest, call))
	p.give(p.Or(p.Same(use.value, other.at(args).Number), p.And(isOnTheWay, Not(bodiesAgree))))
}
