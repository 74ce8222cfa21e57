package lower

import (
	"slices"

	"piton-lsp/scheme"
	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/scheme/prescheme/origin"
)

// A local is a variable with its value, waiting for the body that it will be bound around.
type local struct {
	site     *origin.Site
	variable *pure.Variable
	value    pure.Expr
}

// locals are in the order of evaluation.
type locals []local

// let converts a Let together with those that are directly its body, as in a let*.
func (c *converter) let(first *scheme.Let) pure.Expr {
	outer := c.scope
	var held locals
	var wanted queue
	var rest scheme.Expr = first
	for e := first; e != nil; e, _ = rest.(*scheme.Let) {
		c.letBindings(e, &held, &wanted)
		rest = e.Body
	}
	body := c.expr(rest)
	c.drain(&wanted)
	c.scope = outer
	return c.bind(held, body)
}

func (c *converter) letBindings(e *scheme.Let, held *locals, wanted *queue) {
	for _, binding := range e.Bindings {
		delete(c.values, binding)
		c.declare(binding, wanted)
	}
	site := c.site(e.At)
	for _, binding := range e.Bindings {
		if c.instances[binding] == nil {
			c.enter(binding, c.hold(held, site, binding, c.expr(binding.Init)))
			site = site.AsGenerated()
		}
	}
}

// enter brings a variable into scope, to stand for a leaf.
func (c *converter) enter(binding *scheme.Binding, leaf pure.Expr) {
	c.values[binding] = leaf
	if c.noInline && binding.At.File != nil {
		c.scope = &pure.Saved{Global: leaf.(*pure.Ref).Variable, Next: c.scope}
	}
}

// hold returns a stable leaf for a value, adding a local if it needs one. The binding is nil for a
// value that the user has not named. The leaf goes into code only by way of use.
func (c *converter) hold(held *locals, site *origin.Site, binding *scheme.Binding, value pure.Expr) pure.Expr {
	if isStable(value) && !c.noInline {
		if ref, ok := value.(*pure.Ref); ok {
			c.uses[ref.Variable]--
		}
		return value
	}
	variable := &pure.Variable{Name: "value", Type: value.Info().Type, Source: binding}
	if binding != nil {
		variable.Name = binding.Name
	}
	*held = append(*held, local{site, variable, value})
	return read(site, variable)
}

// bind puts locals around a body, but for those that the body can do without.
func (c *converter) bind(held locals, body pure.Expr) pure.Expr {
	for _, l := range slices.Backward(held) {
		uses := c.uses[l.variable]
		switch {
		case c.noInline:
			body = let(l.site, l.variable, l.value, body)
		case uses == 0 && isLeaf(l.value):
		case uses == 1 && moveToUse(l, &body):
		case readInPlace(l, uses, body):
		default:
			body = let(l.site, l.variable, l.value, body)
		}
	}
	return body
}

// lookahead bounds the nodes that are searched for the uses of one local.
const lookahead = 48

// changesNoGlobal reports whether a node, apart from those inside it, leaves the globals as they are.
func changesNoGlobal(e pure.Expr) bool {
	switch e.(type) {
	case *pure.Set, *pure.Call:
		return false
	}
	return true
}

// moveToUse puts a local's value in place of its only use, if nothing that could tell comes first.
func moveToUse(l local, body *pure.Expr) bool {
	const deepest = 8
	harmless := isSmall(l.value, lookahead, changesNoGlobal)
	slot := body
	for range deepest {
		if ref, ok := (*slot).(*pure.Ref); ok && ref.Variable == l.variable {
			*slot = l.value
			return true
		}
		slot = firstAction(*slot, l.variable, harmless)
		if slot == nil {
			break
		}
	}
	return false
}

// firstAction returns the first part of an expression that is always evaluated, and is either the
// variable or more than a leaf, or nil. Unless harmless, it does not pass a global that may be assigned.
func firstAction(e pure.Expr, variable *pure.Variable, harmless bool) *pure.Expr {
	passed := 0
	for slot := range pure.Slots(e) {
		if pure.GivesValue(e, slot) || passed > lookahead {
			break
		}
		ref, isRef := (*slot).(*pure.Ref)
		if !isLeaf(*slot) || isRef && ref.Variable == variable {
			return slot
		}
		if !harmless && !isStable(*slot) {
			break
		}
		passed++
	}
	return nil
}

// readInPlace makes the uses of a local that copies a global read the global, if it cannot have changed.
func readInPlace(l local, uses int, body pure.Expr) bool {
	global, ok := l.value.(*pure.Ref)
	if !ok || !isLeaf(global) {
		return false
	}
	var found []*pure.Ref
	unchanged := isSmall(body, lookahead, func(e pure.Expr) bool {
		if ref, ok := e.(*pure.Ref); ok && ref.Variable == l.variable {
			found = append(found, ref)
		}
		set, assigns := e.(*pure.Set)
		return changesNoGlobal(e) || assigns && set.Variable != global.Variable
	})
	if !unchanged || len(found) != uses {
		return false
	}
	for _, ref := range found {
		ref.Variable = global.Variable
	}
	return true
}
