package check

import (
	"slices"

	"piton-lsp/scheme"
	"piton-lsp/scheme/internal/names"
	"piton-lsp/syntax/source"
)

// Others mirrors vlisp.Others, which explains the fields. The public package cannot export a type of this one.
type Others struct {
	Programs []*scheme.Program
	Unknown  bool
	Missing  bool
	Failures map[source.Span]error
}

// namesakes are the variables that the other files have for each global name.
type namesakes map[string][]*scheme.Binding

func namesakesIn(programs []*scheme.Program) namesakes {
	found := namesakes{}
	for _, program := range programs {
		for _, binding := range program.Bindings {
			if binding.Kind == scheme.Global {
				found[binding.Name] = append(found[binding.Name], binding)
			}
		}
	}
	return found
}

// mayDefine reports whether another file defines a global, or seems to in ill-formed text.
func (c *checker) mayDefine(name string) bool {
	return c.isUnresolved(name) || slices.ContainsFunc(c.namesakes[name], func(b *scheme.Binding) bool { return !b.IsFree() })
}

// mayRead reports whether another file may need the value of a global.
func (c *checker) mayRead(name string) bool {
	return c.others.Unknown || c.others.Missing || c.isUnresolved(name) || slices.ContainsFunc(c.namesakes[name], names.IsRead)
}

// mayPass reports whether another file uses a global other than by calling it.
func (c *checker) mayPass(name string) bool {
	return slices.ContainsFunc(c.namesakes[name], func(b *scheme.Binding) bool { return c.otherCalls()[b] < len(b.Uses) })
}

// countCalls counts, for each variable, the uses that are the operator of a call.
func countCalls(programs []*scheme.Program) map[*scheme.Binding]int {
	calls := map[*scheme.Binding]int{}
	for _, program := range programs {
		program.Inspect(func(e scheme.Expr) bool {
			if call, ok := e.(*scheme.Call); ok {
				if operator, ok := call.Operator.(*scheme.Ref); ok {
					calls[operator.Binding]++
				}
			}
			return true
		})
	}
	return calls
}

func (c *checker) isUnresolved(name string) bool {
	return slices.ContainsFunc(c.others.Programs, func(p *scheme.Program) bool { return p.Unresolved[name].File != nil })
}

// soleSource returns the variable from which a binding gets its only value: the binding itself, or
// its namesake in the one file that defines it. It returns nil if the value may change.
func (c *checker) soleSource(binding *scheme.Binding) *scheme.Binding {
	if binding.Assigned || len(binding.Definitions) > 1 {
		return nil
	}
	if binding.Kind != scheme.Global {
		return binding
	}
	if c.others.Unknown || c.isUnresolved(binding.Name) {
		return nil
	}
	sole := binding
	for _, other := range c.namesakes[binding.Name] {
		if other.Assigned || len(other.Definitions)+len(sole.Definitions) > 1 {
			return nil
		}
		if !other.IsFree() {
			sole = other
		}
	}
	return sole
}
