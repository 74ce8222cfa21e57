package vlisp_test

import (
	"strings"
	"testing"

	"piton-lsp/scheme/vlisp/machine"
	"piton-lsp/scheme/vlisp/standard"
)

// Each standard procedure is called with arguments of the kinds that the table names, and then with
// each replaced by a value of no such kind, and with too few and too many.
func TestStandardProceduresFollowTheTable(t *testing.T) {
	samples := map[string]string{
		"n": "1", "k": "0", "start": "0", "end": "0", "radix": "2", "char": `#\a`, "string": `(make-string 1 #\f)`, "symbol": "'a",
		"pair": "(let ((p (list 1))) (set-car! p p) (set-cdr! p p) p)", "list": "'()", "vector": "(vector 1)", "procedure": "list",
		"obj": "'()", "message": "1", "sequence": "'()",
	}
	config := machine.Config{Folder: t.TempDir()}
	run(t, `(close-output-port (open-output-file "f"))`, config)
	for procedure := range standard.All() {
		name := procedure.Name
		samples["port"] = "(current-input-port)"
		if strings.Contains("write display newline write-char force-output close-output-port", name) {
			samples["port"] = "(current-output-port)"
		}
		var kinds, operands []string
		for parameter := range strings.FieldsSeq(procedure.Parameters) {
			kind := strings.Trim(parameter, "[]…12")
			kinds = append(kinds, kind)
			operands = append(operands, samples[kind])
		}
		failureOf := func(operands ...string) string {
			failure := run(t, "("+name+" "+strings.Join(operands, " ")+") 0", config).failure
			if failure == nil {
				return ""
			}
			_, cause, _ := strings.Cut(failure.Message, " failed: ")
			return cause
		}
		if cause := failureOf(operands...); cause != "" {
			t.Errorf("%s: %s", name, cause)
		}
		// A primitive with two names gives its first.
		blames := func(cause string) bool {
			return strings.HasPrefix(cause, name+" ") || procedure.Op.IsPrimitive() && cause != ""
		}
		for i, kind := range kinds {
			wrong := append(append(operands[:i:i], "#t"), operands[i+1:]...)
			if cause := failureOf(wrong...); kind != "obj" && kind != "message" && !(blames(cause) && strings.Contains(cause, "#t")) {
				t.Errorf("%s with #t as argument %d: %q", name, i+1, cause)
			}
		}
		if procedure.Least > 0 && !blames(failureOf(operands[:procedure.Least-1]...)) {
			t.Errorf("%s takes too few arguments", name)
		}
		if procedure.Most >= 0 && !blames(failureOf(append(operands, "1")...)) {
			t.Errorf("%s takes too many arguments", name)
		}
	}
}

func TestLongLists(t *testing.T) {
	expectAnswer(t, `
		(define l (vector->list (make-vector 1000000 1)))
		(apply + (map - l))`, "-1000000", machine.Config{})
}

func TestNumbersThatCannotBeHeld(t *testing.T) {
	expectAnswer(t, `(map string->number '("536870912" "-536870913" "99999999999999999999" "1.5" "1/2" "#i1"))`, "(#f #f #f #f #f #f)", machine.Config{})
}

func TestRead(t *testing.T) {
	for input, want := range map[string]string{
		"[a #| #| x |# |# #;(b) 'c `(,d ,@e)]": "(a (quote c) (quasiquote ((unquote d) (unquote-splicing e))))",
		`(1+ -.x #T #\tab #\) "\\" . #(-5))`:   `(1+ -.x #t #\tab #\) "\\" . #(-5))`,
		" ; nothing":                           "#<eof>",
	} {
		expectAnswer(t, "(read)", want, machine.Config{Input: strings.NewReader(input)})
	}
	for _, input := range []string{"(a", ")", "(a]", "(. a)", "(a . b c)", `"a`, "'", "1.5", "1e3", "1/2", "536870912", "#q", `#\what`, "#(1 . 2)"} {
		failure := run(t, "(read)", machine.Config{Input: strings.NewReader(input)}).failure
		if failure == nil || !strings.Contains(failure.Message, "failed: read ") {
			t.Errorf("reading %s fails with %v", input, failure)
		}
	}
}
