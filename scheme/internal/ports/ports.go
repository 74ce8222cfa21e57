// Package ports gives a running Scheme program its standard streams and its files.
//
// A [Table] knows each port by a number, buffers both ways, and bounds standard output. The text
// of each error goes on from the name of the primitive that met it. Start with [New].
package ports

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"slices"

	"piton-lsp/syntax/source"
)

// The ports that every run has. Files get the numbers after them, and no port has the number 0.
const (
	StandardInput  = 1
	StandardOutput = 2
)

// EndOfFile is what a read gives in place of a byte.
const EndOfFile = -1

const bufferBytes = 16 << 10

// A Config is the world of a run. With the zero Config there is no input, and output is dropped.
type Config struct {
	Input   io.Reader
	Output  io.Writer
	NoFiles bool
	// MaxOutput, unless it is 0, bounds the bytes that Output gets.
	MaxOutput int
	// Folder is where a relative path starts.
	Folder string
	// Files holds the files that the program opens. If nil, that is the disk.
	Files source.Files
}

// A Table is the ports of one run. Its methods take only numbers that it has given, for the right direction.
type Table struct {
	config Config
	ports  []port
	// Read and Written count the bytes of the standard ports, and Omitted those written past MaxOutput.
	Read, Written, Omitted int64
	// watched is the context that may cut a long transfer short, or nil.
	watched    context.Context
	transcript transcript
	isIsolated bool
}

type port struct {
	writes, closed, atEnd bool
	// bytes counts those that have gone through it.
	bytes   int64
	reader  *bufio.Reader
	origin  io.Reader // what reader reads
	writer  io.Writer
	pending []byte
	file    io.Closer
	// writeErr stays once bytes are lost, so that a write that is tried again fails again.
	writeErr error
}

var errClosed = errors.New("needs an open port, but this one has been closed")

// New returns a table of the two standard ports.
func New(config Config) Table {
	config.Files = cmp.Or(config.Files, source.Disk)
	t := Table{config: config, ports: make([]port, StandardOutput+1)}
	t.ports[StandardOutput].writes = true
	t.Redirect(config.Input, config.Output)
	return t
}

// Redirect replaces the standard streams. What was read ahead from the old input is dropped.
func (t *Table) Redirect(input io.Reader, output io.Writer) {
	t.ports[StandardOutput].writer = output
	t.ports[StandardOutput].writeErr = nil
	t.ports[StandardInput].reader = nil
	t.ports[StandardInput].origin = input
	if input != nil {
		t.ports[StandardInput].reader = bufio.NewReader(input)
	}
}

// Reopen makes the standard ports usable again, after a close or the end of the input.
func (t *Table) Reopen() {
	t.ports[StandardInput].atEnd = false
	t.ports[StandardInput].closed = false
	t.ports[StandardOutput].closed = false
}

// Clone returns a copy, which has the same streams and files. In an input that is a section of
// some bytes, as a debugger gives, the copy has a position of its own.
func (t *Table) Clone() Table {
	copied := *t
	copied.transcript.text = slices.Clip(t.transcript.text)
	copied.ports = slices.Clone(t.ports)
	for i := range copied.ports {
		copied.ports[i].pending = slices.Clone(t.ports[i].pending)
		copied.ports[i].forkInput()
	}
	return copied
}

// Lookup reports whether a number is a port's, and whether that writes. It takes any number.
func (t *Table) Lookup(number int32) (exists, writes bool) {
	if number < StandardInput || int(number) >= len(t.ports) {
		return false, false
	}
	return true, t.ports[number].writes
}

// IsClosed reports whether a port has been closed.
func (t *Table) IsClosed(number int32) bool { return t.ports[number].closed }

// SameState reports whether two runs have the same ports, and have moved as many bytes through each.
func (t *Table) SameState(other *Table) bool {
	return slices.EqualFunc(t.ports, other.ports, func(a, b port) bool {
		return a.writes == b.writes && a.closed == b.closed && a.bytes == b.bytes && slices.Equal(a.pending, b.pending)
	})
}

// Peek returns the next byte of a port, or EndOfFile.
func (t *Table) Peek(number int32) (int32, error) {
	in := &t.ports[number]
	if in.closed {
		return EndOfFile, errClosed
	}
	if in.reader == nil || in.atEnd {
		return EndOfFile, nil
	}
	// The read may wait for a person, who must first see the prompt.
	if in.reader.Buffered() == 0 {
		if err := t.Flush(StandardOutput); err != nil {
			return EndOfFile, err
		}
	}
	next, err := in.reader.Peek(1)
	if errors.Is(err, io.EOF) {
		in.atEnd = true
		return EndOfFile, nil
	} else if err != nil {
		return EndOfFile, fmt.Errorf("could not read: %w", err)
	}
	return int32(next[0]), nil
}

// Next is Peek that takes the byte.
func (t *Table) Next(number int32) (int32, error) {
	char, err := t.Peek(number)
	if char == EndOfFile {
		return char, err
	}
	if number == StandardInput {
		t.Read++
	}
	t.ports[number].bytes++
	_, err = t.ports[number].reader.Discard(1)
	return char, err
}

// Watch makes a long transfer give up when a context ends, until the returned function is called.
func (t *Table) Watch(ctx context.Context) (stop func()) {
	t.watched = ctx
	return func() { t.watched = nil }
}

// Interrupted returns an error if the watched context has ended.
func (t *Table) Interrupted() error {
	if t.watched == nil {
		return nil
	}
	return t.watched.Err()
}

// Discards reports whether nobody will see what is written to a port from here on. The caller may then
// save itself the work of making the bytes, and call Skip in place of Write.
func (t *Table) Discards(number int32) bool {
	out := &t.ports[number]
	isFull := t.config.MaxOutput > 0 && t.Omitted > 0
	isUnheard := t.config.MaxOutput == 0 && out.writer == nil
	return number == StandardOutput && !out.closed && out.writeErr == nil && t.transcript.room == 0 && (isFull || isUnheard)
}

// Skip counts bytes as written to standard output, which Discards them.
func (t *Table) Skip(count int) {
	t.ports[StandardOutput].bytes += int64(count)
	t.Written += int64(count)
	if t.config.MaxOutput > 0 {
		t.Omitted += int64(count)
	}
}

// Write sends bytes to a port, sooner or later. A long text goes in pieces, because a terminal may take
// seconds to show all of it, and the run must be able to stop in between.
func (t *Table) Write(number int32, data []byte) error {
	for ; len(data) > bufferBytes; data = data[bufferBytes:] {
		if err := t.Interrupted(); err != nil {
			return err
		}
		if err := t.writePiece(number, data[:bufferBytes]); err != nil {
			return err
		}
	}
	return t.writePiece(number, data)
}

func (t *Table) writePiece(number int32, data []byte) error {
	out := &t.ports[number]
	if out.closed {
		return errClosed
	}
	if out.writeErr != nil {
		return out.writeErr
	}
	out.bytes += int64(len(data))
	if number == StandardOutput {
		t.transcript.add(data)
		fits := int64(len(data))
		if t.config.MaxOutput > 0 {
			fits = min(fits, int64(t.config.MaxOutput)-(t.Written-t.Omitted))
		}
		t.Written += int64(len(data))
		t.Omitted += int64(len(data)) - fits
		data = data[:fits]
	}
	out.pending = append(out.pending, data...)
	if len(out.pending) >= bufferBytes {
		return t.Flush(number)
	}
	return nil
}

// Flush sends on what has been written to a port.
func (t *Table) Flush(number int32) error {
	out := &t.ports[number]
	data := out.pending
	out.pending = out.pending[:0]
	if len(data) == 0 || out.writer == nil {
		return out.writeErr
	}
	_, err := out.writer.Write(data)
	if err != nil {
		out.writeErr = fmt.Errorf("could not write: %w", err)
	}
	return out.writeErr
}

// Resolve returns the path that a program's name for a file stands for, if the run may use files.
func (t *Table) Resolve(name string) (string, error) {
	if t.isIsolated {
		return "", fmt.Errorf("cannot open %q, because an expression in the debugger may not use files", name)
	}
	if t.config.NoFiles {
		return "", fmt.Errorf("cannot open %q, because this run may not use files; `piton-lsp run` in a terminal may", name)
	}
	if name == "" || filepath.IsAbs(name) {
		return name, nil
	}
	return filepath.Join(t.config.Folder, name), nil
}

// Open returns the number of a new port on a file.
func (t *Table) Open(name string, writes bool) (int32, error) {
	path, err := t.Resolve(name)
	if err != nil {
		return 0, err
	}
	if info, err := t.config.Files.Stat(path); err == nil && info.IsDir() {
		return 0, fmt.Errorf("cannot open %q: it is a folder", name)
	}
	opened, err := t.openFile(path, writes)
	if err != nil {
		var onPath *fs.PathError
		if errors.As(err, &onPath) {
			err = onPath.Err
		}
		return 0, fmt.Errorf("cannot open %q: %w", name, err)
	}
	t.ports = append(t.ports, opened)
	return int32(len(t.ports) - 1), nil
}

func (t *Table) openFile(path string, writes bool) (port, error) {
	if writes {
		file, err := t.config.Files.Create(path)
		return port{writes: true, writer: file, file: file}, err
	}
	file, err := t.config.Files.Open(path)
	return port{origin: file, reader: bufio.NewReader(file), file: file}, err
}

// Close flushes a port and closes it. To close it again does nothing.
func (t *Table) Close(number int32) error {
	err := t.Flush(number)
	closing := &t.ports[number]
	closing.closed = true
	if closing.file == nil {
		return err
	}
	closeErr := closing.file.Close()
	*closing = port{writes: closing.writes, closed: true}
	if err == nil && closeErr != nil {
		return fmt.Errorf("could not close the file: %w", closeErr)
	}
	return err
}

// CloseAll closes every port.
func (t *Table) CloseAll() (err error) {
	for number := range t.ports {
		err = errors.Join(err, t.Close(int32(number)))
	}
	return err
}
