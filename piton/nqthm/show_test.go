package nqthm

import (
	"context"
	"strings"
	"testing"

	"piton-lsp/piton/reader"
	"piton-lsp/syntax/source"
)

const showEvents = `
(add-shell box empty boxp ((unbox (none-of) zero)))
(defn nest (n x) (if (zerop n) x (nest (sub1 n) (list x))))
(defn doubled (n x) (if (zerop n) x (doubled (sub1 n) (cons x x))))
(defn looping (psw)
  (p-state '(pc (main . 0)) '((nil (pc (main . 0)))) nil '((main nil nil (dl l nil (jump l)))) nil 8 8 8 psw))`

func show(ctx context.Context, term string, options ShowOptions) (string, *Error) {
	events := reader.Read(source.NewFile("events", showEvents))
	world := NewWorld(events.File)
	world.AddShell(&events.Forms[0])
	for i := range events.Forms[1:] {
		world.Define(&events.Forms[1+i])
	}
	result, err := world.Show(ctx, &reader.Read(source.NewFile("term", term)).Forms[0], options)
	return result.Text, err
}

func TestShowPrintsATermWithTheSameValue(t *testing.T) {
	for term, want := range map[string]string{
		"(difference 7 2)":                    "5",
		"(minus 3)":                           "-3",
		"(minus 0)":                           "(MINUS 0)",
		"(list)":                              "NIL",
		"(equal 1 1)":                         "T",
		"'t":                                  "'T",
		"(cons 'a (cons nil 2))":              "'(A NIL . 2)",
		"''a":                                 "'(QUOTE A)",
		"'(1 (*1*false) x)":                   "(LIST 1 (LIST F) 'X)",
		"(list* 1 2 t)":                       "(LIST* 1 2 T)",
		"(cons (box '(1)) (empty))":           "(CONS (BOX '(1)) (EMPTY))",
		"(pack 5)":                            "(PACK 5)",
		"(list (pack '(97 . 0)))":             "(LIST (PACK '(97 . 0)))",
		"(pack '(49 . 0))":                    "(PACK '(49 . 0))",
		"(pack '(65 32 66 . 0))":              "(PACK '(65 32 66 . 0))",
		"(pack '(42 49 42 84 82 85 69 . 0))":  "(PACK '(42 49 42 84 82 85 69 . 0))",
		"'(a.b :c)":                           "'(A.B :C)",
		"(for x in '(1 2) when t collect x)":  "'(1 2)",
		"(let ((x 1)) `(,x ,(case x (1 x))))": "'(1 1)",
		// By its definition, P returns whatever is not running, and anything after no steps.
		"(p 'no-state 5)":                                "'NO-STATE",
		"(p (p-state 1 2 3 4 5 6 7 8 'halt) 5)":          "(P-STATE 1 2 3 4 5 6 7 8 'HALT)",
		"(p (p-state 1 2 3 4 5 6 7 8 'run) -1)":          "(P-STATE 1 2 3 4 5 6 7 8 'RUN)",
		"(equal (p (looping 'run) 1000) (looping 'run))": "T",
	} {
		got, err := show(t.Context(), term, ShowOptions{})
		if err != nil || got != want {
			t.Errorf("%s: want %s, got %s, %v", term, want, got, err)
			continue
		}
		same, err := show(t.Context(), "(equal "+term+" "+got+")", ShowOptions{})
		if same != "T" {
			t.Errorf("%s is printed as %s, which has another value: %v", term, got, err)
		}
	}
}

func TestShowRefuses(t *testing.T) {
	for term, want := range map[string]struct{ at, message string }{
		"(if t 1 (car 1 2))":                   {"(car 1 2)", "takes 1 argument"},
		"(or t x)":                             {"x", "no value here"},
		"(cond (t 1) (2))":                     {"(2)", "two parts"},
		"(let ((x 1) (y x)) y)":                {"x", "no value here"},
		"(for x in nil collect (absent))":      {"absent", "not defined"},
		"(and f `(,y))":                        {"y", "no value here"},
		"(state)":                              {"state", "not defined"},
		"(nest 20000 0)":                       {"(nest 20000 0)", "nesting is past the limit"},
		"(doubled 90 '" + long + ")":           {"(doubled 90 '" + long + ")", "larger than the limit of 64 MiB"},
		"(p (p-state 1 2 3 4 5 6 7 8 'run) 1)": {"(p (p-state 1 2 3 4 5 6 7 8 'run) 1)", "only a proper state"},
	} {
		got, err := show(t.Context(), term, ShowOptions{})
		if err == nil || err.Span.Text() != want.at || !strings.Contains(err.Message, want.message) {
			t.Errorf("%.80s: want %q, got %.80q, %v", term, want.message, got, err)
		}
	}
}

var long = strings.Repeat("A", 1000)

func TestCancellingStopsP(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := show(ctx, "(p (looping 'run) (exp 2 99))", ShowOptions{Progress: func(string) { cancel() }})
	if err == nil || !strings.Contains(err.Message, "cancelled") {
		t.Errorf("got %v", err)
	}
}
