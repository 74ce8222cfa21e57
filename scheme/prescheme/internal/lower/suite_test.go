package lower

import (
	"testing"

	"piton-lsp/internal/testsupport/pregen"
	"piton-lsp/scheme"
	"piton-lsp/scheme/prescheme/check"
	"piton-lsp/syntax/source"
)

func TestASuiteLowersATestAsTheWholeProgramDoes(t *testing.T) {
	for seed := range uint64(60) {
		// The last expression, moved into a test, leads to procedures that the other test does not.
		text := pregen.Generate(seed).Source
		forms := scheme.Reader().Read(source.NewFile("", text)).Forms
		last := forms[len(forms)-1]
		text = text[:last.Start] + "(:test last " + last.Text() + " 0) (:test least 1 1) 0"
		info := check.Check(scheme.Parse(source.NewFile("test.prescheme", text), scheme.PreScheme))
		if !info.Proper {
			t.Fatalf("%v in\n%s", info.Diagnostics, text)
		}
		suite := NewSuite(info)
		for _, test := range info.Program.Tests {
			got, _ := suite.Lower(test, false, false)
			want, _ := Lower(info, test, false)
			if got.String() != want.String() {
				t.Fatalf("seed %d, test %s: got\n%s\nwant\n%s", seed, test.Name, got, want)
			}
		}
	}
}
