package nqthm

import (
	"strings"
	"testing"

	"piton-lsp/piton/reader"
	"piton-lsp/syntax/source"
)

// evaluate gives the value of the last form of text, after the DEFNs before it.
func evaluate(t *testing.T, text string) (*Result, *Error) {
	forms := reader.Read(source.NewFile("", text)).Forms
	if len(forms) == 0 {
		t.Skip()
	}
	world := new(World)
	for i := range forms[:len(forms)-1] {
		if forms[i].Head() == "ADD-SHELL" {
			world.AddShell(&forms[i])
		} else {
			world.Define(&forms[i])
		}
	}
	return world.Evaluate(t.Context(), &forms[len(forms)-1])
}

var values = map[string]string{
	"(list (car 5) (cdr nil) (add1 'a) (sub1 0) (difference 2 3) (plus -1 2 3))":                                                            "(0 0 1 0 0 5)",
	"(list (quotient 7 0) (remainder 7 0) (quotient 7 2) (times) (exp 0 0) (exp 2 70))":                                                     "(0 7 3 1 1 1180591620717411303424)",
	"(list (if nil 1 2) (if f 1 2) (and 1 nil) (or f f) (not nil) (implies f f))":                                                           "(1 2 (TRUE) (FALSE) (FALSE) (TRUE))",
	"(list (minus 3) (negative-guts -3) (negativep (minus 0)) (equal (minus 0) 0) (numberp -1) (zerop 'a))":                                 "(-3 3 (TRUE) (FALSE) (FALSE) (TRUE))",
	"(list (unpack 'ab) (pack '(65 66 . 0)) (litatom (pack 1)) (unpack (pack 1)) (litatom t))":                                              "((65 66 . 0) AB (TRUE) 1 (FALSE))",
	"(list (append '(a . b) '(c)) (append 1 2) (append '(a) '(b) '(c)) (list* 1 2 '(3)))":                                                   "((A C) 2 (A B C) (1 2 3))",
	"(list (assoc 'b '((a . 1) (b . 2))) (assoc 'c nil) (member 2 '(1 2)) (pairlist '(a b) '(1)) (strip-cars '((a) b)))":                    "((B . 2) (FALSE) (TRUE) ((A . 1) (B . 0)) (A 0))",
	"(list (equal '(a . (b)) (list 'a 'b)) (cadddr '(1 2 3 4)) (length '(1 2 . 3)) (reverse '(1 2)) (nthcdr 1 '(a b)))":                     "((TRUE) 4 2 (2 1) (B))",
	"(let ((x 1)) (let ((x 2) (y x)) (list x y)))":                                                                                          "(2 1)",
	"(list (case 'b (a 1) (b 2) (otherwise 3)) (cond (f 1) (t 2)))":                                                                         "(2 2)",
	"(let ((x '(1 2))) `(a ,x ,@x (b (c ,(car x))) . ,x))":                                                                                  "(A (1 2) 1 2 (B (C 1)) 1 2)",
	"(list (tag 'nat 1) (dl 'l nil '(ret)) (bool f) (nat-0s 1) (iplus -3 1) (idifference 1 -1))":                                            "((NAT 1) (DL L NIL (RET)) (BOOL F) ((NAT 0)) -2 2)",
	"(defn length (x) 7) (list (length nil) (properp '(a)))":                                                                                "(7 (TRUE))",
	"(defn zeros (n) (if (zerop n) nil (cons 0 (zeros (sub1 n))))) (length (zeros 65536))":                                                  "65536",
	"(list (put-assoc 1 'b '((a . 0) (b . 0))) (rget 0 '(a b)) (ilessp -2 -1) (ilessp 0 -1) (small-integerp -8 4) (fix-small-integer 8 4))": "(((A . 0) (B . 1)) B (TRUE) (FALSE) (TRUE) -8)",
	"(p-word-size (p-state 1 2 3 4 5 6 7 8 9))":                                                                                             "8",
}

func TestValues(t *testing.T) {
	for text, want := range values {
		if result, err := evaluate(t, text); err != nil || result.Datum.String() != want {
			t.Errorf("%s: got %s, %v", text, result.Datum.String(), err)
		}
	}
}

func TestEachDatumKeepsItsPlace(t *testing.T) {
	result, _ := evaluate(t, "(defn f (n) (list 'a n (add1 n) (tag 'nat n))) (f 41)")
	var got []string
	for _, item := range result.Datum.Items() {
		got = append(got, item.Text())
	}
	if strings.Join(got, "|") != "a|41|(add1 n)|(tag 'nat n)" {
		t.Errorf("got %q", got)
	}
}

func TestErrors(t *testing.T) {
	for text, want := range map[string]string{
		"(car 1 2)":                    "CAR takes 1 argument; found 2",
		"(defn zeros (n) n) (zeors 1)": "function ZEORS is not defined in this file; did you mean ZEROS?",
		"(list ,a)":                    "a comma belongs inside a backquote",
		"(list x)":                     "X is a variable with no value here; for the name itself, write 'X",
	} {
		if _, err := evaluate(t, text); err == nil || err.Message != want {
			t.Errorf("%s: got %v", text, err)
		}
	}
}

func FuzzEvaluate(f *testing.F) {
	for text := range values {
		f.Add(strings.Replace(text, "65536", "9", 1))
	}
	f.Add(shells + "(defn g (a) (let ((b (box 1))) (case a (x `(,b ,@a)) (otherwise (list b (cadr a)))))) (v&c$ t (body 'g) '((a . *1*true)))")
	f.Add(shells + "(list (count (link 1 (end) '(*1*quote box 2))) (apply$ 'next ``(a ,,1 . ,b)))")
	f.Fuzz(func(t *testing.T, text string) {
		result, err := evaluate(t, text)
		if err != nil {
			if err.Span.File.Text != text {
				t.Fatalf("%s is not in the user's text", err.Message)
			}
		} else if result.State == nil && result.Datum.File.Text != text {
			t.Fatalf("%s is not in the user's text", result.Datum.Brief())
		}
	})
}
