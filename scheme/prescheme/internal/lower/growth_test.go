package lower

import (
	"fmt"
	"strings"
	"testing"

	"piton-lsp/scheme"
	"piton-lsp/syntax/diag"
)

// repeat joins copies of a pattern, in which # counts from 1 and @ is one less.
func repeat(count int, pattern string) string {
	var out strings.Builder
	for i := 1; i <= count; i++ {
		out.WriteString(strings.ReplaceAll(strings.ReplaceAll(pattern, "#", fmt.Sprint(i)), "@", fmt.Sprint(i-1)))
		out.WriteByte('\n')
	}
	return out.String()
}

const prelude = "(define *n* 0) (set! *n* 1) (define (g n) (if (> n 0) (g (- n 1)) *n*))\n"

// shapes are the programs whose code could grow faster than their text.
var shapes = map[string]func(n int) string{
	"doubling integrables": func(n int) string {
		return "(define (f0 x) (+ x 1))" + repeat(n, "(define-integrable (f# x) (if (> x 0) (f@ (- x 1)) (f@ (+ x 1))))") + fmt.Sprintf("(f%d *n*)", n)
	},
	"a chain of calls": func(n int) string {
		return "(define (f0 x) x)" + repeat(n, "(define (f# x) (+ (f@ (+ x 1)) x))") + fmt.Sprintf("(f%d *n*)", n)
	},
	"live variables": func(n int) string {
		return "(let* (" + repeat(n, "(x# (g 1)) (y# (+ x# *n*))") + ") (+ " + repeat(n, "x# y#") + "))"
	},
	"saved and unsaved variables": func(n int) string {
		return "(let* (" + repeat(n, "(x# (+ *n* 1)) (y# (+ x# x#)) (z# (+ y# y#))") + ") (g 1) (+ " + repeat(n, "z#") + "))"
	},
	"joins":  func(n int) string { return repeat(n, "(when (and (> *n* 0) (> (g 1) #)) (g 2))") + "0" },
	"guards": func(n int) string { return "(define (die) (die))" + repeat(n, "(when (< *n* -#) (die))") + "0" },
	"returns and return points": func(n int) string {
		return "(define (f k) (case k ((0) (f 1))" + repeat(n, "((#) #)") + "))" + repeat(n, "(write-int (f #))") + "0"
	},
	"a long cond": func(n int) string {
		return "(write-int (cond " + repeat(n, "((= *n* -#) (write-int #) #)") + "(else 7))) 0"
	},
	"a long and": func(n int) string { return "(if (and " + repeat(n, "(< (g 0) 1#)") + ") 1 0)" },
	"sparse keys": func(n int) string {
		return "(+ 1 (case *n* " + repeat(n, "((#00 #07) (+ (g #) (g 1)))") + "(else (+ (g 1) (g 2) (g 3)))))"
	},
	"local procedures": func(n int) string {
		return "(let (" + repeat(n, "(x# (+ *n* #))") + ") (define (f0 k) 0)" +
			repeat(n, "(define (f# k) (if (> k 0) (f# (- k x#)) (f@ 1)))") + fmt.Sprintf("(f%d 1))", n)
	},
}

func TestCodeGrowsInProportion(t *testing.T) {
	const small, factor = 300, 4
	for name, shape := range shapes {
		t.Run(name, func(t *testing.T) {
			expectAsScheme(t, prelude+shape(small))
			for _, noInline := range []bool{false, true} {
				size := func(n int) int { return len(lowered(t, checked(t, prelude+shape(n)), nil, noInline).String()) }
				if before, after := size(small), size(factor*small); after > before*factor*3/2 {
					t.Errorf("noInline %v: %d times the source takes the text from %d bytes to %d", noInline, factor, before, after)
				}
			}
		})
	}
}

func TestTooLargeIsRefused(t *testing.T) {
	form := checked(t, "(+ "+repeat(1000, "#")+")").Program.Body[0]
	forms := make([]scheme.Expr, MaxExpressions/1000)
	for i := range forms {
		forms[i] = form
	}
	if _, refusal := measure(forms, 0); refusal == nil || refusal.Code != diag.LimitExceeded || refusal.Span.Line() != 0 {
		t.Errorf("got %v", refusal)
	}
}

func BenchmarkLower(b *testing.B) {
	for name, shape := range shapes {
		for _, n := range []int{1000, 4000} {
			b.Run(fmt.Sprint(name, "/", n), func(b *testing.B) {
				info := checked(b, prelude+shape(n))
				for b.Loop() {
					Lower(info, nil, false)
				}
			})
		}
	}
}
