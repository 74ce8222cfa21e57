package lower

import (
	"slices"

	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/scheme/prescheme/origin"
	"piton-lsp/scheme/prescheme/primitive"
	"piton-lsp/scheme/prescheme/types"
)

// The types of generated code.
var (
	intType    = &types.Type{Kind: types.Int}
	boolType   = &types.Type{Kind: types.Bool}
	stringType = &types.Type{Kind: types.String}
	portType   = &types.Type{Kind: types.Port}
)

// shortString is the length of the longest string that is copied as freely as a number.
const shortString = 32

// added returns the common part of a node that is added for the expression at a site.
func added(site *origin.Site, t *types.Type) pure.Node {
	return pure.Node{Site: site.AsGenerated(), Type: t}
}

func integer(site *origin.Site, value int32) *pure.Const {
	return &pure.Const{Node: added(site, intType), Value: value}
}

func boolean(site *origin.Site, value bool) *pure.Const {
	return &pure.Const{Node: added(site, boolType), Value: int32(bit(value))}
}

func bit(value bool) int64 {
	if value {
		return 1
	}
	return 0
}

func read(site *origin.Site, variable *pure.Variable) *pure.Ref {
	return &pure.Ref{Node: added(site, variable.Type), Variable: variable}
}

func assign(site *origin.Site, global *pure.Variable, value pure.Expr) *pure.Set {
	return &pure.Set{Node: added(site, intType), Variable: global, Value: value}
}

func let(site *origin.Site, variable *pure.Variable, value, body pure.Expr) *pure.Let {
	return &pure.Let{
		Node:      pure.Node{Site: site, Type: body.Info().Type},
		Variables: []*pure.Variable{variable}, Values: []pure.Expr{value}, Body: body,
	}
}

// begin evaluates one item or more in order.
func begin(items ...pure.Expr) pure.Expr {
	if len(items) == 1 {
		return items[0]
	}
	return &pure.Begin{Node: added(items[0].Info().Site, items[len(items)-1].Info().Type), Items: items}
}

// jump goes to a procedure that the lowering has made.
func jump(site *origin.Site, transfer origin.Transfer, target *pure.Procedure, operands ...pure.Expr) *pure.Call {
	signature := &types.Type{Kind: types.Procedure, Result: intType}
	for _, parameter := range target.Parameters {
		signature.Parameters = append(signature.Parameters, parameter.Type)
	}
	node := added(site, intType)
	operator := &pure.ProcedureRef{Node: added(node.Site, signature), Procedure: target}
	return &pure.Call{Node: node, Operator: operator, Operands: operands, Transfer: transfer}
}

// callee returns the procedure of a direct call, or nil.
func callee(call *pure.Call) *pure.Procedure {
	if operator, direct := call.Operator.(*pure.ProcedureRef); direct {
		return operator.Procedure
	}
	return nil
}

// isLeaf reports whether evaluating an expression does nothing but give a value.
func isLeaf(e pure.Expr) bool {
	switch e := e.(type) {
	case *pure.Const, *pure.Unspecified, *pure.ProcedureRef:
		return true
	case *pure.Ref:
		return !e.Variable.UsedEarly
	}
	return false
}

// isStable reports whether an expression is a leaf that may be copied, or evaluated later.
func isStable(e pure.Expr) bool {
	switch e := e.(type) {
	case *pure.Const:
		return len(e.Text) <= shortString
	case *pure.Ref:
		return !e.Variable.Global || isLeaf(e) && e.Variable.Source != nil && !e.Variable.Source.Assigned
	}
	return isLeaf(e)
}

// endsRun reports whether an expression is a call of exit or err.
func endsRun(e pure.Expr) bool {
	call, ok := e.(*pure.Primitive)
	return ok && (call.Op == primitive.Exit || call.Op == primitive.Err)
}

// isSmall reports whether an expression has at most so many nodes, all of which pass a test.
// It looks at no more than that.
func isSmall(e pure.Expr, most int, allowed func(pure.Expr) bool) bool {
	var visit func(pure.Expr) bool
	visit = func(e pure.Expr) bool {
		most--
		if most < 0 || !allowed(e) {
			return false
		}
		for slot := range pure.Slots(e) {
			if !visit(*slot) {
				return false
			}
		}
		return true
	}
	return visit(e)
}

// isTiny reports whether an expression costs no more to clone than to jump to.
func isTiny(e pure.Expr) bool {
	return isSmall(e, 6, func(e pure.Expr) bool {
		switch e := e.(type) {
		case *pure.Const:
			return isStable(e)
		case *pure.Primitive, *pure.Call:
			return true
		}
		return isLeaf(e)
	})
}

// clone copies a leaf, or an expression that is tiny.
func clone(e pure.Expr) pure.Expr {
	var copied pure.Expr
	switch e := e.(type) {
	case *pure.Const:
		copied = new(*e)
	case *pure.Unspecified:
		copied = new(*e)
	case *pure.Ref:
		copied = new(*e)
	case *pure.ProcedureRef:
		copied = new(*e)
	case *pure.Primitive:
		copied = &pure.Primitive{Node: e.Node, Op: e.Op, Operands: slices.Clone(e.Operands)}
	case *pure.Call:
		call := *e
		call.Operands = slices.Clone(e.Operands)
		copied = &call
	}
	for slot := range pure.Slots(copied) {
		*slot = clone(*slot)
	}
	return copied
}

// retype makes an Int of an expression whose values all are Ints, or never arrive.
func retype(e pure.Expr) {
	if e.Info().Type.Kind != types.Int {
		e.Info().Type = intType
	}
	for slot := range pure.Slots(e) {
		if pure.GivesValue(e, slot) {
			retype(*slot)
		}
	}
}
