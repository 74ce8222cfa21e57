package topiton

import "piton-lsp/piton"

// An exit is a way to end the run from a depth of the stack. With the status Answered, it leaves STATUS alone.
type exit struct {
	depth  int
	status Status
}

var exitNames = map[Status]string{Answered: "stop", NoClause: "no-clause", Failed: "out-of-range"}

// halt ends the run, with the stack as empty as at every other RET.
func (g *generator) halt() {
	g.drop(g.depth)
	g.emit(piton.Ret)
}

func (g *generator) fail(status Status) {
	g.pushNat(int64(status))
	g.note(status.String())
	g.store(statusArea)
	g.halt()
}

// exitIf pops a value, and ends the run if it passes a test.
func (g *generator) exitIf(op piton.Op, test string, status Status) {
	if !g.live {
		return
	}
	key := exit{g.depth - 1, status}
	if g.exits[key] != nil {
		g.add(op, test, g.exits[key])
		return
	}
	target := &label{wish: exitNames[status]}
	g.exits[key] = target
	g.add(op, test, target)
	code, wasAdded := g.code, g.isAdded
	g.code, g.isAdded = g.endings, true
	g.place(target)
	if status == Answered {
		g.halt()
	} else {
		g.fail(status)
	}
	g.endings = g.code
	g.code, g.isAdded = code, wasAdded
	g.live = true
	g.depth = key.depth
}

// checkStatus follows a subroutine that may have set STATUS, since only MAIN can end the run.
func (g *generator) checkStatus() {
	g.load(statusArea)
	g.exitIf(piton.TestNatAndJump, "NOT-ZERO", Answered)
}
