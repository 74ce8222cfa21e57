package schemegen

// The patterns are explained at expand. Their own variables, such as k and n, are in no generated
// expression's scope, so nothing can assign them.

var leafPatterns = map[kind][]string{
	integer:   {"~"},
	boolean:   {"#t", "#f"},
	list:      {"'()", "(list ~)", "(list ~ ~ ~)"},
	text:      {`(string-copy "")`, `(string-copy "a\"b")`, `(make-string 5 #\x)`},
	vector:    {"(vector ~ ~ ~)", "(make-vector 3 ~)"},
	procedure: {"abs", "-", "(lambda (n) (small (* n ~)))"},
	command:   {"(newline)", "(display ~)"},
}

// anyPatterns serve every kind.
var anyPatterns = []string{
	"(if $B $T $T)",
	"(begin $C $T)",
	"(let ((^I $I) (^L $L)) |$C $T)",
	"(let* ((^P $P) (^S $S)) |$T)",
	"(let ((^V $V)) |$T)",
	"((lambda (^I . ^L) |$T) ~ ~ ~)",
	"(let ((items (cons $I $L))) (apply (lambda (^I . ^L) |$T) items))",
	"(let () (define ^I $I) |(define (later) $T) $C (later))",
	"(cond ($B $T) ((or (memv ~ $L) '()) => (lambda (^L) |$T)))",
	"(case (modulo $I 4) ((0) $T) ((1 2) $T) (else $T))",
	"(force (delay $T))",
	"(call/cc (lambda (k) (if $B (k $T)) $T))",
	"(call-with-current-continuation (lambda (k) (for-each (lambda (n) (if (> n ~) (k $T))) $L) $T))",
	"(let ((k #f)) (let ((^I (+ 0 (call/cc (lambda (c) (set! k c) ~))))) |$C (if (spend!) (k $I) $T)))",
	"(let loop ((n 2) (^T $T)) |(if (= n 0) &0 (loop (- n 1) $T)))",
}

var patterns = map[kind][]string{
	integer: {
		"(small (+ $I $I $I))", "(small (- $I $I))", "(small (* $I $I))", "(quotient $I 7)", "(modulo $I -13)", "(max $I $I)",
		"($P $I)", "($P $I)", "(apply $P (list $I))", "(small (apply + $I $L))", "(length $L)", "(car (append $L '(1)))",
		"(vector-ref $V (modulo $I 3))", "(string-length $S)", `(char->integer (string-ref (string-append $S "z") 0))`,
		"(string->number (number->string $I 16) 16)",
		"(do ((n 0 (+ n 1)) (total 0 (small (+ total $I)))) ((= n 3) total) $C)",
		"(let down ((n (modulo $I 30))) (if (= n 0) $I (small (+ n (down (- n 1))))))",
		"(letrec ((ping (lambda (n) (if (< n 1) $I (pong (- n 1))))) (pong (lambda (n) (ping (- n 2))))) (ping ~))",
		"(call/cc (lambda (k) (set! saved k) $I))",
	},
	boolean: {
		"(< $I $I)", "(= $I $I)", "(>= $I $I $I)", "(odd? $I)", "(not $B)", "(and $B $B)", "(or $B $B)", "(null? $L)",
		"(equal? $L $L)", "(eq? $V $V)", "(string<? $S $S)", "(string=? $S $S)", "(eq? (string->symbol $S) (string->symbol $S))",
	},
	list: {
		"(front (cons $I $L) 5)", "(front (append $L $L) 5)", "(reverse $L)", "(map $P $L)", "(vector->list $V)",
		"(map (lambda (a b) (small (- a b))) (list $I $I) (vector->list (make-vector 2 $I)))",
		"((lambda items items) $I $I)", "(front `(,$I ,@$L) 5)", "(map char->integer (string->list $S))",
	},
	text: {
		"(short (string-append $S $S))", "(string-copy (number->string $I))", "(list->string (reverse (string->list $S)))",
		"(string-copy (symbol->string (string->symbol $S)))", "(make-string (modulo $I 7) (integer->char (+ 97 (modulo $I 26))))",
	},
	vector: {"(vector $I $I $I)", "(make-vector 3 $I)", "(list->vector (map $P (vector->list $V)))"},
	procedure: {
		"(lambda (^I) |$I)", "(lambda (^I) |$C $I)", "(lambda ^L |$I)",
		"(let ((^I $I)) |(lambda (n) (set! &0 (small (+ &0 n))) &0))",
		"(let ((f $P) (g $P)) (lambda (n) (f (g n))))",
	},
	command: {
		"(set! !I $I)", "(set! !I $I)", "(set! !L $L)", "(set! !S $S)", "(set! !V $V)", "(vector-set! $V (modulo $I 3) $I)",
		"(let ((items $L)) (if (pair? items) (set-car! items $I)))", "(let ((items $L)) (if (pair? items) (set-cdr! items '())))",
		`(let ((s $S)) (if (> (string-length s) 0) (string-set! s 0 #\q)))`,
		"(display $I)", "(write $L)", "(write $S)", "(display (list $S $V $B))", "(when $B $C $C)", "(unless $B $C)",
		"(for-each (lambda (n) (let ((^I n)) |$C)) (list ~ ~))",
		"(if (and saved (spend!)) (saved $I))",
	},
}

var slipPatterns = []string{
	"(car $I)", "(length $I)", "(map car (list $I))", "(vector-ref $V 3)", "(+ $I $S)", "(* 536870911 (+ 2 (abs $I)))",
	"(quotient $I 0)", "($I $I)", "((lambda (a b) a) $I)", "undefined-name", `(error "slipped" $L)`, "(apply + $I)",
	"(set-car! '(1) $I)", "(exit $I)",
}
