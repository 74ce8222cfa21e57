package ide

import (
	"strings"

	"piton-lsp/piton"
	"piton-lsp/piton/proper"
)

// A Signature is the form of the list being typed, with one of its parameters active.
type Signature struct {
	Label string
	Doc   Markup
	// Parameters holds the byte range of each in Label.
	Parameters [][2]int
	// Active is -1 if no parameter is being typed.
	Active int
}

func newSignature(before string, parameters []string, after string, active int, doc Markup) *Signature {
	s := &Signature{Label: before, Doc: doc, Active: active}
	for i, parameter := range parameters {
		if i > 0 || !strings.HasSuffix(before, "(") {
			s.Label += " "
		}
		s.Parameters = append(s.Parameters, [2]int{len(s.Label), len(s.Label) + len(parameter)})
		s.Label += parameter
	}
	if s.Label += after; active >= len(parameters) {
		s.Active = -1
	}
	return s
}

// Signature returns help for the innermost instruction, call or P-STATE around an offset, or nil.
func (d *Document) Signature(offset int) *Signature {
	s := d.siteAt(offset)
	if s == nil {
		return nil
	}
	for depth, l := range s.levels {
		var doc Markup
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
			doc.text("%s", op.Info().Doc)
			doc.code("text", "stack: %s", op.Picture())
			return newSignature("("+op.String(), op.Info().Operand.Names(), ")", active, doc)
		case l.is(proper.LabelForm):
			doc.text("%s", labelEntry.doc)
			return newSignature("(DL", []string{"label", "comment", "instruction"}, ")", l.index-1, doc)
		case l.is(proper.ProgramForm):
			return nil
		case l.list.Head() == "P-STATE" && (depth == 0 || l.index-1 != proper.ArgPrograms):
			var names []string
			for i, argument := range stateArguments {
				if names = append(names, argument.syntax); i == l.index-1 {
					doc.text("%s", argument.doc)
				}
			}
			return newSignature("(P-STATE", names, ")", l.index-1, doc)
		}
	}
	return nil
}

// calleeSignature shows the formals of the program that a CALL, :entry or :call names.
func (d *Document) calleeSignature(l level) *Signature {
	items := l.list.Items()
	if len(items) < 2 {
		return nil
	}
	for index, program := range l.mark.unit.Checked.Outline.Programs {
		if program.Name != items[1].Name() || program.Name == "" {
			continue
		}
		var doc Markup
		names := formalNames(program)
		doc.text("%s", d.commentAbove(program.Form.Span))
		if text := effect(l.mark.unit, index); text != "" {
			doc.code("text", "%s", text)
		}
		if l.is(proper.CallForm) {
			return newSignature("("+strings.ToLower(l.list.Head())+" "+program.Name, names, ")", max(l.index-2, -1), doc)
		}
		doc.text("The arguments come from the stack, the last formal from the top.")
		return newSignature(program.Name+" (", names, ")", -1, doc)
	}
	return nil
}
