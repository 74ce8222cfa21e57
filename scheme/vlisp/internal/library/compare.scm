; The comparisons of characters and strings that are no primitives.

; Compares each neighbouring two, all of them, so that every argument is checked.
(define (%chain ordered? a b more)
  (let next ((holds (ordered? a b)) (last b) (rest more))
    (if (null? rest)
        holds
        (next (and (ordered? last (car rest)) holds) (car rest) (cdr rest)))))

(define (%folded-code who char)
  (let ((code (%code who char)))
    (if (<= 65 code 90) (+ code 32) code)))

; Negative, zero or positive, as a sorts before b, with it or after it.
(define (%compare who a b fold?)
  (cond ((not (string? a)) (%wrong who "a string" a))
        ((not (string? b)) (%wrong who "a string" b))
        (else (%compare-from a b 0 fold?))))

(define (%compare-from a b i fold?)
  (cond ((or (= i (string-length a)) (= i (string-length b))) (- (string-length a) (string-length b)))
        ((eq? (string-ref a i) (string-ref b i)) (%compare-from a b (+ i 1) fold?))
        ((not fold?) (- (char->integer (string-ref a i)) (char->integer (string-ref b i))))
        (else (let ((difference (- (%folded-code "" (string-ref a i)) (%folded-code "" (string-ref b i)))))
                (if (eq? difference 0) (%compare-from a b (+ i 1) fold?) difference)))))

(define (char>? a b . more)
  (if (null? more)
      (> (%code "char>?" a) (%code "char>?" b))
      (%chain char>? a b more)))

(define (char<=? a b . more)
  (if (null? more)
      (<= (%code "char<=?" a) (%code "char<=?" b))
      (%chain char<=? a b more)))

(define (char>=? a b . more)
  (if (null? more)
      (>= (%code "char>=?" a) (%code "char>=?" b))
      (%chain char>=? a b more)))

(define (char-ci=? a b . more)
  (if (null? more)
      (= (%folded-code "char-ci=?" a) (%folded-code "char-ci=?" b))
      (%chain char-ci=? a b more)))

(define (char-ci<? a b . more)
  (if (null? more)
      (< (%folded-code "char-ci<?" a) (%folded-code "char-ci<?" b))
      (%chain char-ci<? a b more)))

(define (char-ci>? a b . more)
  (if (null? more)
      (> (%folded-code "char-ci>?" a) (%folded-code "char-ci>?" b))
      (%chain char-ci>? a b more)))

(define (char-ci<=? a b . more)
  (if (null? more)
      (<= (%folded-code "char-ci<=?" a) (%folded-code "char-ci<=?" b))
      (%chain char-ci<=? a b more)))

(define (char-ci>=? a b . more)
  (if (null? more)
      (>= (%folded-code "char-ci>=?" a) (%folded-code "char-ci>=?" b))
      (%chain char-ci>=? a b more)))

(define (string<? a b . more)
  (if (null? more) (< (%compare "string<?" a b #f) 0) (%chain string<? a b more)))

(define (string>? a b . more)
  (if (null? more) (> (%compare "string>?" a b #f) 0) (%chain string>? a b more)))

(define (string<=? a b . more)
  (if (null? more) (<= (%compare "string<=?" a b #f) 0) (%chain string<=? a b more)))

(define (string>=? a b . more)
  (if (null? more) (>= (%compare "string>=?" a b #f) 0) (%chain string>=? a b more)))

(define (string-ci=? a b . more)
  (if (null? more) (= (%compare "string-ci=?" a b #t) 0) (%chain string-ci=? a b more)))

(define (string-ci<? a b . more)
  (if (null? more) (< (%compare "string-ci<?" a b #t) 0) (%chain string-ci<? a b more)))

(define (string-ci>? a b . more)
  (if (null? more) (> (%compare "string-ci>?" a b #t) 0) (%chain string-ci>? a b more)))

(define (string-ci<=? a b . more)
  (if (null? more) (<= (%compare "string-ci<=?" a b #t) 0) (%chain string-ci<=? a b more)))

(define (string-ci>=? a b . more)
  (if (null? more) (>= (%compare "string-ci>=?" a b #t) 0) (%chain string-ci>=? a b more)))
