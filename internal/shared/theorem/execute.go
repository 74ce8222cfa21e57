package theorem

import (
	"context"
	"time"

	"piton-lsp/internal/shared/target"
)

// Progress is told many times a second how many instructions have run. It may be nil.
type Progress func(done, total uint64)

// An Execution is where a processor stopped.
type Execution struct {
	Instructions   uint64
	Initial, Final target.Image
}

// Execute runs an image for count instructions. When the context ends or a fault stops the
// machine, it returns where the machine was as well as the error.
func Execute(ctx context.Context, image target.Image, count uint64, progress Progress) (*Execution, error) {
	return execute(ctx, image.Target.NewCPU(image), image, count, progress)
}

func execute(ctx context.Context, cpu target.CPU, initial target.Image, count uint64, progress Progress) (*Execution, error) {
	execution := &Execution{Initial: initial}
	err := InSlices(ctx, count, func(n uint64) (bool, error) {
		done, err := cpu.Run(n)
		execution.Instructions += done
		if progress != nil {
			progress(execution.Instructions, count)
		}
		return true, err
	})
	execution.Final = cpu.Image()
	return execution, err
}

// InSlices does total units of work in slices of a few milliseconds, so that it can stop between them.
func InSlices(ctx context.Context, total uint64, work func(n uint64) (more bool, err error)) error {
	// The speed of a step varies widely, with the word size above all. So a slice doubles while it is
	// quicker than the aim, and halves when it is not. The least is enough work to hide the cost of
	// reading the clock, and the most bounds the wait when a fast run turns slow.
	const aim, least, most = 5 * time.Millisecond, 1 << 12, 1 << 22
	for slice := uint64(least); total > 0; {
		if err := ctx.Err(); err != nil {
			return err
		}
		n := min(slice, total)
		start := time.Now()
		more, err := work(n)
		if err != nil || !more {
			return err
		}
		total -= n
		if time.Since(start) < aim {
			slice = min(2*slice, most)
		} else {
			slice = max(slice/2, least)
		}
	}
	return nil
}
