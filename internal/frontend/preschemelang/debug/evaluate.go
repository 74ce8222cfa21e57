package debug

import (
	"fmt"
	"slices"
	"strings"

	schemedebug "piton-lsp/internal/frontend/schemelang/debug"
	"piton-lsp/internal/language/debugging"
	"piton-lsp/internal/shared/intliteral"
	"piton-lsp/scheme"
	"piton-lsp/scheme/prescheme/machine"
	"piton-lsp/scheme/prescheme/primitive"
	"piton-lsp/scheme/prescheme/types"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/words"
)

// A value is the machine's, unless text is set: then it is a procedure or a string that the machine has no word for.
type value struct {
	machine.Value
	text string
	// The rest come only from aside.go. home is the copy of the machine whose vectors and strings the value means.
	home          *machine.Abstract
	procedure     *procedure
	isUnspecified bool
}

func integer(n int32) value { return value{Value: machine.NewValue(types.Int, n)} }

// Evaluate implements debugging.Evaluator.
func (t *target) Evaluate(text string, frame int) (debugging.Variable, error) {
	v, err := t.ValueOf(text, frame)
	if err != nil {
		return debugging.Variable{}, err
	}
	text = strings.TrimSpace(text)
	w := world{t, t.run().positionOf(frame)}
	if binding := w.binding(strings.ToLower(text)); binding != nil {
		return t.named(binding, w), nil
	}
	return t.variable(text, v), nil
}

// Parse implements schemedebug.Dialect.
func (t *target) Parse(text string) (scheme.Expr, error) {
	return t.statements.Parse(text, scheme.PreScheme, func(name string) bool {
		_, isValue := t.builtIn(name)
		return isValue || primitive.Named(name) != primitive.None
	})
}

// WorldOf implements schemedebug.Dialect.
func (t *target) WorldOf(frame int) schemedebug.World[value] {
	return world{t, t.run().positionOf(frame)}
}

// Preview implements schemedebug.Dialect.
func (t *target) Preview(v value) string { return t.variable("", v).Value }

// builtIn gives the language's constants, and the debugger's own names.
func (t *target) builtIn(name string) (value, bool) {
	for constant, n := range primitive.Constants() {
		if name == constant {
			return integer(n), true
		}
	}
	for _, r := range t.registers() {
		if name == "$"+strings.ToLower(r.name) {
			return integer(int32(r.value)), true
		}
	}
	return value{}, false
}

// A world is one frame, as an expression sees it.
type world struct {
	*target
	at position
}

func (w world) Constant(datum *sexp.Node) (value, error) {
	switch datum.Kind {
	case sexp.Number:
		if n, fits := intliteral.Value(datum); fits {
			return integer(n), nil
		}
	case sexp.Boolean:
		return boolean(datum.Atom() == "#t"), nil
	case sexp.Character:
		return value{Value: machine.NewValue(types.Chr, int32(datum.Atom()[0]))}, nil
	case sexp.String:
		return value{Value: machine.NewValue(types.String, 0), text: fmt.Sprintf("%q", scheme.StringValue(datum))}, nil
	}
	return value{}, fmt.Errorf("%s is not a value of PreScheme", datum.Brief())
}

func boolean(holds bool) value {
	if holds {
		return value{Value: machine.NewValue(types.Bool, 1)}
	}
	return value{Value: machine.NewValue(types.Bool, 0)}
}

func (w world) Holds(v value) (bool, error) {
	if v.Kind() != types.Bool {
		return false, fmt.Errorf("a test is a Bool, but %s has the type %s", w.Preview(v), v.Kind())
	}
	return v.Word() != 0, nil
}

func (w world) binding(name string) *scheme.Binding {
	if local := w.statements.Local(w.at.statement, name); local != nil {
		return local
	}
	return w.globals[name]
}

func (w world) Variable(name string) (value, error) {
	if binding := w.binding(name); binding != nil {
		return w.valueOf(binding)
	} else if v, ok := w.builtIn(name); ok {
		return v, nil
	} else if primitive.Named(name) != primitive.None {
		return procedureValue(name), nil
	}
	return value{}, fmt.Errorf("%s is not in scope here", words.Clip(name, 80))
}

func procedureValue(name string) value {
	return value{Value: machine.NewValue(types.Procedure, 0), text: "#<procedure " + words.Printable(name) + ">"}
}

func (w world) valueOf(binding *scheme.Binding) (value, error) {
	r, v := w.run(), undefined
	cell, hasCell := w.cells[binding]
	local, hasSlot := w.locals[binding]
	switch {
	case w.source.Known(binding) != nil:
		return procedureValue(binding.Name), nil
	case binding.Kind != scheme.Global && !w.canSee(binding):
		return value{}, fmt.Errorf("%s belongs to a call that may have ended", binding.Name)
	case hasCell && cell < len(r.abstract.Globals()):
		v = r.abstract.Globals()[cell]
	case hasSlot:
		v = r.values[local]
	case !hasCell:
		return w.valueWithoutSlot(binding)
	}
	if v.Kind() == types.Any {
		return value{}, fmt.Errorf("%s has no value yet", binding.Name)
	}
	return value{Value: v}, nil
}

// valueWithoutSlot finds the value of a variable that the compiler has replaced with its constant, or left out.
func (w world) valueWithoutSlot(binding *scheme.Binding) (value, error) {
	init := binding.Init
	if binding.Kind == scheme.Global {
		init = binding.Definitions[0].Value
	}
	if constant, ok := init.(*scheme.Const); ok {
		return w.Constant(constant.Datum)
	}
	return value{}, fmt.Errorf("the compiled program keeps no value for %s", binding.Name)
}

// canSee reports whether a local that is in scope belongs to a call in progress. A procedure that is
// used as a value can outlive the call around it.
func (w world) canSee(local *scheme.Binding) bool {
	for procedure := w.at.procedure; procedure != nil && procedure != local.Owner; procedure = procedure.Parent {
		if w.source.IsValue(procedure) {
			return false
		}
	}
	return true
}

// identities are what the primitives that take any number of operands give for none.
var identities = map[primitive.Op]int32{primitive.Multiply: 1, primitive.WrappingMultiply: 1, primitive.And: -1}

func (w world) Apply(name string, operands []value) (value, error) {
	op := primitive.Named(name)
	hasNoWord := func(v value) bool { return v.text != "" }
	if w.binding(name) != nil || op == primitive.None || machine.HasEffect(op) || slices.ContainsFunc(operands, hasNoWord) {
		return value{}, schemedebug.ErrNeedsCopy
	}
	return applyPrimitive(op, operands, w.calculate)
}

// A calculator applies a primitive to as many operands as the machine's takes.
type calculator func(op primitive.Op, operands ...value) (value, error)

// applyPrimitive applies one to any number of operands.
func applyPrimitive(op primitive.Op, operands []value, calculate calculator) (value, error) {
	info := op.Info()
	switch {
	case !info.Variadic || len(operands) < info.Required:
		return calculate(op, operands...)
	case info.Result == types.Bool:
		return compare(op, operands, calculate)
	case len(operands) < 2:
		operands = append([]value{integer(identities[op])}, operands...)
	}
	result, err := operands[0], error(nil)
	for i := 1; i < len(operands) && err == nil; i++ {
		result, err = calculate(op, result, operands[i])
	}
	return result, err
}

func compare(op primitive.Op, operands []value, calculate calculator) (value, error) {
	all := true
	for i := 1; i < len(operands); i++ {
		holds, err := calculate(op, operands[i-1], operands[i])
		if err != nil {
			return holds, err
		}
		all = all && holds.Word() != 0
	}
	return boolean(all), nil
}

func (w world) calculate(op primitive.Op, operands ...value) (value, error) {
	result, err := w.run().abstract.Calculate(op, machineValues(operands)...)
	return value{Value: result}, err
}

func machineValues(values []value) []machine.Value {
	all := make([]machine.Value, len(values))
	for i, v := range values {
		all[i] = v.Value
	}
	return all
}
