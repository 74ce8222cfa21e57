package schemelang

import (
	"piton-lsp/internal/language"
	"piton-lsp/scheme"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// EffectHints implements language.Hinter: the types of procedures and globals.
func (d *Document) EffectHints(within source.Span) (hints []language.Hint) {
	for _, m := range d.index().within(within) {
		if m.Defines && (m.binding.Kind == scheme.Global || isRoutine(lambdaOf(m.binding))) {
			hints = d.appendType(hints, m)
		}
	}
	return hints
}

// StackHints implements language.Hinter: the types of locals, and a mark on each call that its
// procedure must wait for.
func (d *Document) StackHints(within source.Span) (hints []language.Hint) {
	for _, m := range d.index().within(within) {
		binding := m.binding
		switch {
		case m.call != nil && m.inProcedure && d.isBound(binding) && !m.isTailCall():
			hints = append(hints, language.Hint{At: m.call.At.After(), Label: "↩", Tooltip: otherCallDoc})
		case !m.Defines || binding.Kind == scheme.Global || lambdaOf(binding) != nil:
		case binding.Kind == scheme.Local || !isRoutine(binding.Owner):
			hints = d.appendType(hints, m)
		}
	}
	return hints
}

// appendType says nothing of a variable that starts as a constant, whose type is plain.
func (d *Document) appendType(hints []language.Hint, m mention) []language.Hint {
	const longest = 60
	typ := d.types.Describe(m.binding)
	if _, isConstant := m.binding.Value().(*scheme.Const); isConstant || typ == "" || typ == "?" {
		return hints
	}
	at := m.Span
	if lambda := lambdaOf(m.binding); lambda != nil && lambda.At.Contains(m.Span) {
		// In (define (f x) …) the type follows the parameters.
		if path := d.tree.Path(int(m.Span.Start)); len(path) > 1 {
			at = path[len(path)-2].Span
		}
	}
	return append(hints, language.Hint{At: at.After(), Label: ": " + words.Clip(typ, longest), Tooltip: "The inferred type of " + m.binding.Name})
}
