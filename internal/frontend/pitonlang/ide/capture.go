package ide

import (
	"fmt"
	"slices"

	"piton-lsp/piton/proper"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// hidingOrder lists what a name in a term may mean. Each hides those after it. The keywords are T and F.
var hidingOrder = []proper.Role{proper.BoundName, proper.LocalName, proper.ParameterName, proper.AreaName, proper.Keyword}

// checkCapture refuses a rename that would change what a name in a contract or a definition means.
func checkCapture(checked *proper.Result, name string, renamed func(*proper.Mark) bool) error {
	marks := checked.Marks()
	// Only the marks that will have the new name can clash.
	matters := func(m *proper.Mark) bool {
		return slices.Contains(hidingOrder, m.Role) && (m.Node.Name() == name || renamed(m))
	}
	var locals []*proper.Mark
	for i := range marks {
		if m := &marks[i]; m.Role == proper.LocalName && m.Defines && matters(m) {
			locals = append(locals, m)
		}
	}
	for _, form := range termForms(marks) {
		var inside []*proper.Mark
		for _, m := range form.marks {
			if matters(m) {
				inside = append(inside, m)
			}
		}
		hiders := slices.DeleteFunc(slices.Clone(inside), func(m *proper.Mark) bool { return !m.Defines })
		for _, local := range locals {
			if form.Role == proper.ContractForm && local.Program == form.Index {
				hiders = append(hiders, local)
			}
		}
		for _, hider := range hiders {
			scopes := scopesOf(hider, form.Node)
			for _, m := range slices.Backward(inside) {
				if renamed(m) == renamed(hider) || !wouldHide(checked, hider, m) || !slices.ContainsFunc(scopes, func(s source.Span) bool { return s.Contains(m.Node.Span) }) {
					continue
				}
				other := m
				if renamed(m) {
					other = hider
				}
				return fmt.Errorf("%s already means something else in a contract's terms; see %v", name, other.Node.Span)
			}
		}
	}
	return nil
}

// A termForm is a contract or a definition, with the marks in it.
type termForm struct {
	*proper.Mark
	marks []*proper.Mark
}

func termForms(marks []proper.Mark) []*termForm {
	var forms []*termForm
	byFile := map[*source.File][]*termForm{}
	for i := range marks {
		if m := &marks[i]; m.Role == proper.ContractForm || m.Role == proper.DefinitionForm {
			form := &termForm{Mark: m}
			forms, byFile[m.Node.File] = append(forms, form), append(byFile[m.Node.File], form)
		}
	}
	for _, own := range byFile {
		slices.SortFunc(own, func(a, b *termForm) int { return int(a.Node.Start - b.Node.Start) })
	}
	for i := range marks {
		node, own := marks[i].Node, byFile[marks[i].Node.File]
		at, _ := slices.BinarySearchFunc(own, node.Start, func(form *termForm, start int32) int { return int(form.Node.End - 1 - start) })
		if at < len(own) && own[at].Node.Contains(node.Span) {
			own[at].marks = append(own[at].marks, &marks[i])
		}
	}
	return forms
}

// scopesOf returns the parts of a form in which a name that is being defined can be seen.
func scopesOf(name *proper.Mark, form *sexp.Node) (scopes []source.Span) {
	switch name.Role {
	case proper.BoundName:
		binder, _ := binderOf(form, name.Node)
		items := binder.Items()
		scopes = append(scopes, items[len(items)-1].Span)
		// The names that are bound together must differ too.
		for _, sibling := range items[1].Items() {
			if binder.Head() == "LET" && sibling.IsCons() {
				scopes = append(scopes, sibling.Items()[0].Span)
			} else if binder.Head() == ":DEFINE" {
				scopes = append(scopes, sibling.Span)
			}
		}
	case proper.LocalName:
		for _, clause := range form.Items() {
			if clause.Head() == ":INVARIANT" {
				scopes = append(scopes, clause.Span)
			}
		}
	default:
		scopes = append(scopes, form.Span)
	}
	return scopes
}

// wouldHide reports whether a definition would take over a name in its scope, if both were spelt alike.
func wouldHide(checked *proper.Result, hider, name *proper.Mark) bool {
	switch {
	case hider.Role == proper.BoundName && name.Role == proper.BoundName:
		// Outer names are bound first.
		return name.Index < hider.Index
	case hider.Role == proper.ParameterName && name.Role == proper.LocalName:
		// Under OLD, a taken name hides a temporary.
		return int(name.Index) >= checked.Outline.Programs[name.Program].Formals
	}
	return slices.Index(hidingOrder, hider.Role) < slices.Index(hidingOrder, name.Role)
}
