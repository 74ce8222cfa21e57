package nqthm

import (
	"strings"
	"testing"
)

// checkValues evaluates each term after some events. ~ stands for a backquote.
func checkValues(t *testing.T, events string, cases map[string]string) {
	t.Helper()
	for term, want := range cases {
		result, err := evaluate(t, strings.ReplaceAll(events+term, "~", "`"))
		if err != nil {
			t.Errorf("%s: %v", term, err)
		} else if got := result.Datum.String(); got != want {
			t.Errorf("%s: got %s, want %s", term, got, want)
		}
	}
}

const shells = `(add-shell box nil boxp ((unbox (none-of) zero)))
	(add-shell link end linkp ((weight (one-of numberp) zero) (next (one-of linkp) end) (note (none-of listp boxp) false)))`

func TestShells(t *testing.T) {
	checkValues(t, shells, map[string]string{
		"(list (unbox (box 'a)) (unbox 5) (boxp (box 1)) (boxp nil) (listp (box 1)))":                      "(A 0 (TRUE) (FALSE) (FALSE))",
		"(list (linkp (end)) (weight (end)) (next (end)) (note (end)) (weight (box 3)))":                   "((TRUE) 0 (END) (FALSE) 0)",
		"(let ((l (link 'a 7 (box 1)))) (list (weight l) (next l) (note l)))":                              "(0 (END) (FALSE))",
		"(let ((l (link 1 (link 2 (end) 0) 'x))) (list (weight (next l)) (note l)))":                       "(2 X)",
		"(list (equal (link -1 0 0) (link 0 (end) 0)) (equal (box 1) (box 2)))":                            "((TRUE) (FALSE))",
		"(list (count (link 2 (end) 3)) (count '(1 . 2)) (count -3) (count 'a) (count t))":                 "(6 4 4 67 0)",
		"(list (unbox '(*1*quote box 4)) (truep (car '(*1*true))) (if '*1*false 1 2) '(*1*quote minus 2))": "(4 (TRUE) 2 -2)",
	})
}

func TestBodyIsTheTranslatedTerm(t *testing.T) {
	for body, want := range map[string]string{
		"nil":                             "'nil",
		"t":                               "'*1*true",
		"(false)":                         "'*1*false",
		"(list a)":                        "(cons a 'nil)",
		"(list* a 1 2)":                   "(cons a '(1 . 2))",
		"(list (add1 1) (add1 'a))":       "(cons '2 (cons (add1 'a) 'nil))",
		"(list (box 1) (link 'a 0 0))":    "(cons '(*1*quote box 1) (cons (link 'a '0 '0) 'nil))",
		"(caddr a)":                       "(car (cdr (cdr a)))",
		"(and a b (plus a b 1))":          "(and a (and b (plus a (plus b '1))))",
		"(cond (a 1) (b 2) (t 3))":        "(if a '1 (if b '2 '3))",
		"(case a (x 1) (otherwise b))":    "(if (equal a 'x) '1 b)",
		"(let ((a b) (b a)) (cons a b))":  "(cons b a)",
		"(let ((a 1)) (cons a 'a))":       "'(1 . a)",
		"(or (greaterp a b) (leq a b))":   "(or (lessp b a) (if (lessp b a) '*1*false '*1*true))",
		"~(x ,a ,@b y)":                   "(cons 'x (cons a (append b '(y))))",
		"(elsewhere (g a b) (nlistp -1))": "(elsewhere (g a b) (nlistp '-1))",
	} {
		checkValues(t, shells+"(defn g (a b) "+body+")", map[string]string{"(equal (body 'g) '" + want + ")": "(TRUE)"})
	}
}

func TestTheLogicInterpretsItself(t *testing.T) {
	checkValues(t, shells+"(defn id (x) x) (defn one () 1) (defn len (x) (if (listp x) (add1 (len (cdr x))) 0))", map[string]string{
		"(list (formals 'id) (formals 'one) (body 'id))":                                                        "((X) NIL X)",
		"(list (formals 'car) (body 'car) (body 'unbox) (formals 3) (body 'quote))":                             "((FALSE) (FALSE) (FALSE) (FALSE) (FALSE))",
		"(list (subrp 'car) (subrp 'if) (subrp 'box) (subrp 'id) (subrp 1))":                                    "((TRUE) (TRUE) (TRUE) (FALSE) (FALSE))",
		"(list (apply$ 'len '((a b))) (apply$ 'cons '(1)) (apply-subr 'if (list f 1 2)) (apply-subr 'id '(1)))": "(2 (1 . 0) 2 (FALSE))",
		"(eval$ 'list '((len x) y 'z (member '1 x)) '((x 1 2 3)))":                                              "(3 0 Z (TRUE))",
		"(list (v&c$ t '(add1 '1) nil) (v&c$ t '(len x) '((x a))))":                                             "((2 . 1) (1 . 8))",
		"(list (ordinalp '(2 1 . 0)) (ordinalp '(1 2 . 0)) (ord-lessp 9 '(1 . 0)))":                             "((TRUE) (FALSE) (TRUE))",
	})
}

func TestNestedBackquotes(t *testing.T) {
	checkValues(t, "", map[string]string{
		"(let ((x 'y)) (eval$ t ~~(a ,,x ,',x ,@y) '((y 1 2))))": "(A (1 2) Y 1 2)",
		"(let ((x 1)) ~(a ,~(b ,x)))":                            "(A (B 1))",
		"(equal ~(a ~(b ,c)) '(a (cons 'b (cons c 'nil))))":      "(TRUE)",
		"(car '~(a . ,b))":                                       "CONS",
	})
}

func TestFor(t *testing.T) {
	checkValues(t, "(defn scaled (k xs) (for x in xs when (numberp x) collect (times k x)))", map[string]string{
		"(scaled 2 '(1 a 3 . 4))":                                                                             "(2 6)",
		"(for x in '(1 2) append (for y in '(a b) collect ~(,x ,y)))":                                         "((1 A) (1 B) (2 A) (2 B))",
		"(let ((x '(1 2))) (cons (for x in x sum x) x))":                                                      "(3 1 2)",
		"(for x in '(1 2 1) add-to-set x)":                                                                    "(2 1)",
		"(for x in '((1 2) (2 3)) union x)":                                                                   "(1 2 3)",
		"(for x in '(a 5 6) when (numberp x) do-return x)":                                                    "5",
		"(for 'x '(1 2 3) '(lessp k x) 'sum '(add1 x) '((k . 1)))":                                            "7",
		"(list (for x in '(2 4 3) max x) (for x in '(2 4) multiply x) (for x in '(a 1 b) count (litatom x)))": "(4 8 2)",
		"(list (for x in '(1 a) always (numberp x)) (for x in '(1 a) exists (numberp x)))":                    "((FALSE) (TRUE))",
		"(list (for x in 0 always f) (for x in 0 exists t) (for x in 0 do-return 1) (for x in 0 max 1))":      "((TRUE) (FALSE) NIL 0)",
	})
	checkValues(t, "(defn for (a b) (cons a b))", map[string]string{"(let ((in 2)) (for 1 in))": "(1 . 2)"})
	for term, want := range map[string]string{
		"(for x in nil)":                            "a loop is",
		"(for x in nil unless x sum x)":             "a loop is",
		"(for 1 in nil sum 1)":                      "a loop is",
		"(for x in nil gather x)":                   "found GATHER",
		"(defn g (l) (for x in l sum x)) (body 'g)": "BODY cannot",
	} {
		if _, err := evaluate(t, term); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", term, err)
		}
	}
}
