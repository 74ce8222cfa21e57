package repl

import (
	"bufio"
	"context"
	"fmt"
	"io"
)

// A lineReader is where the lines come from.
type lineReader interface {
	// readLine returns a line with a newline at its end, io.EOF, or context.Canceled after Ctrl-C.
	// The prompt is empty for a line that the program asks for.
	readLine(ctx context.Context, prompt string) (string, error)
}

// plainLines reads a stream as it is.
type plainLines struct {
	input   *bufio.Reader
	prompts io.Writer
	// waiting gives the result of the read under way, which outlasts an interrupt. It is nil if there is none.
	waiting chan readResult
}

type readResult struct {
	line string
	err  error
}

func newPlainLines(input io.Reader, prompts io.Writer) *plainLines {
	return &plainLines{input: bufio.NewReader(input), prompts: prompts}
}

func (p *plainLines) readLine(ctx context.Context, prompt string) (string, error) {
	fmt.Fprint(p.prompts, prompt)
	if p.waiting == nil {
		done := make(chan readResult, 1)
		p.waiting = done
		go func() { done <- p.read() }()
	}
	select {
	case result := <-p.waiting:
		p.waiting = nil
		if result.err != nil {
			fmt.Fprintln(p.prompts)
		}
		return result.line, result.err
	case <-ctx.Done():
		fmt.Fprintln(p.prompts)
		return "", ctx.Err()
	}
}

func (p *plainLines) read() readResult {
	var line []byte
	for len(line) <= maxForm {
		part, err := p.input.ReadSlice('\n')
		line = append(line, part...)
		if err == io.EOF && len(line) > 0 {
			return readResult{string(line) + "\n", nil}
		} else if err != bufio.ErrBufferFull {
			return readResult{string(line), err}
		}
	}
	return readResult{"", errTooLong}
}
