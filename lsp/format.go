package lsp

import (
	"context"
	"strings"

	"go.lsp.dev/protocol"

	"piton-lsp/internal/language"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
)

// layout leaves unreadable text alone, without a message: the diagnostics already say why.
// Any other reason for leaving a file alone is told to the user.
func (v *view) layout() []source.Edit {
	formatter, ok := v.language.(language.Formatter)
	if !ok {
		return nil
	}
	edits, reason := formatter.Format(v.File)
	if reason != nil && reason.Severity == diag.Info {
		v.server.showMessage(protocol.MessageTypeInfo, "%s", reason.Message)
	}
	return edits
}

func (v *view) format(*protocol.DocumentFormattingParams) (any, error) {
	return v.textEdits(v.layout()), nil
}

// formatRange lays out the lines that a range touches, and leaves every other line as it is.
func (v *view) formatRange(params *protocol.DocumentRangeFormattingParams) (any, error) {
	within := v.span(params.Range)
	last := v.File.LineSpan(within.EndLine())
	if within.Len() > 0 && within.End == last.Start {
		last = v.File.LineSpan(within.EndLine() - 1)
	}
	lines := v.File.LineSpan(within.Line()).To(last)
	var edits []source.Edit
	for _, edit := range v.layout() {
		if part, ok := clip(edit, lines); ok {
			edits = append(edits, part)
		}
	}
	return v.textEdits(edits), nil
}

// clip returns the part of an edit of white space that lies in some whole lines. It cannot join one of them to a line outside.
func clip(edit source.Edit, lines source.Span) (source.Edit, bool) {
	if lines.Contains(edit.Span) {
		return edit, true
	}
	lastBreak := strings.LastIndexAny(edit.Text, "\r\n")
	switch {
	case lastBreak < 0:
		return edit, false
	case lines.Contains(edit.Span.After()):
		edit.Span.Start = lines.File.LineSpan(edit.Span.EndLine()).Start
		edit.Text = edit.Text[lastBreak+1:]
	case lines.Contains(edit.Span.Before()):
		edit.Span = edit.Span.FirstLine()
		edit.Text = ""
	default:
		return edit, false
	}
	return edit, edit.Span.Text() != edit.Text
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
		m := mapper{unit: s.client.unit, home: snap.file}
		offset := m.offset(params.Position)
		edits := snap.indent(offset, params.Typed)
		// VS Code drops an edit if the next key comes first, so a finished line gets another chance.
		if line := snap.file.Line(offset); params.Typed == "\n" && line > 0 {
			if above := snap.file.LineSpan(line - 1); strings.HasSuffix(above.Text(), ")") {
				edits = append(snap.indent(int(above.End), ")"), edits...)
			}
		}
		return m.textEdits(edits), nil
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
