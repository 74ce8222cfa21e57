package fm8502

const (
	// When the fast path stops within worthwhileRun instructions, Run backs off: it calls Step twice
	// as often as the last time, up to maxBackoff, before it tries again. So code without idioms pays
	// little for the tries.
	worthwhileRun = 16
	maxBackoff    = 1024
)

// Run executes n instructions, or fewer if the next one would be a [*Fault]. The state that it
// leaves is exactly that of as many calls of Step. Decoded code is kept from call to call.
func (c *CPU) Run(n uint64) (done uint64, err error) {
	backoff := uint64(1)
	for done < n {
		if c.plainSteps > 0 {
			c.plainSteps--
			if err := c.Step(); err != nil {
				return done, err
			}
			done++
			continue
		}
		ran := c.runOps(n - done)
		done += ran
		if ran >= worthwhileRun {
			backoff = 1
		}
		// The fast path stopped at something that it cannot do, so Step takes at least one instruction.
		if done < n {
			c.plainSteps += backoff
			backoff = min(2*backoff, maxBackoff)
		}
	}
	return done, nil
}

// runOps executes ops, decoding them as they are reached, until the next instruction is one for
// Step. It returns how many instructions ran, at most n.
func (c *CPU) runOps(n uint64) (done uint64) {
	left := n
	for needsStep := false; !needsStep; {
		if len(c.code.ops) >= maxOps {
			c.dropCode()
			break
		}
		o := c.code.at(c.registers[pc])
		if o.kind == opUndecoded {
			c.decode(o)
		}
		left, needsStep = c.execute(o, left)
	}
	return n - left
}
