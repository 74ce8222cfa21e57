package translate

import (
	"slices"

	"piton-lsp/internal/shared/controlflow"
	"piton-lsp/piton"
)

// A survey is what can be seen in one program's text without running it: its loops, and how it uses
// its locals.
type survey struct {
	// isHead marks the targets of backward jumps, and isTarget those of all jumps.
	isHead, isTarget []bool
	// loopEnd gives, for the head of a loop, the offset of the last jump back to it.
	loopEnd []int
	// live[offset][local] is set if the local may be read from there on before it is assigned.
	live [][]bool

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
	t.budget.Spend(size * (locals + 1))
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

// liveLocals is the usual backward analysis of live variables, repeated until nothing changes.
func (t *translator) liveLocals(program *piton.Program) [][]bool {
	live := make([][]bool, len(program.Body))
	for offset := range live {
		live[offset] = make([]bool, len(program.Locals))
	}
	for changed := true; changed; {
		changed = false
		for offset := len(live) - 1; offset >= 0; offset-- {
			ins := &program.Body[offset]
			successors := successors(program, offset)
			t.budget.Spend(len(program.Locals) * len(successors))
			for local, wasLive := range live[offset] {
				isLiveAfter := slices.ContainsFunc(successors, func(next int) bool { return live[next][local] })
				if !wasLive && isLiveBefore(ins, local, isLiveAfter) {
					live[offset][local] = true
					changed = true
				}
			}
		}
	}
	return live
}

func isLiveBefore(ins *piton.Instruction, local int, isLiveAfter bool) bool {
	isNamed := int(ins.Arg) == local
	switch ins.Op {
	// LOCN may read any local, and POPJ may jump anywhere in the program.
	case piton.Locn, piton.PopJ:
		return true
	case piton.PushLocal, piton.PopLocn:
		return isLiveAfter || isNamed
	case piton.PopLocal, piton.SetLocal:
		return isLiveAfter && !isNamed
	}
	return isLiveAfter
}
