; Characters and strings. A character is a byte, and only ASCII has letters.

(define (%code who char) (if (char? char) (char->integer char) (%wrong who "a character" char)))

(define (char-alphabetic? char)
  (let ((code (%code "char-alphabetic?" char)))
    (or (<= 97 code 122) (<= 65 code 90))))

(define (char-numeric? char) (<= 48 (%code "char-numeric?" char) 57))

(define (char-whitespace? char)
  (or (eq? char #\space) (<= 9 (%code "char-whitespace?" char) 13)))

(define (char-upper-case? char) (<= 65 (%code "char-upper-case?" char) 90))

(define (char-lower-case? char) (<= 97 (%code "char-lower-case?" char) 122))

(define (char-upcase char)
  (if (<= 97 (%code "char-upcase" char) 122) (integer->char (- (char->integer char) 32)) char))

(define (char-downcase char)
  (if (<= 65 (%code "char-downcase" char) 90) (integer->char (+ (char->integer char) 32)) char))

(define (string . chars) (%list->string "string" chars))

(define (list->string chars) (%list->string "list->string" chars))

(define (%list->string who chars)
  (%store-chars! who (make-string (%length who chars chars 0)) 0 chars))

(define (%store-chars! who text i rest)
  (cond ((null? rest) text)
        ((char? (car rest))
         (string-set! text i (car rest))
         (%store-chars! who text (+ i 1) (cdr rest)))
        (else (%wrong who "a character" (car rest)))))

(define (string->list text)
  (if (string? text)
      (%chars text (- (string-length text) 1) '())
      (%wrong "string->list" "a string" text)))

(define (%chars text i done)
  (if (< i 0) done (%chars text (- i 1) (cons (string-ref text i) done))))

; Copies from start up to end, to the index at of the string to, and gives that string.
(define (%copy! to at from start end)
  (cond ((= start end) to)
        (else (string-set! to at (string-ref from start))
              (%copy! to (+ at 1) from (+ start 1) end))))

(define (substring text start end)
  (cond ((not (string? text)) (%wrong "substring" "a string" text))
        ((and (integer? start) (integer? end) (<= 0 start end (string-length text)))
         (%copy! (make-string (- end start)) 0 text start end))
        (else (%error "substring needs a start and an end that are in order and within the string:" (list 'substring text start end)))))

(define (string-copy text)
  (if (string? text)
      (%copy! (make-string (string-length text)) 0 text 0 (string-length text))
      (%wrong "string-copy" "a string" text)))

(define (%join a b)
  (%copy! (%copy! (make-string (+ (string-length a) (string-length b))) 0 a 0 (string-length a))
          (string-length a) b 0 (string-length b)))

(define (string-append . texts) (%append-strings texts 0))

; Makes the string once its size is known, and fills it on the way back.
(define (%append-strings rest at)
  (cond ((null? rest) (make-string at))
        ((string? (car rest))
         (%copy! (%append-strings (cdr rest) (+ at (string-length (car rest)))) at (car rest) 0 (string-length (car rest))))
        (else (%wrong "string-append" "a string" (car rest)))))

(define (string-fill! text char)
  (unless (string? text) (%wrong "string-fill!" "a string" text))
  (%code "string-fill!" char)
  (do ((i (- (string-length text) 1) (- i 1))) ((< i 0))
    (string-set! text i char)))
