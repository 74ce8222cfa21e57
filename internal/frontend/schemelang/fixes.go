package schemelang

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"piton-lsp/internal/language/structure"
	"piton-lsp/scheme"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// Fixes implements language.Fixer. Those that need the file's layout are worked out here, on demand.
func (d *Document) Fixes(problem diag.Diagnostic) []diag.Fix {
	fixes := slices.Clone(problem.Fixes)
	add := func(title string, edits []source.Edit) {
		if len(edits) > 0 {
			fixes = append(fixes, diag.Fix{Title: words.Printable(title), Edits: edits})
		}
	}
	addRename := func(binding *scheme.Binding, name, title string) {
		if edits, err := d.rename(binding, name); err == nil {
			add(fmt.Sprintf(title, name), edits)
		}
	}
	switch m := d.mentionAt(int(problem.Span.Start)); {
	case m == nil || m.Span != problem.Span:
	case problem.Code == diag.UnboundName && !d.isBound(m.binding):
		add("Define "+m.binding.Name, d.define(m))
	case problem.Code == diag.BadAssignment && len(m.binding.Definitions) > 0:
		addRename(m.binding, "*"+strings.Trim(m.binding.At.Text(), "*")+"*", "Rename to %s everywhere")
	case problem.Code == diag.UnusedDefinition || problem.Code == diag.UnusedVariable:
		add("Remove "+m.binding.Name, d.remove(m.binding))
		if m.binding.Kind != scheme.Global {
			addRename(m.binding, "_"+m.Span.Text(), "Rename to %s, which may be unused")
		}
	}
	add("Ignore "+string(problem.Code)+" on this line", d.tree.Silence(problem))
	return fixes
}

// Refactorings implements language.Fixer. The Schemes have none beyond renaming.
func (d *Document) Refactorings(context.Context, source.Span) []diag.Fix { return nil }

// define adds a definition above the top-level form that first uses a name, and above that form's comment.
func (d *Document) define(m *mention) []source.Edit {
	form := d.topFormAt(int(m.Span.Start))
	_, isKeyword := d.dialect.keyword(m.binding.Name)
	isPureForm := slices.ContainsFunc(d.program.Bindings, func(b *scheme.Binding) bool { return b.Kind == scheme.Global && b.Scope.File != nil })
	if form == nil || isKeyword || isPureForm {
		return nil
	}
	typ := d.types.DescribeExpr(m.ref)
	text := fmt.Sprintf("(define %s %s)\n\n", m.Span.Text(), cmp.Or(d.dialect.Samples[typ], "0"))
	if m.call != nil {
		failure := fmt.Sprintf(d.dialect.Failure, `"not written yet"`)
		text = fmt.Sprintf("(define %s\n  %s)\n\n", callSyntax(m.Span.Text(), parameterNames(m.call)), failure)
	} else if strings.HasPrefix(typ, "(") {
		return nil
	}
	at := form.Span
	for at.Line() > 0 && structure.StartsLine(at) {
		above := d.tree.CommentAt(int(d.tree.File.LineSpan(at.Line() - 1).End))
		if above.File == nil || !structure.StartsLine(above) {
			break
		}
		at = above
	}
	// A comment on the file's first line is about the file.
	if at.Line() == 0 {
		at = form.Span
	}
	return []source.Edit{{Span: at.Before(), Text: strings.ReplaceAll(text, "\n", d.tree.File.Newline())}}
}

// parameterNames names each parameter after its operand, where that is a variable.
func parameterNames(call *scheme.Call) (names []string) {
	taken := map[string]bool{}
	for i, operand := range call.Operands {
		name := ""
		if ref, ok := operand.(*scheme.Ref); ok && ref.Binding.Kind != scheme.Global {
			name = ref.Binding.Name
		}
		for n := i + 1; name == "" || taken[name]; n++ {
			name = fmt.Sprint("x", n)
		}
		taken[name] = true
		names = append(names, name)
	}
	return names
}

// remove deletes the definition or the (name value) of an unused variable, if that changes nothing else.
func (d *Document) remove(binding *scheme.Binding) []source.Edit {
	// A file that we cannot see may load a library, and need the definition.
	if d.isLibrary && binding.Kind == scheme.Global {
		return nil
	}
	levels := d.siteAt(int(binding.At.Start)).levels
	switch value := binding.Value().(type) {
	case *scheme.Const, *scheme.Ref:
	case *scheme.Lambda:
		if value.Loop {
			return nil
		} else if value.At.Contains(binding.At) {
			levels = levels[1:]
		}
	default:
		return nil
	}
	if binding.Assigned || len(binding.Definitions) > 1 || len(levels) == 0 || levels[0].list.Flags&sexp.Unclosed != 0 {
		return nil
	}
	span, text := levels[0].list.Span, d.tree.File.Text
	before, after := strings.TrimRight(text[:span.Start], " \t\r\n"), strings.TrimLeft(text[span.End:], " \t\r\n")
	// The white space on one side goes too: before it, if it ends its list and no comment would swallow the parenthesis.
	if strings.IndexAny(after, ")]") == 0 && d.tree.CommentAt(len(before)).File == nil {
		span.Start = int32(len(before))
	} else {
		span.End = int32(len(text) - len(after))
	}
	return []source.Edit{{Span: span}}
}
