package flow

import (
	"cmp"
	"fmt"
	"slices"

	"piton-lsp/piton"
	"piton-lsp/syntax/words"
)

// Which cells hold a local's value or a constant matters only to hints. So it is a small analysis of
// its own, made for one program when a hint is first asked for. A cell keeps a name only if it has
// that name on every path.

// A name says what a cell is known to equal. 1, 2, … are the locals. -1, -2, … are the constants that
// the instructions at offsets 0, 1, … push. 0 is no name.
type name int32

// names holds the names of the top cells, top first. It holds twice as many as a hint shows, so that
// a name survives being buried for a while.
type names [2 * maxShown]name

func (s *names) push(n name) {
	copy(s[1:], s[:])
	s[0] = n
}

// replace pops some cells, and pushes some without a name.
func (s *names) replace(popped, pushed int) {
	var next names
	copy(next[min(pushed, len(s)):], s[min(popped, len(s)):])
	*s = next
}

// forget takes the name from the cells that hold the old value of a local, or of any if local is 0.
func (s *names) forget(local name) {
	for i, n := range s {
		if n > 0 && (n == local || local == 0) {
			s[i] = 0
		}
	}
}

// A namer finds the names in one program.
type namer struct {
	*Result
	*program
	// before and after hold the names at each offset.
	before, after []names
	reached       []bool
	work          []int
}

// namesAfter returns the names after each instruction of a program.
func (r *Result) namesAfter(p *program) []names {
	if found, ok := r.names.Load(p); ok {
		return found.([]names)
	}
	size := len(p.Body)
	n := namer{Result: r, program: p, before: make([]names, size), after: make([]names, size), reached: make([]bool, size)}
	for _, offset := range n.entrances() {
		n.arrive(offset, &names{})
	}
	// Code that nothing leads to comes last, so that it is entered only if it has to be.
	for offset := range p.Body {
		if !n.reached[offset] {
			n.arrive(offset, &names{})
		}
		n.solve()
	}
	r.names.Store(p, n.after)
	return n.after
}

// entrances returns the offsets that are reached other than by a label or from the instruction before.
func (n *namer) entrances() []int {
	e, offsets := n.engine, []int{0}
	if n.hasPopJ {
		for _, at := range within(e.mentionedSites, interval{int64(n.start), int64(n.end() - 1)}) {
			offsets = append(offsets, int(site(at)-n.start))
		}
	}
	for inst := n.instances; inst != nil; inst = inst.next {
		if inst.kind == resumed && inst.frame == e.outline.Frames.Len-1 {
			offsets = append(offsets, e.outline.PC.Offset)
		} else if inst.kind == resumed {
			offsets = append(offsets, e.outline.Frames.At(inst.frame+1).Return.Offset)
		}
	}
	return offsets
}

// arrive joins a path's names into those before an instruction.
func (n *namer) arrive(offset int, s *names) {
	if offset < 0 || offset >= len(n.Body) {
		return
	}
	joined := *s
	if n.reached[offset] {
		joined = n.before[offset]
		for i, old := range joined {
			if !n.same(old, s[i]) {
				joined[i] = 0
			}
		}
		if joined == n.before[offset] {
			return
		}
	}
	n.reached[offset] = true
	n.before[offset] = joined
	n.work = append(n.work, offset)
}

// same reports whether two names mean the same. Two instructions may push equal constants.
func (n *namer) same(a, b name) bool {
	return a == b || a < 0 && b < 0 && n.Body[-a-1].Constant.Equal(n.Body[-b-1].Constant)
}

func (n *namer) solve() {
	for len(n.work) > 0 {
		offset := n.work[len(n.work)-1]
		n.work = n.work[:len(n.work)-1]
		ins, s := &n.Body[offset], &n.after[offset]
		*s = n.before[offset]
		n.apply(offset, s)
		if op := intendedOp(ins); !op.MayEndProgram() && ins.Op != piton.PushJ {
			n.arrive(offset+1, s)
		}
		for _, target := range n.appendTargets(nil, ins) {
			n.arrive(target, s)
		}
	}
}

// apply changes the names as an instruction does.
func (n *namer) apply(offset int, s *names) {
	ins := &n.Body[offset]
	local := name(ins.Arg + 1)
	switch ins.Op {
	case piton.PushConstant:
		s.push(name(-offset - 1))
	case piton.PushLocal:
		s.push(local)
	case piton.SetLocal:
		s.forget(local)
		s[0] = local
	case piton.PopLocal:
		s.forget(local)
		s.replace(1, 0)
	case piton.PopLocn:
		s.forget(0)
		s.replace(1, 0)
	case piton.SetGlobal:
	case piton.PopStar:
		s.replace(smallCount(ins), 0)
	case piton.PopN:
		*s = names{}
	case piton.FetchTempStk:
		s.replace(1, 0)
		top := name(0)
		if distance := n.constantIndex(offset); distance < len(s) {
			top = s[distance]
		}
		s.push(top)
	case piton.DepositTempStk:
		value := s[1]
		s.replace(2, 0)
		if distance := n.constantIndex(offset); distance > 0 && distance < len(s) {
			s[distance-1] = value
		} else {
			*s = names{}
		}
	case piton.Call, piton.PopCall:
		s.replace(len(ins.Op.Info().Pops), 0)
		s.replace(n.callEffect(n.start + site(offset)))
	case piton.Invalid:
		if op := intendedOp(ins); op == piton.Invalid {
			*s = names{}
		} else {
			s.replace(len(op.Info().Pops), len(op.Info().Pushes))
			if op.Info().Operand == piton.LocalOperand && len(op.Info().Pops) > 0 {
				s.forget(0)
			}
		}
	default:
		s.replace(len(ins.Op.Info().Pops), len(ins.Op.Info().Pushes))
	}
}

// beyondNames is a number of cells that reaches past all that have names.
const beyondNames = len(names{})

// smallCount returns an instruction's count, or beyondNames if that is less.
func smallCount(ins *piton.Instruction) int {
	if ins.Constant.Big != nil {
		return beyondNames
	}
	return int(min(ins.Constant.Small, int64(beyondNames)))
}

// constantIndex returns n if the instruction at an offset directly follows (PUSH-TEMP-STK-INDEX n) in
// the same block, and otherwise beyondNames.
func (n *namer) constantIndex(offset int) int {
	at := n.start + site(offset)
	if offset == 0 || n.Body[offset-1].Op != piton.PushTempStkIndex || n.engine.blockOf[at-1] != n.engine.blockOf[at] {
		return beyondNames
	}
	return smallCount(&n.Body[offset-1])
}

// callEffect returns how many cells a call may touch, and how many it leaves in their place. Unless
// all its returns agree, it touches them all.
func (n *namer) callEffect(at site) (popped, pushed int) {
	growth, known := 0, false
	for caller := range n.records(at) {
		if caller.links == nil {
			return beyondNames, 0
		}
		for l := caller.links; l != nil; l = l.nextOfNode {
			for exit := l.callee.exits(); exit != nil; exit = exit.next {
				change := int(exit.in.depth.lo) - l.callee.Formals
				if !exit.in.depth.exact() || exit.in.depthUncertain || known && change != growth {
					return beyondNames, 0
				}
				growth, known = change, true
				popped = max(popped, l.callee.Formals-int(exit.in.floor))
			}
		}
	}
	if !known {
		return beyondNames, 0
	}
	return popped, max(0, popped+growth)
}

// A Cell is what is known of one cell of the temporary stack.
type Cell struct {
	// Type is "?" if it is unknown, or one of several.
	Type string
	// Name is the local whose present value the cell holds, or its constant in brief. It may be empty.
	Name string
}

// CellsAfter is StackAfter with the cells' names. The cells come deepest first, and more says that
// others may lie below them.
func (r *Result) CellsAfter(at piton.Place) (cells []Cell, more, ok bool) {
	seen, ok := r.viewAfter(at)
	if len(seen.types) == 0 {
		return nil, seen.open, ok
	}
	p := &r.engine.programs[at.Program]
	known := &r.namesAfter(p)[at.Offset]
	for i, types := range slices.Backward(seen.types) {
		cell := Cell{Type: types.String()}
		if n := known[i]; n > 0 {
			cell.Name = p.Locals[n-1].Name
		} else if n < 0 {
			cell.Name = r.engine.shortConstant(p.Body[-n-1].Constant)
		}
		cell.Name = words.Printable(words.Clip(cell.Name, 24))
		cells = append(cells, cell)
	}
	return cells, seen.open, true
}

// shortConstant writes an object as one word, or returns "" if it names something that is not there.
func (l *layout) shortConstant(o piton.Object) string {
	address := func(base string) string {
		if o.Small == 0 {
			return "@" + base
		}
		return fmt.Sprintf("@%s+%d", base, o.Small)
	}
	switch {
	case o.Type == piton.Nat:
		return o.Value().String()
	case o.Type == piton.Int:
		return fmt.Sprintf("%+d", o.Value())
	case o.Type == piton.Bitv:
		return fmt.Sprintf("#x%X", o.Value())
	case o.Type == piton.Bool && o.Small == 0:
		return "F"
	case o.Type == piton.Bool:
		return "T"
	case o.Type == piton.Addr && l.hasArea(o.Ref):
		return address(l.outline.Areas[o.Ref].Name)
	case o.Type == piton.Subr && o.Ref >= 0 && int(o.Ref) < len(l.programs):
		return address(l.programs[o.Ref].Name)
	case o.Type == piton.PC && l.siteOf(o.Place()) != nowhere:
		if label := l.outline.Instruction(o.Place()).Label(); label != nil {
			return "@" + cmp.Or(label.Name(), "?")
		}
		return address(l.programs[o.Ref].Name)
	}
	return ""
}
