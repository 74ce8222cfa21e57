package schemerun

import (
	"cmp"
	"context"
	"io"
	"strings"

	"piton-lsp/internal/language"
)

// maxKeptOutput bounds the output that is held for JSON, unless the request has a bound of its own.
const maxKeptOutput = 64 << 20

// Streams are a run's standard input and output.
type Streams struct {
	Input  io.Reader
	Output io.Writer
	// MaxOutput is how many bytes the program may write, or 0 for any number.
	MaxOutput int

	kept strings.Builder
}

// NewStreams returns the streams that a request allows. Without any, the input is empty and the output is kept.
func NewStreams(ctx context.Context, request language.Request) *Streams {
	s := &Streams{Input: strings.NewReader(""), Output: request.Stdout}
	if request.Stdin != nil {
		s.Input = interruptible{ctx, request.Stdin}
	}
	if s.Output == nil {
		s.Output = &s.kept
		s.MaxOutput = cmp.Or(request.MaxOutput, maxKeptOutput)
		if request.Echo != nil {
			s.Output = io.MultiWriter(&s.kept, request.Echo)
		}
	}
	return s
}

// Kept returns the output, unless that went straight to the terminal.
func (s *Streams) Kept() string { return s.kept.String() }

// interruptible is a reader that stops waiting when its context ends, so that Ctrl-C works at a prompt.
type interruptible struct {
	ctx    context.Context
	reader io.Reader
}

func (r interruptible) Read(into []byte) (int, error) {
	type outcome struct {
		count int
		err   error
	}
	// The read may outlive this call, so it has a buffer of its own.
	buffer, done := make([]byte, len(into)), make(chan outcome, 1)
	go func() {
		count, err := r.reader.Read(buffer)
		done <- outcome{count, err}
	}()
	select {
	case read := <-done:
		return copy(into, buffer[:read.count]), read.err
	case <-r.ctx.Done():
		return 0, r.ctx.Err()
	}
}
