package dap

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"sync"

	protocol "github.com/google/go-dap"
	"go.uber.org/zap"

	"piton-lsp/internal/limits"
	"piton-lsp/internal/words"
)

// readMessage returns the next message's body, or io.EOF at the end of the input. The library's
// reader has a lower limit than ours, and none on a header.
func readMessage(in *bufio.Reader) ([]byte, error) {
	length := int64(-1)
	for {
		raw, err := in.ReadSlice('\n')
		if errors.Is(err, bufio.ErrBufferFull) {
			return nil, fmt.Errorf("a header is longer than %d bytes", in.Size())
		} else if err != nil {
			return nil, err
		}
		line := strings.TrimSpace(string(raw))
		if line == "" && length >= 0 {
			break
		}
		name, value, isHeader := strings.Cut(line, ":")
		if line != "" && (!isHeader || strings.ContainsAny(name, `{"`)) {
			return nil, fmt.Errorf("expected a Content-Length header, and found %q", words.Clip(line, 60))
		}
		if !strings.EqualFold(name, "Content-Length") {
			continue
		}
		if length, err = strconv.ParseInt(strings.TrimSpace(value), 10, 64); length > limits.MessageBytes {
			return nil, fmt.Errorf("a message is larger than the limit of %d MiB", limits.MessageBytes>>20)
		} else if err != nil || length < 0 {
			return nil, fmt.Errorf("the header %q gives no length", words.Clip(line, 60))
		}
	}
	// The buffer grows with what arrives, and not with what the header claims.
	var body bytes.Buffer
	_, err := io.CopyN(&body, in, length)
	return body.Bytes(), err
}

type request struct {
	protocol.Request
	Arguments json.RawMessage `json:"arguments"`
}

// A sender numbers and writes messages, from any goroutine.
type sender struct {
	log *zap.Logger
	// mu guards the rest.
	mu  sync.Mutex
	out io.Writer
	seq int
}

func (s *sender) send(header *protocol.ProtocolMessage, kind string, message protocol.Message) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.out == nil {
		return
	}
	s.seq++
	header.Seq, header.Type = s.seq, kind
	if err := protocol.WriteProtocolMessage(s.out, message); err != nil {
		s.log.Warn("cannot write to the client", zap.Error(err))
		s.out = nil
	}
}

func (s *sender) emit(name string, body any) {
	event := &struct {
		protocol.Event
		Body any `json:"body,omitempty"`
	}{protocol.Event{Event: name}, body}
	s.send(&event.ProtocolMessage, "event", event)
}

func (s *sender) respond(to request, body any, err error) {
	response := &struct {
		protocol.Response
		Body any `json:"body,omitempty"`
	}{protocol.Response{RequestSeq: to.Seq, Command: to.Command, Success: err == nil}, body}
	if err != nil {
		// The format is a template, so a text with braces goes in as a variable.
		response.Message = err.Error()
		details := &protocol.ErrorMessage{Id: 1, Format: response.Message, ShowUser: to.Command == "launch" || to.Command == "restart"}
		if strings.Contains(details.Format, "{") {
			details.Format, details.Variables = "{_text}", map[string]string{"_text": response.Message}
		}
		response.Body = protocol.ErrorResponseBody{Error: details}
	}
	s.send(&response.ProtocolMessage, "response", response)
}
