; Lists and vectors. A helper takes the whole list beside the rest of it, to show in a failure.

(define (list . items) items)

(define (list? x) (%ends? x x))

; The hare takes two steps for each of the tortoise's, and meets it only in a circle.
(define (%ends? hare tortoise)
  (cond ((not (pair? hare)) (null? hare))
        ((not (pair? (cdr hare))) (null? (cdr hare)))
        ((eq? (cdr (cdr hare)) (cdr tortoise)) #f)
        (else (%ends? (cdr (cdr hare)) (cdr tortoise)))))

(define (length items) (%length "length" items items 0))

; Only a long list is searched for a circle, and only once.
(define (%length who whole rest n)
  (cond ((null? rest) n)
        ((and (pair? rest) (or (not (eq? n 100000)) (list? rest))) (%length who whole (cdr rest) (+ n 1)))
        (else (%wrong who "a list" whole))))

(define (append . lists)
  (cond ((null? lists) '())
        ((null? (cdr lists)) (car lists))
        (else (let ((head (cons #f '())))
                (%append! head (car lists) lists)
                (cdr head)))))

; Copies the rest of the first list behind the pair last, and goes on with the other lists.
(define (%append! last rest lists)
  (cond ((pair? rest)
         (set-cdr! last (cons (car rest) '()))
         (%append! (cdr last) (cdr rest) lists))
        ((not (null? rest)) (%wrong "append" "a list" (car lists)))
        ((null? (cdr (cdr lists))) (set-cdr! last (car (cdr lists))))
        (else (%append! last (car (cdr lists)) (cdr lists)))))

(define (reverse items) (%reverse items '() items))

(define (%reverse rest done whole)
  (cond ((pair? rest) (%reverse (cdr rest) (cons (car rest) done) whole))
        ((null? rest) done)
        (else (%wrong "reverse" "a list" whole))))

(define (list-tail items k)
  (if (and (integer? k) (>= k 0))
      (%drop "list-tail" items k items k)
      (%wrong "list-tail" "an index from 0" k)))

(define (list-ref items k)
  (if (and (integer? k) (>= k 0))
      (let ((rest (%drop "list-ref" items k items k)))
        (if (pair? rest) (car rest) (%too-short "list-ref" items k)))
      (%wrong "list-ref" "an index from 0" k)))

(define (%drop who rest n whole k)
  (cond ((eq? n 0) rest)
        ((pair? rest) (%drop who (cdr rest) (- n 1) whole k))
        (else (%too-short who whole k))))

(define (%too-short who items k)
  (%wrong who (%join "a list that reaches the index " (%digits k 10)) items))

(define (memq x items) (%memq x items "memq" items))

(define (memv x items) (%memq x items "memv" items))

(define (%memq x rest who whole)
  (cond ((pair? rest) (if (eq? x (car rest)) rest (%memq x (cdr rest) who whole)))
        ((null? rest) #f)
        (else (%wrong who "a list" whole))))

(define (member x items)
  (if (%compound? x) (%member x items items) (%memq x items "member" items)))

; For any other value, equal? is eq?.
(define (%compound? x) (or (pair? x) (string? x) (vector? x)))

(define (%member x rest whole)
  (cond ((pair? rest) (if (equal? x (car rest)) rest (%member x (cdr rest) whole)))
        ((null? rest) #f)
        (else (%wrong "member" "a list" whole))))

(define (assq x items) (%assq x items "assq" items))

(define (assv x items) (%assq x items "assv" items))

(define (%assq x rest who whole)
  (cond ((and (pair? rest) (pair? (car rest)))
         (if (eq? x (car (car rest))) (car rest) (%assq x (cdr rest) who whole)))
        ((null? rest) #f)
        (else (%wrong who "a list of pairs" whole))))

(define (assoc x items)
  (if (or (pair? x) (vector? x))
      (%assoc x items items)
      (%assoc-atom x (%skip-keys x items) items)))

; %skip-keys passes over many entries in one step, but may stop short of the one that is sought.
(define (%assoc-atom x rest whole)
  (cond ((not (and (pair? rest) (pair? (car rest)))) (%assoc x rest whole))
        ((or (eq? x (car (car rest))) (equal? x (car (car rest)))) (car rest))
        (else (%assoc-atom x (%skip-keys x (cdr rest)) whole))))

(define (%assoc x rest whole)
  (cond ((and (pair? rest) (pair? (car rest)))
         (if (equal? x (car (car rest))) (car rest) (%assoc x (cdr rest) whole)))
        ((null? rest) #f)
        (else (%wrong "assoc" "a list of pairs" whole))))

(define (filter keep? items)
  (if (procedure? keep?)
      (%filter keep? items '() items)
      (%wrong "filter" "a procedure" keep?)))

(define (%filter keep? rest kept whole)
  (cond ((pair? rest) (%filter keep? (cdr rest) (if (keep? (car rest)) (cons (car rest) kept) kept) whole))
        ((null? rest) (%reverse kept '() kept))
        (else (%wrong "filter" "a list" whole))))

(define (sort items before?)
  (cond ((not (or (list? items) (vector? items))) (%wrong "sort" "a list or a vector" items))
        ((not (procedure? before?)) (%wrong "sort" "a procedure" before?))
        ((vector? items) (list->vector (sort (vector->list items) before?)))
        (else (%sort-first (length items) items before?))))

; A merge sort of the first n items.
(define (%sort-first n items before?)
  (cond ((eq? n 0) '())
        ((eq? n 1) (cons (car items) '()))
        (else (let ((half (quotient n 2)))
                (%merge (%sort-first half items before?)
                        (%sort-first (- n half) (list-tail items half) before?)
                        '()
                        before?)))))

; A tie goes to the left list, which keeps the sort stable.
(define (%merge left right done before?)
  (cond ((null? left) (%reverse done right done))
        ((null? right) (%reverse done left done))
        ((before? (car right) (car left)) (%merge left (cdr right) (cons (car right) done) before?))
        (else (%merge (cdr left) right (cons (car left) done) before?))))

(define (list->vector items)
  (%store-items! (make-vector (%length "list->vector" items items 0)) 0 items))

(define (%store-items! v i rest)
  (cond ((null? rest) v)
        (else (vector-set! v i (car rest))
              (%store-items! v (+ i 1) (cdr rest)))))

(define (vector->list v)
  (if (vector? v)
      (%elements v (- (vector-length v) 1) '())
      (%wrong "vector->list" "a vector" v)))

(define (%elements v i done)
  (if (< i 0) done (%elements v (- i 1) (cons (vector-ref v i) done))))

(define (vector-fill! v x)
  (unless (vector? v) (%wrong "vector-fill!" "a vector" v))
  (do ((i (- (vector-length v) 1) (- i 1))) ((< i 0))
    (vector-set! v i x)))
