package contract

import (
	"math/big"

	"piton-lsp/piton"
	"piton-lsp/syntax/source"
)

// Op says what a term is.
type Op uint8

// The kinds of term.
const (
	// Number is the integer Value, and Truth is T or F, with the Value 1 or 0.
	Number Op = iota
	Truth
	// Taken and Returned are the parameters with that Index. A taken name is its value on the call.
	Taken
	Returned
	// Area is the value of the one-cell data area with that Index: on the call in :requires, and
	// on the return in :ensures.
	Area
	// Old is the value that its argument had on the call. A Bound name in it keeps its value.
	Old
	// Room and Offset take an address. Room counts the cells from it to the end of its area, its own
	// included.
	Room
	Offset

	// Add, Multiply and Max take one number or more. Subtract negates one, or takes the others
	// from the first.
	Add
	Subtract
	Multiply
	Max

	// The comparisons take two numbers.
	Less
	LessOrEqual
	Equal
	GreaterOrEqual
	Greater

	// And and Or take any number of truth values, Not one, and Implies and Iff two. Iff is written =.
	// The name of a BOOL is a truth value.
	And
	Or
	Not
	Implies
	Iff

	// Min takes one number or more. Quotient and Remainder round down, and by 0 they give 0 and the
	// dividend. Expt takes a negative power as 0. Log2 rounds down, and is 0 below 1.
	Min
	Quotient
	Remainder
	Expt
	Log2
	// If takes a truth value and two terms of one sort.
	If

	// Bound is a Name that a Let, a range or a Definition binds. The innermost binding counts.
	Bound
	// Local is the routine's local with that Index, and Stack the value Index places under the top of
	// the stack. They stand only in invariants.
	Local
	Stack
	// AreaStart is the address of the first cell of the data area with that Index.
	AreaStart

	// Cell takes an address and an index. Outside the area it is 0, which is also F.
	Cell
	// Apart takes an address and a count, twice. Permuted takes one address and count, and compares
	// those cells with what they held on the call.
	Apart
	Permuted
	// Forall, Exists, Sum and Count have four Args: a Bound name, its least value, the value past
	// its greatest, and the body.
	Forall
	Exists
	Sum
	Count
	// Let has a Bound name and its value for each binding, and then the body. The values do not see
	// the names.
	Let
	// Call applies the term's Definition.
	Call
)

var operators = [...]string{
	Old: "OLD", Room: "ROOM", Offset: "OFFSET", Add: "+", Subtract: "-", Multiply: "*", Max: "MAX",
	Less: "<", LessOrEqual: "<=", Equal: "=", GreaterOrEqual: ">=", Greater: ">",
	And: "AND", Or: "OR", Not: "NOT", Implies: "IMPLIES", Iff: "=",
	Min: "MIN", Quotient: "QUOTIENT", Remainder: "REMAINDER", Expt: "EXPT", Log2: "LOG2", If: "IF",
	Stack: "STACK", Cell: "CELL", Apart: "APART", Permuted: "PERMUTED",
	Forall: "FORALL", Exists: "EXISTS", Sum: "SUM", Count: "COUNT", Let: "LET", Call: "",
}

// String returns the operator as it is written, or "" for a constant, a name or a Call.
func (op Op) String() string { return operators[op] }

// A Term is a number, a truth value or an address. It never changes.
type Term struct {
	Op Op
	// Span is nowhere for a term that was computed.
	Span source.Span
	Args []*Term
	// Value is that of a Number or a Truth.
	Value *big.Int
	// Name and Index are those of a name, such as a Taken, Returned or Area.
	Name  string
	Index int
	// Tag is the type that a Taken, Returned, Area or Old is declared with.
	Tag piton.Type
	// Definition is that of a Call.
	Definition *Definition
}

// IsVariable reports whether [Term.Eval] asks for the term's value and does not compute it. That
// is so for a name, for a term that looks at the machine, such as an Old, Room or Cell, and for one
// that binds names.
func (t *Term) IsVariable() bool { return t.Op >= Taken && t.Op <= Offset || t.Op >= Bound }

// Variables returns the term's variables from left to right, each once. It does not look inside them.
func (t *Term) Variables() []*Term {
	var found []*Term
	seen := map[string]bool{}
	var visit func(*Term)
	visit = func(t *Term) {
		if !t.IsVariable() {
			for _, arg := range t.Args {
				visit(arg)
			}
		} else if text := t.String(); !seen[text] {
			seen[text] = true
			found = append(found, t)
		}
	}
	visit(t)
	return found
}

// Values gives each variable its value, with 1 for T and 0 for F.
type Values func(variable *Term) *big.Int

// Holds reports whether a truth value is true.
func (t *Term) Holds(values Values) bool { return t.Eval(values).Sign() != 0 }

// Eval returns the term's value in exact arithmetic, with 1 for true and 0 for false. The caller
// must not modify it.
func (t *Term) Eval(values Values) *big.Int {
	switch {
	case t.Op <= Truth:
		return t.Value
	case t.IsVariable():
		return values(t)
	case t.Op == If && t.Args[0].Holds(values):
		return t.Args[1].Eval(values)
	case t.Op == If:
		return t.Args[2].Eval(values)
	case t.Op <= Max || t.Op >= Min:
		return t.compute(values)
	case t.decide(values):
		return big.NewInt(1)
	}
	return new(big.Int)
}

func (t *Term) compute(values Values) *big.Int {
	result := new(big.Int).Set(t.Args[0].Eval(values))
	if t.Op == Subtract && len(t.Args) == 1 {
		return result.Neg(result)
	}
	if t.Op == Log2 {
		if result.Sign() <= 0 {
			return new(big.Int)
		}
		return big.NewInt(int64(result.BitLen() - 1))
	}
	for _, arg := range t.Args[1:] {
		switch value := arg.Eval(values); t.Op {
		case Add:
			result.Add(result, value)
		case Subtract:
			result.Sub(result, value)
		case Multiply:
			result.Mul(result, value)
		case Max:
			if value.Cmp(result) > 0 {
				result.Set(value)
			}
		case Min:
			if value.Cmp(result) < 0 {
				result.Set(value)
			}
		case Quotient:
			result, _ = divide(result, value)
		case Remainder:
			_, result = divide(result, value)
		case Expt:
			// Exp gives 1 for a power that is not positive.
			result.Exp(result, value, nil)
		}
	}
	return result
}

// divide rounds down, so the remainder has the sign of the divisor.
func divide(a, b *big.Int) (quotient, remainder *big.Int) {
	if b.Sign() == 0 {
		return new(big.Int), a
	}
	quotient, remainder = new(big.Int).QuoRem(a, b, new(big.Int))
	if remainder.Sign() != 0 && remainder.Sign() != b.Sign() {
		quotient.Sub(quotient, big.NewInt(1))
		remainder.Add(remainder, b)
	}
	return quotient, remainder
}

func (t *Term) decide(values Values) bool {
	switch t.Op {
	case And, Or:
		decisive := t.Op == Or
		for _, arg := range t.Args {
			if arg.Holds(values) == decisive {
				return decisive
			}
		}
		return !decisive
	case Not:
		return !t.Args[0].Holds(values)
	case Implies:
		return !t.Args[0].Holds(values) || t.Args[1].Holds(values)
	}
	switch order := t.Args[0].Eval(values).Cmp(t.Args[1].Eval(values)); t.Op {
	case Less:
		return order < 0
	case LessOrEqual:
		return order <= 0
	case GreaterOrEqual:
		return order >= 0
	case Greater:
		return order > 0
	default:
		return order == 0
	}
}
