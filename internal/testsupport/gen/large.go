package gen

import (
	"fmt"
	"strings"
)

// largeProgram sums a table and calls an earlier program. Its format arguments are its own number,
// a count of cells, and the callee's number.
const largeProgram = `
; Adds the table's first N cells to SEED.
(SUM-%[1]d (SEED N) ((I (NAT 0)))
      (PUSH-LOCAL SEED)
  (DL LOOP () (PUSH-LOCAL I))
      (PUSH-LOCAL N)
      (LT-NAT)
      (TEST-BOOL-AND-JUMP F DONE)
      (PUSH-CONSTANT (ADDR (TABLE . 0)))
      (PUSH-LOCAL I)
      (ADD-ADDR)
      (FETCH)  ; TABLE[I]
      (ADD-NAT)
      (PUSH-LOCAL I)
      (ADD1-NAT)
      (POP-LOCAL I)
      (JUMP LOOP)
  (DL DONE () (SET-GLOBAL TOTAL))
      (PUSH-CONSTANT (NAT %[2]d))
      (CALL SUM-%[3]d)
      (RET))
`

// Large returns a file of ordinary programs with no diagnostics, about as many lines long as asked.
func Large(lines int) string {
	count := lines / strings.Count(largeProgram, "\n")
	var text strings.Builder
	fmt.Fprintf(&text, "(:data (TABLE (:repeat 16 (NAT 1))) (TOTAL (NAT 0)))\n(:max-ctrl-stk-size %d)\n", 8*count+8)
	fmt.Fprintf(&text, "(MAIN () () (PUSH-CONSTANT (NAT 0)) (PUSH-CONSTANT (NAT 8)) (CALL SUM-%d) (RET))\n", count)
	text.WriteString("(SUM-0 (SEED N) () (PUSH-LOCAL SEED) (PUSH-LOCAL N) (ADD-NAT) (RET))\n")
	for i := 1; i <= count; i++ {
		fmt.Fprintf(&text, largeProgram, i, i%16, i-1)
	}
	return text.String()
}

const fillerEvents = `
#| The lemma below is about lists, and has nothing to do with Piton: (see "notes", part %[1]d). |#
(defn helper-%[1]d (x y)
  (if (listp x)
      (cons (plus (car x) %[1]d) (helper-%[1]d (cdr x) y))
    y))

(prove-lemma length-helper-%[1]d (rewrite)
  (implies (and (properp x) (not (listp y)))
           (equal (length (helper-%[1]d x y))
                  (length x)))
  ((induct (helper-%[1]d x y))
   (enable helper-%[1]d)))

(disable helper-%[1]d)
`

// Events pads an event file with DEFNs and lemmas to about as many bytes as asked.
func Events(events string, bytes int) string {
	var text strings.Builder
	for i := 0; text.Len()+len(events) < bytes; i++ {
		fmt.Fprintf(&text, fillerEvents, i)
	}
	return text.String() + events
}
