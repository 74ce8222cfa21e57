package lsp

import (
	"net/url"
	"path"
	"path/filepath"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"

	"piton-lsp/internal/language"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// A mapper is the one place where offsets and files become positions and URIs, and back.
type mapper struct {
	unit source.Unit
	// home is the text of the document that a request is about, and homeID names it.
	home   *source.File
	homeID documentID
	world  *world
}

func (m mapper) position(file *source.File, offset int32) protocol.Position {
	line, column := file.Position(int(offset), m.unit)
	return protocol.Position{Line: uint32(line), Character: uint32(column)}
}

func (m mapper) rangeOf(span source.Span) protocol.Range {
	return protocol.Range{Start: m.position(span.File, span.Start), End: m.position(span.File, span.End)}
}

func (m mapper) offset(p protocol.Position) int {
	return m.home.Offset(int(min(p.Line, 1<<30)), int(min(p.Character, 1<<30)), m.unit)
}

func (m mapper) span(r protocol.Range) source.Span {
	start, end := m.offset(r.Start), m.offset(r.End)
	return m.home.Span(min(start, end), max(start, end))
}

func (m mapper) location(span source.Span) protocol.Location {
	return protocol.Location{URI: spelt(m.identify(span.File).URI), Range: m.rangeOf(span)}
}

// identify returns a file's URI as the client spelt it, and its version if it is open.
// A file that the client has not named is spelt as its workspace folder is.
func (m mapper) identify(file *source.File) documentID {
	if file == m.home {
		return m.homeID
	}
	for _, open := range m.world.buffers {
		if open.file == file {
			return open.documentID
		}
	}
	return m.identifyPath(file.Name)
}

func (m mapper) identifyPath(name string) documentID {
	if open, ok := m.world.buffers[m.world.saved.RealPath(name)]; ok {
		return open.documentID
	}
	whole := string(uri.File(name))
	for _, folder := range append([]string{m.homeID.URI[:strings.LastIndex(m.homeID.URI, "/")+1]}, m.world.folders...) {
		folder = strings.TrimSuffix(folder, "/")
		if rest, inside := strings.CutPrefix(whole, canonical(folder)+"/"); inside {
			return documentID{URI: folder + "/" + rest}
		}
	}
	return documentID{URI: whole}
}

func (m mapper) textEdits(edits []source.Edit) []protocol.TextEdit {
	converted := make([]protocol.TextEdit, len(edits))
	for i, edit := range edits {
		converted[i] = protocol.TextEdit{Range: m.rangeOf(edit.Span), NewText: edit.Text}
	}
	return converted
}

func (v *view) workspaceEdit(edits []source.Edit) *protocol.WorkspaceEdit {
	var order []documentID
	ids, byDocument := map[*source.File]documentID{}, map[documentID][]source.Edit{}
	for _, edit := range edits {
		id, known := ids[edit.Span.File]
		if !known {
			id = v.mapper.identify(edit.Span.File)
			ids[edit.Span.File] = id
		}
		if byDocument[id] == nil {
			order = append(order, id)
		}
		byDocument[id] = append(byDocument[id], edit)
	}
	out := new(protocol.WorkspaceEdit)
	for _, id := range order {
		converted := v.textEdits(byDocument[id])
		if !v.server.client.versionedEdits {
			if out.Changes == nil {
				out.Changes = map[uri.URI][]protocol.TextEdit{}
			}
			out.Changes[spelt(id.URI)] = converted
			continue
		}
		change := new(protocol.TextDocumentEdit)
		change.TextDocument.URI = spelt(id.URI)
		if v.server.snapshotOf(id.URI) != nil {
			change.TextDocument.Version = new(id.Version)
		}
		for i := range converted {
			change.Edits = append(change.Edits, &converted[i])
		}
		out.DocumentChanges = append(out.DocumentChanges, change)
	}
	return out
}

// spelt passes a URI to the library without parsing it, which would respell it.
func spelt(text string) uri.URI { return uri.URI(text) }

// canonical returns the spelling that all spellings of a URI share.
func canonical(text string) string {
	if parsed, err := uri.Parse(text); err == nil {
		return string(parsed)
	}
	return text
}

// fileName returns the path of a file URI. For any other it returns a name that is not a path, but
// keeps the extension.
func fileName(text string) (name string, isFile bool) {
	parsed, err := uri.Parse(text)
	if err != nil || !strings.Contains(text, ":") {
		return path.Base(text), false
	} else if !parsed.IsFile() {
		return path.Base(parsed.Path()), false
	}
	name, _ = filepath.Abs(parsed.FsPath()) // a drive letter is no root on other systems
	return name, true
}

// originalOf returns the path of the file that a URI is a copy of, such as an older version under
// git:. The copy's includes start there.
func (s *server) originalOf(text string) (original string, isCopy bool) {
	parsed, err := uri.Parse(text)
	if err != nil || !strings.Contains(text, ":") || parsed.IsFile() {
		return "", false
	}
	original = uri.URI("file://" + (&url.URL{Path: parsed.Path()}).EscapedPath()).FsPath()
	if !filepath.IsAbs(original) || filepath.Dir(original) == string(filepath.Separator) {
		return "", false
	}
	folder, err := s.saved.Stat(filepath.Dir(original))
	return original, err == nil && folder.IsDir()
}

// encode turns a value of the server's own types into JSON, which cannot fail.
func encode(v any) jsontext.Value {
	data, _ := json.Marshal(v, jsontext.AllowInvalidUTF8(true), json.Deterministic(true))
	return data
}

func rawJSON(v any) jsonrpc2.RawMessage { return jsonrpc2.RawMessage(encode(v)) }

// nonNil makes an empty list go out as [].
func nonNil[T any](items []T) []T {
	if items == nil {
		return []T{}
	}
	return items
}

// inert keeps users' text from becoming a link in a notification, where VS Code follows Markdown's.
func inert(text string) string {
	return strings.ReplaceAll(words.Printable(strings.ReplaceAll(text, "\n", "; ")), "](", "] (")
}

func markup(m language.Markup, markdown bool) *protocol.MarkupContent {
	if markdown {
		return &protocol.MarkupContent{Kind: protocol.MarkupKindMarkdown, Value: m.Markdown()}
	}
	return &protocol.MarkupContent{Kind: protocol.MarkupKindPlainText, Value: m.Plain()}
}

// documentation is a plain string for a client without Markdown, and nil if there is none.
func documentation(m language.Markup, markdown bool) protocol.InlayHintTooltip {
	if len(m) == 0 {
		return nil
	} else if markdown {
		return markup(m, true)
	}
	return protocol.String(m.Plain())
}
