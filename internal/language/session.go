package language

import (
	"context"
	"io"

	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
)

// An Interactive is a Language that can evaluate forms as they are typed.
type Interactive interface {
	// NewSession starts with no definitions. The streams are the program's.
	NewSession(input io.Reader, output io.Writer) Session
}

// A Session evaluates texts one after another, and keeps what they define.
type Session interface {
	// NewScanner returns a scanner for one form.
	NewScanner() Scanner
	// Evaluate runs a text until it ends or the context does.
	Evaluate(ctx context.Context, file *source.File) Evaluation
	// Complete returns where the last word of a text starts, and the names that begin with it, sorted.
	Complete(text string) (start int, names []string)
	// Close sends on what the program has written to its files.
	Close() error
}

// A Scanner finds the first form in a text of whole lines. Until it has, it is called again with more
// lines added. The start is -1 while there are only comments, and the end is -1 while the form is open.
type Scanner func(text string) (start, end int)

// An Evaluation is how a text's run ended. Apart from Unread, at most one of its parts is set.
type Evaluation struct {
	// Unread counts the bytes at the end of the last read from the input that the program has not taken.
	Unread int
	// Value is empty if there is none worth printing.
	Value string
	// Refused has the errors that kept the text from running.
	Refused *ImproperError
	Failure *diag.Diagnostic
	// Err is a failure without a place.
	Err                 error
	Interrupted, Exited bool
}
