package lsp_test

import (
	"fmt"
	"testing"
)

func TestASourceMapInTheEditor(t *testing.T) {
	const generated = "(MAIN () ()\n(PUSH-CONSTANT (NAT 0))\n(SUB1-NAT)\n(RET))\n;# sourceMappingURL=a.map\n"
	mapOf := func(mappings string) string {
		return fmt.Sprintf(`{"version": 3, "sources": ["a.while"], "mappings": %q}`, mappings)
	}
	e := start(t, trackingClient, nil)
	uri := e.uri("a.piton")
	e.write("a.while", "x := 0\nx := x - 1\n")
	e.write("a.piton", generated)
	expect(t, "a missing map", e.open(uri, generated), "cannot use the source map a.map")

	e.write("a.map", mapOf(";AAAA;AACA"))
	e.until(uri, "compiled from: x := x - 1")
	number := e.resultOf("piton.run", uri)
	expect(t, "the hint", e.hints(uri), "✗ a.while:2, line 3")
	expect(t, "the layout", string(e.call("textDocument/formatting", about(uri))), "!newText")

	e.write("a.map", mapOf(";AAAA;AAAA;"))
	e.wantStale("a map that changed", number)
	number = e.resultOf("piton.run", uri)
	expect(t, "the hint", e.hints(uri), "✗ a.while:1, line 3")
	e.write("a.while", "x := 0 - 1\n")
	e.wantStale("a source that changed", number)
}

func TestAProfileAndATestNameTheSource(t *testing.T) {
	const generated = "(MAIN () ()\n(PUSH-CONSTANT (NAT 0))\n(SUB1-NAT)\n(RET))\n(:test A (:call MAIN))\n;# sourceMappingURL=a.map\n"
	e := start(t, trackingClient, nil)
	uri := e.uri("a.piton")
	e.write("a.while", "x := 0\nx := x - 1\n")
	e.write("a.map", `{"version": 3, "sources": ["a.while"], "mappings": ";AAAA;AACA"}`)
	e.write("a.piton", generated)
	e.open(uri, generated)
	e.execute("piton.profile", uri)
	expect(t, "the profile", string(e.next("piton/outcome")), "1 | x := 0", "2 | x := x - 1")
	e.execute("piton.test", uri)
	expect(t, "the failure", string(e.next("piton/outcome")), "4294967295 (a.while:2)")
}
