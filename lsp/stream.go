package lsp

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"sync"

	"go.lsp.dev/jsonrpc2"

	"piton-lsp/internal/host/frame"
)

// A stream frames messages. It replaces the library's, which ends the connection at a malformed
// message and allocates whatever a header asks for.
//
// Writes never block. A client may send a burst before it reads anything, and if the server
// stopped reading until it could write, each would wait for the other.
type stream struct {
	in *bufio.Reader
	// rejected hears of each message that could not be read, and ended of the end of input.
	rejected func(error)
	ended    func()

	mu      sync.Mutex
	changed *sync.Cond // signals a change to any field below
	queue   [][]byte
	// unanswered counts the requests that have been read, less the responses written.
	unanswered int
	writing    bool
	closed     bool
}

func newStream(in io.Reader, out io.Writer) *stream {
	s := &stream{in: bufio.NewReaderSize(in, 1<<16)}
	s.changed = sync.NewCond(&s.mu)
	go s.drain(out)
	return s
}

func (s *stream) Read(ctx context.Context) (jsonrpc2.Message, int64, error) {
	for {
		body, err := frame.Read(s.in)
		code := jsonrpc2.InvalidRequest
		if err == nil {
			var message jsonrpc2.Message
			message, err = jsonrpc2.DecodeMessage(body)
			if err == nil {
				if _, isCall := message.(*jsonrpc2.Call); isCall {
					s.expectAnswer()
				}
				return message, int64(len(body)), nil
			} else if errors.Is(err, jsonrpc2.ErrParse) {
				code = jsonrpc2.ParseError
			}
		} else if !errors.Is(err, frame.ErrOversized) {
			s.ended()
			return nil, 0, io.EOF
		}
		s.rejected(err)
		s.expectAnswer()
		_, _ = s.Write(ctx, jsonrpc2.NewResponse(jsonrpc2.ID{}, nil, jsonrpc2.NewError(code, err.Error())))
	}
}

func (s *stream) Write(_ context.Context, message jsonrpc2.Message) (int64, error) {
	body, err := jsonrpc2.EncodeMessage(message)
	if err != nil {
		return 0, err
	}
	framed := append(fmt.Appendf(make([]byte, 0, len(body)+32), "Content-Length: %d\r\n\r\n", len(body)), body...)
	answers := isResponse(body)
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return 0, io.ErrClosedPipe
	}
	s.queue = append(s.queue, framed)
	if answers {
		s.unanswered--
	}
	s.changed.Broadcast()
	return int64(len(framed)), nil
}

func (s *stream) drain(out io.Writer) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for len(s.queue) > 0 || !s.closed {
		if len(s.queue) == 0 {
			s.changed.Wait()
			continue
		}
		frames := s.queue
		s.queue, s.writing = nil, true
		s.mu.Unlock()
		var err error
		for i := 0; i < len(frames) && err == nil; i++ {
			_, err = out.Write(frames[i])
		}
		s.mu.Lock()
		s.writing = false
		if err != nil {
			s.queue, s.closed = nil, true
		}
		s.changed.Broadcast()
	}
}

// isResponse looks at an encoded message, since the library's own response type is not exported.
func isResponse(body []byte) bool {
	view, err := jsonrpc2.ScanMessageView(body)
	return err == nil && (view.Kind == jsonrpc2.MessageViewResponseResult || view.Kind == jsonrpc2.MessageViewResponseError)
}

func (s *stream) expectAnswer() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.unanswered++
}

// awaitAnswers waits until each request read so far has its response.
func (s *stream) awaitAnswers() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for s.unanswered > 0 && !s.closed {
		s.changed.Wait()
	}
}

// flush waits until what has been written is out.
func (s *stream) flush() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for len(s.queue) > 0 || s.writing {
		s.changed.Wait()
	}
}

// Close refuses further writes. Those already queued still go out.
func (s *stream) Close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.closed = true
	s.changed.Broadcast()
	return nil
}
