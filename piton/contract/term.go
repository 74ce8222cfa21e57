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
	// Old is the value on the call of its argument, an Area.
	Old
	// Room and Offset take an address: a Taken, Returned, Area or Old. Room counts the cells from
	// it to the end of its area, its own included.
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
)

var operators = [...]string{
	Old: "OLD", Room: "ROOM", Offset: "OFFSET", Add: "+", Subtract: "-", Multiply: "*", Max: "MAX",
	Less: "<", LessOrEqual: "<=", Equal: "=", GreaterOrEqual: ">=", Greater: ">",
	And: "AND", Or: "OR", Not: "NOT", Implies: "IMPLIES", Iff: "=",
}

// String returns the operator as it is written, or "" for a constant or a name.
func (op Op) String() string { return operators[op] }

// A Term is a number, a truth value or, under Room and Offset, an address. It never changes.
type Term struct {
	Op Op
	// Span is nowhere for a term that was computed.
	Span source.Span
	Args []*Term
	// Value is that of a Number or a Truth.
	Value *big.Int
	// Name and Index are those of a Taken, Returned or Area.
	Name  string
	Index int
	// Tag is the type that a Taken, Returned, Area or Old is declared with.
	Tag piton.Type
}

// IsVariable reports whether the term's value comes from the machine: it is a name, or an Old,
// Room or Offset.
func (t *Term) IsVariable() bool { return t.Op >= Taken && t.Op <= Offset }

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
	case t.Op <= Max:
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
		}
	}
	return result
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
