package travel

import (
	"bufio"
	"io"
)

// Streams are the input and output of a run. Input is read once and recorded, so that a replay
// gets the same bytes. Output is sent once, when the run first passes it. Checkpoints hold the
// position in both, so all the clones of a machine share one Streams and keep no position.
type Streams struct {
	position streamPosition

	in       *bufio.Reader
	recorded []byte
	// inErr is what ended the input, after the recorded bytes.
	inErr error

	out io.Writer
	// sent counts the bytes that out has had. pending holds those after them, until it is certain
	// that the motion does not stop before the steps that wrote them.
	sent    int64
	pending []byte

	// records has the results of Once, in the order of the run.
	records []*record
}

type streamPosition struct {
	read    int
	written int64
	records int
}

// NewStreams returns streams over a reader and a writer, either of which may be nil. A search for
// a breakpoint runs ahead of where it stops, so the reader should not wait for a person.
func NewStreams(in io.Reader, out io.Writer) *Streams {
	s := &Streams{out: out, inErr: io.EOF}
	if in != nil {
		s.in = bufio.NewReader(in)
		s.inErr = nil
	}
	if out == nil {
		s.out = io.Discard
	}
	return s
}

// PeekByte returns the next byte of the input, and leaves it there.
func (s *Streams) PeekByte() (byte, error) {
	if s.position.read < len(s.recorded) {
		return s.recorded[s.position.read], nil
	}
	if s.inErr != nil {
		return 0, s.inErr
	}
	b, err := s.in.ReadByte()
	if err != nil {
		s.inErr = err
		return 0, err
	}
	s.recorded = append(s.recorded, b)
	return b, nil
}

// ReadByte takes the next byte of the input.
func (s *Streams) ReadByte() (byte, error) {
	b, err := s.PeekByte()
	if err == nil {
		s.position.read++
	}
	return b, err
}

// Write adds to the output. It never fails, since a replay could not fail in the same way.
func (s *Streams) Write(data []byte) (int, error) {
	repeated := s.sent + int64(len(s.pending)) - s.position.written
	if repeated < int64(len(data)) {
		s.pending = append(s.pending, data[max(0, repeated):]...)
	}
	s.position.written += int64(len(data))
	return len(data), nil
}

func (s *Streams) hasPending() bool { return len(s.pending) > 0 }

func (s *Streams) flush() {
	_, _ = s.out.Write(s.pending) // the run goes on even if nobody can see its output
	s.sent += int64(len(s.pending))
	s.pending = s.pending[:0]
}

func (s *Streams) restore(position streamPosition) {
	s.position = position
	s.pending = s.pending[:0]
}

// forgetLaterOutput makes all output from here on count as new, because the run has changed.
func (s *Streams) forgetLaterOutput() { s.sent = s.position.written }
