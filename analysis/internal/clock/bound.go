package clock

import (
	"slices"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/internal/shared/linear"
	"piton-lsp/piton/contract"
)

// A Bound is a count of steps, instructions or cells. It is the maximum of one or more polynomials,
// whose variables are inputs that the contract can name.
type Bound struct {
	// Exact is false if it is only an upper bound.
	Exact bool
	// FromWord is set if it rests on the size of a word, and so is likely to be far too large.
	FromWord bool
	// Plain is set in a bound that was found with logarithms, if there is also one without them.
	Plain *Bound

	graph *cfg.Graph
	max   []linear.Expr
}

// at returns the polynomials with a call's arguments in place of the inputs, so that they are over
// the variables of the caller's graph.
func (b *Bound) at(caller *cfg.Graph, call cfg.Call) (values []linear.Expr) {
	for _, e := range b.max {
		values = append(values, atCall(b.graph, e, caller, call))
	}
	return values
}

// atCall puts a call's arguments in place of the callee's inputs in one polynomial.
func atCall(callee *cfg.Graph, e linear.Expr, caller *cfg.Graph, call cfg.Call) linear.Expr {
	sum := e.Const.Expr()
	for _, t := range e.Terms {
		product := t.Coeff.Expr()
		for _, v := range callee.Factors(t.Var) {
			factor := call.Inputs[callee.Vars[v].Key]
			if argument := callee.Vars[v].LogOf; argument != nil {
				factor = logarithm(caller, atCall(callee, *argument, caller, call))
			}
			product = caller.Mul(product, factor)
		}
		sum = sum.Add(product)
	}
	return sum
}

// Term returns the bound as a term of its contract.
func (b *Bound) Term() *contract.Term {
	var args []*contract.Term
	for _, e := range b.max {
		args = append(args, b.polynomial(e))
	}
	return apply(contract.Max, args)
}

// polynomial writes e as people would: the highest degree first, and the negative terms subtracted
// at the end.
func (b *Bound) polynomial(e linear.Expr) *contract.Term {
	if e.IsConst() {
		return number(e.Const)
	}
	terms := slices.Clone(e.Terms)
	slices.SortStableFunc(terms, func(x, y linear.Term) int { return len(b.graph.Factors(y.Var)) - len(b.graph.Factors(x.Var)) })
	bySign := map[int][]*contract.Term{}
	for _, t := range terms {
		var factors []*contract.Term
		if !t.Coeff.Abs().Is(1) {
			factors = append(factors, number(t.Coeff.Abs()))
		}
		for _, v := range b.graph.Factors(t.Var) {
			factors = append(factors, b.graph.Vars[v].Term)
		}
		bySign[t.Coeff.Sign()] = append(bySign[t.Coeff.Sign()], apply(contract.Multiply, factors))
	}
	bySign[e.Const.Sign()] = append(bySign[e.Const.Sign()], number(e.Const.Abs()))
	added := number(linear.Int{})
	if len(bySign[1]) > 0 {
		added = apply(contract.Add, bySign[1])
	}
	return apply(contract.Subtract, append([]*contract.Term{added}, bySign[-1]...))
}

func number(n linear.Int) *contract.Term { return &contract.Term{Op: contract.Number, Value: n.Big()} }

func apply(op contract.Op, args []*contract.Term) *contract.Term {
	if len(args) == 1 {
		return args[0]
	}
	return &contract.Term{Op: op, Args: args}
}
