package ide

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"piton-lsp/analysis"
	"piton-lsp/backend/icode"
	"piton-lsp/backend/link"
	"piton-lsp/internal/language"
	"piton-lsp/internal/shared/target"
	"piton-lsp/piton"
	"piton-lsp/piton/proper"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// Hover describes what is at an offset, and returns the span that it describes.
func (d *Document) Hover(offset int) (language.Markup, source.Span) {
	if d.tree.CommentAt(offset).File != nil {
		return nil, source.Span{}
	}
	m, span := d.hoverContract(offset)
	if m == nil {
		m, span = d.hoverMark(offset)
	}
	path := d.tree.Path(min(offset+1, len(d.File.Text)))
	if m == nil {
		m, span = hoverWord(d.tree.Path(offset))
	}
	// A state's argument is named beside whatever small thing is there, but not all through its programs.
	if arg, node := stateArgument(path); node != nil && (m == nil || arg < proper.ArgPrograms) {
		if m == nil {
			span = node.FirstLine()
		}
		if !span.Contains(d.point(offset)) {
			span = d.point(offset)
		}
		m.Text("Argument %d of P-STATE, %s. %s", arg+1, stateArguments[arg].word, stateArguments[arg].doc)
	}
	return m, span
}

// stateArgument returns the argument of the innermost P-STATE call that a path goes through.
func stateArgument(path []*sexp.Node) (int, *sexp.Node) {
	for i := len(path) - 2; i >= 0; i-- {
		if items := path[i].Items(); path[i].Head() == "P-STATE" {
			for arg := 0; arg < proper.ArgCount && arg+1 < len(items); arg++ {
				if &items[arg+1] == path[i+1] {
					return arg, path[i+1]
				}
			}
		}
	}
	return 0, nil
}

// hoverWord describes the head of a directive, a clause or a P-STATE.
func hoverWord(path []*sexp.Node) (m language.Markup, span source.Span) {
	if len(path) < 2 || path[len(path)-1] != &path[len(path)-2].Children()[0] {
		return nil, span
	}
	word, parent := path[len(path)-1], ""
	if len(path) > 2 {
		parent = path[len(path)-3].Head()
	}
	for _, e := range append([]entry{repeatEntry, skeletons[1]}, clausesOf(parent)...) {
		if strings.EqualFold(e.word, word.Name()) {
			return e.markup(), word.Span
		}
	}
	return nil, span
}

func (d *Document) hoverMark(offset int) (m language.Markup, span source.Span) {
	h := d.innermost(d.point(offset), func(m *proper.Mark) bool {
		if m.Role.IsForm() {
			return m.Role == proper.InstructionForm && m.Node.Written() || m.Role == proper.ObjectForm
		}
		return m.Role.IsName() || m.Role == proper.Opcode || m.Node.Name() == "DL" || m.Role == proper.Keyword && m.Node.Name() == "PC"
	})
	if !h.found() {
		return nil, span
	}
	switch h.Role {
	case proper.ObjectForm:
		m = d.describeObject(h)
	case proper.Opcode, proper.InstructionForm:
		m = d.describeInstruction(h.unit, piton.Place{Program: int(h.Program), Offset: int(h.Index)})
	case proper.Keyword:
		m = labelEntry.markup()
		if h.Node.Name() == "PC" {
			m = pcEntry.markup()
		}
	default:
		if h.Index >= 0 {
			m = d.describeName(h)
		}
		// The name in an address is most of the object.
		if object := d.enclosing(h.Node.Span, proper.ObjectForm); object.found() && object.Node.Written() {
			m = append(m, d.describeObject(object)...)
		}
	}
	return m, h.Node.Span
}

func (d *Document) describeName(h hit) (m language.Markup) {
	state := h.unit.Checked.Outline
	switch h.Role {
	case proper.ProgramName:
		return d.describeProgram(h.unit, int(h.Index))
	case proper.LocalName:
		return d.describeLocal(h)
	case proper.ParameterName:
	case proper.LabelName:
		at := piton.Place{Program: int(h.Program), Offset: int(h.Index)}
		m.Code("piton", "%s", state.Instruction(at).Labelled.Brief())
		m.Text("Label of %s at instruction %d: %s.%s", h.program().Name, h.Index, state.Format(at.Object()),
			d.address(h.unit, func(t *link.Tables) int { return t.Block(at) }))
	default:
		if int(h.Index) >= len(state.Areas) {
			m.Text("A data area of this test.")
			return m
		}
		area := state.Areas[h.Index]
		m.Code("piton", "%s", area.Form.Brief())
		m.Text("Data area of %s.%s%s", words.Count(area.Values.Len, "word"),
			d.address(h.unit, func(t *link.Tables) int { return t.Area(int(h.Index)) }), areaType(h.unit, int(h.Index)))
		m.Text("%s", d.commentAbove(area.Form.Span))
	}
	return m
}

// address returns a sentence with an address, which only a proper state has.
func (d *Document) address(unit *analysis.Unit, find func(*link.Tables) int) string {
	if unit.State == nil {
		return ""
	}
	return fmt.Sprintf(" At address %d.", find(d.tables[unit]()))
}

func (d *Document) describeProgram(unit *analysis.Unit, index int) (m language.Markup) {
	program := unit.Checked.Outline.Programs[index]
	m.Code("piton", "(%s %s …)", program.Name, formals(program))
	if text := effect(unit, index); text != "" {
		m.Code("text", "%s", text)
	}
	m.Text("%s", d.commentAbove(program.Form.Span))
	if text := contractText(unit, index); text != "" {
		m.Code("piton", "%s", text)
	}
	size := ""
	if !program.Broken {
		size = ", " + words.Count(icode.Size(program), "word")
	}
	m.Text("Program of %s%s. Frame size %d: %s and 2 more cells.%s", words.Count(len(program.Body), "instruction"), size,
		program.FrameSize(), words.Count(len(program.Locals), "local"), d.address(unit, func(t *link.Tables) int { return t.Program(index) }))
	return m
}

func (d *Document) describeLocal(h hit) (m language.Markup) {
	program := h.program()
	local, what := program.Locals[h.Index], "Formal"
	m.Code("piton", "%s", local.Name)
	initial := ""
	if int(h.Index) >= program.Formals {
		what = "Temporary"
		if local.Initial.Type != piton.Any {
			initial = " It starts as " + h.unit.Checked.Outline.Brief(local.Initial) + "."
		}
	}
	kind := ""
	if use := d.enclosing(h.Node.Span, proper.InstructionForm); use.found() && use.unit == h.unit && use.Program == h.Program {
		kind = localType(h.unit, piton.Place{Program: int(use.Program), Offset: int(use.Index)}, int(h.Index))
	}
	m.Text("%s of %s, at position %d of its %s (from 0, as LOCN counts).%s%s", what, program.Name, h.Index, words.Count(len(program.Locals), "local"), initial, kind)
	return m
}

// commentAbove returns the comment lines that lead straight down to a definition, or to the DEFN around it.
func (d *Document) commentAbove(span source.Span) string {
	syntax := d.SyntaxOf(span.File)
	if syntax == nil {
		return ""
	}
	lines := slices.DeleteFunc(treeOf(syntax).CommentsAbove(span), func(text string) bool { return strings.Contains(text, analysis.IgnoreMarker) })
	if path := d.tree.Path(int(span.Start)); len(lines) == 0 && span.File == d.File && len(path) > 0 && path[0].Head() == "DEFN" && path[0].Span != span {
		return d.commentAbove(path[0].Span)
	}
	return words.Clip(strings.Join(lines, "\n"), 4000)
}

// DescribeOp returns what hover says of an instruction, wherever it stands.
func DescribeOp(op piton.Op) (m language.Markup) {
	m.Code("piton", "%s", op.Syntax())
	m.Text("%s", op.Info().Doc)
	order := ""
	if len(op.Info().Pops) > 1 || len(op.Info().Pushes) > 1 {
		order = "  (top on the right)"
	}
	m.Code("text", "stack: %s%s", op.Picture(), order)
	if tests := op.Info().Tests; tests != nil {
		m.Text("Tests: %s.", strings.Trim(fmt.Sprint(tests), "[]"))
	}
	m.Text("Precondition: %s.", cmp.Or(op.Precondition(), "none"))
	return m
}

func (d *Document) describeInstruction(unit *analysis.Unit, at piton.Place) language.Markup {
	state := unit.Checked.Outline
	ins := state.Instruction(at)
	op := piton.OpNamed(ins.Form().Head())
	if op == piton.Invalid {
		return nil
	}
	m := DescribeOp(op)
	if _, stack, ok := stackAfter(unit, at); ok {
		m.Code("text", "stack afterwards: %s", stack)
	}
	if ins.Op == piton.Invalid {
		return m
	}
	const maxWords = 24
	var lines []string
	block := icode.Block(state.Programs[at.Program], at.Offset)
	for _, word := range block[:min(len(block), maxWords)] {
		text, linked := word.Format(state), ""
		if word.Kind == icode.Data {
			text = state.Brief(word.Object)
		}
		if word.Kind == icode.Instruction {
			linked = showWord(target.Of(state).Encode(word.Opcode))
		} else if d.links(unit) {
			linked = showWord(d.tables[unit]().Word(word))
		}
		lines = append(lines, strings.TrimSpace(fmt.Sprintf("%-27s %s", text, linked)))
	}
	if len(block) > maxWords {
		lines = append(lines, "…")
	}
	m.Code("text", "%s", strings.Join(lines, "\n"))
	m.Text("Instruction %d: %s.%s Cost on %s: %s.", at.Offset, words.Count(len(block), "word"),
		d.address(unit, func(t *link.Tables) int { return t.Block(at) }), target.Of(state).Name(), cost(state, ins))
	return m
}

func showWord(word uint32) string { return fmt.Sprintf("#x%08X  %[1]d", word) }

func (d *Document) links(unit *analysis.Unit) bool {
	return unit.State != nil && unit.State.WordSize == link.WordSize && unit.Size.Loadable
}

func cost(state *piton.State, ins *piton.Instruction) string {
	least, most := icode.Cost(ins, -1), icode.Cost(ins, +1)
	text := words.Count(most, "instruction")
	switch {
	case least != most:
		return fmt.Sprintf("%d to %s, by the sign", least, text)
	case ins.Op == piton.Call:
		return fmt.Sprintf("%s, of which %d are the callee's prelude", words.Count(most+icode.EntryCost(state.Programs[ins.Arg]), "instruction"), icode.EntryCost(state.Programs[ins.Arg]))
	case ins.Op == piton.PopCall:
		return text + ", and the callee's prelude"
	case ins.Op == piton.Ret:
		return text + " with the postlude, or none when it halts"
	}
	return text
}

func (d *Document) describeObject(h hit) (m language.Markup) {
	tag, isTag := tags[piton.TypeNamed(h.Node.Head())]
	if h.Value == nil && isTag {
		return tag.markup()
	} else if h.Value == nil {
		return nil
	}
	state, object := h.Value.State, h.Value.Object
	lines := []string{words.Clip(state.Format(object), 200)}
	switch object.Type {
	case piton.Nat, piton.Int, piton.Bitv:
		bits := object.Value()
		if bits.Sign() < 0 && state.WordSize > 0 {
			bits = new(big.Int).Add(bits, new(big.Int).Lsh(big.NewInt(1), uint(state.WordSize)))
		}
		lines = append(lines, "decimal      "+words.Clip(object.Value().String(), 80), "hex          #x"+words.Clip(strings.ToUpper(bits.Text(16)), 80))
	case piton.PC:
		lines = append(lines, "instruction  "+state.Instruction(object.Place()).Labelled.Brief())
	case piton.Addr:
		if values := state.Areas[object.Ref].Values; int(object.Small) < values.Len && values.At(int(object.Small)).Type != piton.Any {
			lines = append(lines, "starts with  "+state.Brief(values.At(int(object.Small))))
		}
	}
	if d.links(h.unit) && (object.Type != piton.Addr || int(object.Ref) < len(h.unit.State.Areas)) {
		lines = append(lines, "linked word  "+showWord(d.tables[h.unit]().Object(object)))
	}
	m.Code("text", "%s", strings.Join(lines, "\n"))
	m.Text("%s", tag.doc)
	return m
}
