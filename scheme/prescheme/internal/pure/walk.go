package pure

import "iter"

// Slots yields the places of the expressions directly inside one, in the order of evaluation.
func Slots(e Expr) iter.Seq[*Expr] {
	return func(yield func(*Expr) bool) {
		switch e := e.(type) {
		case *Set:
			yield(&e.Value)
		case *Primitive:
			yieldAll(e.Operands, yield)
		case *If:
			_ = yield(&e.Test) && yield(&e.Then) && yield(&e.Else)
		case *Case:
			_ = yield(&e.Key) && yieldAll(e.Arms, yield)
		case *Begin:
			yieldAll(e.Items, yield)
		case *Let:
			_ = yieldAll(e.Values, yield) && yield(&e.Body)
		case *Call:
			_ = yieldAll(e.Operands, yield) && yield(&e.Operator)
		}
	}
}

func yieldAll(list []Expr, yield func(*Expr) bool) bool {
	for i := range list {
		if !yield(&list[i]) {
			return false
		}
	}
	return true
}

// Inspect calls visit with an expression and with every one inside it.
func Inspect(e Expr, visit func(Expr)) {
	visit(e)
	for slot := range Slots(e) {
		Inspect(*slot, visit)
	}
}

// GivesValue reports whether the expression in one of e's slots gives e its value, and so is in
// tail position if e is.
func GivesValue(e Expr, slot *Expr) bool {
	switch e := e.(type) {
	case *If:
		return slot != &e.Test
	case *Case:
		return slot != &e.Key
	case *Begin:
		return slot == &e.Items[len(e.Items)-1]
	case *Let:
		return slot == &e.Body
	}
	return false
}
