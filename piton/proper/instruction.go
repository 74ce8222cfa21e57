package proper

import (
	"piton-lsp/piton"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/words"
)

// checkElement checks one element of a body, with its DL if it has one.
func (c *checker) checkElement(program *piton.Program, offset int, element *sexp.Node, own *scope) {
	ins := &program.Body[offset]
	ins.Labelled = element
	form := element
	if element.Head() == "DL" {
		form = c.unlabel(element, offset)
		if form == nil {
			return
		}
	}
	c.mark(form, InstructionForm, offset)
	site := site{checker: c, program: program, offset: offset, own: own}
	op := site.opcode(form)
	if op == piton.Invalid {
		return
	}
	operands, _ := c.properList(form, diag.BadInstruction, "an instruction")
	if form.Tail() == nil && site.checkCount(op, form, operands[1:]) && site.operands(op, ins, operands[1:]) {
		ins.Op = op
	} else {
		c.markBroken()
	}
}

// unlabel returns the instruction in a DL, or nil if it has none.
func (c *checker) unlabel(element *sexp.Node, offset int) *sexp.Node {
	items := element.Items()
	c.mark(element, LabelForm, offset)
	c.mark(&items[0], Keyword, offset)
	switch {
	case len(items) >= 4:
		c.mark(&items[2], LabelComment, offset)
		c.warnIgnored(element, 4, "a DL's instruction")
		return &items[3]
	case len(items) == 3 && piton.OpNamed(items[2].Head()) != piton.Invalid:
		if items[1].Name() != "" {
			d := c.report(element, diag.BadLabel, "a DL needs a comment between its label and its instruction; write (DL %s () %s)", items[1].Brief(), items[2].Brief())
			if element.Written() {
				d.Replace("Add an empty comment", items[1].After(), " ()")
			}
		}
		return &items[2]
	}
	c.markBroken()
	if len(items) == 1 || items[1].Name() != "" {
		c.report(element, diag.BadLabel, "a DL is a label, a comment and an instruction, as in (DL LOOP () (NO-OP))")
	}
	return nil
}

func (s site) opcode(form *sexp.Node) piton.Op {
	name := form.Head()
	op := piton.OpNamed(name)
	if op != piton.Invalid {
		word := &form.Items()[0]
		s.mark(word, Opcode, s.offset)
		if s.Source.MicroGypsy && !op.Info().MicroGypsy {
			s.report(word, diag.OutsideDialect, "%s is outside the subset that the Micro-Gypsy compiler targets", op)
		}
		return op
	}
	switch {
	case piton.OpNamed(form.Name()) != piton.Invalid:
		replace(s.report(form, diag.BadInstruction, "an instruction needs parentheses: %s", piton.OpNamed(form.Name()).Syntax()), form, "("+form.Name()+")")
	case name == "":
		s.report(form, diag.BadInstruction, "expected an instruction, which is a list that starts with an opcode; found %s", form.Brief())
	case name == "DL":
		s.report(form, diag.BadLabel, "an instruction takes one DL only; put the outer label on a (NO-OP) before it")
	case name == sexp.Quote:
		s.report(form, diag.BadInstruction, "this instruction is already data; delete the quote")
	default:
		s.unknownOpcode(form)
	}
	return piton.Invalid
}

// checkCount reports whether an instruction has as many operands as its opcode takes.
func (s site) checkCount(op piton.Op, form *sexp.Node, operands []sexp.Node) bool {
	operand := op.Info().Operand
	want := len(operand.Names())
	switch {
	case len(operands) == want, len(operands) > want && operand == piton.LabelsOperand:
		return true
	case form.HasBad():
		s.report(form, diag.OperandCount, "unreadable")
	case len(operands) < want:
		s.report(form, diag.OperandCount, "%s lacks its %s; write %s", op, words.List(operand.Names()[len(operands):], "and"), op.Syntax())
	case want == 0:
		explained := s.strayOperand(op, form)
		if explained {
			break
		}
		s.report(&operands[0], diag.OperandCount, "%s takes no operands%s; write %s", op, pick(len(op.Info().Pops) > 0, ", and works on the stack", ""), op.Syntax())
	case operand == piton.ConstantOperand && piton.TypeNamed(operands[0].Name()) != piton.Any:
		s.report(&operands[0], diag.OperandCount, "an object needs its own parentheses: write (%s (%s %s))", op, operands[0].Brief(), operands[1].Brief())
	default:
		s.report(&operands[want], diag.OperandCount, "%s takes %s; write %s", op, words.Count(want, "operand"), op.Syntax())
	}
	return false
}

// A site is the place of the instruction whose operands are being checked.
type site struct {
	*checker
	program *piton.Program
	offset  int
	// own holds the program's own names. It differs from the checker's scope only in a second
	// definition of a program, which is checked against the names of the first.
	own *scope
}

// operands resolves an instruction's operands, and reports whether all are legal.
func (s site) operands(op piton.Op, ins *piton.Instruction, operands []sexp.Node) bool {
	writes := len(op.Info().Pops) > 0 && op != piton.PopLocn
	switch op.Info().Operand {
	case piton.ProgramOperand:
		ins.Arg = int32(s.resolve(&s.programs, ProgramName, &operands[0], false))
	case piton.AreaOperand:
		ins.Arg = int32(s.resolve(&s.areas, AreaName, &operands[0], writes))
	case piton.LocalOperand:
		s.own.byPosition = s.own.byPosition || op == piton.Locn || op == piton.PopLocn
		ins.Arg = s.compiled(s.resolve(&s.scope.locals, LocalName, &operands[0], writes), &s.own.locals, &operands[0], len(s.program.Locals))
	case piton.LabelOperand:
		ins.Arg = s.label(&operands[0])
	case piton.TestAndLabel:
		ins.Test = s.test(op, &operands[0])
		ins.Arg = s.label(&operands[1])
	case piton.LabelsOperand:
		targets := make([]int32, len(operands))
		ok := true
		for i := range operands {
			targets[i] = s.label(&operands[i])
			ok = ok && targets[i] >= 0
		}
		ins.Arg = int32(len(s.program.Cases))
		s.program.Cases = append(s.program.Cases, targets)
		return ok
	case piton.ConstantOperand:
		ins.Constant = s.constant(&operands[0])
		return ins.Constant.Type != piton.Any
	case piton.CountOperand:
		ins.Constant = s.count(op, &operands[0])
		return ins.Constant.Type != piton.Any
	}
	return ins.Arg >= 0
}

func (s site) label(node *sexp.Node) int32 {
	return s.compiled(s.resolve(&s.scope.labels, LabelName, node, false), &s.own.labels, node, len(s.program.Body))
}

// compiled returns the index that the compiler gives a name that resolved to index. In a repeated
// program it searches that program's own names, and runs off their end if the name is not there.
func (s site) compiled(index int, own *nameTable, node *sexp.Node, end int) int32 {
	if index < 0 || s.own == s.scope {
		return int32(index)
	}
	if entry := own.find(node.Name()); entry != nil {
		return entry.index
	}
	return int32(end)
}

func (s site) test(op piton.Op, node *sexp.Node) piton.Test {
	tests := op.Info().Tests
	for _, test := range tests {
		if test.String() == node.Name() {
			s.mark(node, TestName, s.offset)
			return test
		}
	}
	s.unknownTest(op, node)
	return tests[len(tests)-1]
}

// constant returns the object that PUSH-CONSTANT pushes. A label, or the atom PC, stands for an
// address in this program (UNABBREVIATE-CONSTANT).
func (s site) constant(node *sexp.Node) piton.Object {
	here := piton.Place{Program: s.program.First}
	switch name := node.Name(); {
	case name == "PC":
		s.mark(node, Keyword, s.offset)
		here.Offset = s.offset + 1
	case name == "" || (name == "T" || name == "F") && s.scope.labels.find(name) == nil:
		return s.object(node)
	default:
		explained := s.variableAsConstant(node)
		if explained {
			return piton.Object{}
		}
		here.Offset = int(s.label(node))
		if here.Offset < 0 {
			return piton.Object{}
		}
	}
	return here.Object()
}

func (s site) count(op piton.Op, node *sexp.Node) piton.Object {
	if node.Kind == sexp.Number {
		if count, small := node.Int64(); !small || count >= 0 {
			return s.number(piton.Nat, node)
		}
	}
	if items := node.Items(); len(items) == 2 && piton.TypeNamed(items[0].Name()) != piton.Any && items[1].Kind == sexp.Number {
		d := s.report(node, diag.BadOperand, "%s takes a plain %s, without a tag", op, items[1].Brief())
		if node.Written() {
			d.Replace("Remove the tag", node.Span, items[1].Text())
		}
	} else {
		s.report(node, diag.BadOperand, "%s takes a plain natural number; found %s", op, node.Brief())
	}
	return piton.Object{}
}
