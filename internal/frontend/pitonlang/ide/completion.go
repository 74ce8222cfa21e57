package ide

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"piton-lsp/analysis"
	"piton-lsp/internal/language"
	"piton-lsp/internal/shared/targetchoice"
	"piton-lsp/piton"
	"piton-lsp/piton/proper"
	"piton-lsp/piton/reader"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// maxCompletions bounds an answer. With more candidates, only those that match the word so far are given.
const maxCompletions = 300

type completer struct {
	*Document
	*site
	language.Completions
	typed string
}

// Complete returns what may be typed at an offset.
func (d *Document) Complete(offset int) language.Completions {
	s := d.siteAt(offset)
	if s == nil {
		return language.Completions{}
	}
	c := &completer{Document: d, site: s, typed: strings.ToUpper(d.File.Text[s.word.Start:offset])}
	c.Span = s.word
	here, outer := s.level(0), s.level(1)
	switch head := here.list.Head(); {
	case len(s.levels) == 0 || len(s.levels) == 1 && here.index == 0 && (len(here.list.Items()) <= 1 || strings.HasPrefix(head, ":")):
		c.topLevel()
	case s.isIn(":CONTRACT"):
		c.contract()
	case s.isIn(":DEFINE"):
		c.term()
	case here.index == 0 && (outer.takesInstruction() || here.is(proper.InstructionForm)) || here.takesInstruction():
		c.opcodes(here.takesInstruction())
	case here.index == 0 && (outer.takesObject() || here.is(proper.ObjectForm)):
		c.tags(false, outer.is(proper.AreaForm))
	case here.op() != piton.Invalid:
		c.operands(here.op(), here.index)
	case here.takesObject():
		c.tags(true, here.is(proper.AreaForm))
	case here.is(proper.LabelForm) && here.index == 1:
		c.undefinedLabels()
	case here.index == 0 && outer.index == 1 && outer.is(proper.ObjectForm):
		c.addressed(outer.list.Head(), "%s")
	case here.index == 1 && here.is(proper.ObjectForm):
		c.objectValue(head)
	case here.index == 1 && here.is(proper.CallForm):
		c.programNames("%s")
	default:
		c.clause(here, outer)
	}
	return c.Completions
}

func (c *completer) clause(here, outer level) {
	switch head := here.list.Head(); {
	case here.index == 0 && outer.list.Head() == ":DATA" && len(c.levels) > 2:
		c.areaNames("%s")
	case here.index == 0 && outer.list.Head() != "":
		c.entries(clausesOf(outer.list.Head()), language.KindDirective, false)
	case head == ":DIALECT":
		c.add(language.Completion{Label: "micro-gypsy", Kind: language.KindConstant, Text: "micro-gypsy"})
	case head == ":TARGET":
		for _, name := range targetchoice.Names {
			c.add(language.Completion{Label: name, Kind: language.KindConstant, Text: name})
		}
	case head == ":PSW":
		c.constants(piton.Halt, piton.Run)
		for op := range piton.Ops() {
			if op.Precondition() != "" {
				c.constants(op.ErrorPSW())
			}
		}
	case head == ":EXPECT" || head == ":TEST" && here.index > 1:
		c.entries(clausesOf(head), language.KindDirective, true)
	}
}

// cased follows the file's letter case or, in a file without one yet, that of the word.
func (c *completer) cased(text string) string {
	return words.InCaseOf(cmp.Or(c.caseModel(), c.word.Text()), text)
}

func (c *completer) add(item language.Completion) { c.Items = append(c.Items, item) }

var tabStop = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`\$\d|\$\{\d:([^}]*)\}`)
})

// addWord offers a word with what follows it. Where the word stands outside its own list, it
// brings the parentheses too. Where the list has more already, only the word is replaced.
func (c *completer) addWord(e entry, kind language.Kind, detail string, doc language.Markup, wrap bool) {
	word := c.cased(e.word)
	item := language.Completion{Label: word, Detail: detail, Kind: kind, Doc: doc, Text: word}
	if here := c.level(0); e.template != "" && (wrap || here.list.Written() && len(here.list.Children()) <= min(1, c.word.Len())) {
		item.Snippet = word + c.cased(e.template)
		if kind == language.KindSkeleton {
			item.Snippet = c.cased(e.template)
			item.Text = tabStop().ReplaceAllString(item.Snippet, "$1")
		}
	}
	if wrap {
		item.Text = "(" + item.Text + ")"
		if item.Snippet != "" {
			item.Snippet = "(" + item.Snippet + ")"
		}
	}
	item.Text = strings.ReplaceAll(item.Text, "\n", c.File.Newline())
	c.add(item)
}

func (c *completer) entries(entries []entry, kind language.Kind, wrap bool) {
	for _, e := range entries {
		c.addWord(e, kind, e.syntax, e.markup(), wrap)
	}
}

func (c *completer) topLevel() {
	if reader.IsEventFile(c.File.Name) {
		return
	}
	wrap := len(c.levels) == 0
	c.entries(directives, language.KindDirective, wrap)
	if len(c.level(0).list.Items()) <= 1 {
		c.entries(skeletons, language.KindSkeleton, wrap)
	}
}

func (c *completer) microGypsy() bool { return c.unit != nil && c.unit.Checked.Source.MicroGypsy }

// usualOps come first, so that the start of a family's name completes to what is usually meant.
var usualOps = []piton.Op{
	piton.PushConstant, piton.PushLocal, piton.PushGlobal, piton.PopLocal, piton.PopGlobal, piton.Pop, piton.SetLocal, piton.SetGlobal,
	piton.Call, piton.Ret, piton.Jump, piton.TestNatAndJump, piton.TestBoolAndJump, piton.TestIntAndJump, piton.TestBitvAndJump,
	piton.AddNat, piton.Add1Nat, piton.AddInt, piton.Add1Int, piton.AddAddr, piton.SubNat, piton.Sub1Nat, piton.SubInt, piton.Sub1Int, piton.SubAddr,
	piton.Eq, piton.LtNat, piton.LtInt, piton.LtAddr, piton.Fetch, piton.Deposit, piton.NotBool, piton.AndBool, piton.OrBool,
	piton.Mult2Nat, piton.Div2Nat, piton.PopStar, piton.PushTempStkIndex,
}

var rankedOps = slices.Concat(usualOps, slices.DeleteFunc(slices.Collect(piton.Ops()), func(op piton.Op) bool { return slices.Contains(usualOps, op) }))

func (c *completer) opcodes(wrap bool) {
	for _, op := range rankedOps {
		if c.microGypsy() && !op.Info().MicroGypsy {
			continue
		}
		e := entry{word: op.String()}
		for i := range op.Info().Operand.Names() {
			e.template += fmt.Sprintf(" $%d", i+1)
		}
		c.addWord(e, language.KindKeyword, op.Picture(), DescribeOp(op), wrap)
	}
	if parent := c.level(1); wrap && !c.level(0).is(proper.LabelForm) || !wrap && !parent.is(proper.LabelForm) {
		c.entries([]entry{labelEntry}, language.KindDirective, wrap)
	}
}

func (c *completer) tags(wrap, inArea bool) {
	for t := piton.Nat; t <= piton.Subr; t++ {
		e := tags[t]
		if t == piton.Bitv && c.microGypsy() {
			continue
		} else if t == piton.Bitv && c.unit != nil && c.unit.Checked.Outline.WordSize <= 128 {
			e.template = " (${1:" + strings.TrimSpace(strings.Repeat("0 ", c.unit.Checked.Outline.WordSize)) + "})"
		}
		c.addWord(e, language.KindType, e.syntax, e.markup(), wrap)
	}
	if inArea && c.unit.Checked.Source.Term == nil {
		c.entries([]entry{repeatEntry}, language.KindDirective, wrap)
	}
}

func (c *completer) constants(names ...string) {
	for _, name := range names {
		c.add(language.Completion{Label: c.cased(name), Kind: language.KindConstant, Text: c.cased(name)})
	}
}

func (c *completer) operands(op piton.Op, index int) {
	switch operand := op.Info().Operand; {
	case operand == piton.LabelsOperand, operand == piton.LabelOperand && index == 1, operand == piton.TestAndLabel && index == 2:
		c.labels()
	case index != 1:
	case operand == piton.TestAndLabel:
		for _, test := range op.Info().Tests {
			c.constants(test.String())
		}
	case operand == piton.ProgramOperand:
		c.programNames("%s")
	case operand == piton.AreaOperand:
		c.areaNames("%s")
	case operand == piton.LocalOperand:
		c.names(len(c.program.Locals), "%s", func(i int) (string, source.Span) { return c.program.Locals[i].Name, c.program.Locals[i].Span },
			func(i int, item *language.Completion) {
				item.Kind, item.Detail = localKind(c.program, i), fmt.Sprintf("local %d", i)
			})
	case operand == piton.ConstantOperand:
		c.tags(true, false)
		c.entries([]entry{pcEntry}, language.KindConstant, false)
		c.labels()
	}
}

func (c *completer) objectValue(tag string) {
	switch tag {
	case "BOOL":
		c.constants("T", "F")
	case "SUBR":
		c.programNames("%s")
	default:
		c.addressed(tag, "(%s . 0)")
	}
}

func (c *completer) addressed(tag, format string) {
	switch tag {
	case "ADDR":
		c.areaNames(format)
	case "PC":
		c.programNames(format)
	}
}

// names offers count defined names, each once and as its definition spells it.
func (c *completer) names(count int, format string, name func(i int) (string, source.Span), describe func(i int, item *language.Completion)) {
	seen := map[string]bool{"": true}
	for i := range count {
		text, span := name(i)
		if seen[text] {
			continue
		}
		if count > maxCompletions && (len(c.Items) >= maxCompletions || !strings.Contains(text, c.typed)) {
			c.Partial = true
			continue
		}
		seen[text] = true
		item := language.Completion{Label: spelling(text, span)}
		item.Text = fmt.Sprintf(format, item.Label)
		describe(i, &item)
		c.add(item)
	}
}

func (c *completer) labels() {
	var labelled []*piton.Instruction
	for i := range c.program.Body {
		if c.program.Body[i].Label() != nil {
			labelled = append(labelled, &c.program.Body[i])
		}
	}
	c.names(len(labelled), "%s", func(i int) (string, source.Span) { return labelled[i].Label().Name(), labelled[i].Label().Span },
		func(i int, item *language.Completion) {
			item.Kind, item.Detail = language.KindLabel, labelled[i].Form().Brief()
		})
}

// undefinedLabels offers, in a DL, the labels that the program jumps to and lacks.
func (c *completer) undefinedLabels() {
	var missing []hit
	for h := range c.marks() {
		if h.Role == proper.LabelName && h.Index < 0 && h.unit == c.unit && h.program() == c.program {
			missing = append(missing, h)
		}
	}
	c.names(len(missing), "%s", func(i int) (string, source.Span) { return missing[i].Node.Name(), missing[i].Node.Span },
		func(_ int, item *language.Completion) {
			item.Kind, item.Detail = language.KindLabel, "used, and not yet defined"
		})
}

func (c *completer) programNames(format string) {
	type candidate struct {
		unit  *analysis.Unit
		index int
	}
	var candidates []candidate
	for _, unit := range c.scope() {
		for index := range unit.Checked.Outline.Programs {
			candidates = append(candidates, candidate{unit, index})
		}
	}
	program := func(i int) *piton.Program { return candidates[i].unit.Checked.Outline.Programs[candidates[i].index] }
	c.names(len(candidates), format, func(i int) (string, source.Span) { return program(i).Name, program(i).NameSpan },
		func(i int, item *language.Completion) {
			item.Kind, item.Detail = language.KindFunction, cmp.Or(effect(candidates[i].unit, candidates[i].index), formals(program(i)))
			item.Doc.Code("piton", "(%s %s …)", program(i).Name, formals(program(i)))
			item.Doc.Text("%s", c.commentAbove(program(i).Form.Span))
		})
}

func (c *completer) areaNames(format string) {
	var areas []*piton.Area
	for _, unit := range c.scope() {
		areas = append(areas, unit.Checked.Outline.Areas...)
		for _, test := range unit.Checked.Tests {
			if test.Span.Contains(c.word) {
				areas = test.State.Areas
			}
		}
	}
	c.names(len(areas), format, func(i int) (string, source.Span) { return areas[i].Name, areas[i].NameSpan },
		func(i int, item *language.Completion) {
			item.Kind, item.Detail = language.KindGlobal, words.Count(areas[i].Values.Len, "value")
		})
}

// scope returns the units whose programs and data may be meant. A fragment may belong to any.
func (c *completer) scope() []*analysis.Unit {
	if c.unit == nil || c.unit.Shape == analysis.Fragment {
		return c.Units
	}
	return []*analysis.Unit{c.unit}
}
