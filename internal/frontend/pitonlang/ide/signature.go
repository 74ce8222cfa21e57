package ide

import (
	"regexp"
	"strings"
	"sync"

	"piton-lsp/analysis"
	"piton-lsp/internal/language"
	"piton-lsp/piton"
	"piton-lsp/piton/proper"
)

// Signature returns help for the innermost instruction, call, term or P-STATE around an offset, or nil.
func (d *Document) Signature(offset int) *language.Signature {
	s := d.siteAt(offset)
	if s == nil {
		return nil
	}
	if call := s.termSite().call; call.list != nil {
		return d.termSignature(s.unit, call)
	}
	for depth, l := range s.levels {
		var doc language.Markup
		switch op := l.op(); {
		case op == piton.Call || l.is(proper.CallForm):
			if signature := d.calleeSignature(l); signature != nil || op != piton.Call {
				return signature
			}
			fallthrough
		case op != piton.Invalid:
			active := l.index - 1
			if op.Info().Operand == piton.LabelsOperand {
				active = min(active, 0)
			}
			doc.Text("%s", op.Info().Doc)
			doc.Code("text", "stack: %s", op.Picture())
			return language.NewSignature("("+op.String(), op.Info().Operand.Names(), ")", active, doc)
		case l.is(proper.LabelForm):
			doc.Text("%s", labelEntry.doc)
			return language.NewSignature("(DL", []string{"label", "comment", "instruction"}, ")", l.index-1, doc)
		case l.is(proper.ProgramForm):
			return nil
		case l.list.Head() == "P-STATE" && (depth == 0 || l.index-1 != proper.ArgPrograms):
			var names []string
			for i, argument := range stateArguments {
				names = append(names, argument.syntax)
				if i == l.index-1 {
					doc.Text("%s", argument.doc)
				}
			}
			return language.NewSignature("(P-STATE", names, ")", l.index-1, doc)
		}
	}
	return nil
}

// termSignature shows the arguments of an operator or a definition, or returns nil for another word.
func (d *Document) termSignature(unit *analysis.Unit, l level) *language.Signature {
	var doc language.Markup
	var names []string
	head, active := l.list.Head(), l.index-1
	if e, isOperator := operatorNamed(head); isOperator {
		names = parameterWords().FindAllString(e.syntax[1+len(head):len(e.syntax)-1], -1)
		if strings.HasSuffix(names[len(names)-1], "…") {
			active = min(active, len(names)-1)
		}
		doc.Text("%s", e.doc)
		return language.NewSignature("("+head, names, ")", active, doc)
	}
	for _, form := range namedDefinitions(unit) {
		if definitionName(form).Name() == head {
			for _, formal := range formalsOf(form) {
				names = append(names, formal.Brief())
			}
			return language.NewSignature("("+head, names, ")", active, d.describeDefinition(form))
		}
	}
	return nil
}

// parameterWords matches an argument in an operator's syntax: a word, or its one list.
var parameterWords = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`\(.*\)|\S+`) })

// calleeSignature shows the formals of the program that a CALL, :entry or :call names.
func (d *Document) calleeSignature(l level) *language.Signature {
	items := l.list.Items()
	if len(items) < 2 {
		return nil
	}
	for index, program := range l.mark.unit.Checked.Outline.Programs {
		if program.Name != items[1].Name() || program.Name == "" {
			continue
		}
		var doc language.Markup
		names := formalNames(program)
		doc.Text("%s", d.commentAbove(program.Form.Span))
		if text := effect(l.mark.unit, index); text != "" {
			doc.Code("text", "%s", text)
		}
		if l.is(proper.CallForm) {
			return language.NewSignature("("+strings.ToLower(l.list.Head())+" "+program.Name, names, ")", max(l.index-2, -1), doc)
		}
		doc.Text("The arguments come from the stack, the last formal from the top.")
		return language.NewSignature(program.Name+" (", names, ")", -1, doc)
	}
	return nil
}
