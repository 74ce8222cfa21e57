package lsp

import (
	"context"
	"slices"
	"strings"

	"go.lsp.dev/protocol"

	"piton-lsp/internal/language"
	"piton-lsp/syntax/source"
)

// layout leaves unreadable text alone, without a message: the diagnostics already say why.
func (v *view) layout() []source.Edit {
	formatter, ok := v.language.(language.Formatter)
	if !ok {
		return nil
	}
	edits, _ := formatter.Format(v.File)
	return edits
}

func (v *view) format(*protocol.DocumentFormattingParams) (any, error) {
	return v.textEdits(v.layout()), nil
}

func (v *view) formatRange(params *protocol.DocumentRangeFormattingParams) (any, error) {
	edits := v.layout()
	within := v.span(params.Range)
	return v.textEdits(slices.DeleteFunc(edits, func(edit source.Edit) bool { return !within.Contains(edit.Span.After()) })), nil
}

// formatOnType indents the cursor's line. It needs no analysis, so it answers before the next key.
func (s *server) formatOnType(raw []byte) (job, error) {
	var params struct {
		TextDocument documentID        `json:"textDocument"`
		Position     protocol.Position `json:"position"`
		Typed        string            `json:"ch"`
	}
	if err := decode(raw, &params); err != nil {
		return nil, err
	}
	snap := s.snapshotOf(params.TextDocument.URI)
	return func(context.Context) (any, error) {
		if snap == nil {
			return nil, nil
		}
		m := mapper{s.client.unit, snap.file, snap}
		return m.textEdits(snap.indent(m.offset(params.Position), params.Typed)), nil
	}, nil
}

// indent returns the edit that indents a line, after a character was typed before an offset.
func (snap *snapshot) indent(offset int, typed string) []source.Edit {
	indenter, ok := snap.language.(language.Indenter)
	if !ok {
		return nil
	}
	number := snap.file.Line(offset)
	line := snap.file.LineSpan(number)
	margin := line
	margin.End -= int32(len(strings.TrimLeft(line.Text(), " \t")))
	// Only the space that ends the first word tells something new. One in the margin is the user's own.
	if typed == " " && (offset <= int(margin.End) || strings.Count(snap.file.Text[margin.End:offset], " ") != 1) {
		return nil
	}
	column, ok := indenter.Indent(snap.file, number)
	if want := strings.Repeat(" ", column); ok && margin.Text() != want {
		return []source.Edit{{Span: margin, Text: want}}
	}
	return nil
}
