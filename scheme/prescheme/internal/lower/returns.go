package lower

import (
	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/scheme/prescheme/origin"
	"piton-lsp/scheme/prescheme/types"
)

// A family is a set of procedures that return to the same points. If there are several points,
// a call leaves the number of its own in a global, and a return goes to a Case on that.
//
// Calls and returns are met before the points are all known. Each is made as a Begin of one item,
// which connect completes.
type family struct {
	mergedInto *family
	// component is the same for families that may be called while a call of each other is under way.
	component int
	// name and result are those of the first procedure that is called.
	name   string
	result *types.Type
	// points is keyed by label.
	points  map[*pure.Procedure]*returnPoint
	ordered []*returnPoint
	returns []*pure.Begin
}

// A returnPoint is where some calls go on.
type returnPoint struct {
	// label is nil if the value is the program's answer.
	label  *pure.Procedure
	caller *family
	site   *origin.Site
	calls  []*pure.Begin
}

// enter returns the code for a call of one of the family that goes on at a label.
func (f *family) enter(call *pure.Call, caller *family, label *pure.Procedure) pure.Expr {
	if len(f.ordered) == 0 {
		f.result = call.Type
		f.name = "procedure"
		if target := callee(call); target != nil {
			f.name = target.Name
		}
	}
	point := f.points[label]
	if point == nil {
		point = &returnPoint{label: label, caller: caller, site: call.Site.AsGenerated()}
		f.points[label] = point
		f.ordered = append(f.ordered, point)
	}
	code := &pure.Begin{Node: added(call.Site, intType), Items: []pure.Expr{call}}
	point.calls = append(point.calls, code)
	return code
}

// leave returns the code with which one of the family returns a simple value.
func (f *family) leave(value pure.Expr) pure.Expr {
	code := &pure.Begin{Node: added(value.Info().Site, intType), Items: []pure.Expr{value}}
	f.returns = append(f.returns, code)
	return code
}

// connect completes the calls and the returns.
func (f *families) connect(program *pure.Program) {
	f.findCycles()
	for _, each := range f.all {
		switch len(each.ordered) {
		case 0:
			// These never run, but must have the answer's type.
			for _, code := range each.returns {
				code.Items = append(code.Items, integer(code.Site, 0))
			}
		case 1:
			each.returnTo(each.ordered[0].label)
		default:
			each.returnTo(each.dispatcher(program))
		}
	}
}

func (f *family) returnTo(label *pure.Procedure) {
	if label == nil {
		return
	}
	for _, code := range f.returns {
		code.Items[0] = pass(code.Items[0], origin.Return, label)
	}
}

// dispatcher numbers the return points, and makes the procedure that goes to the right one.
func (f *family) dispatcher(program *pure.Program) *pure.Procedure {
	site := f.ordered[0].site
	counter := func(name string) *pure.Variable {
		global := &pure.Variable{Name: name, Type: intType, Global: true, Init: integer(site, 0)}
		program.Globals = append(program.Globals, global)
		return global
	}
	current := counter(f.name + "-return")
	value := &pure.Variable{Name: "result", Type: f.result}
	choice := &pure.Case{Node: added(site, intType), Key: read(site, current)}
	dispatcher := &pure.Procedure{Name: "return-from-" + f.name, Body: choice, Site: site}
	for number, point := range f.ordered {
		var arm pure.Expr = read(point.site, value)
		if point.label == nil || len(point.label.Parameters) > 0 {
			dispatcher.Parameters = []*pure.Variable{value}
		} else {
			arm = &pure.Unspecified{Node: added(point.site, f.result)}
		}
		if point.label != nil {
			arm = pass(arm, origin.Jump, point.label)
		}
		// Another call of this family may be under way, and will need its own number back.
		var outer *pure.Variable
		if point.caller.component == f.component {
			outer = counter(f.name + "-outer-return")
			arm = begin(assign(point.site, current, read(point.site, outer)), arm)
		}
		choice.Arms = append(choice.Arms, arm)
		for _, code := range point.calls {
			call := code.Items[0].(*pure.Call)
			call.Transfer = origin.Call
			code.Items = nil
			if outer != nil {
				code.Items = append(code.Items, assign(code.Site, outer, read(code.Site, current)))
			}
			code.Items = append(code.Items, assign(code.Site, current, integer(code.Site, int32(number))), call)
		}
	}
	program.Procedures = append(program.Procedures, dispatcher)
	return dispatcher
}
