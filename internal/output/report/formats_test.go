//go:build unix

package report

import (
	"strings"
	"testing"
)

func TestArtifactURIs(t *testing.T) {
	t.Chdir("/")
	for path, want := range map[string]string{
		"a b#?%é.piton": "a%20b%23%3F%25%C3%A9.piton", "c:d.piton": "c%3Ad.piton", "./x//a.piton": "x/a.piton",
		"//x/../a b.piton": "file:///a%20b.piton", "../a.piton": "file:///a.piton", "<stdin>": "file:///dev/stdin",
	} {
		got := artifactLocation(path)
		if _, based := got["uriBaseId"]; got["uri"] != want || based == strings.HasPrefix(want, "file:") {
			t.Errorf("%s: got %v, want %s", path, got, want)
		}
	}
}

func TestFormatsSayWhatIsLeftOut(t *testing.T) {
	check := Check{Omitted: 1200, Unread: []Unread{{"a.piton", "a.piton: gone"}}, Diagnostics: []Diagnostic{
		{Place: Place{"\x1b[2J\t\n,.piton", 1, 2, 1, 3}, Severity: "hint", Code: "code", Message: "100%\a"},
	}}
	var github, sarif strings.Builder
	err := WriteAnnotations(&github, check)
	want := `::error title=not checked::a.piton: gone
::warning title=omitted::1200 more diagnostics omitted, past the limit of 1000 errors and 1000 others
::notice file=\x1b[2J\t%0A%2C.piton,line=1,col=2,endLine=1,endColumn=3,title=code::100%25\a
`
	if err != nil || github.String() != want {
		t.Errorf("got %s, %v", &github, err)
	}
	err = WriteJSON(&sarif, NewSARIF(check, "1"))
	for _, want := range []string{`"executionSuccessful":false`, "a.piton: gone", "1200 more", `"newlineSequences":["\r\n","\n","\r"]`} {
		if err != nil || !strings.Contains(sarif.String(), want) {
			t.Errorf("no %s in %s, %v", want, &sarif, err)
		}
	}
}
