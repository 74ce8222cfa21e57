package contract

import (
	"fmt"
	"strings"
	"unicode"
)

// String returns the term as Lisp, such as (- (* 19 N) 5).
func (t *Term) String() string {
	switch t.Op {
	case Number:
		return t.Value.String()
	case Truth:
		if t.Value.Sign() == 0 {
			return "F"
		}
		return "T"
	case Taken, Returned, Area, Bound, Local, AreaStart:
		return t.Name
	case Stack:
		return fmt.Sprintf("(%s %d)", t.Op, t.Index)
	case Forall, Exists, Sum, Count:
		return fmt.Sprintf("(%s (%s %s %s) %s)", t.Op, t.Args[0], t.Args[1], t.Args[2], t.Args[3])
	case Let:
		var bindings []string
		for i := 0; i+1 < len(t.Args); i += 2 {
			bindings = append(bindings, fmt.Sprintf("(%s %s)", t.Args[i], t.Args[i+1]))
		}
		return fmt.Sprintf("(%s (%s) %s)", t.Op, strings.Join(bindings, " "), t.Args[len(t.Args)-1])
	}
	parts := []string{t.Op.String()}
	if t.Op == Call {
		parts[0] = t.Definition.Name
	}
	for _, arg := range t.Args {
		parts = append(parts, arg.String())
	}
	return "(" + strings.Join(parts, " ") + ")"
}

// Infix returns the term as people write it, such as 19N - 5.
func (t *Term) Infix() string { return t.infix(0) }

// How tightly an operator binds, from the loosest.
const (
	bindsImplies = iota
	bindsOr
	bindsAnd
	bindsComparison
	bindsSum
	bindsProduct
	bindsAtom
)

// infix puts the term in parentheses if it binds less tightly than its place needs.
func (t *Term) infix(needed int) string {
	text, binds := t.bareInfix()
	if binds < needed {
		return "(" + text + ")"
	}
	return text
}

func (t *Term) bareInfix() (text string, binds int) {
	switch t.Op {
	case Number:
		if t.Value.Sign() < 0 {
			return t.String(), bindsSum
		}
		return t.String(), bindsAtom
	case Truth, Taken, Returned, Area, Bound, Local, Stack, AreaStart, Forall, Exists, Sum, Count, Let, Call:
		return t.String(), bindsAtom
	case Old, Room, Offset, Max, Min, Quotient, Remainder, Expt, Log2, If, Cell, Apart, Permuted:
		return strings.ToLower(t.Op.String()) + "(" + t.join(", ", 0) + ")", bindsAtom
	case Add, Subtract:
		return t.sum(), bindsSum
	case Multiply:
		return t.product(), bindsProduct
	case And, Or:
		return t.connective()
	case Not:
		return "not " + t.Args[0].infix(bindsAtom), bindsComparison
	case Implies:
		return t.join(" implies ", bindsOr), bindsImplies
	}
	return t.join(" "+t.Op.String()+" ", bindsSum), bindsComparison
}

func (t *Term) join(separator string, needed int) string {
	parts := make([]string, len(t.Args))
	for i, arg := range t.Args {
		parts[i] = arg.infix(needed)
	}
	return strings.Join(parts, separator)
}

func (t *Term) connective() (text string, binds int) {
	switch {
	case len(t.Args) == 0 && t.Op == And:
		return "T", bindsAtom
	case len(t.Args) == 0:
		return "F", bindsAtom
	case t.Op == And:
		return t.join(" and ", bindsAnd), bindsAnd
	}
	return t.join(" or ", bindsOr), bindsOr
}

func (t *Term) sum() string {
	if t.Op == Subtract && len(t.Args) == 1 {
		return "-" + t.Args[0].infix(bindsProduct)
	}
	text := t.Args[0].infix(bindsSum)
	for _, arg := range t.Args[1:] {
		if t.Op == Subtract {
			text += " - " + arg.infix(bindsProduct)
			continue
		}
		addend := arg.infix(bindsSum)
		if rest, negative := strings.CutPrefix(addend, "-"); negative && !arg.IsVariable() {
			text += " - " + rest
		} else {
			text += " + " + addend
		}
	}
	return text
}

// product writes a coefficient directly before a name, as in 19N.
func (t *Term) product() string {
	if len(t.Args) == 2 && t.Args[0].Op == Number && t.Args[0].Value.Sign() >= 0 {
		factor := t.Args[1].infix(bindsAtom)
		switch first := rune(factor[0]); {
		case first == '(' || unicode.IsUpper(first):
			return t.Args[0].String() + factor
		case unicode.IsLower(first):
			return t.Args[0].String() + " " + factor
		}
		return t.Args[0].String() + " * " + factor
	}
	return t.join(" * ", bindsProduct)
}
