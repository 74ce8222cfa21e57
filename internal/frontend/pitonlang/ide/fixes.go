package ide

import (
	"context"
	"fmt"
	"strings"

	"piton-lsp/analysis"
	"piton-lsp/internal/language/structure"
	"piton-lsp/piton"
	"piton-lsp/piton/format"
	"piton-lsp/piton/proper"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// Fixes returns the ways to remove a diagnostic, the likeliest first. Those that need the
// file's layout are worked out here, and only on demand.
func (d *Document) Fixes(problem diag.Diagnostic) []diag.Fix {
	var fixes []diag.Fix
	for _, fix := range problem.Fixes {
		if whole, ok := d.withDeclarations(fix); ok {
			fixes = append(fixes, whole)
		}
	}
	add := func(title string, edits ...source.Edit) {
		if len(edits) > 0 {
			fixes = append(fixes, diag.Fix{Title: title, Edits: edits})
		}
	}
	h := d.innermost(problem.Span, func(m *proper.Mark) bool { return m.Role.IsName() && m.Node.Anchor() == problem.Span })
	switch {
	case problem.Code == diag.FallsOffEnd:
		add("Add a final RET", d.addReturn(problem.Span)...)
	case !h.found() || !h.Node.Written():
	case problem.Code == diag.UndefinedLabel && d.enclosing(problem.Span, proper.ContractForm).found():
		// An invariant needs a label on its loop, which a new one at the end is not.
	case problem.Code == diag.UndefinedLabel:
		add("Declare label "+h.Node.Brief(), d.declareLabel(h)...)
	case problem.Code == diag.UndefinedLocal:
		add("Declare temporary "+h.Node.Brief(), d.declareTemporaries(h, h.Node.Text())...)
	case problem.Code == diag.UndefinedDataArea:
		add("Declare data area "+h.Node.Brief(), d.declareArea(h)...)
	case problem.Code == diag.UndefinedProgram:
		add("Declare subroutine "+h.Node.Brief(), d.declareProgram(h)...)
	case problem.Code == diag.UnusedLabel:
		add("Remove label "+h.Node.Brief(), d.removeLabel(h)...)
	}
	add("Ignore "+string(problem.Code)+" on this line", d.tree.Silence(problem)...)
	return fixes
}

func (d *Document) addReturn(at source.Span) []source.Edit {
	h := d.enclosing(at, proper.ProgramForm)
	if !h.found() {
		return nil
	}
	return d.appendItem(h.Node, d.instructionBreak(h.program()), d.cased("(RET)"))
}

// declareLabel adds a labelled RET at the end, where it cannot change what the program does or move any offset.
func (d *Document) declareLabel(h hit) []source.Edit {
	program := h.program()
	separator := d.instructionBreak(program)
	if outdented := strings.TrimSuffix(separator, strings.Repeat(" ", format.InstructionIndent-format.LabelIndent)); program.Form.Written() && strings.HasSuffix(outdented, " ") {
		separator = outdented
	}
	return d.appendItem(program.Form, separator, d.cased("(DL ")+h.Node.Text()+d.cased(" () (RET))"))
}

// declareTemporaries also binds the new locals in each frame of the program that the state starts with.
func (d *Document) declareTemporaries(h hit, names ...string) []source.Edit {
	items := h.program().Form.Items()
	if len(items) < 3 || len(items[2].Items()) > 0 && !items[2].Items()[0].IsCons() {
		return nil
	}
	pairs := func(dot string) (texts []string) {
		for _, name := range names {
			texts = append(texts, "("+name+dot+d.cased("(NAT 0))"))
		}
		return texts
	}
	edits := d.appendItem(&items[2], " ", pairs(" ")...)
	if term := h.unit.Checked.Source.Term; term != nil && edits != nil {
		written := term[proper.ArgCtrlStk].Items()
		for i, frame := range h.unit.Checked.Outline.Frames.Reversed().All() {
			if parts := written[i].Items(); frame.Program == int(h.Program) && len(parts) > 0 {
				edits = append(edits, d.appendItem(&parts[0], " ", pairs(" . ")...)...)
			}
		}
	}
	return edits
}

func (d *Document) declareArea(h hit) []source.Edit {
	// An address needs the area to reach its offset.
	length := 1
	if path := d.tree.Path(int(h.Node.Start)); len(path) > 1 && path[len(path)-2].Tail() != nil {
		offset, _ := path[len(path)-2].Tail().Int64()
		length += int(max(0, min(offset, 1<<20)))
	}
	zero := d.cased("(NAT 0)")
	if term := h.unit.Checked.Source.Term; term != nil {
		const longest = 256
		return d.appendDefinition(&term[proper.ArgData], "("+h.Node.Text()+strings.Repeat(" "+zero, min(length, longest))+")")
	} else if h.unit.Shape != analysis.Module {
		return nil
	}
	if length > 1 {
		zero = fmt.Sprintf("(:repeat %d %s)", length, zero)
	}
	area := "(" + h.Node.Text() + " " + zero + ")"
	for i := len(d.Forms) - 1; i >= 0; i-- {
		if form := &d.Forms[i]; form.Head() == ":DATA" && len(form.Items()) > 1 {
			return d.appendItem(form, d.File.Newline()+indentation(form.Items()[1].Span), area)
		}
	}
	return []source.Edit{d.insertDirective("(:data " + area + ")")}
}

// appendDefinition adds a program or a data area to a segment of a P-STATE.
func (d *Document) appendDefinition(segment *sexp.Node, text string) []source.Edit {
	c, ok := d.containerOf(segment)
	if !ok {
		return nil
	}
	first, items := c.last(), c.syntax.Items()
	if c.quote != "" {
		items = items[1:] // the word LIST
	}
	if len(items) > 0 {
		first = items[0].Span
	}
	separator := segment.File.Newline() + indentation(first)
	return d.appendItem(segment, separator, strings.ReplaceAll(text, "\n", separator))
}

func (d *Document) declareProgram(h hit) []source.Edit {
	return d.addProgram(h, "("+h.Node.Text()+" () ()\n"+strings.Repeat(" ", format.InstructionIndent)+d.cased("(RET))"))
}

// addProgram adds a definition to the state in which h stands.
func (d *Document) addProgram(h hit, text string) []source.Edit {
	if term := h.unit.Checked.Source.Term; term != nil {
		return d.appendDefinition(&term[proper.ArgPrograms], text)
	} else if h.unit.Shape != analysis.Module {
		return nil
	}
	// It goes after the form that uses it, and after any comment on that form's last line.
	at := d.tree.Path(int(h.Node.Start))[0].After()
	if rest := at.To(d.File.LineSpan(at.Line())); strings.HasPrefix(strings.TrimSpace(rest.Text()), ";") {
		at = rest.After()
	}
	return []source.Edit{{Span: at, Text: strings.ReplaceAll("\n\n"+text, "\n", d.File.Newline())}}
}

func (d *Document) removeLabel(h hit) []source.Edit {
	ins := &h.program().Body[h.Index]
	whole, form := ins.Labelled, ins.Form()
	if !whole.Written() || !whole.Contains(form.Span) || strings.ContainsAny(whole.Text(), ";|") {
		return nil
	}
	edit := source.Edit{Span: whole.Span, Text: form.Text()}
	if separator := d.instructionBreak(h.program()); structure.StartsLine(whole.Span) && separator != " " {
		edit = source.Edit{Span: d.File.LineSpan(whole.Line()).To(whole.Span), Text: strings.TrimLeft(separator, "\r\n") + form.Text()}
	}
	return []source.Edit{edit}
}

// Refactorings returns the changes that apply at a span and keep the file's meaning.
func (d *Document) Refactorings(ctx context.Context, at source.Span) []diag.Fix {
	var found []diag.Fix
	if h := d.enclosing(at.Before(), proper.ProgramForm); h.found() {
		if edits := d.labelInstruction(h.program(), at); edits != nil {
			found = append(found, diag.Fix{Title: "Label this instruction", Edits: edits})
		}
		if fix := d.draftContract(h, at); fix != nil {
			found = append(found, *fix)
		}
	}
	for _, unit := range d.States() {
		if fix := limitsFix(unit, at); fix != nil {
			found = append(found, *fix)
		}
	}
	if fix := d.convert(ctx, at); fix != nil {
		found = append(found, *fix)
	}
	return found
}

func (d *Document) labelInstruction(program *piton.Program, at source.Span) []source.Edit {
	var target *piton.Instruction
	taken := map[string]bool{}
	for i := range program.Body {
		ins := &program.Body[i]
		if label := ins.Label(); label != nil {
			taken[label.Name()] = true
		}
		inIndent := ins.Labelled.File == d.File && at.Start < ins.Labelled.Start && ins.Labelled.Start-at.Start < 200 && at.Line() == ins.Labelled.Line()
		if target == nil && (ins.Labelled.Contains(at.Before()) || inIndent) {
			target = ins
		}
	}
	if target == nil || target.Label() != nil || !target.Labelled.Written() || !target.Labelled.IsCons() {
		return nil
	}
	name := "L1"
	for n := 2; taken[name]; n++ {
		name = fmt.Sprint("L", n)
	}
	span, hang := target.Labelled.Span, int32(format.InstructionIndent-format.LabelIndent)
	opening := span.Before()
	if structure.StartsLine(span) && strings.HasSuffix(d.File.Text[:span.Start], strings.Repeat(" ", int(hang)+1)) {
		opening.Start -= hang
	}
	return []source.Edit{{Span: opening, Text: d.cased("(DL " + name + " () ")}, {Span: span.After(), Text: ")"}}
}
