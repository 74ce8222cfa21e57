package controlflow

import (
	"slices"
	"testing"

	"piton-lsp/piton"
)

func TestAppendTargets(t *testing.T) {
	program := &piton.Program{Cases: [][]int32{{1}, {4, 2}}}
	for op, want := range map[piton.Op][]int{
		piton.Jump: {9, 1}, piton.PushJ: {9, 1}, piton.TestNatAndJump: {9, 1},
		piton.JumpCase: {9, 4, 2}, piton.PopJ: {9}, piton.Call: {9},
	} {
		got := AppendTargets([]int{9}, program, &piton.Instruction{Op: op, Arg: 1})
		if !slices.Equal(got, want) {
			t.Errorf("%v: got %v, want %v", op, got, want)
		}
	}
}

func TestReach(t *testing.T) {
	subr := func(program int32) piton.Object { return piton.Object{Type: piton.Subr, Ref: program} }
	state := &piton.State{Programs: []*piton.Program{
		{Body: []piton.Instruction{{Op: piton.Call, Arg: 2}, {Op: piton.PushConstant, Constant: subr(1)}}},
		{Body: []piton.Instruction{{Op: piton.PopCall}}},
		{Locals: []piton.Local{{Initial: subr(3)}}},
		{Body: []piton.Instruction{{Op: piton.Call, Arg: 0}}},
	}}
	calls := Reach(state, 0, Calls)
	if !slices.Equal(calls.Programs, []int{0, 2}) || calls.Recursive || calls.CallsAnything {
		t.Errorf("by calls alone: %+v", calls)
	}
	all := Reach(state, 0, CallsAndConstants)
	if !slices.Equal(all.Programs, []int{0, 2, 1, 3}) || !all.Recursive || !all.CallsAnything {
		t.Errorf("with constants: %+v", all)
	}
}
