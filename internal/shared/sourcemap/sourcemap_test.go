package sourcemap

import (
	"encoding/base64"
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"piton-lsp/syntax/source"
)

// memory is a view of a few texts, by their paths with slashes.
type memory struct {
	source.Files
	texts map[string]string
}

func (m memory) RealPath(path string) string { return filepath.Clean(path) }

// Stat only tells that a file is there.
func (m memory) Stat(string) (fs.FileInfo, error) { return nil, nil }

func (m memory) ReadFile(path string) (*source.File, error) {
	text, ok := m.texts[filepath.ToSlash(path)]
	if !ok {
		return nil, fs.ErrNotExist
	}
	return source.NewFile(path, text), nil
}

const generatedText = "(A) (B)\n😀 (C) (D)\n(E)\n"

// load reads a map for generatedText, and returns the origin of each of its lists, and the warning.
func load(url string, texts map[string]string) (origins, warning string) {
	files := memory{texts: texts}
	file := source.NewFile(filepath.FromSlash("/out/a.piton"), generatedText+";# "+marker+url)
	loader := NewLoader(files, files.ReadFile)
	if problem := loader.Load(file.LineSpan(3)); problem != nil {
		warning = problem.Message
	}
	var found []string
	for _, name := range "ABCDE" {
		at := strings.Index(file.Text, "("+string(name))
		if origin := loader.Set.Origin(file.Span(at, at+3)); origin.File != nil {
			found = append(found, string(name)+"="+filepath.ToSlash(origin.String()))
		}
	}
	return strings.Join(found, " "), warning
}

func mapOf(url, mappings string) string {
	return fmt.Sprintf(`{"version": 3, "sources": [%q], "mappings": %q}`, url, mappings)
}

func withMap(text string) map[string]string {
	return map[string]string{
		"/out/m": text, "/out/s": "one\n😀 two\nthree\n", "/src/a b": "x\n", "/out/100%": "x\n",
		"/out/middle": "x\ny\n//# " + marker + "../src/middle.map\n", "/src/middle.map": mapOf("a%20b", "AAAA"),
		"/out/loop": "x\n;# " + marker + "m\n",
	}
}

func TestMaps(t *testing.T) {
	section := func(line, column int, mappings string) string {
		return fmt.Sprintf(`{"offset": {"line": %d, "column": %d}, "map": %s}`, line, column, mapOf("s", mappings))
	}
	const atE = ";;AAAA"
	for _, c := range []struct{ name, text, origins, warning string }{
		{"a segment ends with its line", mapOf("s", "AAAA"), "A=/out/s:1:1 B=/out/s:1:1", ""},
		{"a segment of one number", mapOf("s", "AAAA,I"), "A=/out/s:1:1", ""},
		{"a segment on the opcode", mapOf("s", "KAEA"), "B=/out/s:3:1", ""},
		{"segments out of order", mapOf("s", "IAEA,JAFA"), "A=/out/s:1:1 B=/out/s:3:1", ""},
		{"columns in UTF-16", mapOf("s", ";GAAA,IACG"), "C=/out/s:1:1 D=/out/s:2:3", ""},
		{"a column past the end", mapOf("s", ";;AAAgC"), "E=/out/s:1:1", ""},
		{"no segments", mapOf("s", ""), "", ""},
		{"names", `{"version": 3, "sources": ["s"], "names": ["n"], "mappings": ";;AAAAA"}`, "E=/out/s:1:1", ""},
		{"a guard against scripts", ")]}'\n" + mapOf("s", atE), "E=/out/s:1:1", ""},
		{"a root", `{"version": 3, "sourceRoot": "../src", "sources": ["a%20b"], "mappings": ";;AAAA"}`, "E=/src/a b:1:1", ""},
		{"a file URL", mapOf("file:///src/a%20b", atE), "E=/src/a b:1:1", ""},
		{"a bare percent sign", mapOf("100%", atE), "E=/out/100%:1:1", ""},
		{"a null source", `{"version": 3, "sources": [null], "mappings": "AAAA"}`, "", ""},
		{"sections", `{"version": 3, "sections": [` + section(0, 0, "AAAA") + "," + section(0, 4, "AACA;GACA") + "]}",
			"A=/out/s:1:1 B=/out/s:2:1 C=/out/s:3:1 D=/out/s:3:1", ""},
		{"an empty section ends a segment", `{"version": 3, "sections": [` + section(0, 0, "AAAA") + "," + section(0, 4, "") + "]}", "A=/out/s:1:1", ""},
		{"maps compose", mapOf("middle", "AAAA,IACA"), "A=/src/a b:1:1 B=/out/middle:2:1", ""},
		{"a source in the map alone", `{"version": 3, "sources": ["gone"], "sourcesContent": ["x"], "mappings": ";;AAAA"}`, "E=/out/gone:1:1", ""},
		{"other line ends", `{"version": 3, "sources": ["100%"], "sourcesContent": ["x\r\n"], "mappings": ";;AAAA"}`, "E=/out/100%:1:1", ""},

		{"an edited source", `{"version": 3, "sources": ["100%"], "sourcesContent": ["\n\nx"], "mappings": ";;AAEA"}`, "E=/out/100%:3:1", "has changed since"},
		{"a missing source", mapOf("gone", ";;AAEI"), "E=/out/gone:3:5", "cannot read the source gone: there is no such file"},
		{"a missing source of many lines", mapOf("gone", ";;AA+/////BA"), "", "cannot read the source gone"},
		{"a source that is too short", mapOf("s", "AAgBA"), "", "names line 17 of s, which has 4 lines"},
		{"a map that is too long", mapOf("s", "AAAA;;;;;AAAA"), "", "it maps line 6 of a file of 4 lines"},
		{"a source elsewhere", mapOf("https://example.com/s", atE), "", "nothing is fetched"},
		{"a source on a host", mapOf("file://example.com/s", atE), "", "nothing is fetched"},
		{"a share", mapOf("%5C%5Cexample.com%5Cs", atE), "", "nothing is fetched"},
		{"a cycle", mapOf("loop", "AAAA"), "A=/out/loop:1:1 B=/out/loop:1:1", "compiled from itself"},
		{"empty", "", "", "it is not JSON"},
		{"an array", "[]", "", "not a JSON object"},
		{"deep", strings.Repeat("[", 1_000_000), "", "it is not JSON"},
		{"huge", mapOf("s", strings.Repeat("A,", maxItems)), "", "passes the limit"},
		{"a huge name", mapOf(strings.Repeat("s", maxURL+1), "AAAA"), "", "longer than"},
		{"a field's type", `{"version": "3"}`, "", `its field "version" cannot hold this string`},
		{"another version", `{"version": 2, "mappings": ""}`, "", `"version": 3`},
		{"no mappings", `{"version": 3}`, "", `no "mappings"`},
		{"a section by URL", `{"version": 3, "sections": [{"offset": {"line": 0, "column": 0}, "url": "m"}]}`, "", `needs a "map"`},
		{"a stray character", mapOf("s", "AA!A"), "", "is not a segment"},
		{"two numbers", mapOf("s", "AA"), "", "is not a segment"},
		{"an unfinished number", mapOf("s", "AAAg"), "", "is not a segment"},
		{"a negative line", mapOf("s", "AADA"), "", "negative"},
		{"a second source", mapOf("s", "ACAA"), "", "index outside"},
	} {
		origins, warning := load("m", withMap(c.text))
		if origins != c.origins || !strings.Contains(warning, c.warning) || (warning == "") != (c.warning == "") {
			t.Errorf("%s: got %q with %q, want %q with %q", c.name, origins, warning, c.origins, c.warning)
		}
	}
}

func TestURLs(t *testing.T) {
	text := mapOf("s", ";;AAAA")
	for url, want := range map[string]string{
		"m \t": "", "./%6D": "", "file:///out/m": "",
		"data:application/json;charset=utf-8;base64," + base64.StdEncoding.EncodeToString([]byte(text)): "",
		"data:application/json," + strings.ReplaceAll(text, " ", "%20"):                                 "",

		"": "the comment names no source map", "gone": "no such file", "data:;base64,!": "not in base 64",
		"http://example.com/m": "nothing is fetched", "//example.com/m": "nothing is fetched",
	} {
		origins, warning := load(url, withMap(text))
		if (origins == "E=/out/s:1:1" && warning == "") != (want == "") || !strings.Contains(warning, want) {
			t.Errorf("%q: got %q with %q, want the warning %q", url, origins, warning, want)
		}
	}
}

func TestAnyMappingsGiveOriginsOrAWarning(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		mappings := rapid.StringMatching(`([ACDEg/]{1,6}[,;]?|A[AC][A-F][A-Z][,;]|[!=])*`).Draw(t, "mappings")
		origins, warning := load("m", withMap(mapOf("s", mappings)))
		if origins != "" && warning != "" {
			t.Fatalf("a damaged map gives %s, with %s", origins, warning)
		}
	})
}

func TestAWrittenMapReadsBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		name := "/src/" + rapid.StringMatching(`[a-z][a-z %:#?é]{0,6}[a-z]`).Draw(t, "name")
		original := source.NewFile(filepath.FromSlash(name), rapid.StringMatching(`(😀?[a-zé]{1,3}\r?\n?){1,9}`).Draw(t, "text"))
		var starts []source.Span
		for at, r := range original.Text {
			if r != '\r' && r != '\n' {
				starts = append(starts, original.Span(at, at))
			}
		}
		lines := rapid.SliceOfN(rapid.SampledFrom(append(starts, source.Span{})), 1, 9).Draw(t, "lines")
		files := memory{texts: map[string]string{name: original.Text}}
		written, err := Write(files, filepath.FromSlash(rapid.SampledFrom([]string{"/out", ""}).Draw(t, "folder")), lines)
		if err != nil {
			t.Fatal(err)
		}
		files.texts["/out/m"] = string(written)
		file := source.NewFile(filepath.FromSlash("/out/a.piton"), strings.Repeat("(X)\n", len(lines))+CommentNaming("m"))
		loader := NewLoader(files, files.ReadFile)
		if problem := loader.Load(file.LineSpan(len(lines))); problem != nil {
			t.Fatal(problem.Message)
		}
		for i, want := range lines {
			if got := loader.Set.Origin(file.LineSpan(i)); got.String() != want.String() {
				t.Fatalf("line %d leads to %v, want %v", i, got, want)
			}
		}
	})
}
