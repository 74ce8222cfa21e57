package lsp

import (
	"strings"
	"unicode/utf8"

	"go.lsp.dev/protocol"
)

// An outputSender passes on what a running program writes, in the notification piton/output.
type outputSender struct {
	server *server
	token  protocol.ProgressToken
	// partial is the start of a character whose other bytes are still to come.
	partial []byte
}

func (o *outputSender) Write(data []byte) (int, error) {
	text := append(o.partial, data...)
	end := len(text)
	for at := max(0, end-utf8.UTFMax+1); at < end; at++ {
		if !utf8.FullRune(text[at:]) {
			end = at
		}
	}
	o.partial = text[end:]
	if end > 0 {
		whole := strings.ToValidUTF8(string(text[:end]), string(utf8.RuneError))
		o.server.notify("piton/output", rawJSON(map[string]any{"token": o.token, "text": whole}))
	}
	return len(data), nil
}
