package terms

import (
	"math/big"

	"piton-lsp/piton/contract"
)

// A Culprit is the part of a false term that makes it false. For a FORALL, that is its body at the
// first index where the body is false.
type Culprit struct {
	Term *contract.Term
	// Want is the truth value that Term lacks. It is false under a NOT.
	Want bool
	// Bound gives the values of the names around Term, and Indices holds those of them that ranges
	// bind, outermost first.
	Bound   *Binding
	Indices []*Binding
	// InOld and InDefinition say whether Term stands under an OLD, and in a definition's body.
	InOld, InDefinition bool
}

// EvalIn returns the value of a term that stands where the culprit does.
func (e *Evaluator) EvalIn(c *Culprit, t *contract.Term) (Value, error) {
	if c.InOld {
		t = Apply(contract.Old, t)
	}
	return e.EvalWith(t, c.Bound)
}

// Blame follows a false term down to the part that is to blame. In a false OR or EXISTS, any one
// part could put it right. There choose picks one of n, or if choose is nil, Blame goes no further.
// It also stops where the budget ends.
func (e *Evaluator) Blame(t *contract.Term, choose func(n int) int) *Culprit {
	c := Culprit{Term: t, Want: true}
	for {
		e.Budget--
		inner := c
		inner.Term = e.partToBlame(&inner, choose)
		if inner.Term == nil || e.Budget < 0 {
			return &c
		}
		c = inner
	}
}

func (e *Evaluator) valueIn(c *Culprit, t *contract.Term) Value {
	value, _ := e.EvalIn(c, t)
	return value
}

func (e *Evaluator) holdsIn(c *Culprit, t *contract.Term) bool {
	return e.valueIn(c, t).Number.Sign() != 0
}

// partToBlame goes one level down, and changes c's other fields to suit. It returns nil if it cannot.
func (e *Evaluator) partToBlame(c *Culprit, choose func(int) int) *contract.Term {
	switch t := c.Term; t.Op {
	case contract.Not:
		c.Want = !c.Want
		return t.Args[0]
	case contract.Old:
		c.InOld = true
		return t.Args[0]
	case contract.If:
		if e.holdsIn(c, t.Args[0]) {
			return t.Args[1]
		}
		return t.Args[2]
	case contract.Let:
		inner := c.Bound
		for i := 0; i+1 < len(t.Args); i += 2 {
			inner = &Binding{t.Args[i].Name, e.valueIn(c, t.Args[i+1]), inner}
		}
		c.Bound = inner
		return t.Args[len(t.Args)-1]
	case contract.Call:
		var formals *Binding
		for i, name := range t.Definition.Formals {
			formals = &Binding{name, e.valueIn(c, t.Args[i]), formals}
		}
		c.Bound, c.InDefinition = formals, true
		return t.Definition.Body
	case contract.Iff:
		if choose != nil {
			side := t.Args[choose(2)]
			c.Want = !e.holdsIn(c, side)
			return side
		}
	case contract.And, contract.Or, contract.Implies:
		return e.argumentToBlame(c, choose)
	case contract.Forall, contract.Exists:
		return e.indexToBlame(c, choose)
	}
	return nil
}

func (e *Evaluator) argumentToBlame(c *Culprit, choose func(int) int) *contract.Term {
	t := c.Term
	wanted := func(i int) bool { return c.Want != (t.Op == contract.Implies && i == 0) }
	needsAll := c.Want == (t.Op == contract.And)
	at, last := 0, len(t.Args)-1
	switch {
	case last < 0:
		return nil
	case needsAll:
		// The last argument need not be evaluated, which keeps a recursive definition linear.
		for at < last && e.holdsIn(c, t.Args[at]) == wanted(at) {
			at++
		}
	case choose != nil:
		at = choose(len(t.Args))
	case t.Op == contract.Implies:
		at = last
	default:
		return nil
	}
	c.Want = wanted(at)
	return t.Args[at]
}

func (e *Evaluator) indexToBlame(c *Culprit, choose func(int) int) *contract.Term {
	t := c.Term
	low, high, body := e.valueIn(c, t.Args[1]).Number, e.valueIn(c, t.Args[2]).Number, t.Args[3]
	index := &Binding{t.Args[0].Name, Number(low), c.Bound}
	c.Bound = index
	c.Indices = append(c.Indices, index)
	if needsAll := c.Want == (t.Op == contract.Forall); needsAll {
		for e.holdsIn(c, body) == c.Want && e.Budget >= 0 {
			index.Value = Number(new(big.Int).Add(index.Value.Number, one))
		}
		return body
	}
	count := new(big.Int).Sub(high, low)
	if choose == nil || count.Sign() <= 0 || count.BitLen() > 30 {
		return nil
	}
	index.Value = Number(count.Add(low, big.NewInt(int64(choose(int(count.Int64()))))))
	return body
}
