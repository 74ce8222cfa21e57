package flow

import (
	"fmt"
	"path/filepath"

	"piton-lsp/piton"
	"piton-lsp/syntax/words"
)

// A part is one kind of condition in an instruction's precondition, or a bit set of such kinds.
type part uint8

const (
	hasOperands part = 1 << iota
	hasTypes
	hasTempRoom
	hasCtrlRoom
	hasValues
	allParts = hasValues<<1 - 1
)

// partNames is in the order of the parts' bits.
var partNames = [...]string{"operands", "types", "temporary stack room", "control stack room", "values"}

// A proofStatus holds the parts of an instruction's precondition that a run may test, and those of
// them that are not proven.
type proofStatus struct{ checks, unproven part }

// collectProofs gathers what the real nodes say of each instruction, and the bounds of both stacks. A
// part is proven only if it holds in every node. Underflow and overflow are judged here, because they
// depend on the instances' bases, which are known only once every call has been found.
func (r *Result) collectProofs() {
	e := r.engine
	r.statuses = make([]proofStatus, e.sites())
	r.temp = need{int32(e.outline.Temp.Len), nowhere, nowhere}
	r.ctrl = need{0, nowhere, nowhere}
	if !r.reachableDone {
		r.markAllUnproven()
		return
	}
	r.recursion = e.computeBases()
	maxTemp, maxCtrl := limitOf(e.outline.MaxTemp), limitOf(e.outline.MaxCtrl)
	for _, inst := range e.instances {
		if inst.callers == nil {
			r.ctrl.raise(inst.ctrl, nowhere, infiniteHeight)
		}
		for n := inst.nodes; n != nil; n = n.nextInInstance {
			for i := range n.records {
				rec, at := &n.records[i], n.start+site(i)
				s := &r.statuses[at]
				s.checks = s.checks | rec.checks
				s.unproven = s.unproven | rec.unproven
				if rec.slack < -inst.bases.lo {
					s.unproven |= hasOperands
				}
				if rec.checks&hasTempRoom != 0 {
					mayOverflow := r.temp.raise(inst.bases.plus(rec.after.depth).hi, at, maxTemp)
					if mayOverflow {
						s.unproven |= hasTempRoom
					}
				}
			}
			for l := n.links; l != nil; l = l.nextOfNode {
				mayOverflow := r.ctrl.raise(inst.ctrlWith(l.callee), l.site(), maxCtrl)
				if mayOverflow {
					r.statuses[l.site()].unproven |= hasCtrlRoom
				}
			}
		}
	}
}

// markAllUnproven is for a first phase that ran out of budget. Short of the fixed point, the nodes do
// not cover every run, and so they prove nothing.
func (r *Result) markAllUnproven() {
	r.temp.cells, r.ctrl.cells = infiniteHeight, infiniteHeight
	for i := range r.engine.programs {
		p := &r.engine.programs[i]
		for offset := 0; p.analyzable && offset < len(p.Body); offset++ {
			parts := partsOf(p.Body[offset].Op)
			r.statuses[p.start+site(offset)] = proofStatus{parts, parts}
		}
	}
}

// partsOf returns the parts that an opcode's precondition can have.
func partsOf(op piton.Op) (parts part) {
	info := op.Info()
	for _, slot := range info.Pops {
		parts |= hasOperands
		if slot.Type != piton.Any {
			parts |= hasTypes
		}
	}
	if len(info.Pushes) > len(info.Pops) {
		parts |= hasTempRoom
	}
	switch {
	case info.Control == piton.Calls:
		parts |= hasOperands | hasCtrlRoom
	case op == piton.PopStar || op == piton.PopN || op == piton.PushTempStkIndex:
		parts |= hasOperands
	case op == piton.Eq:
		parts |= hasTypes
	case info.Requires != "":
		parts |= hasValues
	}
	return parts
}

// Proven reports whether no run of the state fails at an instruction. It is false in a library.
func (r *Result) Proven(at piton.Place) bool {
	s := r.engine.siteOf(at)
	return r.statuses != nil && s != nowhere && r.statuses[s].unproven == 0
}

// A Tally counts the instructions that a run can reach and that have some kind of precondition.
type Tally struct {
	Kind          string
	Proven, Total int
}

func (r *Result) tally(kind string, parts part) Tally {
	t := Tally{Kind: kind}
	for _, s := range r.statuses {
		if s.checks&parts != 0 {
			t.Total++
			if s.unproven&parts == 0 {
				t.Proven++
			}
		}
	}
	return t
}

// Tallies counts whole preconditions, and then each kind of part.
func (r *Result) Tallies() (all Tally, kinds []Tally) {
	for i, name := range partNames {
		kinds = append(kinds, r.tally(name, 1<<i))
	}
	return r.tally("preconditions", allParts), kinds
}

// An Obligation is what is left to prove of an instruction's precondition.
type Obligation struct {
	At   piton.Place
	Text string
}

// Obligations returns the preconditions that are left to prove, in the order of the programs.
func (r *Result) Obligations() []Obligation {
	var left []Obligation
	for at, s := range r.statuses {
		if s.unproven != 0 {
			left = append(left, Obligation{r.engine.placeOf(site(at)), r.obligation(site(at), s.unproven)})
		}
	}
	return left
}

func (r *Result) obligation(at site, unproven part) string {
	ins := r.engine.instruction(at)
	var claims []string
	claim := func(p part, text string) {
		if unproven&p != 0 {
			claims = append(claims, text)
		}
	}
	claim(hasOperands, "finds enough values on the stack")
	switch ins.Op {
	case piton.Eq:
		claim(hasTypes, "gets two values of one type")
	case piton.Locn, piton.PopLocn:
		claim(hasTypes, "gets a NAT for the position")
	default:
		claim(hasTypes, "gets "+picture(ins.Op))
	}
	claim(hasTempRoom, "has room on the temporary stack")
	claim(hasCtrlRoom, "has room on the control stack")
	if unproven&hasValues != 0 {
		claims = append(claims, r.valueClaim(at, ins.Op))
	}
	return r.engine.title(ins) + " " + words.List(claims, "and")
}

func (r *Result) valueClaim(at site, op piton.Op) string {
	switch op {
	case piton.AddAddr, piton.SubAddr:
		return "stays inside " + r.areasLeftBy(at)
	case piton.LtAddr:
		return "compares addresses in one area"
	case piton.Sub1Nat:
		return "does not get 0"
	case piton.SubNat:
		return "does not go below 0"
	case piton.IntToNat:
		return "does not get a negative INT"
	case piton.JumpCase:
		return "has a label for its index"
	case piton.Locn, piton.PopLocn:
		return "names the position of a local"
	case piton.PopJ:
		return "gets an address in " + r.engine.programAt(at).Name
	case piton.FetchTempStk, piton.DepositTempStk:
		return "gets an index inside the stack"
	}
	return "does not overflow"
}

// areasLeftBy names the areas that an ADD-ADDR or SUB-ADDR is not proven to stay inside.
func (r *Result) areasLeftBy(at site) string {
	const unnamed = "its area"
	const most = 3
	var names []string
	seen := map[int32]bool{}
	for _, rec := range r.records(at) {
		area := r.engine.cell(rec.after.top).area
		if rec.unproven&hasValues == 0 || seen[area] {
			continue
		}
		if area == anyArea || len(names) == most {
			return unnamed
		}
		seen[area] = true
		names = append([]string{r.engine.outline.Areas[area].Name}, names...)
	}
	if len(names) == 0 {
		return unnamed
	}
	return words.List(names, "or")
}

// Failure returns the instruction at which the state's run was seen to fail.
func (r *Result) Failure() (at piton.Place, ok bool) {
	if r.failure == nowhere {
		return at, false
	}
	return r.engine.placeOf(r.failure), true
}

// lineOf names an instruction's line, and its file if that is not the one where the run starts.
func (r *Result) lineOf(at piton.Place) string {
	span := r.engine.outline.Instruction(at).Span()
	text := fmt.Sprintf("line %d", span.Line()+1)
	if span.File != r.checked.Start.File {
		text += " of " + words.Printable(filepath.Base(span.File.Name))
	}
	return text
}

// Summary is the verdict in a few words.
func (r *Result) Summary() string {
	all := r.tally("", allParts)
	at, fails := r.Failure()
	switch e := r.engine; {
	case !e.proper:
		return "not proper"
	case !e.runs:
		return "a library, with no run to judge"
	case piton.IsError(e.outline.PSW):
		return "starts with an error in its psw"
	case fails:
		return fmt.Sprintf("fails at %s in %s, %s", e.outline.Instruction(at).Op, words.Clip(e.outline.Programs[at.Program].Name, 60), r.lineOf(at))
	case all.Proven == all.Total:
		return "cannot fail"
	}
	return words.Count(all.Total-all.Proven, "precondition") + " to prove"
}
