package ide

import (
	"strings"

	"piton-lsp/internal/language"
	"piton-lsp/internal/language/structure"
	"piton-lsp/piton"
	"piton-lsp/piton/proper"
	"piton-lsp/piton/reader"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

var roleKinds = map[proper.Role]language.Kind{
	proper.ProgramName: language.KindFunction, proper.LabelName: language.KindLabel, proper.LocalName: language.KindVariable, proper.AreaName: language.KindGlobal,
	proper.ParameterName: language.KindParameter, proper.Operator: language.KindKeyword,
	proper.DefinitionName: language.KindFunction, proper.BoundName: language.KindVariable,
	proper.Opcode: language.KindKeyword, proper.Tag: language.KindType, proper.TestName: language.KindConstant, proper.Keyword: language.KindConstant,
}

// Tokens returns the tokens that touch a span, sorted and disjoint.
func (d *Document) Tokens(within source.Span) []language.Token {
	marked := map[int32]language.Token{}
	for h := range d.marks() {
		kind, ok := roleKinds[h.Role]
		if !ok || !h.Node.Touches(within) || !h.Node.Written() || h.Node.Kind != sexp.Symbol {
			continue
		}
		if name := h.Node.Name(); h.Role == proper.Keyword && (name == "DL" || name[0] == ':') {
			kind = language.KindDirective
		} else if h.Role == proper.LocalName {
			kind = localKind(h.program(), int(h.Index))
		}
		marked[h.Node.Start] = language.Token{Span: h.Node.Span, Kind: kind, Defines: h.Defines, Writes: h.Writes}
	}
	var tokens []language.Token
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
				tokens = structure.AppendTokens(tokens, span, kind)
			}
		}
		afterOpen = t.Kind == reader.Open
	}
	return tokens
}

func lexicalKind(kind reader.TokenKind, text string, isHead bool) (language.Kind, bool) {
	switch {
	case kind == reader.Comment:
		return language.KindComment, true
	case kind == reader.Text:
		return language.KindString, true
	case kind != reader.Word:
		return 0, false
	case sexp.IsNumber(text):
		return language.KindNumber, true
	}
	return language.KindDirective, isHead && (text[0] == ':' || strings.EqualFold(text, "P-STATE") || strings.EqualFold(text, "DEFN"))
}

// Watches returns the locals and globals that the program around an offset names, each at its
// last mention up to the end of that line.
func (d *Document) Watches(offset int) []language.Watch {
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
	var variables []language.Watch
	latest, before := map[key]int{}, program.Form.To(line)
	for h := range d.marks() {
		if (h.Role == proper.LocalName || h.Role == proper.AreaName) && before.Contains(h.Node.Span) {
			if at, seen := latest[keyOf(h.Mark)]; seen {
				variables[at].Span = h.Node.Span
			} else {
				latest[keyOf(h.Mark)] = len(variables)
				variables = append(variables, language.Watch{Span: h.Node.Span, Name: h.Node.Name()})
			}
		}
	}
	return variables
}
