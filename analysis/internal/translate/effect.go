package translate

import (
	"slices"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// An Effect is what a caller must know of a routine that its contract does not say: where it
// writes, and which types it leaves on the stack. The zero value describes a routine that writes
// nothing and never returns, and is where the search for a recursive routine's effect starts.
type Effect struct {
	Writes []cfg.Write
	// Results lists the types that it may leave on the stack, unless IsUnknown is set.
	Results   [][]piton.Type
	IsUnknown bool
	// WritesStack is set if it may store into its caller's part of the stack.
	WritesStack bool
}

// WorstEffect returns an effect that is safe to assume of a routine without analysing it. It goes
// only by which instructions the routine can reach.
func (all *Contracts) WorstEffect(c *contract.Contract) *Effect {
	reach := all.ReachOf(c)
	// A routine that can see the stack's depth may pop its caller's values without failing, and
	// push others in their place.
	effect := &Effect{IsUnknown: true, WritesStack: reach.depositsOnStack || reach.seesDepth || reach.callsAnything}
	if reach.deposits || reach.callsAnything {
		effect.Writes = append(effect.Writes, cfg.Write{Taken: -1, Area: -1, Damage: cfg.Retyped})
	}
	for _, area := range reach.stored {
		effect.Writes = append(effect.Writes, cfg.Write{Taken: -1, Area: area, Damage: cfg.Retyped})
	}
	return effect
}

// Include adds what happens on the feasible edges of a graph, and reports whether any of it is new.
func (e *Effect) Include(g *cfg.Graph) (grew bool) {
	before := len(e.Writes) + len(e.Results)
	isListed := map[cfg.Write]bool{}
	for _, write := range e.Writes {
		isListed[write] = true
	}
	for _, edge := range g.Edges {
		if !edge.Feasible {
			continue
		}
		for _, write := range edge.Writes {
			if !isListed[write] {
				isListed[write] = true
				e.Writes = append(e.Writes, write)
			}
		}
		isKnown := slices.ContainsFunc(e.Results, func(tags []piton.Type) bool { return slices.Equal(tags, edge.Results) })
		if edge.To == g.Exit && !isKnown {
			e.Results = append(e.Results, edge.Results)
		}
	}
	return len(e.Writes)+len(e.Results) > before
}
