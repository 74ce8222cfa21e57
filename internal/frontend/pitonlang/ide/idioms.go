package ide

import (
	"slices"

	"piton-lsp/piton/proper"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/words"
)

// withDeclarations adds the temporaries and the subroutine that the code of a checker's fix uses.
// It reports false if the file has no place for them.
func (d *Document) withDeclarations(fix diag.Fix) (diag.Fix, bool) {
	if len(fix.Edits) == 0 {
		return fix, true
	}
	at := fix.Edits[0].Span
	h := d.enclosing(at, proper.InstructionForm)
	if !h.found() {
		return fix, true
	}
	needs := h.unit.Checked.Declarations(fix)
	if len(needs.Temporaries) > 0 {
		var names []string
		for _, name := range needs.Temporaries {
			names = append(names, words.InCaseOf(h.Node.Items()[0].Text(), name))
		}
		edits := d.declareTemporaries(h, names...)
		if edits == nil {
			return fix, false
		}
		fix.Edits = slices.Concat(fix.Edits, edits)
	}
	if needs.Program != "" {
		edits := d.addProgram(h, d.cased(needs.Program))
		if edits == nil {
			return fix, false
		}
		fix.Edits = slices.Concat(fix.Edits, edits)
	}
	return fix, true
}
