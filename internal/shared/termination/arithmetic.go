package termination

import (
	"piton-lsp/internal/shared/linear"
	"piton-lsp/piton/contract"
)

func (r *reader) sum(op contract.Op, args []linear.Expr) linear.Expr {
	sign := linear.N(1)
	if op == contract.Subtract {
		sign = sign.Neg()
	}
	if len(args) == 1 {
		return args[0].Scale(sign)
	}
	total := args[0]
	for _, arg := range args[1:] {
		r.budget.Spend(len(total.Terms) + len(arg.Terms))
		total = total.AddScaled(sign, arg)
	}
	return total
}

func (r *reader) product(t *contract.Term, args []linear.Expr, at place) linear.Expr {
	total := one
	for _, arg := range args {
		// Squaring a constant again and again must use up the budget before the memory.
		r.budget.Spend((1 + bits(total)) * (1 + bits(arg)) / 64)
		switch {
		case arg.IsConst():
			total = total.Scale(arg.Const)
		case total.IsConst():
			total = arg.Scale(total.Const)
		case len(args) == 2 && total.Equal(arg) && !r.isConstant(t, at):
			return r.such(func(square linear.Expr) *formula { return allOf(atMost(arg, square), atMost(arg.Neg(), square)) })
		default:
			return r.opaque(t, at)
		}
	}
	return total
}

func bits(e linear.Expr) int {
	count := e.Const.BitLen()
	for _, term := range e.Terms {
		count += term.Coeff.BitLen()
	}
	return count
}

// extreme reads a MIN or a MAX.
func (r *reader) extreme(op contract.Op, args []linear.Expr) linear.Expr {
	return r.such(func(v linear.Expr) *formula {
		var bounds, choices []*formula
		for _, arg := range args {
			bound := atMost(v, arg)
			if op == contract.Max {
				bound = atMost(arg, v)
			}
			bounds, choices = append(bounds, bound), append(choices, same(v, arg))
		}
		return allOf(append(bounds, anyOf(choices...))...)
	})
}

// divide reads a QUOTIENT or a REMAINDER of a by b.
func (r *reader) divide(t *contract.Term, a, b linear.Expr, at place) linear.Expr {
	isRemainder := func(rest linear.Expr) *formula {
		return anyOf(allOf(atMost(zero, rest), less(rest, b)), allOf(less(b, rest), atMost(rest, zero)), allOf(same(b, zero), same(rest, a)))
	}
	switch {
	case b.IsConst() && !b.Const.IsZero():
		rest := func(quotient linear.Expr) linear.Expr { return a.Sub(quotient.Scale(b.Const)) }
		quotient := r.such(func(v linear.Expr) *formula { return isRemainder(rest(v)) })
		if t.Op == contract.Quotient {
			return quotient
		}
		return rest(quotient)
	case r.isConstant(t, at):
		return r.opaque(t, at)
	case t.Op == contract.Remainder:
		return r.such(isRemainder)
	}
	return r.such(func(quotient linear.Expr) *formula {
		isAtMostHalf := allOf(atMost(zero, quotient), atMost(quotient.Add(quotient), a))
		return anyOf(less(a, zero), atMost(b, one), isAtMostHalf)
	})
}
