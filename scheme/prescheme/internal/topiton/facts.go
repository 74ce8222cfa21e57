package topiton

import (
	"math"
	"math/bits"

	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/scheme/prescheme/primitive"
	"piton-lsp/scheme/prescheme/types"
)

// Facts hold of an expression in every run that has no failure.
type facts struct {
	// The value is from lo to hi, and ends in at least so many zero bits.
	lo, hi int64
	zeros  int
	// startsVector marks a pointer straight from make-vector, so an index from it is not negative.
	startsVector bool
	// acts is set if it may change something or end the run, and reads if it depends on what may change.
	acts, reads bool
}

var anything = between(math.MinInt32, math.MaxInt32)

func between(lo, hi int64) facts {
	lo = max(lo, math.MinInt32)
	hi = min(hi, math.MaxInt32)
	switch {
	case lo > hi:
		return facts{lo: math.MinInt32, hi: math.MaxInt32}
	case lo == hi:
		return facts{lo: lo, hi: hi, zeros: bits.TrailingZeros32(uint32(lo))}
	}
	return facts{lo: lo, hi: hi}
}

func exactly(n int64) facts { return between(n, n) }

func (f facts) exact() bool { return f.lo == f.hi }

// valueOnly is what holds of a variable that has the value.
func (f facts) valueOnly() facts {
	return facts{lo: f.lo, hi: f.hi, zeros: f.zeros, startsVector: f.startsVector}
}

func (f facts) after(other facts) facts {
	f.acts = f.acts || other.acts
	f.reads = f.reads || other.reads
	return f
}

func (f facts) either(other facts) facts {
	return facts{lo: min(f.lo, other.lo), hi: max(f.hi, other.hi), zeros: min(f.zeros, other.zeros)}.after(f).after(other)
}

// commutes reports whether two expressions may be evaluated in either order.
func (f facts) commutes(other facts) bool {
	return !(f.acts && (other.acts || other.reads)) && !(other.acts && f.reads)
}

// A survey is what is known of a whole program.
type survey struct {
	facts  map[pure.Expr]facts
	values map[*pure.Variable]facts
	// uses counts each variable's references, and assignments the values that a global is given.
	uses, assignments map[*pure.Variable]int
	heap              heapPlan
	// hasHeapStrings is set if the program uses addr->string.
	hasHeapStrings bool
}

func surveyProgram(program *pure.Program, heapWords int) *survey {
	s := &survey{
		facts:       map[pure.Expr]facts{},
		values:      map[*pure.Variable]facts{},
		uses:        map[*pure.Variable]int{},
		assignments: map[*pure.Variable]int{},
		heap:        newHeapPlan(heapWords),
	}
	for _, global := range program.Globals {
		if hasInit(global) {
			s.assignments[global]++
			s.count(global.Init)
		}
	}
	s.count(program.Body)
	for _, procedure := range program.Procedures {
		s.count(procedure.Body)
	}
	for _, global := range program.Globals {
		if hasInit(global) {
			s.assign(global, s.visit(global.Init))
		}
	}
	s.visit(program.Body)
	for _, procedure := range program.Procedures {
		s.heap.enter(procedure)
		s.visit(procedure.Body)
	}
	s.heap.settle()
	return s
}

func hasInit(global *pure.Variable) bool {
	_, unspecified := global.Init.(*pure.Unspecified)
	return !unspecified
}

func (s *survey) count(e pure.Expr) {
	pure.Inspect(e, func(e pure.Expr) {
		switch e := e.(type) {
		case *pure.Ref:
			s.uses[e.Variable]++
		case *pure.Set:
			s.assignments[e.Variable]++
		}
	})
}

func (s *survey) assign(global *pure.Variable, value facts) {
	if s.assignments[global] == 1 {
		s.values[global] = value.valueOnly()
	}
}

// visit finds the facts of an expression and its parts, in the order of evaluation.
func (s *survey) visit(e pure.Expr) facts {
	f := s.derive(e)
	if kind := e.Info().Type.Kind; kind == types.String || kind == types.Procedure {
		f = anything.after(f)
	}
	s.facts[e] = f
	return f
}

func (s *survey) visitAll(list []pure.Expr) (effects facts) {
	for _, e := range list {
		effects = effects.after(s.visit(e))
	}
	return effects
}

func (s *survey) visitArms(arms ...pure.Expr) facts {
	s.heap.conditions++
	f := anything
	for i, arm := range arms {
		if i == 0 {
			f = s.visit(arm)
		} else {
			f = f.either(s.visit(arm))
		}
	}
	s.heap.conditions--
	return f
}

func (s *survey) derive(e pure.Expr) facts {
	acting := facts{acts: true}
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
		f.reads = e.Variable.Global && !f.exact()
		return f
	case *pure.ProcedureRef:
		s.heap.link(anyProcedure, e.Procedure)
	case *pure.Set:
		s.assign(e.Variable, s.visit(e.Value))
		return acting
	case *pure.Primitive:
		effects := s.visitAll(e.Operands)
		return s.primitive(e).after(effects)
	case *pure.If:
		test := s.visit(e.Test)
		return s.visitArms(e.Then, e.Else).after(test)
	case *pure.Case:
		key := s.visit(e.Key)
		key.acts = key.acts || key.lo < 0 || key.hi >= int64(len(e.Arms))
		return s.visitArms(e.Arms...).after(key)
	case *pure.Begin:
		effects := s.visitAll(e.Items)
		return s.facts[e.Items[len(e.Items)-1]].after(effects)
	case *pure.Let:
		var effects facts
		for i, value := range e.Values {
			f := s.visit(value)
			s.values[e.Variables[i]] = f.valueOnly()
			effects = effects.after(f)
		}
		return s.visit(e.Body).after(effects)
	case *pure.Call:
		s.visitAll(e.Operands)
		if direct, ok := e.Operator.(*pure.ProcedureRef); ok {
			s.heap.link(s.heap.current, direct.Procedure)
		} else {
			s.visit(e.Operator)
			s.heap.link(s.heap.current, anyProcedure)
		}
		return anything.after(acting)
	}
	return anything
}

func (s *survey) primitive(e *pure.Primitive) facts {
	var a, b facts
	if len(e.Operands) > 0 {
		a = s.facts[e.Operands[0]].valueOnly()
	}
	if len(e.Operands) > 1 {
		b = s.facts[e.Operands[1]].valueOnly()
	}
	acting, reading := facts{acts: true}, facts{reads: true}
	switch e.Op {
	case primitive.MakeVector:
		return s.heap.allocate(e, a).after(acting)
	case primitive.VectorRef:
		return anything.after(reading)
	case primitive.ByteRef:
		return between(0, 255).after(reading)
	case primitive.PeekChar:
		return between(-1, 255).after(reading)
	case primitive.ReadChar:
		return between(-1, 255).after(acting)
	case primitive.AddrToString:
		s.hasHeapStrings = true
		return anything
	case primitive.CurrentInput:
		return exactly(1)
	case primitive.CurrentOutput:
		return exactly(2)
	case primitive.CharToInt, primitive.IntToChar:
		return between(max(a.lo, 0), min(a.hi, 255))
	case primitive.Quotient, primitive.Remainder:
		f := arithmeticFacts(e.Op, a, b)
		f.acts = b.lo <= 0 && 0 <= b.hi
		return f
	case primitive.ReadImage, primitive.WriteImage, primitive.OpenInput, primitive.OpenOutput:
		return anything.after(acting)
	}
	switch {
	case isConversion(e.Op):
		return a
	case e.Op.Info().Result == types.Any:
		return acting
	case e.Op.Info().Result == types.Bool:
		return between(0, 1)
	}
	return arithmeticFacts(e.Op, a, b)
}

// isConversion reports whether a primitive changes only the type, and not the INT that stands for the value.
func isConversion(op primitive.Op) bool {
	switch op {
	case primitive.CharToInt, primitive.IntToChar, primitive.AddrToInt, primitive.IntToAddr, primitive.PortToInt, primitive.IntToPort:
		return true
	}
	return false
}
