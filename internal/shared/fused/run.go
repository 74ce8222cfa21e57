package fused

const (
	// When the fast path stops within worthwhileRun instructions, Run backs off: it calls Step twice
	// as often as the last time, up to maxBackoff, before it tries again. So code without idioms pays
	// little for the tries.
	worthwhileRun = 16
	maxBackoff    = 1024
)

// Run executes n instructions, or fewer if one fails. The function plain executes some by the
// processor's Step. The state that Run leaves is exactly the one that plain(n) would. Decoded code is
// kept from call to call.
func (c *Core) Run(n uint64, plain func(n uint64) (done uint64, err error)) (done uint64, err error) {
	backoff := uint64(1)
	for done < n {
		if c.plainSteps > 0 {
			steps := min(c.plainSteps, n-done)
			c.plainSteps -= steps
			ran, err := plain(steps)
			done += ran
			if err != nil {
				return done, err
			}
			continue
		}
		ran := c.RunOps(n - done)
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

// RunOps executes ops, decoding them as they are reached, until the next instruction is one for
// Step. It returns how many instructions ran, at most n.
func (c *Core) RunOps(n uint64) (done uint64) {
	left := n
	for needsStep := false; !needsStep; {
		if len(c.code.ops) >= maxOps {
			c.dropCode()
			break
		}
		o := c.code.at(c.Registers[c.PC])
		if o.kind == opUndecoded {
			c.decode(o)
		}
		if c.Base == 0 {
			left, needsStep = execute[atZero](c, o, left)
		} else {
			left, needsStep = execute[atBase](c, o, left)
		}
	}
	return n - left
}
