package compile

import (
	"cmp"
	"slices"

	"piton-lsp/scheme/vlisp/sbc"
)

// A weight bounds both of a template's limits at once: a byte of code weighs 1, and a literal 256.
// So up to heaviest there are fewer than 256 literals, and no jump is longer than two bytes can say.
const (
	literalWeight = 256
	heaviest      = 255 * literalWeight
	// nodeWeight and itemWeight bound the bytes of a node, and those that it adds for each item.
	nodeWeight     = 12
	itemWeight     = 6
	outlinedWeight = literalWeight + nodeWeight
)

// split moves parts of a template's node to templates of their own until the rest fits, and returns its weight.
func (c *compiler) split(t *template, n *node, scope *sbc.Scope) int {
	type part struct {
		index, weight int
		scope         *sbc.Scope
	}
	weight := nodeWeight
	if n.kind == literal || n.kind == global || n.kind == setGlobal || n.template != nil {
		weight += literalWeight
	}
	parts := make([]part, len(n.items))
	for i, item := range n.items {
		if n.kind == frame && i == len(n.items)-1 {
			scope = n.scope
		}
		parts[i] = part{i, c.split(t, item, scope), scope}
		weight += itemWeight + parts[i].weight
	}
	if weight <= heaviest {
		return weight
	}
	slices.SortStableFunc(parts, func(a, b part) int { return cmp.Compare(b.weight, a.weight) })
	for ; weight > heaviest; parts = parts[1:] {
		moved, whole := parts[0], c.templates[t.number]
		own := c.newTemplate(whole.Name, whole.At)
		own.outer = moved.scope
		own.inner = moved.scope
		own.body = n.items[moved.index]
		if own.body.at.File == nil {
			own.body.at = n.at
		}
		n.items[moved.index] = &node{kind: outlined, template: own}
		weight += outlinedWeight - moved.weight
	}
	return weight
}
