package translate

import (
	"fmt"
	"slices"
	"strings"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/internal/shared/linear"
	"piton-lsp/piton"
)

const (
	// A row of n branches makes 2^n paths. To stop that, paths are also cut outside loops: at the
	// target of a jump once there are siblingsAtJoin of them, and anywhere at siblingsAnywhere. A
	// cut loses what the invariant cannot express, so it is not made sooner.
	siblingsAtJoin, siblingsAnywhere = 32, 128
	// A cut also loses what is known of cells, so a proof about results puts up with more paths.
	siblingsFactorForResults = 8
	// A place may have about maxShapes nodes, with maxDepths different depths of the stack among
	// them. Without these limits, a loop that keeps pushing would make new nodes for ever.
	maxShapes, maxDepths = 48, 6
	// maxRounds takes the place of maxShapes for an unrolled loop. It allows a round for each bit
	// of a 64-bit word, and a few more.
	maxRounds = 72
)

// isCut reports whether p has come to a cut point. wentBack says that its last step jumped
// backwards. That also catches the loops that POPJ makes, which the survey cannot see.
func (t *translator) isCut(p *path, wentBack bool) bool {
	s := t.surveyOf(p.at.Program)
	siblings := p.siblings
	if t.graph.Contents != nil {
		siblings /= siblingsFactorForResults
	}
	isCrowded := siblings >= siblingsAnywhere || siblings >= siblingsAtJoin && s.isTarget[p.at.Offset]
	return isCrowded || t.isLeanCut(p) || t.isHead(p, wentBack) || t.invariantAt(p) != nil
}

// isHead reports whether p has come to the place at which a loop is cut.
func (t *translator) isHead(p *path, wentBack bool) bool {
	if t.invariantAt(p) != nil {
		return wentBack || t.user.isOnLoop[p.at.Offset]
	}
	if user := t.userInvariantsOn(p); user != nil && user.isCovered[p.at.Offset] {
		return false
	}
	return wentBack || t.surveyOf(p.at.Program).isHead[p.at.Offset]
}

// A cutter replaces the values of a path by a node's variables.
type cutter struct {
	*translator
	path *path
	// shape is the key of the node: its place, the type in each slot, and whatever else the options
	// keep apart. Paths with the same shape meet in one node.
	shape  strings.Builder
	vars   []linear.Var
	values []linear.Expr
	fixed  map[linear.Var]linear.Int
	// facts always hold of the new variables, as that an address's room is at most its area's
	// length.
	facts []linear.Constraint
}

// A slot is somewhere that holds a value: a local, a stack cell or a one-cell area.
type slot struct {
	// id is unique to the slot. name is what an invariant calls it, and is empty if it has no name.
	id, name string
	// keepsConstant says that a constant value goes into the shape, so each constant gets its own
	// node.
	keepsConstant bool
	// shifted says for which directions the slot needs a counter of shifts: see value.shifts.
	shifted [2]bool
}

// cut ends p at the node for its place and shape, and goes on from there if that node is new.
func (t *translator) cut(p *path, wentBack bool) {
	if !p.solver.Feasible() {
		return
	}
	t.checkInvariant(p)
	context := contextOf(p)
	place := fmt.Sprint(context, p.at)
	isHead := t.isHead(p, wentBack)
	if !isHead && t.invariantAt(p) == nil {
		t.joins[place] = true
	}
	c := &cutter{translator: t, path: p.clone(), fixed: map[linear.Var]linear.Int{}}
	fmt.Fprint(&c.shape, place, p.damage, p.entryCase)
	if isHead && t.Fine {
		c.noteRound(place)
	}
	c.replaceValues(context, t.Fine || !isHead)
	c.path.knownCells = nil
	if t.Ghosts || t.ByRound {
		c.countRounds(wentBack)
	}
	if t.Ghosts {
		c.keepSentinel(p.knownCells)
	}

	node, known := t.nodes[c.shape.String()]
	if !known {
		depths := append(t.depths[place], len(p.stack))
		slices.Sort(depths)
		if len(slices.Compact(slices.Clone(depths))) > maxDepths {
			t.stop(p, "the stack must have one depth here, for the prover to follow it; it grows or shrinks in this loop")
			return
		}
		if len(depths) > maxShapes && !(t.Unroll && len(depths) <= maxRounds) {
			t.stop(p, "there are too many combinations of types here for the prover to follow")
			return
		}
		t.depths[place] = slices.Clone(depths)
		node = t.newNode(p.at)
		node.Context = context
		node.IsHead = isHead
		node.Vars = c.vars
		node.Fixed = c.fixed
		node.Start = t.momentOf(c.path, t.scopeAtLabel(c.path))
		node.Assumed = t.invariantAt(p)
		t.nodes[c.shape.String()] = node
		t.startAt(c.path, node)
		c.path.assume(c.facts...)
		t.assumeInvariant(c.path)
		c.path.guardAtStart = len(c.path.guard)
		t.keep(c.shape.Len())
		t.pending = append(t.pending, c.path)
	}
	edge := t.finish(p, node, c.values)
	edge.Arrival = t.momentOf(p, t.scopeAtLabel(p))
}

// contextOf returns the cfg.Node.Context of p: the return offset and the program of each inlined
// call.
func contextOf(p *path) string {
	var context strings.Builder
	for _, f := range p.frames[1:] {
		fmt.Fprintf(&context, "%d>%d ", f.returnTo, f.program)
	}
	return context.String()
}

// noteRound keeps the first arrival at a loop's head apart from the later ones, which is known as
// loop peeling. Coming back to a head forgets the loops inside it, so their next arrival is a first
// one again.
func (c *cutter) noteRound(head string) {
	outer := c.path.loops
	if i := slices.Index(outer, head); i >= 0 {
		outer = outer[:i]
		c.shape.WriteString(" again" + c.path.route)
	}
	c.path.loops = append(slices.Clone(outer), head)
}

// replaceValues puts the node's variables in all the slots that may change. With keepsFlags, a
// Boolean that is constant stays so, and goes into the shape.
func (c *cutter) replaceValues(context string, keepsFlags bool) {
	p := c.path
	for depth := range p.frames {
		c.replaceLocals(depth, context, keepsFlags)
	}
	for i, v := range p.stack {
		name := fmt.Sprintf("(STACK %d)", len(p.stack)-1-i)
		p.stack[i] = c.replace(v, slot{id: name, name: name, keepsConstant: keepsFlags && v.tag == piton.Bool}).named("the value on the stack")
	}
	for i, r := range c.regions {
		if r.isCell && c.reach.mayWrite(r.area) {
			s := slot{id: fmt.Sprint("area ", r.area), name: c.state.Areas[r.area].Name}
			if slices.ContainsFunc(c.state.Programs[p.at.Program].Locals, func(l piton.Local) bool { return l.Name == s.name }) {
				s.name = "(GLOBAL " + s.name + ")"
			}
			p.cells[i] = c.replace(p.cells[i], s)
		}
	}
}

func (c *cutter) replaceLocals(depth int, context string, keepsFlags bool) {
	p := c.path
	f := p.frames[depth]
	program, survey := c.state.Programs[f.program], c.surveyOf(f.program)
	isInnermost := depth == len(p.frames)-1
	offset := p.offsetIn(depth)
	for i, v := range f.locals {
		switch {
		case !survey.assigned[i] && (depth == 0 || i >= program.Formals):
			// It is an input or a constant, and the same on every path.
		case !survey.isLive(offset, i) && !(depth == 0 && c.user != nil && c.user.names[i]):
			// It is never read again. Forgetting it lets paths that differ only here share a node.
			f.locals[i] = value{}
		default:
			s := slot{id: fmt.Sprint(context, depth, i), shifted: survey.shifted[i]}
			// A local that is only ever assigned constants serves as a flag, whatever its type.
			s.keepsConstant = keepsFlags && (v.tag == piton.Bool || c.Fine && survey.assigned[i] && !survey.computed[i])
			s.keepsConstant = s.keepsConstant || c.Unroll && survey.assigned[i] && !survey.irregular[i]
			if isInnermost {
				s.name = program.Locals[i].Name
			}
			f.locals[i] = c.replace(v, s)
		}
	}
}

// replace returns what a slot holds at the node, given that it holds v at the end of the path. It
// adds v's type to the shape.
func (c *cutter) replace(v value, s slot) value {
	c.budget.Spend(stepWork)
	fmt.Fprintf(&c.shape, "|%s %d", s.id, v.tag)
	result := value{tag: v.tag, identity: c.newIdentity()}
	switch v.tag {
	case piton.Any:
	case piton.PC, piton.Subr:
		result.code = v.code
		if v.code != nil {
			fmt.Fprint(&c.shape, " ", v.code.Place())
		}
	case piton.Addr:
		return c.replaceAddress(v, s)
	default:
		number := c.variable(v.tag)
		if v.tag == piton.Nat || v.tag == piton.Int {
			number.Name = s.name
		}
		id := fmt.Sprint(s.id, " ", v.tag)
		if s.keepsConstant && v.n.IsConst() {
			fmt.Fprint(&c.shape, "=", v.n.Const)
			c.fixed[c.slotVar(id, number)] = v.n.Const
			result.n = v.n
			break
		}
		result.n = c.carry(id, number, v.n)
		for direction, isShifted := range s.shifted {
			if isShifted && (v.tag == piton.Nat || v.tag == piton.Bitv) {
				ghost := cfg.Variable{Low: new(linear.Int), High: new(linear.N(c.state.WordSize))}
				result.shifts[direction] = new(c.carry(fmt.Sprint(id, " shifts ", direction), ghost, c.shiftsToZero(c.path, v, direction)))
			}
		}
	}
	return result
}

// replaceAddress is replace for an address. Its region goes into the shape, and its room becomes a
// variable. The length needs one only if the region can be more than one area.
func (c *cutter) replaceAddress(v value, s slot) value {
	fmt.Fprint(&c.shape, " ", v.region)
	room := cfg.Variable{Low: new(linear.N(1))}
	if s.name != "" {
		room.Name = "(ROOM " + s.name + ")"
	}
	result := value{tag: piton.Addr, region: v.region, n: c.carry(s.id+" room", room, v.n), length: v.length, identity: c.newIdentity()}
	if !c.regions[v.region].isOneArea() {
		result.length = c.carry(s.id+" length", cfg.Variable{Low: new(linear.N(1))}, v.length)
	}
	c.facts = append(c.facts, linear.AtMost(result.n, result.length))
	return result
}

// carry takes a value across the cut. It gives the node the variable of an id, records e as the
// edge's value for that variable, and returns the variable.
func (c *cutter) carry(id string, v cfg.Variable, e linear.Expr) linear.Expr {
	carrier := c.slotVar(id, v)
	c.vars = append(c.vars, carrier)
	c.values = append(c.values, e)
	return carrier.Expr()
}

// slotVar returns the variable of an id, which it makes on first use. All nodes share it, so a
// comparison at one node can be tried as an invariant at another.
func (c *cutter) slotVar(id string, v cfg.Variable) linear.Var {
	id += " " + v.Name
	if _, known := c.slots[id]; !known {
		c.slots[id] = c.graph.NewVar(v)
	}
	return c.slots[id]
}
