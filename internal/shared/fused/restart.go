package fused

import (
	"bytes"
	"iter"
)

// pageBits gives the size of the pages in which a CPU notes where it has written: 32 words. Larger
// pages would leave more words to restore after a short run, and smaller ones more marks to search.
// A mark is a whole byte, so that setting it is one store and bytes.IndexByte can find it.
const pageBits = 5

// Restart sets the registers and clears the flags, but keeps the memory and the decoded code. From
// then on, Written tells of the writes below the address watched. Stacks run slowly below it.
func (c *Core) Restart(registers [16]uint32, watched uint32) {
	c.Registers, c.Flags = registers, 0
	c.plainSteps = 0
	if watched != c.watched {
		c.watched = watched
		c.written = make([]byte, (max(watched, c.Base)-c.Base)>>pageBits+1)
	}
	clear(c.written)
}

// Written yields, in order, ranges of addresses that hold every watched word written since Restart.
// A range does not include its end.
func (c *Core) Written() iter.Seq2[uint32, uint32] {
	return func(yield func(from, to uint32) bool) {
		for page := 0; ; page++ {
			skipped := bytes.IndexByte(c.written[page:], 1)
			if skipped < 0 {
				return
			}
			page += skipped
			from := c.Base + uint32(page)<<pageBits
			if !yield(from, from+min(1<<pageBits, max(c.watched, from)-from)) {
				return
			}
		}
	}
}

// noteWrite takes an index in Memory.
func (c *Core) noteWrite(index uint32) {
	if page := uint(index >> pageBits); page < uint(len(c.written)) {
		c.written[page] = 1
	}
}

// floor returns the least address at which a write needs no care: it changes no decoded code, and
// is not watched.
func (c *Core) floor() uint32 { return max(c.code.end, c.watched, c.Base) }
