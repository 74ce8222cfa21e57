package lsp_test

import (
	"strings"
	"testing"

	"piton-lsp/internal/language/moment"
)

const withLadder = `{"experimental": {"piton": {"ladder": true, "stale": true}}}`

func TestLadderFollowsItsFiles(t *testing.T) {
	e := start(t, withLadder, nil)
	main, library := e.uri("main.piton"), e.uri("library.piton")
	e.write("library.piton", "(NEXT (N) ()\n (PUSH-LOCAL N)\n (ADD1-NAT)\n (RET))\n")
	e.open(main, `(:include "library.piton") (MAIN () () (RET)) (:test ONE (:call NEXT (NAT 1)) (:expect (:temp-stk (NAT 2))))`)
	if lenses := e.call("textDocument/codeLens", about(main)); strings.Count(string(lenses), "piton.showLadder") != 2 {
		t.Errorf("the file and its test should each have a lens: %s", lenses)
	}
	ask := func(params object) moment.Moment { return as[moment.Moment](t, e.call("piton/ladder", params)) }
	toLine := object{"uri": main, "test": "one", "move": "line", "line": object{"uri": library, "line": 3}}
	first := ask(toLine)
	if *first.Source != (moment.Line{URI: library, Line: 3}) || first.Machines.P.Ran != "(ADD1-NAT)" {
		t.Errorf("the move to a line gave %+v", first)
	}
	if own, call := ask(object{"uri": main}), ask(object{"uri": main, "call": "NEXT (NAT 4294967295)"}); own.Steps != 1 || call.Ending != moment.Fails {
		t.Errorf("the file's own run has %d steps, and the call ends by %s", own.Steps, call.Ending)
	}

	ask(toLine)
	e.open(library, "(NEXT (N) ()\n (PUSH-LOCAL N)\n (SUB1-NAT)\n (RET))\n")
	stale := as[struct{ Results []int }](t, e.next("piton/stale"))
	if second := ask(toLine); stale.Results[0] != first.Result || second.Machines.P.Ran != "(SUB1-NAT)" {
		t.Errorf("the results %v went stale, and then P ran %s", stale.Results, second.Machines.P.Ran)
	}
}

func TestLadderOfPreScheme(t *testing.T) {
	e := start(t, withLadder, nil)
	uri := e.uri("a.prescheme")
	e.open(uri, "(:target fm9001) (:load-address #x1000)\n(define (down n)\n  (if (= n 0)\n      7\n      (down (- n 1))))\n(down 3)\n")
	expect(t, "the lenses", string(e.call("textDocument/codeLens", about(uri))), "piton.showLadder")
	at := as[moment.Moment](t, e.call("piton/ladder", object{"uri": uri, "move": "line", "line": object{"uri": uri, "line": 4}}))
	if at.Source == nil || *at.Source != (moment.Line{URI: uri, Line: 4}) || at.Target != "FM9001" || at.Ending != moment.Halts {
		t.Errorf("the move to a line gave %+v", at)
	}
}

func TestLadderRefusals(t *testing.T) {
	e := start(t, withLadder, nil)
	const proper = "(MAIN () () (RET))"
	for _, c := range []struct {
		name, text string
		params     object
		want       string
	}{
		{"a.piton", "(MAIN () () (JUMP NOWHERE))", object{}, "the file has errors"},
		{"b.piton", "(:word-size 16) " + proper, object{}, "the word size is 16"},
		{"c.piton", "(F () () (RET))", object{}, "this is a library"},
		{"d.piton", proper, object{"test": "NONE"}, "NONE"},
		{"e.piton", proper, object{"move": "leap"}, `no move "leap"`},
		{"f.piton", proper, object{"move": "line"}, "needs a line"},
		{"h.prescheme", "(+ 1 #t)", object{}, "the file has errors"},
		{"i.prescheme", "1", object{"test": "one"}, "not a test"},
		{"g.vlisp", "1", object{}, "has no ladder"},
	} {
		e.write(c.name, c.text)
		c.params["uri"] = e.uri(c.name)
		if answer := e.must(e.Call("piton/ladder", c.params)); answer.Error == nil || !strings.Contains(answer.Error.Message, c.want) {
			t.Errorf("%s: got %.200s %v, want an error with %q", c.name, answer.Result, answer.Error, c.want)
		}
	}
}
