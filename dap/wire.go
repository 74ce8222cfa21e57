package dap

import (
	"encoding/json"
	"io"
	"strings"
	"sync"

	protocol "github.com/google/go-dap"
	"go.uber.org/zap"
)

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
