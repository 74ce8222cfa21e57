; Numbers, which are from -536870912 to 536870911. The least has no negation, so some of these
; procedures work on the negative side.

(define (%number who n) (if (integer? n) n (%wrong who "a number" n)))

(define (%too-large who . operands)
  (apply %error (%join who " has a result that does not fit in 30 bits, for") operands))

(define (exact? n) (%number "exact?" n) #t)

(define (inexact? n) (%number "inexact?" n) #f)

(define (positive? n) (if (integer? n) (> n 0) (%number "positive?" n)))

(define (negative? n) (if (integer? n) (< n 0) (%number "negative?" n)))

(define (odd? n) (if (integer? n) (eq? (modulo n 2) 1) (%number "odd?" n)))

(define (even? n) (if (integer? n) (eq? (remainder n 2) 0) (%number "even?" n)))

(define (max n . more) (%max (%number "max" n) more))

(define (%max best rest)
  (cond ((null? rest) best)
        ((integer? (car rest)) (%max (if (> (car rest) best) (car rest) best) (cdr rest)))
        (else (%number "max" (car rest)))))

(define (min n . more) (%min (%number "min" n) more))

(define (%min best rest)
  (cond ((null? rest) best)
        ((integer? (car rest)) (%min (if (< (car rest) best) (car rest) best) (cdr rest)))
        (else (%number "min" (car rest)))))

(define (abs n)
  (if (and (integer? n) (> n -536870912))
      (if (< n 0) (- 0 n) n)
      (%abs "abs" n)))

(define (magnitude n) (%abs "magnitude" n))

(define (%abs who n)
  (cond ((>= (%number who n) 0) n)
        ((eq? n -536870912) (%too-large who n))
        (else (- n))))

(define (/ n . more)
  (if (null? more)
      (%divide 1 n)
      (do ((n (%number "/" n) (%divide n (car rest))) (rest more (cdr rest)))
          ((null? rest) n))))

(define (%divide a b)
  (cond ((zero? (%number "/" b)) (%error "/ cannot divide by 0:" (list '/ a b)))
        ((and (eq? b -1) (eq? a -536870912)) (%too-large "/" a b))
        ((zero? (remainder a b)) (quotient a b))
        (else (%error "/ has a result that is no integer, and this Scheme has no fractions; quotient rounds:" (list '/ a b)))))

(define (gcd . numbers)
  (do ((n 0 (%euclid n (%number "gcd" (car rest)))) (rest numbers (cdr rest)))
      ((null? rest) (%abs "gcd" n))))

; The greatest common divisor, with either sign.
(define (%euclid a b) (if (eq? b 0) a (%euclid b (remainder a b))))

(define (lcm . numbers)
  (for-each (lambda (n) (%number "lcm" n)) numbers)
  (if (memq 0 numbers)
      0
      (do ((n 1 (let ((m (%abs "lcm" (car rest))))
                  (or (%product (quotient n (%euclid n m)) m) (apply %too-large "lcm" numbers))))
           (rest numbers (cdr rest)))
          ((null? rest) n))))

; The product, or #f if it does not fit.
(define (%product a b)
  (and (cond ((or (eq? a 0) (eq? b 0)) #t)
             ((> a 0) (if (> b 0) (<= b (quotient 536870911 a)) (>= b (quotient -536870912 a))))
             ((> b 0) (>= a (quotient -536870912 b)))
             (else (>= b (quotient 536870911 a))))
       (* a b)))

(define (numerator n) (%number "numerator" n))

(define (denominator n) (%number "denominator" n) 1)

(define (floor n) (%number "floor" n))

(define (ceiling n) (%number "ceiling" n))

(define (truncate n) (%number "truncate" n))

(define (round n) (%number "round" n))

(define (real-part n) (%number "real-part" n))

(define (imag-part n) (%number "imag-part" n) 0)

(define (inexact->exact n) (%number "inexact->exact" n))

(define (rationalize n within)
  (let ((slack (if (> (%number "rationalize" within) 0) (- within) within)))
    (if (< (%number "rationalize" n) 0) (min 0 (- n slack)) (max 0 (+ n slack)))))

; Newton's method, from above every root.
(define (sqrt n)
  (when (< (%number "sqrt" n) 0) (%wrong "sqrt" "the square of an integer" n))
  (let improve ((root 23170))
    (cond ((> (* root root) n) (improve (quotient (+ root (quotient n root)) 2)))
          ((= (* root root) n) root)
          (else (%wrong "sqrt" "the square of an integer" n)))))

(define (expt base power)
  (%number "expt" base)
  (cond ((zero? (%number "expt" power)) 1)
        ((eq? base 1) 1)
        ((eq? base -1) (if (even? power) 1 -1))
        ((< power 0) (%error "expt has a result that is no integer:" (list 'expt base power)))
        ((eq? base 0) 0)
        ; Any other base overflows within 30 rounds.
        (else (do ((n base (or (%product n base) (%too-large "expt" base power))) (left power (- left 1)))
                  ((eq? left 1) n)))))

(define (%radix who rest)
  (let ((radix (%optional who 1 rest)))
    (if (and (integer? radix) (<= 2 radix 36)) radix (%wrong who "a radix from 2 to 36" radix))))

(define (number->string n . radix)
  (if (integer? n)
      (%digits n (if (null? radix) 10 (%radix "number->string" radix)))
      (%number "number->string" n)))

; The string starts as minus signs, and the digits leave the first if the number is negative.
(define (%digits n radix)
  (let ((size (%count-digits (quotient n radix) radix (if (< n 0) 2 1))))
    (%put-digits! (make-string size #\-) (- size 1) (if (< n 0) n (- 0 n)) radix)))

(define (%count-digits n radix size)
  (if (eq? n 0) size (%count-digits (quotient n radix) radix (+ size 1))))

(define (%put-digits! text i negated radix)
  (string-set! text i (string-ref "0123456789abcdefghijklmnopqrstuvwxyz" (- 0 (remainder negated radix))))
  (if (> (+ negated radix) 0)
      text
      (%put-digits! text (- i 1) (quotient negated radix) radix)))

(define (string->number text . radix)
  (unless (string? text) (%wrong "string->number" "a string" text))
  (%parse-number text (if (null? radix) 10 (%radix "string->number" radix)) #f))

; Gives #f for text that is no integer, and if-too-large for an integer that does not fit.
(define (%parse-number text radix if-too-large)
  (define end (string-length text))
  (define (prefixes i radix radix-seen? exact-seen?)
    (cond ((= i end) #f)
          ((and (eq? (string-ref text i) #\#) (< (+ i 1) end))
           (let* ((letter (char-downcase (string-ref text (+ i 1))))
                  (named (case letter ((#\b) 2) ((#\o) 8) ((#\d) 10) ((#\x) 16) (else #f))))
             (if named
                 (and (not radix-seen?) (prefixes (+ i 2) named #t exact-seen?))
                 (and (eq? letter #\e) (not exact-seen?) (prefixes (+ i 2) radix radix-seen? #t)))))
          ((eq? (string-ref text i) #\-) (and (< (+ i 1) end) (digits (+ i 1) radix 0 #t)))
          ((eq? (string-ref text i) #\+) (and (< (+ i 1) end) (digits (+ i 1) radix 0 #f)))
          (else (digits i radix 0 #f))))
  ; negated becomes #f once the number is too large.
  (define (digits i radix negated minus?)
    (cond ((< i end)
           (let ((digit (%digit-value (string-ref text i))))
             (and (< digit radix)
                  (digits (+ i 1) radix
                          (and negated (>= negated (quotient (+ -536870912 digit) radix)) (- (* negated radix) digit))
                          minus?))))
          ((and negated minus?) negated)
          ((and negated (> negated -536870912)) (- negated))
          (else if-too-large)))
  (prefixes 0 radix #f #f))

; 36 for a character that is a digit in no radix.
(define (%digit-value char)
  (let ((code (char->integer char)))
    (cond ((<= 48 code 57) (- code 48))
          ((<= 97 code 122) (- code 87))
          ((<= 65 code 90) (- code 55))
          (else 36))))
