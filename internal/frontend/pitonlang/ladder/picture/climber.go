package picture

import (
	"piton-lsp/internal/frontend/pitonlang/ladder"
	"piton-lsp/internal/frontend/pitonlang/ladder/tagged"
	"piton-lsp/piton"
)

// interval is the least number of Piton steps between checkpoints, and the most between two looks at
// the context. They take about a millisecond.
const interval = 1 << 9

// A climber is the ladder as a timeline drives it, a Piton step at a time.
type climber struct {
	*ladder.Ladder
	// lastAddress is the data address that X held most recently. Compiled code reaches all data through
	// X, so the window on the data follows this.
	lastAddress tagged.Value
	err         error
}

func (c *climber) Time() uint64 { return c.Steps() }

// Ended also holds within a Piton step, so that the timeline does not take that for the step's start.
func (c *climber) Ended() bool { return c.Ladder.Ended() || !c.Between() }

func (c *climber) Run(n uint64) {
	for range min(n, interval) {
		c.err = c.Ladder.Step()
		if c.I.X.Type == piton.Addr {
			c.lastAddress = c.I.X
		}
	}
}

func (c *climber) Clone() *climber { return &climber{c.Ladder.Clone(), c.lastAddress, c.err} }

// lastICode returns how many i-codes of the next Piton step can run without completing it.
func (c *climber) lastICode() uint64 {
	if c.Ended() {
		return 0
	}
	return uint64(max(c.R.Clock(), 1) - 1)
}
