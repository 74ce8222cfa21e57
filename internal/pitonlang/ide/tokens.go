package ide

import (
	"strings"

	"piton-lsp/piton"
	"piton-lsp/piton/proper"
	"piton-lsp/piton/reader"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// A Token is a stretch of one line with a meaning.
type Token struct {
	Span            source.Span
	Kind            Kind
	Defines, Writes bool
}

var roleKinds = map[proper.Role]Kind{
	proper.ProgramName: KindProgram, proper.LabelName: KindLabel, proper.LocalName: KindTemporary, proper.AreaName: KindArea,
	proper.Opcode: KindOpcode, proper.Tag: KindTag, proper.TestName: KindConstant, proper.Keyword: KindConstant,
}

// Tokens returns the tokens that touch a span, sorted and disjoint.
func (d *Document) Tokens(within source.Span) []Token {
	marked := map[int32]Token{}
	for h := range d.marks() {
		kind, ok := roleKinds[h.Role]
		if !ok || !h.Node.Touches(within) || !h.Node.Written() || h.Node.Kind != sexp.Symbol {
			continue
		}
		if name := h.Node.Name(); h.Role == proper.Keyword && (name == "DL" || name[0] == ':') {
			kind = KindDirective
		} else if h.Role == proper.LocalName {
			kind = localKind(h.program(), int(h.Index))
		}
		marked[h.Node.Start] = Token{h.Node.Span, kind, h.Defines, h.Writes}
	}
	var tokens []Token
	afterOpen := false
	for t := range reader.Tokens(d.File.Text) {
		if t.Start > within.End {
			break
		}
		span := source.Span{File: d.File, Start: t.Start, End: t.End}
		if span.Touches(within) {
			if token, ok := marked[t.Start]; ok {
				tokens = append(tokens, token)
			} else if kind, ok := lexicalKind(t.Kind, span.Text(), afterOpen); ok {
				tokens = appendLines(tokens, span, kind)
			}
		}
		afterOpen = t.Kind == reader.Open
	}
	return tokens
}

func lexicalKind(kind reader.TokenKind, text string, isHead bool) (Kind, bool) {
	switch {
	case kind == reader.Comment:
		return KindComment, true
	case kind == reader.Text:
		return KindString, true
	case kind != reader.Word:
		return 0, false
	case sexp.IsNumber(text):
		return KindNumber, true
	}
	return KindDirective, isHead && (text[0] == ':' || strings.EqualFold(text, "P-STATE") || strings.EqualFold(text, "DEFN"))
}

func appendLines(tokens []Token, span source.Span, kind Kind) []Token {
	for span.Start < span.End {
		line := span.FirstLine()
		if line.Len() > 0 {
			tokens = append(tokens, Token{Span: line, Kind: kind})
		}
		span.Start = line.End + 1
	}
	return tokens
}

// A Variable is a name whose value a debugger can show beside the code.
type Variable struct {
	Span source.Span
	Name string
}

// Variables returns the locals and globals that the program around an offset names, each at its
// last mention up to the end of that line.
func (d *Document) Variables(offset int) []Variable {
	line := d.File.LineSpan(d.File.Line(offset))
	var program *piton.Program
	for unit, index := range d.programs() {
		if p := unit.Checked.Outline.Programs[index]; p.Form.Touches(line) {
			program = p
		}
	}
	if program == nil {
		return nil
	}
	var variables []Variable
	latest, before := map[key]int{}, program.Form.To(line)
	for h := range d.marks() {
		if (h.Role == proper.LocalName || h.Role == proper.AreaName) && before.Contains(h.Node.Span) {
			if at, seen := latest[keyOf(h.Mark)]; seen {
				variables[at].Span = h.Node.Span
			} else {
				latest[keyOf(h.Mark)], variables = len(variables), append(variables, Variable{h.Node.Span, h.Node.Name()})
			}
		}
	}
	return variables
}
