package translate

import (
	"math/big"

	"piton-lsp/internal/shared/controlflow"
	"piton-lsp/piton"
)

// A survey is what can be seen in one program's text without running it: its loops, and how it uses
// its locals.
type survey struct {
	// isHead marks the targets of backward jumps, and isTarget those of all jumps.
	isHead, isTarget []bool
	// isMeeting marks the places at which a lean path is cut: see large.go.
	isMeeting []bool
	// loopEnd gives, for the head of a loop, the offset of the last jump back to it.
	loopEnd []int
	// live has a set of bits for each offset: see isLive. Offsets may share one.
	live []*big.Int

	// assigned marks the locals that some instruction may assign.
	assigned []bool
	// computed marks the locals that are assigned something other than a constant. irregular marks
	// those of them that are not simple counters, which are only ever assigned a constant or their
	// own value plus or minus 1. Both only decide which paths are kept apart, so a wrong guess is
	// harmless.
	computed, irregular []bool
	// shifted[local][direction] is set if the local is shifted that way.
	shifted [][2]bool
}

func (t *translator) surveyOf(index int) *survey {
	if s, known := t.surveys[index]; known {
		return s
	}
	program := t.state.Programs[index]
	size, locals := len(program.Body), len(program.Locals)
	t.budget.Spend(size + locals)
	s := &survey{
		isHead: make([]bool, size), isTarget: make([]bool, size), loopEnd: make([]int, size),
		assigned: make([]bool, locals), computed: make([]bool, locals), irregular: make([]bool, locals),
		shifted: make([][2]bool, locals),
	}
	for offset := range program.Body {
		for _, target := range controlflow.AppendTargets(nil, program, &program.Body[offset]) {
			s.isTarget[target] = true
			if target <= offset {
				s.isHead[target] = true
				s.loopEnd[target] = offset
			}
		}
		s.noteLocals(program.Body, offset)
	}
	s.isMeeting = meetings(s.isTarget)
	s.live = t.liveLocals(program)
	t.surveys[index] = s
	return s
}

func (s *survey) noteLocals(body []piton.Instruction, offset int) {
	ins := &body[offset]
	switch ins.Op {
	case piton.PopLocal, piton.SetLocal:
		s.assigned[ins.Arg] = true
		if offset == 0 || body[offset-1].Op != piton.PushConstant {
			s.computed[ins.Arg] = true
			s.irregular[ins.Arg] = s.irregular[ins.Arg] || !endsWithCount(body[:offset], ins.Arg)
		}
	case piton.PopLocn:
		for local := range s.assigned {
			s.assigned[local] = true
			s.computed[local] = true
		}
	case piton.PushLocal:
		// No program ends with a push.
		switch body[offset+1].Op {
		case piton.Div2Nat, piton.RshBitv:
			s.shifted[ins.Arg][right] = true
		case piton.LshBitv, piton.Mult2NatWithCarryOut:
			s.shifted[ins.Arg][left] = true
		}
	}
}

// endsWithCount reports whether some code ends by pushing a local's value, one up or one down.
func endsWithCount(code []piton.Instruction, local int32) bool {
	if len(code) < 2 {
		return false
	}
	push, step := code[len(code)-2], code[len(code)-1]
	return push.Op == piton.PushLocal && push.Arg == local && (step.Op == piton.Add1Nat || step.Op == piton.Sub1Nat)
}

// isLive reports whether a local may be read from an offset on, before it is assigned.
func (s *survey) isLive(offset, local int) bool { return s.live[offset].Bit(local) == 1 }

// liveLocals is the usual backward analysis of live variables, repeated until nothing changes.
func (t *translator) liveLocals(program *piton.Program) []*big.Int {
	locals := len(program.Locals)
	t.budget.Fit(len(program.Body) * locals / 8)
	none := new(big.Int)
	all := new(big.Int).Lsh(big.NewInt(1), uint(locals))
	all.Sub(all, big.NewInt(1))
	live := make([]*big.Int, len(program.Body))
	for offset := range live {
		live[offset] = none
	}
	for changed := true; changed; {
		changed = false
		for offset := len(live) - 1; offset >= 0; offset-- {
			after := none
			for _, next := range successors(program, offset) {
				t.budget.Spend(5 + locals/64)
				if after == none {
					after = live[next]
				} else {
					after = new(big.Int).Or(after, live[next])
				}
			}
			if before := liveBefore(&program.Body[offset], after, all); before.Cmp(live[offset]) != 0 {
				live[offset] = before
				changed = true
			}
		}
	}
	return live
}

func liveBefore(ins *piton.Instruction, after, all *big.Int) *big.Int {
	switch ins.Op {
	// LOCN may read any local, and POPJ may jump anywhere in the program.
	case piton.Locn, piton.PopJ:
		return all
	case piton.PushLocal, piton.PopLocn:
		return new(big.Int).SetBit(after, int(ins.Arg), 1)
	case piton.PopLocal, piton.SetLocal:
		return new(big.Int).SetBit(after, int(ins.Arg), 0)
	}
	return after
}
