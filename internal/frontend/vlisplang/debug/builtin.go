package debug

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/syntax/words"
)

// A builtIn is a standard procedure that only looks at its arguments, so that a watch can call it.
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

// findBuiltIn returns the procedure with a name. Its apply is nil if there is none.
func findBuiltIn(name string) builtIn {
	for _, find := range []func(string) builtIn{findPredicate, findComparison, findArithmetic, findSelector} {
		if b := find(name); b.apply != nil {
			return b
		}
	}
	return builtIn{}
}

func findPredicate(name string) builtIn {
	test := func(takes string, holds func(value) bool) builtIn {
		return builtIn{takes: takes, apply: func(a []value) (value, error) { return boolean(holds(a[0])), nil }}
	}
	switch name {
	case "pair?", "symbol?", "vector?", "procedure?", "string?", "boolean?", "integer?":
		return test("*", func(v value) bool { return v.typeName() == name[:len(name)-1] })
	case "number?":
		return test("*", func(v value) bool { return v.word.IsFixnum() })
	case "char?":
		return test("*", func(v value) bool { return v.word.IsChar() })
	case "null?":
		return test("*", func(v value) bool { return v.word == sbc.Null })
	case "not":
		return test("*", func(v value) bool { return v.word == sbc.False })
	case "eof-object?":
		return test("*", func(v value) bool { return v.word == sbc.EOF })
	case "list?":
		return test("*", func(v value) bool {
			_, tail := v.pairs()
			return tail.word == sbc.Null
		})
	case "zero?":
		return test("i", func(v value) bool { return v.word.Int() == 0 })
	case "positive?":
		return test("i", func(v value) bool { return v.word.Int() > 0 })
	case "negative?":
		return test("i", func(v value) bool { return v.word.Int() < 0 })
	case "even?", "odd?":
		return test("i", func(v value) bool { return (v.word.Int()%2 == 0) == (name == "even?") })
	case "eq?", "eqv?":
		return builtIn{takes: "**", apply: func(a []value) (value, error) { return boolean(a[0].isSame(a[1])), nil }}
	case "equal?":
		return builtIn{takes: "**", apply: func(a []value) (value, error) { return boolean(a[0].isEqual(a[1])), nil }}
	}
	return builtIn{}
}

func findComparison(name string) builtIn {
	takes, relation := "ii", name
	if rest, isTest := strings.CutSuffix(name, "?"); isTest && strings.HasPrefix(name, "char") {
		takes, relation = "cc", rest[len("char"):]
	} else if isTest && strings.HasPrefix(name, "string") {
		takes, relation = "ss", rest[len("string"):]
	}
	switch relation {
	case "<", "<=", "=", ">=", ">":
	default:
		return builtIn{}
	}
	return builtIn{takes, true, func(a []value) (value, error) {
		for i := 1; i < len(a); i++ {
			order := cmp.Compare(int32(a[i-1].word), int32(a[i].word))
			if takes == "ss" {
				order = cmp.Compare(a[i-1].text(), a[i].text())
			}
			if strings.IndexByte(relation, "<=>"[order+1]) < 0 {
				return boolean(false), nil
			}
		}
		return boolean(true), nil
	}}
}

func findArithmetic(name string) builtIn {
	switch name {
	case "+":
		return fold(func(a, b int64) int64 { return a + b })
	case "*":
		return fold(func(a, b int64) int64 { return a * b })
	case "min":
		return fold(func(a, b int64) int64 { return min(a, b) })
	case "max":
		return fold(func(a, b int64) int64 { return max(a, b) })
	case "-":
		return builtIn{"i", true, func(a []value) (value, error) {
			if len(a) == 1 {
				return integer(-number(a[0]))
			}
			return fold(func(a, b int64) int64 { return a - b }).apply(a)
		}}
	case "abs":
		return builtIn{takes: "i", apply: func(a []value) (value, error) { return integer(max(number(a[0]), -number(a[0]))) }}
	case "quotient":
		return division(func(a, b int64) int64 { return a / b })
	case "remainder":
		return division(func(a, b int64) int64 { return a % b })
	case "modulo":
		return division(func(a, b int64) int64 { return (a%b + b) % b })
	}
	return builtIn{}
}

func number(v value) int64 { return int64(v.word.Int()) }

func fold(combine func(a, b int64) int64) builtIn {
	return builtIn{"i", true, func(a []value) (result value, err error) {
		result = a[0]
		for i := 1; i < len(a) && err == nil; i++ {
			result, err = integer(combine(number(result), number(a[i])))
		}
		return result, err
	}}
}

func division(divide func(a, b int64) int64) builtIn {
	return builtIn{takes: "ii", apply: func(a []value) (value, error) {
		if number(a[1]) == 0 {
			return value{}, errors.New("the divisor is 0")
		}
		return integer(divide(number(a[0]), number(a[1])))
	}}
}

func findSelector(name string) builtIn {
	switch name {
	case "char->integer":
		return builtIn{takes: "c", apply: func(a []value) (value, error) { return integer(int64(a[0].word.Code())) }}
	case "vector-length":
		return builtIn{takes: "v", apply: func(a []value) (value, error) { return integer(int64(a[0].cells())) }}
	case "string-length":
		return builtIn{takes: "s", apply: func(a []value) (value, error) { return integer(int64(a[0].header().Bytes())) }}
	case "vector-ref":
		return builtIn{takes: "vi", apply: func(a []value) (value, error) { return element(a[1], a[0].cells(), a[0].cell) }}
	case "string-ref":
		return builtIn{takes: "si", apply: func(a []value) (value, error) {
			return element(a[1], a[0].header().Bytes(), func(i int) value { return value{word: sbc.Char(a[0].byteAt(i))} })
		}}
	case "list-ref":
		return builtIn{takes: "*i", apply: func(a []value) (value, error) {
			pairs, _ := a[0].pairs()
			return element(a[1], len(pairs), func(i int) value { return value{pairs[i], a[0].store}.cell(0) })
		}}
	case "list-tail":
		return builtIn{takes: "*i", apply: func(a []value) (value, error) {
			pairs, tail := a[0].pairs()
			pairs = append(pairs, tail.word)
			return element(a[1], len(pairs), func(i int) value { return value{pairs[i], a[0].store} })
		}}
	case "length":
		return builtIn{takes: "*", apply: func(a []value) (value, error) {
			pairs, tail := a[0].pairs()
			if tail.word != sbc.Null {
				return value{}, errors.New("the argument is not a list")
			}
			return integer(int64(len(pairs)))
		}}
	case "memq", "memv", "assq", "assv":
		return search(name[0] == 'a', value.isSame)
	case "member", "assoc":
		return search(name[0] == 'a', value.isEqual)
	}
	if len(name) >= 3 && len(name) <= 6 && strings.Trim(name[1:], "ad") == "r" && name[0] == 'c' && name[len(name)-1] == 'r' {
		return builtIn{takes: "*", apply: func(a []value) (value, error) { return followPath(a[0], name[1:len(name)-1]) }}
	}
	return builtIn{}
}

func element(index value, length int, at func(int) value) (value, error) {
	i := int(number(index))
	if i < 0 || i >= length {
		return value{}, fmt.Errorf("the index is %d, and the length %d", i, length)
	}
	return at(i), nil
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
