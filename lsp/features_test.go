package lsp_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
)

var update = flag.Bool("update", false, "rewrite the golden sections of the feature tests")

// A marker is a comment such as ;@ hover "ADD-|NAT" that makes a request on its line. The quoted
// text finds the place, at its | or else at its start. What follows is the request's argument.
var marker = regexp.MustCompile(` *;@ (\w+)(?: "([^"]*)")? ?([^;\n]*)`)

// TestFeatures runs each archive in testdata. Its files are written to a folder, and those with
// markers are opened without them. The section "golden" holds every answer.
func TestFeatures(t *testing.T) {
	paths, _ := filepath.Glob("testdata/*.txtar")
	for _, path := range paths {
		t.Run(strings.TrimSuffix(filepath.Base(path), ".txtar"), func(t *testing.T) {
			archive, err := txtar.ParseFile(path)
			if err != nil {
				t.Fatal(err)
			}
			golden := &archive.Files[len(archive.Files)-1]
			got := runMarkers(t, archive.Files[:len(archive.Files)-1])
			if *update {
				golden.Data = []byte(got)
				if err := os.WriteFile(path, txtar.Format(archive), 0o644); err != nil {
					t.Fatal(err)
				}
			} else if got != string(golden.Data) {
				t.Errorf("the answers differ from the golden section; see them with -update and git diff\n%s", changedLines(string(golden.Data), got))
			}
		})
	}
}

type featureRun struct {
	*editor
	out strings.Builder
	// uri, offset and argument are those of the current marker.
	uri, argument string
	offset        int
	diagnostics   []diagnostic
}

func runMarkers(t *testing.T, files []txtar.File) string {
	r := &featureRun{editor: start(t, richClient, nil)}
	for _, file := range files {
		text := marker.ReplaceAllString(string(file.Data), "")
		r.write(file.Name, text)
		r.texts[r.editor.uri(file.Name)] = text
	}
	for _, file := range files {
		if !marker.Match(file.Data) {
			continue
		}
		r.uri = r.editor.uri(file.Name)
		text := r.texts[r.uri]
		r.diagnostics = r.open(r.uri, text)
		for number, line := range strings.Split(string(file.Data), "\n") {
			for _, m := range marker.FindAllStringSubmatch(line, -1) {
				column := strings.Index(marker.ReplaceAllString(line, "")+" ", strings.Replace(m[2], "|", "", 1))
				if column < 0 {
					t.Fatalf("%s:%d: no %q on the line", file.Name, number+1, m[2])
				}
				r.offset, r.argument = offsetOf(text, position{Line: number})+column+max(0, strings.Index(m[2], "|")), strings.TrimSpace(m[3])
				fmt.Fprintf(&r.out, "%s:%d %s\n", file.Name, number+1, strings.TrimSpace(m[0])[3:])
				markerRequests[m[1]](r)
			}
		}
		r.close(r.uri)
	}
	return strings.ReplaceAll(r.out.String(), r.dir, "")
}

func (r *featureRun) say(format string, args ...any) {
	for line := range strings.Lines(fmt.Sprintf(format, args...)) {
		r.out.WriteString(strings.TrimRight("    "+line, " \n") + "\n")
	}
}

func (r *featureRun) ask(method string) json.RawMessage {
	return r.call("textDocument/"+method, r.at(r.uri, r.offset))
}

func (r *featureRun) show(at location) string {
	text, _, _ := strings.Cut(textAt(r.texts[at.URI], at.Range), "\n")
	name := ""
	if at.URI != r.uri {
		name = filepath.Base(at.URI) + ":"
	}
	return fmt.Sprintf("%s%d:%d «%s»", name, at.Range.Start.Line+1, at.Range.Start.Character+1, text)
}

func (r *featureRun) here(s span) string { return r.show(location{r.uri, s}) }

// changedLines shows the lines that differ, by their longest common subsequence.
func changedLines(before, after string) string {
	a, b := strings.Split(before, "\n"), strings.Split(after, "\n")
	common := make([][]int, len(a)+1)
	for i := len(a); i >= 0; i-- {
		common[i] = make([]int, len(b)+1)
		for j := len(b) - 1; j >= 0 && i < len(a); j-- {
			if common[i][j] = max(common[i+1][j], common[i][j+1]); a[i] == b[j] {
				common[i][j] = common[i+1][j+1] + 1
			}
		}
	}
	var out strings.Builder
	for i, j := 0, 0; i < len(a) || j < len(b); {
		switch {
		case i < len(a) && j < len(b) && a[i] == b[j]:
			i, j = i+1, j+1
		case j == len(b) || i < len(a) && common[i+1][j] >= common[i][j+1]:
			out.WriteString("-" + a[i] + "\n")
			i++
		default:
			out.WriteString("+" + b[j] + "\n")
			j++
		}
	}
	return out.String()
}

type workspaceEdit struct{ Changes map[string][]textEdit }

// sayEdit shows an edit, and the errors that the file has after it.
func (r *featureRun) sayEdit(edit workspaceEdit) {
	for _, uri := range slices.Sorted(maps.Keys(edit.Changes)) {
		after := applied(r.texts[uri], edit.Changes[uri])
		if len(edit.Changes) > 1 {
			r.say("in %s", filepath.Base(uri))
		}
		if r.say("%s", changedLines(r.texts[uri], after)); len(edit.Changes) == 1 {
			scratch := r.editor.uri("after" + filepath.Ext(uri))
			errors := slices.DeleteFunc(r.open(scratch, after), func(d diagnostic) bool { return d.Severity != 1 })
			r.close(scratch)
			r.say("errors: %d", len(errors))
		}
	}
}

func sayLocations(method string) func(*featureRun) {
	return func(r *featureRun) {
		for _, at := range as[[]location](r.t, r.ask(method)) {
			r.say("%s", r.show(at))
		}
	}
}

func (r *featureRun) sayDiagnostics(diagnostics []diagnostic) {
	for _, d := range diagnostics {
		faded := map[bool]string{true: " faded"}[slices.Contains(d.Tags, 1)]
		r.say("%s %s%s %s: %s", r.here(d.Range), []string{1: "error", "warning", "info", "hint"}[d.Severity], faded, d.Code, d.Message)
		for _, related := range d.RelatedInformation {
			r.say("  %s: %s", r.show(related.Location), related.Message)
		}
	}
}

func (r *featureRun) sayHints() {
	var edits []textEdit
	for _, hint := range as[[]struct {
		Position position
		Label    string
	}](r.t, r.call("textDocument/inlayHint", whole(r.uri))) {
		edits = append(edits, textEdit{span{hint.Position, hint.Position}, " ‹" + strings.TrimPrefix(hint.Label, " ") + "›"})
	}
	for line := range strings.Lines(applied(r.texts[r.uri], edits)) {
		if strings.Contains(line, "‹") && strings.Contains(line, r.argument) {
			r.say("%s", line)
		}
	}
}

type symbol struct {
	Name, Detail   string
	Kind           int
	SelectionRange span
	Location       location
	Children       []symbol
}

type codeAction struct {
	Title string
	Edit  workspaceEdit
}

var markerRequests = map[string]func(*featureRun){
	"definition":  sayLocations("definition"),
	"references":  sayLocations("references"),
	"diagnostics": func(r *featureRun) { r.sayDiagnostics(r.diagnostics) },
	"hints":       (*featureRun).sayHints,
	"highlight": func(r *featureRun) {
		for _, h := range as[[]struct {
			Range span
			Kind  int
		}](r.t, r.ask("documentHighlight")) {
			r.say("%s %s", r.here(h.Range), []string{2: "read", "write"}[h.Kind])
		}
	},
	"rename": func(r *featureRun) {
		params := r.at(r.uri, r.offset)
		params["newName"] = r.argument
		if prepared := as[*struct{ Range span }](r.t, r.ask("prepareRename")); prepared == nil {
			r.say("nothing to rename")
		} else if m := r.must(r.Call("textDocument/rename", params)); m.Error != nil {
			r.say("refused: %s", m.Error.Message)
		} else {
			r.sayEdit(as[workspaceEdit](r.t, m.Result))
		}
	},
	"hover": func(r *featureRun) {
		if h := as[*struct{ Contents struct{ Value string } }](r.t, r.ask("hover")); h != nil {
			r.say("%s", strings.ReplaceAll(h.Contents.Value, "\n\n", "\n"))
		}
	},
	// complete lists the candidates, and then shows the one that its argument names.
	"complete": func(r *featureRun) {
		var labels []string
		items := as[struct {
			Items []struct {
				Label, Detail string
				TextEdit      textEdit
			}
		}](r.t, r.ask("completion")).Items
		for _, item := range items {
			labels = append(labels, item.Label)
		}
		r.say("%d: %s", len(labels), strings.Join(labels[:min(len(labels), 12)], " "))
		if at := slices.Index(labels, r.argument); at >= 0 {
			r.say("detail: %s\n%s", items[at].Detail, changedLines(r.texts[r.uri], applied(r.texts[r.uri], []textEdit{items[at].TextEdit})))
		}
	},
	"signature": func(r *featureRun) {
		help := as[struct {
			Signatures []struct {
				Label      string
				Parameters []struct{ Label string }
			}
			ActiveParameter *int
		}](r.t, r.ask("signatureHelp"))
		for _, s := range help.Signatures {
			if r.say("%s", s.Label); help.ActiveParameter != nil {
				r.say("active: %s", s.Parameters[*help.ActiveParameter].Label)
			}
		}
	},
	// action applies the code action whose title starts with its argument. Without one it lists them.
	"action": func(r *featureRun) {
		for _, action := range as[[]codeAction](r.t, r.ask("codeAction")) {
			if strings.HasPrefix(action.Title, r.argument) {
				if r.say("%s", action.Title); r.argument != "" {
					r.sayEdit(action.Edit)
					return
				}
			}
		}
	},
	"outline": func(r *featureRun) {
		for _, s := range as[[]symbol](r.t, r.ask("documentSymbol")) {
			var children []string
			for _, child := range s.Children {
				children = append(children, child.Name)
			}
			r.say("%s %s %v", r.here(s.SelectionRange), s.Detail, children)
		}
	},
	"symbols": func(r *featureRun) {
		for _, s := range as[[]symbol](r.t, r.call("workspace/symbol", object{"query": r.argument})) {
			r.say("%s", r.show(s.Location))
		}
	},
	"calls": func(r *featureRun) {
		item := as[[]object](r.t, r.ask("prepareCallHierarchy"))[0]
		for _, direction := range []string{"incoming", "outgoing"} {
			for _, call := range as[[]struct {
				From, To   struct{ Name string }
				FromRanges []span
			}](r.t, r.call("callHierarchy/"+direction+"Calls", object{"item": item})) {
				r.say("%s %s%s, %d times", direction, call.From.Name, call.To.Name, len(call.FromRanges))
			}
		}
	},
	"folds": func(r *featureRun) {
		for _, f := range as[[]struct {
			StartLine, EndLine int
			Kind               string
		}](r.t, r.ask("foldingRange")) {
			r.say("%d-%d %s", f.StartLine+1, f.EndLine+1, f.Kind)
		}
	},
	"selection": func(r *featureRun) {
		type selection struct {
			Range  span
			Parent *selection
		}
		for s := as[[]*selection](r.t, r.ask("selectionRange"))[0]; s != nil; s = s.Parent {
			r.say("%s", r.here(s.Range))
		}
	},
	"tokens": func(r *featureRun) {
		legend := as[struct {
			Capabilities struct {
				SemanticTokensProvider struct{ Legend struct{ TokenTypes []string } }
			}
		}](r.t, r.initialized).Capabilities.SemanticTokensProvider.Legend.TokenTypes
		lines := map[int][]string{}
		for _, token := range r.tokens(r.uri) {
			text := textAt(r.texts[r.uri], token.span) + ":" + legend[token.kind] + []string{"", "+declaration", "+modification"}[token.modifiers]
			lines[token.Start.Line] = append(lines[token.Start.Line], text)
		}
		for _, line := range slices.Sorted(maps.Keys(lines)) {
			r.say("%d: %s", line+1, strings.Join(lines[line], " "))
		}
	},
	"lenses": func(r *featureRun) {
		for _, lens := range as[[]struct {
			Range   span
			Command struct{ Title, Command string }
		}](r.t, r.ask("codeLens")) {
			r.say("%s %s %s", r.here(lens.Range), lens.Command.Title, lens.Command.Command)
		}
	},
	"format": func(r *featureRun) {
		r.say("%s", applied(r.texts[r.uri], as[[]textEdit](r.t, r.call("textDocument/formatting", whole(r.uri)))))
	},
	// execute runs a command, perhaps on a state, and shows the hints that are new.
	"execute": func(r *featureRun) {
		name, state, _ := strings.Cut(r.argument, " ")
		r.call("workspace/executeCommand", command("piton."+name, object{"uri": r.uri, "state": state, "coverage": true}))
		r.Notify("workspace/didChangeConfiguration", object{"settings": object{"piton": object{"hints": object{"stack": false, "effects": false}}}})
		r.argument = ""
		r.sayHints()
	},
}

type token struct {
	span
	kind, modifiers int
}

// tokens decodes a document's semantic tokens, and checks that they are sorted, disjoint and each on one line.
func (e *editor) tokens(uri string) []token {
	var tokens []token
	var last span
	for item := range slices.Chunk(as[struct{ Data []int }](e.t, e.call("textDocument/semanticTokens/full", about(uri))).Data, 5) {
		start := position{last.Start.Line + item[0], item[1]}
		if item[0] == 0 {
			start.Character += last.Start.Character
		}
		next := span{start, position{start.Line, start.Character + item[2]}}
		if item[2] <= 0 || item[0] == 0 && start.Character < last.End.Character || strings.ContainsAny(textAt(e.texts[uri], next), "\r\n") {
			e.t.Fatalf("token %v after %v is empty, overlaps or spans lines", next, last)
		}
		tokens, last = append(tokens, token{next, item[3], item[4]}), next
	}
	return tokens
}
