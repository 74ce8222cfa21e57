package tagged

import (
	"piton-lsp/backend/icode"
	"piton-lsp/piton"
)

// A Frame is a call in progress, as the control stack has it.
type Frame struct {
	// Return is the index of the frame's first cell, which holds its return address. The saved frame
	// pointer follows, and then the locals from the last to the first.
	Return int
	// At is where the call goes on.
	At piton.Place
}

// Local returns the cell of one of a frame's locals.
func (s *State) Local(f Frame, local int) Cell {
	return SystemCell(icode.CtrlStk, f.Return+1+len(s.Source.Programs[f.At.Program].Locals)-local)
}

// FrameAt returns the index of the first cell of the frame that a frame pointer is for. It returns 0 for
// any other value, which I can come to hold by running on where Piton would have failed.
func (s *State) FrameAt(pointer Value) int {
	if pointer.Type != SysAddr || icode.SystemArea(pointer.Ref) != icode.CtrlStk {
		return 0
	}
	return max(0, s.CellAt(pointer).Index-1)
}

// Frames returns a frame and those of its callers, from the top. The pointer is the first caller's
// frame pointer.
func (s *State) Frames(top Frame, pointer Value) []Frame {
	frames := []Frame{top}
	for {
		callee := frames[len(frames)-1]
		at, caller := s.Get(SystemCell(icode.CtrlStk, callee.Return)), s.FrameAt(pointer)
		if at.Type != piton.PC || caller == 0 || caller >= callee.Return {
			return frames
		}
		frames = append(frames, Frame{caller, at.Place()})
		pointer = s.SavedPointer(caller)
	}
}

// SavedPointer returns the caller's frame pointer from the frame that starts at an index.
func (s *State) SavedPointer(frame int) Value { return s.Get(SystemCell(icode.CtrlStk, frame+1)) }

// Piton is the inverse of New, for a machine that is at the start of an instruction. The result is a view,
// which is valid until the state changes.
func (s *State) Piton(pc piton.Place) *piton.State {
	p := *s.Source
	p.PC, p.PSW = pc, s.PSW
	p.Temp = piton.Array[piton.Object]{Len: s.Depth(icode.TempStk), At: func(i int) piton.Object {
		return s.object(SystemCell(icode.TempStk, i+1))
	}}
	top := Frame{s.FrameAt(s.CFP), pc}
	frames := s.Frames(top, s.SavedPointer(top.Return))
	p.Frames = piton.Array[piton.Frame]{Len: len(frames), At: func(i int) piton.Frame {
		f := frames[len(frames)-1-i]
		frame := piton.Frame{Program: f.At.Program, Return: s.object(SystemCell(icode.CtrlStk, f.Return)).Place()}
		for local := range p.Programs[f.At.Program].Locals {
			frame.Locals = append(frame.Locals, s.object(s.Local(f, local)))
		}
		return frame
	}}
	p.Areas = make([]*piton.Area, len(s.Source.Areas))
	for a, area := range s.Source.Areas {
		p.Areas[a] = area.WithValues(func(i int) piton.Object { return s.object(Cell{Area: a, Index: i}) })
	}
	return &p
}

// object returns a cell's value as Piton would have it. Piton has no SYS-ADDR, so one that I has let out
// of a frame becomes its offset.
func (s *State) object(c Cell) piton.Object {
	v := s.Get(c)
	if v.Type == SysAddr {
		v = v.As(piton.Nat)
	}
	return piton.Object(v)
}

// PointersTo names those of CFP, CSP and TSP that point to a cell.
func (s *State) PointersTo(c Cell) (names []string) {
	for i, pointer := range []Value{s.CFP, s.CSP, s.TSP} {
		if pointer.Equal(s.Address(c)) {
			names = append(names, RegisterNames[i+1])
		}
	}
	return names
}
