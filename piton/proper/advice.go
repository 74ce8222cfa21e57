package proper

import (
	"fmt"
	"slices"
	"strings"

	"piton-lsp/piton"
	"piton-lsp/piton/format"
	"piton-lsp/piton/internal/idiom"
	"piton-lsp/piton/reader"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// Declarations are what the code of a fix uses and the source still lacks. They are in upper case.
type Declarations struct {
	// Temporaries are names for the program that holds the fix.
	Temporaries []string
	// Program is the text of a subroutine, or "".
	Program string
}

type fixKey struct {
	at    source.Span
	title string
}

// Declarations returns what must be added along with one of the checker's fixes. Where they go
// depends on the shape of the file, which the checker does not know.
func (r *Result) Declarations(fix diag.Fix) Declarations {
	if len(fix.Edits) == 0 {
		return Declarations{}
	}
	return r.declarations[fixKey{fix.Edits[0].Span, fix.Title}]
}

// unknownOpcode explains an instruction that Piton lacks. A name with a meaning of its own gets
// Piton's way to do that, and never an opcode that merely looks like it.
func (s site) unknownOpcode(form *sexp.Node) {
	word := &form.Items()[0]
	report := func(advice string) *diag.Diagnostic {
		return s.report(word, diag.UnknownOpcode, "no instruction %s; %s", word.Brief(), advice)
	}
	const reference = "`piton-lsp doc instructions` lists the 65 that Piton has"
	if s.Problems.Errors >= maxAdvised {
		report(reference)
		return
	}
	if s.programs.find(word.Name()) != nil {
		d := report("to call the program, write (CALL " + word.Brief() + ")")
		if len(form.Children()) == 1 {
			replace(d, form, "(CALL "+word.Name()+")")
		}
		return
	}
	near := idiom.Respellings(word.Name())
	if same := idiom.Same(word.Name()); same != "" {
		near = []string{same}
	} else if advice, ok := idiom.For(s.foreign(form)); ok {
		s.offer(report(withOperand(advice.Text, form)), form, advice.Ways)
		return
	}
	if len(near) == 0 {
		report(reference)
		return
	}
	d := report("did you mean " + words.List(near, "or") + "?")
	for _, name := range near {
		replace(d, word, name)
	}
}

// maxAdvised is the number of errors after which advice stops, so that a file full of mistakes stays quick.
const maxAdvised = 200

// strayOperand explains (POP X), (ADD-NAT 1) and the like, and reports whether it had advice.
func (s site) strayOperand(op piton.Op, form *sexp.Node) bool {
	if s.Problems.Errors >= maxAdvised {
		return false
	}
	advice, _ := idiom.For(s.foreign(form))
	if len(advice.Ways) == 0 {
		return false
	}
	d := s.report(&form.Items()[1], diag.OperandCount, "%s takes no operands, and works on the stack; %s", op, withOperand(advice.Text, form))
	s.offer(d, form, advice.Ways)
	return true
}

// variableAsConstant explains (PUSH-CONSTANT X) where X is a variable or a program and no label, and reports whether it is.
func (s site) variableAsConstant(node *sexp.Node) bool {
	form := s.program.Body[s.offset].Form()
	ins := s.foreign(form)
	if ins.IsLabel || s.scope.labels.incomplete || !ins.IsLocal && !ins.IsArea && !ins.IsProgram {
		return false
	}
	ins.Name = "PUSH"
	if ins.IsArea && !ins.IsLocal {
		ins.Name = "PUSH-ADDR"
	}
	advice, _ := idiom.For(ins)
	s.offer(s.report(node, diag.UndefinedLabel, "%s is no label, which a bare name here must be; %s", node.Brief(), withOperand(advice.Text, form)), form, advice.Ways)
	return true
}

func withOperand(text string, form *sexp.Node) string {
	if items := form.Items(); len(items) > 1 {
		return strings.ReplaceAll(text, idiom.Operand, items[1].Brief())
	}
	return text
}

func (s site) foreign(form *sexp.Node) idiom.Instruction {
	ins := idiom.Instruction{Name: form.Head(), Operands: form.Items()[1:], InEntry: s.program.Name == s.outermost()}
	if len(ins.Operands) > 0 {
		name := ins.Operands[0].Name()
		ins.IsLocal = s.scope.locals.find(name) != nil
		ins.IsLabel = s.scope.labels.find(name) != nil
		ins.IsArea = s.areas.find(name) != nil
		ins.IsProgram = s.programs.find(name) != nil
	}
	return ins
}

// outermost returns the name of the program whose RET ends the run, or "" if that is not plain.
func (c *checker) outermost() string {
	if term := c.Source.Term; term != nil {
		if pc := term[ArgPC].Items(); len(pc) == 2 && len(term[ArgCtrlStk].Items()) == 1 {
			return pc[1].Head()
		}
		return ""
	}
	if entry := c.Source.Entry; entry != nil && len(entry.Items()) > 1 {
		return entry.Items()[1].Name()
	}
	return DefaultEntry
}

// offer adds a fix for each way. The first instruction takes the form's place, and so keeps its
// label, and the others follow on lines of their own.
func (s site) offer(d *diag.Diagnostic, form *sexp.Node, ways []idiom.Way) {
	if !form.Written() || form.Tail() != nil || form.HasBad() {
		return
	}
	element, items := s.program.Body[s.offset].Labelled, form.Items()
	cased := func(text string) string { return words.InCaseOf(caseModel(&items[0]), text) }
	quote, canFollow := s.quoteAfter(element)
	for _, way := range ways {
		code := way.Instructions()
		if len(code) > 1 && !canFollow {
			continue
		}
		needs, names := s.nameParts(way)
		for i := range names {
			names[i] = cased(names[i])
		}
		if len(items) > 1 {
			names = append(names, idiom.Operand, items[1].Text())
		}
		fill := strings.NewReplacer(names...)
		edits := []source.Edit{{Span: form.Span, Text: form.Respell(fill.Replace(cased(code[0])))}}
		rest := ""
		for _, next := range code[1:] {
			rest += breakAfter(element) + quote + fill.Replace(cased(next))
		}
		if element == form {
			edits[0].Text += rest
		} else if rest != "" {
			edits = append(edits, source.Edit{Span: element.After(), Text: rest})
		}
		title := words.Printable(withOperand(strings.ToUpper(way.Summary[:1])+way.Summary[1:], form))
		d.Fixes = append(d.Fixes, diag.Fix{Title: title, Edits: edits})
		if s.declarations == nil {
			s.declarations = map[fixKey]Declarations{}
		}
		s.declarations[fixKey{form.Span, title}] = needs
	}
}

// quoteAfter returns what a new element needs before it to follow one in the text, and false if
// the body is computed in a way that has no place for it.
func (s site) quoteAfter(element *sexp.Node) (quote string, ok bool) {
	if element.Written() && !hasOwnQuote(element) {
		return "", true
	}
	// What is left is an argument of a LIST that makes the whole program.
	whole := s.program.Form
	if whole.Written() || !whole.Contains(element.Span) {
		return "", false
	}
	before := whole.File.Text[whole.Start:element.Start]
	depth := 0
	for token := range reader.Tokens(before) {
		switch token.Kind {
		case reader.Open:
			depth++
		case reader.Close:
			depth--
		}
	}
	start := strings.Fields(before)
	return "'", depth == 1 && len(start) > 0 && strings.EqualFold(start[0], "(LIST")
}

// hasOwnQuote reports whether a written node is quoted by itself, and not as part of a list.
func hasOwnQuote(node *sexp.Node) bool {
	before := strings.TrimRight(node.File.Text[:node.Start], " \t\r\n")
	last := strings.ToUpper(before[max(0, len(before)-len("(QUOTE")):])
	return last == "(QUOTE" || strings.HasSuffix(last, "'") || strings.HasSuffix(last, "`")
}

// breakAfter returns what goes between an element and a new unlabelled instruction.
func breakAfter(element *sexp.Node) string {
	indent := element.File.Text[element.File.LineSpan(element.Line()).Start:element.Start]
	indent = strings.TrimSuffix(indent, "'")
	if strings.TrimLeft(indent, " \t") != "" {
		return " "
	}
	if element.Head() == "DL" && element.Written() {
		indent += strings.Repeat(" ", format.InstructionIndent-format.LabelIndent)
	}
	return element.File.Newline() + indent
}

// nameParts chooses names for a way's temporaries and subroutine. It returns those that are new,
// and each placeholder followed by its name.
func (s site) nameParts(way idiom.Way) (needs Declarations, names []string) {
	number := 0
	for _, placeholder := range idiom.Temporaries {
		if !strings.Contains(way.Code, placeholder) {
			break
		}
		name := ""
		for name == "" || s.own.locals.find(name) != nil && !s.isScratch(name) {
			number++
			name = fmt.Sprint("SCRATCH", number)
		}
		if s.own.locals.find(name) == nil {
			needs.Temporaries = append(needs.Temporaries, name)
		}
		names = append(names, placeholder, name)
	}
	if way.Subroutine == nil {
		return needs, names
	}
	for name, n := way.Subroutine.Name, 2; ; n++ {
		text := strings.Replace(way.Subroutine.Text, idiom.Routine, name, 1)
		existing := s.programs.find(name)
		if existing == nil {
			needs.Program = text
		}
		if existing == nil || sameDatum(s.state.Programs[existing.index].Form, text) {
			return needs, append(names, idiom.Routine, name)
		}
		name = fmt.Sprint(way.Subroutine.Name, n)
	}
}

func sameDatum(node *sexp.Node, text string) bool {
	tokens := func(text string) []string { return strings.Fields(strings.ReplaceAll(text, "()", "NIL")) }
	return slices.Equal(tokens(node.String()), tokens(text))
}

// isScratch reports whether a local holds nothing of value at this site: each use of it lies in
// an unbroken row of pops and pushes of locals, and comes after a pop into it.
func (s site) isScratch(name string) bool {
	stored := false
	for _, element := range s.program.Form.Items() {
		form := (&piton.Instruction{Labelled: &element}).Form()
		op := piton.OpNamed(form.Head())
		if element.Head() == "DL" || op != piton.PopLocal && op != piton.PushLocal {
			stored = false
		}
		uses := len(form.Items()) > 1 && form.Items()[1].Name() == name
		if op == piton.Locn || op == piton.PopLocn || uses && op != piton.PopLocal && !stored {
			return false
		}
		stored = stored || uses
	}
	return true
}

// unknownTest explains a condition that a TEST-…-AND-JUMP lacks.
func (s site) unknownTest(op piton.Op, node *sexp.Node) {
	var names []string
	for _, test := range op.Info().Tests {
		names = append(names, test.String())
	}
	advice, fixes := "use "+words.List(names, "or"), names
	same, reason := idiom.Test(op, node.Brief())
	if same != "" {
		advice, fixes = "write "+same, []string{same}
	} else if reason != "" {
		advice, fixes = reason, nil
	} else if near := words.Nearest(node.Name(), slices.Values(names)); near != "" {
		fixes = []string{near}
	}
	d := s.report(node, diag.UnknownTest, "%s has no test %s, and will act as for %s; %s", op, node.Brief(), names[len(names)-1], advice)
	for _, name := range fixes {
		replace(d, node, name)
	}
}
