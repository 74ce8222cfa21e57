// Package frame splits a stream into messages by their Content-Length headers, as the language
// server and debug adapter protocols both do.
package frame

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"sync"

	"piton-lsp/syntax/limits"
)

// ErrOversized refuses a message at its header. The next Read passes over its body.
var ErrOversized = fmt.Errorf("the message is larger than the limit of %d MiB", limits.MessageBytes>>20)

// lengthHeader is not anchored at the start, so it finds the next header after a body that was not read.
var lengthHeader = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)content-length:[ \t]*(\d+)\s*$`)
})

// Read returns the next message's body. It skips whatever comes before a header with a length, and
// allocates for what arrives and not for what the header claims.
func Read(in *bufio.Reader) ([]byte, error) {
	const tailBytes = 64
	length := int64(-1)
	var line []byte
	for {
		chunk, err := in.ReadSlice('\n')
		line = append(line[max(0, len(line)-tailBytes):], chunk[max(0, len(chunk)-tailBytes):]...)
		if errors.Is(err, bufio.ErrBufferFull) {
			continue
		} else if err != nil {
			return nil, err
		}
		if match := lengthHeader().FindSubmatch(line); match != nil {
			length, _ = strconv.ParseInt(string(match[1]), 10, 64) // too many digits give the largest value
		} else if length >= 0 && len(bytes.TrimSpace(line)) == 0 {
			break
		}
		line = line[:0]
	}
	if length > limits.MessageBytes {
		return nil, ErrOversized
	}
	body := bytes.NewBuffer(make([]byte, 0, min(length, 1<<20)+bytes.MinRead))
	_, err := io.CopyN(body, in, length)
	return body.Bytes(), err
}
