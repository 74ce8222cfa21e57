package debug

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"piton-lsp/scheme/vlisp/machine"
	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/scheme/vlisp/standard"
	"piton-lsp/syntax/words"
)

// A builtIn is a standard procedure that only looks at its arguments, so that a watch can call it without a copy of the machine.
type builtIn struct {
	// takes has a letter for each argument, as in argumentType. If repeats is set, any number more may follow, like the last.
	takes   string
	repeats bool
	apply   func(arguments []value) (value, error)
}

func argumentType(letter byte) string {
	switch letter {
	case 'i':
		return "integer"
	case 'c':
		return "character"
	case 's':
		return "string"
	case 'v':
		return "vector"
	}
	return ""
}

func (b builtIn) call(name string, arguments []value) (value, error) {
	if len(arguments) < len(b.takes) || len(arguments) > len(b.takes) && !b.repeats {
		return value{}, fmt.Errorf("in the debugger, %s cannot take %s", name, words.Count(len(arguments), "argument"))
	}
	for i, argument := range arguments {
		if want := argumentType(b.takes[min(i, len(b.takes)-1)]); want != "" && argument.typeName() != want {
			return value{}, fmt.Errorf("argument %d of %s is of type %s, not %s", i+1, name, argument.typeName(), want)
		}
	}
	result, err := b.apply(arguments)
	if err != nil {
		return result, fmt.Errorf("%s: %w", name, err)
	}
	return result, nil
}

// builtIns has those procedures, by name.
//
// The machine carries out those that are its primitives. Most of the others are written in Scheme, in
// the library, where a call would take steps and memory, and might never end on a circular list. So
// they have a version here. So do eq?, eqv? and string=?, whose arguments may be in different stores.
var builtIns = func() map[string]builtIn {
	all := map[string]builtIn{
		"boolean?":  predicate("*", func(v value) bool { return v.typeName() == "boolean" }),
		"list?":     predicate("*", isList),
		"positive?": predicate("i", func(v value) bool { return v.word.Int() > 0 }),
		"negative?": predicate("i", func(v value) bool { return v.word.Int() < 0 }),
		"even?":     predicate("i", func(v value) bool { return v.word.Int()%2 == 0 }),
		"odd?":      predicate("i", func(v value) bool { return v.word.Int()%2 != 0 }),
		"eq?":       equivalence(value.isSame),
		"eqv?":      equivalence(value.isSame),
		"equal?":    equivalence(value.isEqual),
		"min":       {"i", true, func(a []value) (value, error) { return slices.MinFunc(a, compare), nil }},
		"max":       {"i", true, func(a []value) (value, error) { return slices.MaxFunc(a, compare), nil }},
		"abs":       {takes: "i", apply: abs},
		"length":    {takes: "*", apply: length},
		"list-ref":  {takes: "*i", apply: listRef},
		"list-tail": {takes: "*i", apply: listTail},
		"memq":      search(false, value.isSame),
		"memv":      search(false, value.isSame),
		"member":    search(false, value.isEqual),
		"assq":      search(true, value.isSame),
		"assv":      search(true, value.isSame),
		"assoc":     search(true, value.isEqual),
	}
	for _, relation := range []string{"<", "<=", "=", ">=", ">"} {
		all["char"+relation+"?"] = comparison("cc", relation)
		all["string"+relation+"?"] = comparison("ss", relation)
	}
	for procedure := range standard.All() {
		// The names from car to cddddr are a c, some a's and d's, and an r.
		if name := procedure.Name; name[0] == 'c' && strings.TrimLeft(name[1:], "ad") == "r" {
			all[name] = builtIn{takes: "*", apply: func(a []value) (value, error) { return followPath(a[0], name[1:len(name)-1]) }}
		}
	}
	for takes, names := range primitivesTaking {
		for _, name := range strings.Fields(names) {
			procedure := standard.Named(name)
			all[name] = builtIn{takes, procedure.Most < 0, func(a []value) (value, error) { return calculate(procedure.Op, a...) }}
		}
	}
	return all
}()

// primitivesTaking lists the machine's primitives that a watch can call, by the types of their arguments.
var primitivesTaking = map[string]string{
	"*":  "pair? symbol? vector? procedure? string? integer? number? char? null? not eof-object?",
	"i":  "+ - * zero?",
	"ii": "< <= = >= > quotient remainder modulo",
	"c":  "char->integer",
	"cc": "char<? char=?",
	"s":  "string-length",
	"si": "string-ref",
	"v":  "vector-length",
	"vi": "vector-ref",
}

// calculate has the machine apply a primitive to arguments of the right types. Only the first may be an object.
func calculate(op sbc.Op, arguments ...value) (value, error) {
	// Room for the usual number of arguments saves an allocation at each test of a condition.
	operands := make([]sbc.Word, 0, 4)
	for _, argument := range arguments {
		operands = append(operands, argument.word)
	}
	first := arguments[0]
	result, ok := machine.Calculate(first.store, op, operands...)
	// With the types in order, a primitive has few ways left to fail.
	switch {
	case ok:
		return value{result, first.store}, nil
	case op == sbc.VectorRef:
		return value{}, indexError(arguments[1], first.cells())
	case op == sbc.StringRef:
		return value{}, indexError(arguments[1], first.header().Bytes())
	case (op == sbc.Quotient || op == sbc.Remainder || op == sbc.Modulo) && arguments[1].word.Int() == 0:
		return value{}, errors.New("the divisor is 0")
	}
	return value{}, errors.New("the result does not fit in 30 bits")
}

func predicate(takes string, holds func(value) bool) builtIn {
	return builtIn{takes: takes, apply: func(a []value) (value, error) { return boolean(holds(a[0])), nil }}
}

func equivalence(holds func(a, b value) bool) builtIn {
	return builtIn{takes: "**", apply: func(a []value) (value, error) { return boolean(holds(a[0], a[1])), nil }}
}

// compare orders two strings, numbers or characters. The last two have the order of their signed words.
func compare(a, b value) int {
	if a.is(sbc.String) {
		return cmp.Compare(a.text(), b.text())
	}
	return cmp.Compare(int32(a.word), int32(b.word))
}

// comparison tests each argument against the next. A relation such as "<=" spells the orders that it allows.
func comparison(takes, relation string) builtIn {
	return builtIn{takes, true, func(a []value) (value, error) {
		for i := 1; i < len(a); i++ {
			order := "<=>"[compare(a[i-1], a[i])+1]
			if strings.IndexByte(relation, order) < 0 {
				return boolean(false), nil
			}
		}
		return boolean(true), nil
	}}
}

func abs(a []value) (value, error) {
	if a[0].word.Int() < 0 {
		return calculate(sbc.Subtract, a[0])
	}
	return a[0], nil
}

func isList(v value) bool {
	_, tail := v.pairs()
	return tail.word == sbc.Null
}

func length(a []value) (value, error) {
	pairs, tail := a[0].pairs()
	if tail.word != sbc.Null {
		return value{}, errors.New("the argument is not a list")
	}
	return integer(len(pairs)), nil
}

func listRef(a []value) (value, error) {
	pairs, _ := a[0].pairs()
	pair, err := element(pairs, a[1], a[0].store)
	if err != nil {
		return value{}, err
	}
	return pair.cell(0), nil
}

func listTail(a []value) (value, error) {
	pairs, tail := a[0].pairs()
	return element(append(pairs, tail.word), a[1], a[0].store)
}

func element(all []sbc.Word, index value, store sbc.Store) (value, error) {
	i := int(index.word.Int())
	if i < 0 || i >= len(all) {
		return value{}, indexError(index, len(all))
	}
	return value{all[i], store}, nil
}

func indexError(index value, length int) error {
	return fmt.Errorf("the index is %d, and the length %d", index.word.Int(), length)
}

// search is member or, with byKey, assoc.
func search(byKey bool, matches func(a, b value) bool) builtIn {
	return builtIn{takes: "**", apply: func(a []value) (value, error) {
		pairs, tail := a[1].pairs()
		for _, pair := range pairs {
			found := value{pair, a[1].store}
			if byKey {
				found = found.cell(0)
			}
			if !found.is(sbc.Pair) {
				return value{}, errors.New("an element of the list is not a pair")
			} else if matches(a[0], found.cell(0)) {
				return found, nil
			}
		}
		if tail.word != sbc.Null {
			return value{}, errors.New("the second argument is not a list")
		}
		return boolean(false), nil
	}}
}

// followPath takes the cars and cdrs that the middle of a name such as cadr spells.
func followPath(v value, path string) (value, error) {
	for i := len(path) - 1; i >= 0; i-- {
		if !v.is(sbc.Pair) {
			return value{}, fmt.Errorf("it needs a pair, but comes to a value of type %s", v.typeName())
		}
		v = v.cell(strings.IndexByte("ad", path[i]))
	}
	return v, nil
}
