package nqthm

import (
	"math/big"
	"strings"
	"sync"
	"unicode"

	"piton-lsp/syntax/sexp"
)

const (
	stateShell = "P-STATE"
	anyArity   = -1
)

type primitive struct {
	arity int
	apply func(e *evaluation, args []*value) *value
	// builds marks a constructor, which can hold an unknown argument without becoming unknown.
	builds bool
	// explicit marks a shell's constructor or bottom object, which makes a constant of constants.
	explicit bool
	// name is where an ADD-SHELL names the function, or nil for a built-in one.
	name *sexp.Node
}

// primitives is filled on the first call, since most files make none and every process would pay.
var (
	primitives = map[string]primitive{}
	defining   sync.Once
)

func primitiveNamed(name string) (primitive, bool) {
	defining.Do(func() {
		defineLists()
		defineArithmetic()
		defineAtoms()
		defineState()
		defineReflection()
		for _, name := range []string{"CONS", "ADD1", "ZERO", "MINUS", "PACK", "TRUE", "FALSE", stateShell} {
			p := primitives[name]
			p.explicit = true
			primitives[name] = p
		}
	})
	p, ok := primitives[name]
	return p, ok
}

func unary(name string, f func(e *evaluation, x *value) *value) {
	primitives[name] = primitive{arity: 1, apply: func(e *evaluation, args []*value) *value { return f(e, args[0]) }}
}

func recognizer(name string, f func(x *value) bool) {
	unary(name, func(e *evaluation, x *value) *value { return e.truth(f(x)) })
}

func constructor(name string, arity int, f func(e *evaluation, args []*value) *value) {
	primitives[name] = primitive{arity: arity, apply: f, builds: true}
}

func defineLists() {
	recognizer("LISTP", (*value).isCons)
	recognizer("NLISTP", func(x *value) bool { return !x.isCons() })
	constructor("CONS", 2, func(e *evaluation, args []*value) *value { return e.cons(args[0], args[1]) })
	constructor("LIST", anyArity, func(e *evaluation, args []*value) *value { return e.list(args, e.atom("NIL")) })
	fromRight := func(join func(e *evaluation, a, b *value) *value) func(*evaluation, []*value) *value {
		return func(e *evaluation, args []*value) *value {
			if len(args) == 0 {
				return e.atom("NIL")
			}
			result := args[len(args)-1]
			for i := len(args) - 2; i >= 0; i-- {
				result = join(e, args[i], result)
			}
			return result
		}
	}
	constructor("LIST*", anyArity, fromRight((*evaluation).cons))
	constructor("APPEND", anyArity, fromRight((*evaluation).append))
	unary("LENGTH", func(e *evaluation, x *value) *value {
		length := 0
		for ; x.isCons() && x.kind != viewed; x = e.cdr(x) {
			e.spend(1)
			length++
		}
		switch x.kind {
		case unknown:
			return x
		case viewed:
			length += x.view.items.Len - int(x.from)
		}
		return e.count(length)
	})
	primitives["EQUAL"] = primitive{arity: 2, apply: func(e *evaluation, args []*value) *value {
		same, known := e.equal(args[0], args[1])
		if !known {
			return e.unknown()
		}
		return e.truth(same)
	}}
	const longestPath = 8
	for paths := []string{"A", "D"}; len(paths[0]) <= longestPath; paths = append(paths[1:], paths[0]+"A", paths[0]+"D") {
		path := paths[0]
		unary("C"+path+"R", func(e *evaluation, x *value) *value {
			for i := len(path) - 1; i >= 0; i-- {
				if path[i] == 'A' {
					x = e.car(x)
				} else {
					x = e.cdr(x)
				}
			}
			return x
		})
	}
}

func (e *evaluation) append(front, back *value) *value {
	items, tail := e.elements(front)
	if tail.kind == unknown {
		back = tail
	}
	return e.list(items, back)
}

func defineArithmetic() {
	one := big.NewInt(1)
	monus := func(z, a, b *big.Int) *big.Int {
		if a.Cmp(b) <= 0 {
			return zero
		}
		return z.Sub(a, b)
	}
	// operation folds f over its arguments. It charges for the schoolbook cost of wide numbers.
	operation := func(name string, arity int, unit *big.Int, f func(z, a, b *big.Int) *big.Int) {
		primitives[name] = primitive{arity: arity, apply: func(e *evaluation, args []*value) *value {
			result := unit
			for i, arg := range args {
				if i == 0 {
					result = arg.fix()
					continue
				}
				e.spend(len(result.Bits()) * len(arg.fix().Bits()) / 64)
				result = f(new(big.Int), result, arg.fix())
				e.checkWidth(result.BitLen())
			}
			return e.integer(result)
		}}
	}
	operation("PLUS", anyArity, zero, (*big.Int).Add)
	operation("TIMES", anyArity, one, (*big.Int).Mul)
	operation("DIFFERENCE", 2, nil, monus)
	operation("QUOTIENT", 2, nil, func(z, a, b *big.Int) *big.Int {
		if b.Sign() == 0 {
			return zero
		}
		return z.Quo(a, b)
	})
	operation("REMAINDER", 2, nil, func(z, a, b *big.Int) *big.Int {
		if b.Sign() == 0 {
			return a
		}
		return z.Rem(a, b)
	})
	primitives["EXP"] = primitive{arity: 2, apply: func(e *evaluation, args []*value) *value {
		base, power := args[0].fix(), args[1].fix()
		if base.BitLen() > 1 {
			e.checkWidth(power.BitLen() << 12)
			e.checkWidth(int(min(power.Uint64(), maxNumberBits+1)) * (base.BitLen() - 1))
		}
		result := new(big.Int).Exp(base, power, nil)
		e.spend(len(result.Bits()) * len(result.Bits()) / 256)
		return e.integer(result)
	}}
	primitives["LESSP"] = primitive{arity: 2, apply: func(e *evaluation, args []*value) *value {
		return e.truth(args[0].fix().Cmp(args[1].fix()) < 0)
	}}
	unary("ADD1", func(e *evaluation, x *value) *value { return e.integer(new(big.Int).Add(x.fix(), one)) })
	unary("SUB1", func(e *evaluation, x *value) *value { return e.integer(monus(new(big.Int), x.fix(), one)) })
	recognizer("NUMBERP", (*value).isNatural)
	recognizer("ZEROP", func(x *value) bool { return x.fix().Sign() == 0 })

	// (MINUS 0) is negative, and not 0.
	recognizer("NEGATIVEP", func(x *value) bool { return x.kind == number && !x.isNatural() || x.isShell("MINUS 0") })
	unary("MINUS", func(e *evaluation, x *value) *value {
		if x.fix().Sign() == 0 {
			return e.make(value{kind: shell, name: "MINUS 0"})
		}
		return e.integer(new(big.Int).Neg(x.number))
	})
	unary("NEGATIVE-GUTS", func(e *evaluation, x *value) *value {
		if x.kind != number || x.isNatural() {
			return e.count(0)
		}
		return e.integer(new(big.Int).Neg(x.number))
	})
}

func defineAtoms() {
	constructor("TRUE", 0, func(e *evaluation, _ []*value) *value { return e.truth(true) })
	constructor("FALSE", 0, func(e *evaluation, _ []*value) *value { return e.truth(false) })
	constructor("ZERO", 0, func(e *evaluation, _ []*value) *value { return e.count(0) })
	recognizer("NOT", (*value).isFalse)
	recognizer("FALSEP", (*value).isFalse)
	recognizer("TRUEP", func(x *value) bool { return x.isShell("TRUE") })
	recognizer("LITATOM", func(x *value) bool { return x.kind == literal })
	unary("PACK", (*evaluation).pack)
	unary("UNPACK", (*evaluation).unpack)
	unary("COUNT", func(e *evaluation, x *value) *value {
		total := new(big.Int)
		known := e.size(x, total)
		if !known {
			return e.unknown()
		}
		return e.integer(total)
	})
}

func (e *evaluation) unpack(x *value) *value {
	if x.kind != literal {
		return e.count(0)
	} else if x.car != nil {
		return x.car
	}
	var codes []*value
	for _, r := range x.name {
		codes = append(codes, e.count(int(r)))
	}
	return e.list(codes, e.count(0))
}

// pack makes a literal atom of character codes that end in 0. Any other argument gives one too,
// which has no spelling. It gets a name that cannot be written, from the argument's printed form.
func (e *evaluation) pack(codes *value) *value {
	items, tail := e.elements(codes)
	var name strings.Builder
	spelled := len(items) > 0 && tail.isNatural() && tail.number.Sign() == 0
	for _, item := range append(items, tail) {
		if item.kind == unknown {
			return item
		} else if item != tail {
			code := item.fix()
			spelled = spelled && code.BitLen() < 32 && unicode.IsPrint(rune(code.Int64())) && item.isNatural()
			name.WriteRune(rune(code.Int64()))
		}
	}
	if spelled {
		return e.atom(name.String())
	}
	printed := e.toNode(codes, 0)
	return e.make(value{kind: literal, name: "|" + printed.String() + "|", car: codes})
}

var (
	stateAccessors = strings.Fields("P-PC P-CTRL-STK P-TEMP-STK P-PROG-SEGMENT P-DATA-SEGMENT P-MAX-CTRL-STK-SIZE P-MAX-TEMP-STK-SIZE P-WORD-SIZE P-PSW")
	stateFunctions = append([]string{stateShell, "P-STATEP"}, stateAccessors...)
)

func defineState() {
	constructor(stateShell, len(stateAccessors), func(e *evaluation, args []*value) *value {
		return e.make(value{kind: shell, name: stateShell, car: e.list(args, e.atom("NIL"))})
	})
	recognizer("P-STATEP", func(x *value) bool { return x.isShell(stateShell) })
	for i, name := range stateAccessors {
		unary(name, func(e *evaluation, x *value) *value {
			if !x.isState() {
				return e.count(0)
			}
			fields, _ := e.elements(x.car)
			return fields[i]
		})
	}
}
