package machine

import (
	"cmp"
	"context"

	"piton-lsp/backend"
	"piton-lsp/backend/icode"
	"piton-lsp/backend/link"
	"piton-lsp/internal/shared/emulation"
	"piton-lsp/internal/shared/target"
	"piton-lsp/internal/shared/theorem"
	"piton-lsp/piton"
	"piton-lsp/piton/interp"
)

// DefaultForced is how many instructions Force runs past the error, unless it is told.
const DefaultForced = 10_000_000

// A Stop says why a forced run ended.
type Stop string

// The stops.
const (
	// Returned is a RET in the bottom frame, where Piton would have halted.
	Returned    Stop = "returned"
	AtLimit     Stop = "limit"
	Faulted     Stop = "fault"
	Interrupted Stop = "interrupted"
)

// A Forced is a run of the processor past a Piton error.
type Forced struct {
	theorem.Execution
	// ErrorAt counts the instructions before the code of the failing Piton instruction.
	ErrorAt uint64
	Stop    Stop
	// Err is the fault or the interruption.
	Err error
	// Data is read from memory, with the type that each cell had at the error.
	Data []*piton.Area
	// Stack is the temporary stack, from the top. It is empty if TSP has left its area.
	Stack []uint32
}

// Force runs the core image of a state whose run failed, up to the error and then for at most
// limit instructions more. A limit of 0 is DefaultForced.
func Force(ctx context.Context, state *piton.State, failed *backend.Run, limit uint64, progress func(backend.Progress)) (*Forced, error) {
	image, tables, err := target.Load(target.Of(state), state)
	if err != nil {
		return nil, err
	}
	clock, err := clockBeforeLastStep(ctx, state, failed.Steps)
	if err != nil {
		return nil, err
	}
	upToError, err := emulation.Execute(ctx, image, clock, progress)
	if err != nil {
		return nil, err
	}
	f := &Forced{Execution: *upToError, ErrorAt: clock}
	cpu := image.Target.NewCPU(f.Final)
	f.goOn(ctx, cpu, cmp.Or(limit, DefaultForced), haltTest(state, tables))
	f.Final = cpu.Image()
	f.Data = tables.DisplayData(f.Final.Memory, failed.Final.Areas)
	f.Stack = TempStack(tables, f.Final)
	return f, nil
}

func clockBeforeLastStep(ctx context.Context, state *piton.State, steps uint64) (uint64, error) {
	if steps <= 1 {
		return 0, nil
	}
	m := interp.New(state)
	tally := m.StartTally()
	_, err := backend.Resume(ctx, m, backend.Options{MaxSteps: steps - 1})
	return backend.Clock(state, tally), err
}

func (f *Forced) goOn(ctx context.Context, cpu target.CPU, limit uint64, halts func(cpu target.CPU) bool) {
	for done := uint64(0); f.Stop == ""; done++ {
		switch {
		case halts(cpu):
			f.Stop = Returned
		case done == limit:
			f.Stop = AtLimit
		case done%instructionsPerCheck == 0 && ctx.Err() != nil:
			f.Stop = Interrupted
			f.Err = ctx.Err()
		default:
			f.Err = cpu.Step()
			if f.Err != nil {
				f.Stop = Faulted
			} else {
				f.Instructions++
			}
		}
	}
}

// haltTest returns a test of whether the processor is at a RET in the bottom frame.
func haltTest(state *piton.State, tables *link.Tables) func(cpu target.CPU) bool {
	// Below the temporary stack's area lie a spare word, the bottom frame's return address and its link.
	bottomFrame := uint32(tables.System(icode.TempStk).Uint64()) - 3
	pc := target.Of(state).PC()
	returns := map[uint32]bool{}
	for p, program := range state.Programs {
		for offset := range program.Body {
			if program.Body[offset].Op == piton.Ret {
				returns[uint32(tables.Block(piton.Place{Program: p, Offset: offset}))] = true
			}
		}
	}
	return func(cpu target.CPU) bool {
		return cpu.Register(target.CFP) == bottomFrame && returns[cpu.Register(pc)]
	}
}

// TempStack returns the words on the temporary stack, from the top, or none if TSP has left its area.
func TempStack(tables *link.Tables, image target.Image) []uint32 {
	full, empty := tables.System(icode.TempStk).Uint64(), tables.System(icode.FullCtrlStkAddr).Uint64()-1
	top := uint64(image.Registers[target.TSP])
	if top < full || top > empty {
		return nil
	}
	base := uint64(image.Target.LoadAddress())
	return image.Memory[top-base : empty-base]
}
