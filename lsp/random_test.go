package lsp_test

import (
	"flag"
	"math/rand/v2"
	"os"
	"reflect"
	"strings"
	"testing"
	"unicode/utf8"

	"piton-lsp/internal/testsupport/gen"
)

var seeds = flag.Int("seeds", 16, "the number of random editing runs")

var fragments = []string{
	"(", ")", "()", " ", "\n", "\r\n", "\r", "'", "`", ",", ",@", " . ", ";", "#|", "|#", `"`, "😀", "é", "−", "\uFEFF", "NIL", "0", "-1", "MAIN", "dl",
	"(RET)", "(DL X () ", "(CALL ", "(JUMP-CASE ", "(PUSH-CONSTANT (PC (MAIN . 0)))", "(:data (A (:repeat 3 ", "(:test T ", "(:entry ", "(defn f () ", "(P-STATE ",
}

var positionalRequests = strings.Fields(`hover completion signatureHelp definition references documentHighlight prepareRename rename
	prepareCallHierarchy selectionRange codeAction inlineValue rangeFormatting semanticTokens/range`)

var wholeRequests = strings.Fields("documentSymbol foldingRange codeLens inlayHint formatting documentLink semanticTokens/full")

// boundary returns a random offset that splits neither a character nor a CRLF.
func boundary(r *rand.Rand, text string, from, to int) int {
	at := from + r.IntN(min(to, len(text))-from+1)
	for at < len(text) && (!utf8.RuneStart(text[at]) || at > 0 && text[at-1:at+1] == "\r\n") {
		at++
	}
	return at
}

// TestRandomEdits compares a server that has followed random edits with one that opens the result.
func TestRandomEdits(t *testing.T) {
	events, err := os.ReadFile("../analysis/testdata/counter.events")
	if err != nil {
		t.Fatal(err)
	}
	term, err := os.ReadFile("../bench/fib.piton")
	if err != nil {
		t.Fatal(err)
	}
	edited, fresh := start(t, richClient, nil), start(t, richClient, nil)
	for seed := range *seeds {
		r := gen.Rand(seed)
		uri, text := "untitled:a.piton", []string{example(t, "sort"), string(term), string(events), gen.Program(r, 8)}[seed%4]
		if seed%4 == 2 {
			uri = "untitled:a.events"
		}
		edited.open(uri, text)
		for range 4 {
			last := 0
			for range 1 + r.IntN(3) {
				text = edited.texts[uri]
				last = boundary(r, text, 0, len(text))
				edited.edit(uri, last, boundary(r, text, last, last+r.IntN(4)*r.IntN(12)), fragments[r.IntN(len(fragments))])
			}
			text = edited.texts[uri]
			if got, want := edited.published(uri), fresh.open(uri, text); !reflect.DeepEqual(got, want) {
				t.Fatalf("seed %d: diagnostics differ:\n%v\n%v\n%s", seed, got, want, text)
			}
			compare := func(method string, params object) {
				got, want := edited.must(edited.Call("textDocument/"+method, params)), fresh.must(fresh.Call("textDocument/"+method, params))
				if string(got.Result) != string(want.Result) || got.Error != nil && (method != "rename" || got.Error.Code != -32803) {
					t.Fatalf("seed %d: %s %v: error %v\n%.500s\n%.500s\n%s", seed, method, params, got.Error, got.Result, want.Result, text)
				}
			}
			for _, method := range wholeRequests {
				compare(method, whole(uri))
			}
			edited.tokens(uri)
			for _, offset := range []int{boundary(r, text, last, last+8), boundary(r, text, 0, len(text)), boundary(r, text, 0, len(text))} {
				params := edited.at(uri, offset)
				params["newName"], params["options"] = "FRESH", object{"tabSize": 2, "insertSpaces": true}
				params["context"].(object)["stoppedLocation"] = params["range"]
				for _, method := range positionalRequests {
					compare(method, params)
				}
			}
			fresh.close(uri)
		}
		edited.close(uri)
	}
}
