package gen

// This file makes the benchmarks' inputs whose size is a parameter, beside those of large.go.

import (
	"fmt"
	"strings"
)

// largeProcedure is largeProgram in what both Schemes have. Its format arguments are the same.
const largeProcedure = `
; Adds the table's first n cells to seed.
(define (sum-%[1]d seed n)
  (let loop ((i 0) (result seed))
    (cond ((< i n)
           (loop (+ i 1) (+ result (vector-ref table i))))
          (else
           (set! *total* result)
           (sum-%[3]d result %[2]d)))))
`

// LargePreScheme returns a file of ordinary procedures with no diagnostics, about as many lines long as asked.
func LargePreScheme(lines int) string { return largeScheme("(make-vector 16)", lines) }

// LargeScheme is LargePreScheme for VLISP Scheme.
func LargeScheme(lines int) string { return largeScheme("(make-vector 16 0)", lines) }

func largeScheme(table string, lines int) string {
	count := lines / strings.Count(largeProcedure, "\n")
	var text strings.Builder
	fmt.Fprintf(&text, "(define table %s)\n(define *total* 0)\n(define (sum-0 seed n) (+ seed n *total*))\n", table)
	for i := 1; i <= count; i++ {
		fmt.Fprintf(&text, largeProcedure, i, i%16, i-1)
	}
	fmt.Fprintf(&text, "(sum-%d 0 8)\n", count)
	return text.String()
}

const scaleProgram = `
(SCALE-%[1]d (N) ()
      (PUSH-CONSTANT (NAT 0))
  (DL LOOP () (PUSH-LOCAL N))
      (TEST-NAT-AND-JUMP ZERO DONE)
      (PUSH-CONSTANT (NAT %[1]d))
      (ADD-NAT)
      (PUSH-LOCAL N)
      (SUB1-NAT)
      (POP-LOCAL N)
      (JUMP LOOP)
  (DL DONE () (RET)))
`

// Scalers returns so many Piton programs, each of which multiplies by its own number in a loop.
func Scalers(count int) string { return numbered(count, scaleProgram) }

// ScalerContracts returns a true contract for each of the Scalers, for arguments up to most.
func ScalerContracts(count, most int) string {
	return numbered(count, "(:contract SCALE-%[1]d\n  (:takes (N NAT)) (:requires (<= N "+fmt.Sprint(most)+"))\n"+
		"  (:returns (R NAT)) (:ensures (= R (* %[1]d N))))\n")
}

// ScalerTests returns a test that passes for each of the Scalers.
func ScalerTests(count int) string {
	return numbered(count, "(:test SCALES-%[1]d (:call SCALE-%[1]d (NAT 1)) (:expect (:temp-stk (NAT %[1]d))))\n")
}

func numbered(count int, format string) string {
	var text strings.Builder
	for i := 1; i <= count; i++ {
		fmt.Fprintf(&text, format, i)
	}
	return text.String()
}
