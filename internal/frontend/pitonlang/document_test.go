package pitonlang

import (
	"errors"
	"strings"
	"testing"

	"piton-lsp/internal/host/files"
	"piton-lsp/internal/language"
	"piton-lsp/syntax/source"
)

// withUnsavedInclude analyses a file whose included library is on no disk.
func withUnsavedInclude(t *testing.T) *document {
	t.Helper()
	memory := new(files.Memory)
	memory.Write("unsaved.piton", []byte("(NEXT (X) () (PUSH-LOCAL X) (ADD1-NAT) (RET))"))
	file := source.NewFile("main.piton", `(:include "unsaved.piton") (:data (POP (NAT 1))) (MAIN () () (PUSH-GLOBAL POP) (CALL NEXT) (RET))`)
	d, err := newDocument(t.Context(), file, language.Options{Files: memory})
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func TestCallKeepsUnsavedIncludes(t *testing.T) {
	d := withUnsavedInclude(t)
	for _, name := range []language.CommandName{language.Run, language.Emulate} {
		result, err := d.Command(name)(t.Context(), language.Request{Call: "next (nat 4)"})
		if err != nil {
			t.Fatal(err)
		}
		if got := result.Outcome().Summary; !strings.HasPrefix(got, "NEXT (NAT 4) returned (NAT 5); ") {
			t.Errorf("%s: %s", name, got)
		}
	}
	_, err := d.Command(language.Run)(t.Context(), language.Request{Call: "NEXT"})
	if improper, ok := errors.AsType[*language.ImproperError](err); !ok || !improper.BadTarget || !strings.HasPrefix(err.Error(), `in "NEXT": NEXT takes 1 argument`) {
		t.Errorf("a bad call gave %v", err)
	}
}

func TestSummaries(t *testing.T) {
	d := withUnsavedInclude(t)
	for name, want := range map[language.CommandName]string{
		language.Compile: "27 words of i-code in 2 programs",
		language.Link:    "a core image of 2081 words: 27 of code, 1 of data and 2053 for the stacks",
		language.Size:    "2081 words, loadable",
		language.Analyze: "cannot fail",
	} {
		result, err := d.Command(name)(t.Context(), language.Request{})
		if err != nil {
			t.Fatal(err)
		}
		if !strings.Contains(result.Summary, want) {
			t.Errorf("%s: got %q, want %q", name, result.Summary, want)
		}
	}
}

func TestHoverInListings(t *testing.T) {
	d := withUnsavedInclude(t)
	lines, err := d.Listing(t.Context(), imageListing, "")
	if err != nil {
		t.Fatal(err)
	}
	var listing []string
	for line := range lines {
		text := line.String()
		listing = append(listing, text)
		for offset := -1; offset <= len(text); offset++ {
			if m, start, end := d.HoverListing(text, offset); len(m) > 0 && (start > offset+1 || end < offset || start >= end || end > len(text)) {
				t.Fatalf("%q at %d: the range is %d to %d", text, offset, start, end)
			}
		}
	}
	// Each place is a piece of a line, with ^ before the byte to hover on.
	for place, want := range map[string]string{
		"(TPUSH_<^X{S}>)":      "[TSP] ← [X]",
		"^(PUSH-LOCAL X)":      "Precondition",
		"(PUSH-LOCAL ^X)":      "",
		"(ADDR (^POP . 0))":    "",
		"(^ADDR (POP . 0))":    "data address",
		"(^PC (NEXT PRELUDE))": "place in a program",
		"(PC (NEXT ^PRELUDE))": "builds its frame",
		"(^PC 1)":              "program counter",
		"(^INCR NIL":           "[TSP] ← [TSP] + 1",
		"^#x000F8241":          "1111  1     0000  10 010  00 001",
		"^#x00000001":          "word of data",
		" ^CFP=":               "frame pointer",
		" ^Z=0":                "zero flag",
		"; ^postlude":          "drops its frame",
		"^TSTK:":               "temporary stack",
		" ^10  #x":             "Address 10",
	} {
		piece, found := strings.Replace(place, "^", "", 1), false
		for _, line := range listing {
			if at := strings.Index(line, piece); at >= 0 {
				found = true
				m, _, _ := d.HoverListing(line, at+strings.Index(place, "^"))
				if got := m.Plain(); !strings.Contains(got, want) || want == "" && got != "" {
					t.Errorf("%s: got %q, want %q", place, got, want)
				}
			}
		}
		if !found {
			t.Errorf("no line has %s", piece)
		}
	}
}
