; Input. read takes the syntax that a source file has.

(define (%input-port who rest)
  (cond ((null? rest) (current-input-port))
        ((input-port? (%optional who 0 rest)) (car rest))
        (else (%wrong who "an input port" (car rest)))))

(define (char-ready? . port) (%input-port "char-ready?" port) #t)

(define (read-line . port)
  (let ((port (%input-port "read-line" port)))
    (if (eof-object? (peek-char port)) (read-char port) (%read-line port '()))))

; A line ends in a newline, in a return and a newline, or with the input.
(define (%read-line port done)
  (let ((char (read-char port)))
    (if (or (eof-object? char) (eq? char #\newline) (and (eq? char #\return) (%take? port #\newline)))
        (list->string (reverse done))
        (%read-line port (cons char done)))))

(define (read . port)
  (let* ((port (%input-port "read" port)) (item (%read-first-item port)))
    (if (procedure? item) (%misplaced item) item)))

; A port does not know its position. So a #! line is skipped if it is the first thing that read meets,
; as it is at the start of a file. On later lines, read meets the end of the line before.
(define (%read-first-item port)
  (cond ((not (%take? port #\#)) (%read-item port))
        ((%take? port #\!) (%skip-line port) (%read-item port))
        (else (%read-sharp port))))

; Takes the next character if it is the given one.
(define (%take? port char)
  (and (eq? (peek-char port) char) (read-char port) #t))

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
             (else (%read-word-or-mark port char)))))))

; Reads a word, given its first byte, unless that starts a byte-order mark. UTF-8's mark is the bytes
; 239 187 191, and is skipped. Those of UTF-16 and UTF-32 start with 255 254, 254 255 or 0 0.
(define (%read-word-or-mark port first)
  (define (take? code) (%take? port (integer->char code)))
  (define (word . taken) (%word->item (%read-word port (reverse taken))))
  (let ((code (char->integer first)))
    (cond ((and (= code 239) (take? 187))
           (if (take? 191) (%read-first-item port) (word first (integer->char 187))))
          ((case code ((255) (take? 254)) ((254) (take? 255)) ((0) (take? 0)) (else #f))
           (%error "read met text in UTF-16 or UTF-32; save it as UTF-8"))
          (else (word (char-downcase first))))))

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
      ((#\\) (%read-string port (cons (%escaped port (%read-inside port)) done)))
      (else (%read-string port (cons char done))))))

(define (%escaped port char)
  (case char
    ((#\" #\\) char)
    ((#\n) #\newline)
    ((#\t) #\tab)
    ((#\r) #\return)
    ((#\x) (%read-byte-escape port))
    (else (%error "read met a backslash in a string before" char))))

; The rest of an escape such as \x1b; after its x.
(define (%read-byte-escape port)
  (define (digit) (%parse-number (string (%read-inside port)) 16 #t))
  (let* ((high (digit)) (low (digit)))
    (if (and high low (%take? port #\;))
        (integer->char (+ (* 16 high) low))
        (%error "read needs two hexadecimal digits and a semicolon after \\x in a string"))))

; As in R4RS, a quote or a comma does not end a word, so a'b is one symbol.
(define (%delimiter? char)
  (or (eof-object? char)
      (char-whitespace? char)
      (case char ((#\( #\) #\[ #\] #\" #\;) #t) (else #f))))

; The rest of a word, in lower case. A block comment ends it too, and is skipped.
(define (%read-word port done)
  (let ((char (and (not (%delimiter? (peek-char port))) (read-char port))))
    (cond ((not char) (list->string (reverse done)))
          ((and (eq? char #\#) (%take? port #\|)) (%skip-comment port 1) (list->string (reverse done)))
          (else (%read-word port (cons (char-downcase char) done))))))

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
  ; A line end is one newline, however the file was saved.
  (cond ((eq? first #\return) (%take? port #\newline) #\newline)
        ((%delimiter? first) first)
        (else
         (let* ((name (%read-word port (list (char-downcase first))))
                (known (assoc name '(("space" . #\space) ("newline" . #\newline) ("tab" . #\tab)
                                     ("return" . #\return) ("nul" . #\nul) ("null" . #\nul)))))
           (cond ((= (string-length name) 1) first)
                 (known (cdr known))
                 (else (%error "read knows no character named" name)))))))
