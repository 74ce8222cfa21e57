; Input. read takes the syntax that a source file has.

(define (%input-port who rest)
  (cond ((null? rest) (current-input-port))
        ((input-port? (%optional who 0 rest)) (car rest))
        (else (%wrong who "an input port" (car rest)))))

(define (char-ready? . port) (%input-port "char-ready?" port) #t)

(define (read . port)
  (let* ((port (%input-port "read" port)) (item (%read-item port)))
    (if (procedure? item) (%misplaced item) item)))

; Gives a datum, the end-of-file object, or a mark: a procedure that gives a dot or a closing bracket.
(define (%read-item port)
  (let ((char (read-char port)))
    (cond ((eof-object? char) char)
          ((char-whitespace? char) (%read-item port))
          (else
           (case char
             ((#\() (%read-list port #\) '()))
             ((#\[) (%read-list port #\] '()))
             ((#\) #\]) (lambda () char))
             ((#\;) (%skip-line port) (%read-item port))
             ((#\") (%read-string port '()))
             ((#\') (list 'quote (%read-datum port)))
             ((#\`) (list 'quasiquote (%read-datum port)))
             ((#\,) (cond ((eq? (peek-char port) #\@) (read-char port) (list 'unquote-splicing (%read-datum port)))
                          (else (list 'unquote (%read-datum port)))))
             ((#\#) (%read-sharp port))
             (else (%word->item (%read-word port (list (char-downcase char))))))))))

; Fails on a mark, or the end of the input, where a datum must be.
(define (%misplaced item)
  (if (eof-object? item)
      (%error "read met the end of the input inside a datum")
      (%error "read did not expect" (string (item)))))

(define (%read-datum port)
  (let ((item (%read-item port)))
    (if (or (procedure? item) (eof-object? item)) (%misplaced item) item)))

(define (%read-list port closer done)
  (let ((item (%read-item port)))
    (cond ((eof-object? item) (%misplaced item))
          ((not (procedure? item)) (%read-list port closer (cons item done)))
          ((eq? (item) closer) (reverse done))
          ((and (eq? (item) #\.) (pair? done))
           (let* ((tail (%read-datum port)) (end (%read-item port)))
             (cond ((and (procedure? end) (eq? (end) closer)) (%reverse done tail done))
                   ((or (procedure? end) (eof-object? end)) (%misplaced end))
                   (else (%error "read met a second datum after a dot:" end)))))
          (else (%misplaced item)))))

(define (%read-inside port)
  (let ((char (read-char port)))
    (if (eof-object? char) (%misplaced char) char)))

(define (%skip-line port)
  (let ((char (read-char port)))
    (unless (or (eof-object? char) (eq? char #\newline) (eq? char #\return))
      (%skip-line port))))

(define (%skip-comment port depth)
  (when (> depth 0)
    (let ((char (%read-inside port)))
      (cond ((and (eq? char #\|) (eq? (peek-char port) #\#)) (read-char port) (%skip-comment port (- depth 1)))
            ((and (eq? char #\#) (eq? (peek-char port) #\|)) (read-char port) (%skip-comment port (+ depth 1)))
            (else (%skip-comment port depth))))))

(define (%read-string port done)
  (let ((char (%read-inside port)))
    (case char
      ((#\") (list->string (reverse done)))
      ((#\\) (%read-string port (cons (%escaped (%read-inside port)) done)))
      (else (%read-string port (cons char done))))))

(define (%escaped char)
  (case char
    ((#\" #\\) char)
    ((#\n) #\newline)
    ((#\t) #\tab)
    ((#\r) #\return)
    (else (%error "read met a backslash in a string before" char))))

(define (%delimiter? char)
  (or (eof-object? char)
      (char-whitespace? char)
      (case char ((#\( #\) #\[ #\] #\" #\; #\' #\` #\,) #t) (else #f))))

; The rest of a word, in lower case.
(define (%read-word port done)
  (if (%delimiter? (peek-char port))
      (list->string (reverse done))
      (%read-word port (cons (char-downcase (read-char port)) done))))

(define (%word->item word)
  (let ((n (%parse-number word 10 #t)))
    (cond ((integer? n) n)
          (n (%error "read met a number that does not fit in 30 bits:" (string->symbol word)))
          ((string=? word ".") (lambda () #\.))
          ((string=? word "#t") #t)
          ((string=? word "#f") #f)
          ((eq? (string-ref word 0) #\#) (%error "read does not know the syntax" word))
          ((%other-number? (string->list word))
           (%error "read met a number that is no integer, and this Scheme has only exact integers:" (string->symbol word)))
          (else (string->symbol word)))))

; Whether a word is a fraction, or has a decimal point or an exponent.
(define (%other-number? chars)
  (define (unsigned chars) (if (and (pair? chars) (memq (car chars) '(#\+ #\-))) (cdr chars) chars))
  (define (digit? chars) (and (pair? chars) (char-numeric? (car chars))))
  (define (past-digits chars) (if (digit? chars) (past-digits (cdr chars)) chars))
  (define (all-digits? chars) (and (digit? chars) (null? (past-digits chars))))
  (define (exponent? chars)
    (or (null? chars) (and (memq (car chars) '(#\e #\s #\f #\d #\l)) (all-digits? (unsigned (cdr chars))))))
  (let* ((start (unsigned chars)) (rest (past-digits start)))
    (cond ((null? rest) #f)
          ((eq? (car rest) #\.) (and (or (digit? start) (digit? (cdr rest))) (exponent? (past-digits (cdr rest)))))
          ((eq? (car rest) #\/) (and (digit? start) (all-digits? (cdr rest))))
          (else (and (digit? start) (exponent? rest))))))

(define (%read-sharp port)
  (case (peek-char port)
    ((#\() (read-char port)
           (let ((items (%read-list port #\) '())))
             (if (list? items) (list->vector items) (%error "read met a dot in a vector:" items))))
    ((#\\) (read-char port) (%read-character port (%read-inside port)))
    ((#\|) (read-char port) (%skip-comment port 1) (%read-item port))
    ((#\;) (read-char port) (%read-datum port) (%read-item port))
    (else (%word->item (%read-word port (list #\#))))))

(define (%read-character port first)
  (if (or (%delimiter? first) (%delimiter? (peek-char port)))
      first
      (let* ((name (%read-word port (list (char-downcase first))))
             (known (assoc name '(("space" . #\space) ("newline" . #\newline) ("tab" . #\tab)
                                  ("return" . #\return) ("nul" . #\nul) ("null" . #\nul)))))
        (if known (cdr known) (%error "read knows no character named" name)))))
