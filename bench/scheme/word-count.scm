; Counts the words of standard input in an association list, and prints how many differ and the highest count.

(define counts '())

(define (count! word)
  (let ((entry (assoc word counts)))
    (if entry
        (set-cdr! entry (+ (cdr entry) 1))
        (set! counts (cons (cons word 1) counts)))))

(define (end-word! letters)
  (if (pair? letters) (count! (list->string (reverse letters)))))

(define (scan letters)
  (let ((char (read-char)))
    (cond ((eof-object? char) (end-word! letters))
          ((char-alphabetic? char) (scan (cons (char-downcase char) letters)))
          (else (end-word! letters)
                (scan '())))))

(scan '())
(display (length counts))
(display "/")
(display (apply max (map cdr counts)))
(newline)
