// Package facts works out what is sure to hold of each expression of Pure PreScheme: the range of its
// value, and whether it has effects. The compilers to Piton and to the 68000 use that to fold constants,
// to reorder operands, and to choose cheaper instructions. Start at [New].
package facts

import (
	"math"
	"math/bits"

	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/scheme/prescheme/primitive"
	"piton-lsp/scheme/prescheme/types"
)

// Facts hold of an expression in every run that has no failure.
type Facts struct {
	// The value is from Lo to Hi, and ends in at least so many zero bits.
	Lo, Hi int64
	Zeros  int
	// StartsVector marks a pointer straight from make-vector, so an index from it is not negative.
	StartsVector bool
	// Acts is set if it may change something or end the run, and Reads if it depends on what may change.
	Acts, Reads bool
}

var anything = between(math.MinInt32, math.MaxInt32)

func between(lo, hi int64) Facts {
	lo = max(lo, math.MinInt32)
	hi = min(hi, math.MaxInt32)
	switch {
	case lo > hi:
		return Facts{Lo: math.MinInt32, Hi: math.MaxInt32}
	case lo == hi:
		return Facts{Lo: lo, Hi: hi, Zeros: bits.TrailingZeros32(uint32(lo))}
	}
	return Facts{Lo: lo, Hi: hi}
}

func exactly(n int64) Facts { return between(n, n) }

// Exact reports whether there is only one possible value.
func (f Facts) Exact() bool { return f.Lo == f.Hi }

// valueOnly is what holds of a variable that has the value.
func (f Facts) valueOnly() Facts {
	return Facts{Lo: f.Lo, Hi: f.Hi, Zeros: f.Zeros, StartsVector: f.StartsVector}
}

// After adds the effects of another expression.
func (f Facts) After(other Facts) Facts {
	f.Acts = f.Acts || other.Acts
	f.Reads = f.Reads || other.Reads
	return f
}

func (f Facts) either(other Facts) Facts {
	return Facts{Lo: min(f.Lo, other.Lo), Hi: max(f.Hi, other.Hi), Zeros: min(f.Zeros, other.Zeros)}.After(f).After(other)
}

// Commutes reports whether two expressions may be evaluated in either order.
func (f Facts) Commutes(other Facts) bool {
	return !(f.Acts && (other.Acts || other.Reads)) && !(other.Acts && f.Reads)
}

// A Survey is what is known of a whole program.
type Survey struct {
	Of     map[pure.Expr]Facts
	values map[*pure.Variable]Facts
	// Uses counts each variable's references, and assignments the values that a global is given.
	Uses, assignments map[*pure.Variable]int
	Heap              Heap
	// HasHeapStrings is set if the program uses addr->string.
	HasHeapStrings bool
}

// New surveys a program whose heap has so many words, or the most that are allowed if that is 0.
func New(program *pure.Program, heapWords int) *Survey {
	s := &Survey{
		Of:          map[pure.Expr]Facts{},
		values:      map[*pure.Variable]Facts{},
		Uses:        map[*pure.Variable]int{},
		assignments: map[*pure.Variable]int{},
		Heap:        newHeap(heapWords),
	}
	for _, global := range program.Globals {
		if HasInit(global) {
			s.assignments[global]++
			s.count(global.Init)
		}
	}
	s.count(program.Body)
	for _, procedure := range program.Procedures {
		s.count(procedure.Body)
	}
	for _, global := range program.Globals {
		if HasInit(global) {
			s.assign(global, s.visit(global.Init))
		}
	}
	s.visit(program.Body)
	for _, procedure := range program.Procedures {
		s.Heap.enter(procedure)
		s.visit(procedure.Body)
	}
	return s
}

// HasInit reports whether a global is given a value where it is declared.
func HasInit(global *pure.Variable) bool {
	_, unspecified := global.Init.(*pure.Unspecified)
	return !unspecified
}

func (s *Survey) count(e pure.Expr) {
	pure.Inspect(e, func(e pure.Expr) {
		switch e := e.(type) {
		case *pure.Ref:
			s.Uses[e.Variable]++
		case *pure.Set:
			s.assignments[e.Variable]++
		}
	})
}

func (s *Survey) assign(global *pure.Variable, value Facts) {
	if s.assignments[global] == 1 {
		s.values[global] = value.valueOnly()
	}
}

// visit finds the facts of an expression and its parts, in the order of evaluation.
func (s *Survey) visit(e pure.Expr) Facts {
	f := s.derive(e)
	if kind := e.Info().Type.Kind; kind == types.String || kind == types.Procedure {
		f = anything.After(f)
	}
	s.Of[e] = f
	return f
}

func (s *Survey) visitAll(list []pure.Expr) (effects Facts) {
	for _, e := range list {
		effects = effects.After(s.visit(e))
	}
	return effects
}

func (s *Survey) visitArms(arms ...pure.Expr) Facts {
	s.Heap.conditions++
	f := anything
	for i, arm := range arms {
		if i == 0 {
			f = s.visit(arm)
		} else {
			f = f.either(s.visit(arm))
		}
	}
	s.Heap.conditions--
	return f
}

func (s *Survey) derive(e pure.Expr) Facts {
	acting := Facts{Acts: true}
	switch e := e.(type) {
	case *pure.Const:
		return exactly(int64(e.Value))
	case *pure.Unspecified:
		return exactly(0)
	case *pure.Ref:
		f, known := s.values[e.Variable]
		if !known {
			f = anything
		}
		f.Reads = e.Variable.Global && !f.Exact()
		return f
	case *pure.ProcedureRef:
		s.Heap.link(anyProcedure, e.Procedure)
	case *pure.Set:
		s.assign(e.Variable, s.visit(e.Value))
		return acting
	case *pure.Primitive:
		effects := s.visitAll(e.Operands)
		return s.primitive(e).After(effects)
	case *pure.If:
		test := s.visit(e.Test)
		return s.visitArms(e.Then, e.Else).After(test)
	case *pure.Case:
		key := s.visit(e.Key)
		key.Acts = key.Acts || key.Lo < 0 || key.Hi >= int64(len(e.Arms))
		return s.visitArms(e.Arms...).After(key)
	case *pure.Begin:
		effects := s.visitAll(e.Items)
		return s.Of[e.Items[len(e.Items)-1]].After(effects)
	case *pure.Let:
		var effects Facts
		for i, value := range e.Values {
			f := s.visit(value)
			s.values[e.Variables[i]] = f.valueOnly()
			effects = effects.After(f)
		}
		return s.visit(e.Body).After(effects)
	case *pure.Call:
		s.visitAll(e.Operands)
		if direct, ok := e.Operator.(*pure.ProcedureRef); ok {
			s.Heap.link(s.Heap.current, direct.Procedure)
		} else {
			s.visit(e.Operator)
			s.Heap.link(s.Heap.current, anyProcedure)
		}
		return anything.After(acting)
	}
	return anything
}

func (s *Survey) primitive(e *pure.Primitive) Facts {
	var a, b Facts
	if len(e.Operands) > 0 {
		a = s.Of[e.Operands[0]].valueOnly()
	}
	if len(e.Operands) > 1 {
		b = s.Of[e.Operands[1]].valueOnly()
	}
	acting, reading := Facts{Acts: true}, Facts{Reads: true}
	switch e.Op {
	case primitive.MakeVector:
		return s.Heap.allocate(e, a).After(acting)
	case primitive.VectorRef:
		return anything.After(reading)
	case primitive.ByteRef:
		return between(0, 255).After(reading)
	case primitive.PeekChar:
		return between(-1, 255).After(reading)
	case primitive.ReadChar:
		return between(-1, 255).After(acting)
	case primitive.AddrToString:
		s.HasHeapStrings = true
		return anything
	case primitive.CurrentInput:
		return exactly(1)
	case primitive.CurrentOutput:
		return exactly(2)
	case primitive.CharToInt, primitive.IntToChar:
		return between(max(a.Lo, 0), min(a.Hi, 255))
	case primitive.Quotient, primitive.Remainder:
		f := arithmeticFacts(e.Op, a, b)
		f.Acts = b.Lo <= 0 && 0 <= b.Hi
		return f
	case primitive.ReadImage, primitive.WriteImage, primitive.OpenInput, primitive.OpenOutput:
		return anything.After(acting)
	}
	switch {
	case IsConversion(e.Op):
		return a
	case e.Op.Info().Result == types.Any:
		return acting
	case e.Op.Info().Result == types.Bool:
		return between(0, 1)
	}
	return arithmeticFacts(e.Op, a, b)
}

// IsConversion reports whether a primitive changes only the type, and not the word that stands for the value.
func IsConversion(op primitive.Op) bool {
	switch op {
	case primitive.CharToInt, primitive.IntToChar, primitive.AddrToInt, primitive.IntToAddr, primitive.PortToInt, primitive.IntToPort:
		return true
	}
	return false
}
