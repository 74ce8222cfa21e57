; Control, equivalence, failures, and what the compiler calls.

; Fails with a message such as: length needs a list, but found 5
(define (%wrong who wanted value)
  (%error (%join (%join who " needs ") (%join wanted ", but found")) value))

; The one optional argument in a list that is not empty. The procedure has so many others.
(define (%optional who others rest)
  (if (null? (cdr rest))
      (car rest)
      (%error (%join who " takes at most") (+ others 1) (if (eq? others 0) 'argument 'arguments))))

(define (boolean? x) (or (eq? x #t) (eq? x #f)))

(define (equal? a b)
  (cond ((eq? a b) #t)
        ((pair? a) (and (pair? b) (equal? (car a) (car b)) (equal? (cdr a) (cdr b))))
        ((string? a) (and (string? b) (string=? a b)))
        ((vector? a) (and (vector? b) (= (vector-length a) (vector-length b)) (%equal-elements? a b 0)))
        (else #f)))

(define (%equal-elements? a b i)
  (or (= i (vector-length a))
      (and (equal? (vector-ref a i) (vector-ref b i)) (%equal-elements? a b (+ i 1)))))

; The result is built on the way back and never changed, so a continuation may enter it again.
(define (map f items . more)
  (cond ((not (procedure? f)) (%wrong "map" "a procedure" f))
        ((null? more) (%map-1 f items items))
        ((null? (cdr more)) (%map-2 f items (car more)))
        (else (%map-n f (cons items more)))))

(define (%map-1 f rest whole)
  (cond ((pair? rest) (cons (f (car rest)) (%map-1 f (cdr rest) whole)))
        ((null? rest) '())
        (else (%wrong "map" "a list" whole))))

(define (%map-2 f a b)
  (cond ((and (pair? a) (pair? b)) (cons (f (car a) (car b)) (%map-2 f (cdr a) (cdr b))))
        (else (%all-go-on? "map" (list a b) #t) '())))

(define (%map-n f lists)
  (if (%all-go-on? "map" lists #t)
      (cons (apply f (%map-1 car lists lists)) (%map-n f (%map-1 cdr lists lists)))
      '()))

(define (%all-go-on? who lists so-far)
  (cond ((null? lists) so-far)
        ((pair? (car lists)) (%all-go-on? who (cdr lists) so-far))
        ((null? (car lists)) (%all-go-on? who (cdr lists) #f))
        (else (%wrong who "a list" (car lists)))))

(define (for-each f items . more)
  (cond ((not (procedure? f)) (%wrong "for-each" "a procedure" f))
        ((null? more) (%for-each-1 f items items))
        (else (%for-each-n f (cons items more)))))

(define (%for-each-1 f rest whole)
  (cond ((pair? rest) (f (car rest)) (%for-each-1 f (cdr rest) whole))
        ((not (null? rest)) (%wrong "for-each" "a list" whole))))

(define (%for-each-n f lists)
  (when (%all-go-on? "for-each" lists #t)
    (apply f (%map-1 car lists lists))
    (%for-each-n f (%map-1 cdr lists lists))))

; A promise is a procedure. If computing it forces it again, the first value to arrive stands.
(define (make-promise compute)
  (unless (procedure? compute) (%wrong "make-promise" "a procedure" compute))
  (let ((value #f))
    (lambda ()
      (when compute
        (let ((result (compute)))
          (when compute
            (set! compute #f)
            (set! value result))))
      value)))

(define (force promise) (if (procedure? promise) (promise) promise))

; Does (cons-stream first rest). meaning is the value of the global cons-stream, which is that symbol
; unless one of the program's files has defined it.
(define (%cons-stream first compute-rest meaning)
  (if (eq? meaning 'cons-stream)
      (cons first (make-promise compute-rest))
      (meaning first (compute-rest))))

(define (%test-result actual expected) (list (equal? actual expected) actual expected))

; A call with too many operands for one instruction. The operator is evaluated last.
(define (%spread arguments f) (apply f arguments))

; The values of the parameters of a procedure that has too many for one frame.
(define (%arguments who arguments required rest?)
  (let ((given (length arguments)) (values (make-vector (+ required 1))))
    (when (if rest? (< given required) (not (= given required)))
      (%error (string-append who " takes " (if rest? "at least " "") (number->string required) " arguments, but was given") given))
    (do ((i 0 (+ i 1)) (rest arguments (cdr rest)))
        ((= i required) (vector-set! values i rest) values)
      (vector-set! values i (car rest)))))
