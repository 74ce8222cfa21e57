package lower

import (
	"slices"

	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/scheme/prescheme/origin"
)

// A block gathers commands and bindings in order, and nests them no deeper than it must.
type block struct {
	steps []step
	// commands are those since the last binding.
	commands []pure.Expr
}

// A step is some commands, and then a Let that has no body yet.
type step struct {
	commands []pure.Expr
	let      *pure.Let
}

// bind adds a binding. If mayJoin, it can become part of the Let before it, which is then a let*.
func (b *block) bind(site *origin.Site, variable *pure.Variable, value pure.Expr, mayJoin bool) {
	// Past so many steps, commands go inside the next value, which is harder to read but no deeper.
	const mostSteps = 8
	commands := b.commands
	b.commands = nil
	if count := len(b.steps); mayJoin && count > 0 && (len(commands) == 0 || count >= mostSteps) {
		last := b.steps[count-1].let
		last.Sequential = true
		last.Variables = append(last.Variables, variable)
		last.Values = append(last.Values, begin(append(commands, value)...))
		return
	}
	fresh := &pure.Let{Node: pure.Node{Site: site}, Variables: []*pure.Variable{variable}, Values: []pure.Expr{value}}
	b.steps = append(b.steps, step{commands, fresh})
}

// finish returns the block, with the expression that gives its value.
func (b *block) finish(last pure.Expr) pure.Expr {
	body := begin(append(b.commands, last)...)
	for _, each := range slices.Backward(b.steps) {
		each.let.Body = body
		each.let.Type = body.Info().Type
		body = begin(append(each.commands, each.let)...)
	}
	return body
}
