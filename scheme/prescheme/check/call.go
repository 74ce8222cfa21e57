package check

import (
	"fmt"

	"piton-lsp/scheme"
	"piton-lsp/scheme/prescheme/primitive"
	"piton-lsp/scheme/prescheme/types"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/words"
)

func (in *inferrer) call(e *scheme.Call, want need) {
	if op := primitiveOf(e.Operator); op != primitive.None {
		in.primitiveCall(e, op, want)
		return
	}
	operator := in.inferAny(e.Operator)
	if callee(e.Operator) == nil {
		in.operators[e] = operator
	}
	// Nothing is known of the operator yet, so this call makes it a procedure of this many arguments.
	if operator.known() == nil {
		parts := make([]*term, len(e.Operands)+1)
		for i := range parts {
			parts[i] = in.newTerm(nil)
		}
		operator.root().shape = &shape{kind: types.Procedure, parts: parts, at: e.At, neededBy: "this call"}
		in.procedureTerms = append(in.procedureTerms, operator)
	}
	switch called := operator.known(); {
	case called.kind != types.Procedure:
		d := diag.New(e.Operator.Place().FirstLine(), diag.TypeError, "%s is %s, and only a procedure can be called", subject(e.Operator), phrase(operator))
		in.addError(*noteOrigin(&d, called), cause{called, types.Procedure, 0})
	case len(called.parameters()) != len(e.Operands):
		d := wrongCount(e, words.Count(len(called.parameters()), "argument"))
		in.addError(*noteOrigin(&d, called), cause{called, types.Procedure, len(e.Operands) + 1})
	default:
		in.apply(e, called, want)
		return
	}
	for _, operand := range e.Operands {
		in.inferAny(operand)
	}
}

// apply checks a call that has the right number of operands.
func (in *inferrer) apply(e *scheme.Call, called *shape, want need) {
	lambda, name := callee(e.Operator), operatorName(e)
	for i, operand := range e.Operands {
		argument := need{term: called.parts[i], role: argument, of: name}
		if lambda != nil && lambda.Rest == nil {
			argument.parameter = lambda.Parameters[i].Name
		}
		in.infer(operand, argument)
	}
	in.expect(e, called.result(), want)
}

func operatorName(e *scheme.Call) string {
	if lambda := callee(e.Operator); lambda != nil {
		return nameOf(lambda)
	}
	if ref, ok := e.Operator.(*scheme.Ref); ok {
		return ref.Binding.Name
	}
	return "the procedure"
}

func wrongCount(e *scheme.Call, takes string) diag.Diagnostic {
	return diag.New(e.At.FirstLine(), diag.ArgumentCount, "%s takes %s, but this call passes %d", operatorName(e), takes, len(e.Operands))
}

func (in *inferrer) primitiveCall(e *scheme.Call, op primitive.Op, want need) {
	info := op.Info()
	if !accepts(info, len(e.Operands)) {
		in.problems.Append(wrongCount(e, arity(info)))
		for _, operand := range e.Operands {
			in.inferAny(operand)
		}
		return
	}
	for i, item := range e.Operands {
		wanted := in.demand(parameterKind(info, i), item, operand, info.Name)
		wanted.call = e
		in.infer(item, wanted)
	}
	// A primitive such as newline or exit has no useful result, so it takes whatever type is needed.
	if info.Result == types.Any {
		in.record(e.Operator, in.primitiveOperator(e, info, want.term))
		return
	}
	if last := in.primitives[op]; last == nil || len(last.known().parameters()) != len(e.Operands) {
		in.primitives[op] = in.primitiveOperator(e, info, in.basic(info.Result, e, false))
	}
	in.record(e.Operator, in.primitives[op])
	// After a wrong operand the primitive itself may be the mistake, so its result is not checked.
	if in.wrongCalls[e] == nil {
		in.expectKind(info.Result, e, want)
	}
}

// primitiveOperator returns the type of a primitive in a call.
func (in *inferrer) primitiveOperator(e *scheme.Call, info *primitive.Info, result *term) *term {
	parts := in.parts.Make(len(e.Operands) + 1)[:0]
	for i, operand := range e.Operands {
		parts = append(parts, in.basic(parameterKind(info, i), operand, false))
	}
	return in.procedure(e.Operator.Place(), append(parts, result))
}

// parameterKind returns the type of a primitive's operand. A variadic one repeats its last parameter.
func parameterKind(info *primitive.Info, index int) types.Kind {
	return info.Parameters[min(index, len(info.Parameters)-1)].Type
}

func accepts(info *primitive.Info, count int) bool {
	return count >= info.Required && (info.Variadic || count <= len(info.Parameters))
}

func arity(info *primitive.Info) string {
	switch {
	case info.Variadic:
		return "at least " + words.Count(info.Required, "argument")
	case info.Required < len(info.Parameters):
		return fmt.Sprintf("%d or %d arguments", info.Required, len(info.Parameters))
	}
	return words.Count(info.Required, "argument")
}

// isFlexible reports whether a primitive accepts more than one number of operands.
func isFlexible(op primitive.Op) bool {
	return op.Info().Variadic || op.Info().Required < len(op.Info().Parameters)
}

// primitiveValue returns the type of a primitive that is used as a value. A type has one arity, so one
// must be chosen: that of wanted, if the primitive accepts it. Failing that, a variadic primitive
// takes two operands, and any other only those that it requires, without its optional port.
func (in *inferrer) primitiveValue(ref scheme.Expr, wanted *shape) *term {
	info := primitiveOf(ref).Info()
	count := info.Required
	if wanted != nil && wanted.kind == types.Procedure && accepts(info, len(wanted.parameters())) {
		count = len(wanted.parameters())
	} else if info.Variadic {
		count = 2
	}
	parts := make([]*term, count)
	for i := range parts {
		parts[i] = in.demand(parameterKind(info, i), ref, operand, info.Name).term
	}
	return in.procedure(ref.Place(), append(parts, in.basic(info.Result, ref, false)))
}
