package lower

import (
	"piton-lsp/scheme"
	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/scheme/prescheme/origin"
)

// placesToSave returns the parts of a procedure that should start by saving so many of its parameters.
// They are just the arms that need it, so that a loop pays nothing for a call that it seldom makes,
// unless that would make the procedure much larger.
func placesToSave(procedure *pure.Procedure, parameters int) []*pure.Expr {
	var places []*pure.Expr
	// visit adds the places within a slot, and reports whether that is the slot itself.
	var visit func(slot *pure.Expr) bool
	visit = func(slot *pure.Expr) bool {
		before := len(places)
		call, isCall := (*slot).(*pure.Call)
		all := !isCall || mayNeedHomes(call, procedure)
		for inner := range pure.Slots(*slot) {
			if pure.GivesValue(*slot, inner) {
				all = visit(inner) && all
			}
		}
		all = all && (isCall || len(places) > before)
		if all {
			places = append(places[:before], slot)
		}
		return all
	}
	visit(&procedure.Body)
	size := 0
	pure.Inspect(procedure.Body, func(pure.Expr) { size++ })
	if len(places)*parameters > size {
		return []*pure.Expr{&procedure.Body}
	}
	return places
}

// mayNeedHomes reports whether a call may lead to code that names the present parameters of a procedure.
func mayNeedHomes(call *pure.Call, from *pure.Procedure) bool {
	if call.Transfer != origin.TailCall {
		return call.Transfer != origin.Return
	}
	target := callee(call)
	if target == nil || target == from {
		return false
	}
	lambda := target.Site.Procedure
	return lambda == nil || lambda.Binding == nil || lambda.Binding.Kind != scheme.Global
}
