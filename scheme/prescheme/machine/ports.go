package machine

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
)

// The ports that every run has. Files get the numbers after them.
const (
	nullPort = iota
	standardInput
	standardOutput
)

const (
	endOfFile   = -1
	bufferBytes = 16 << 10
)

// ports are a run's streams and files. The text of each error goes on from the name of a primitive.
type ports struct {
	config Config
	table  []port
	// read and written count the bytes of all ports, and shown and omitted those of standard output.
	read, written, shown, omitted int64
}

type port struct {
	writes, closed bool
	// reader is nil at the end of the input.
	reader  *bufio.Reader
	writer  io.Writer
	pending []byte
	file    *os.File
}

func newPorts(config Config) ports {
	p := ports{config: config, table: []port{standardOutput: {writes: true, writer: config.Output}}}
	if config.Input != nil {
		p.table[standardInput].reader = bufio.NewReader(config.Input)
	}
	return p
}

func (p *ports) clone() ports {
	copied := *p
	copied.table = slices.Clone(p.table)
	for i := range copied.table {
		copied.table[i].pending = slices.Clone(p.table[i].pending)
	}
	return copied
}

// find returns a port that goes the right way, open or not.
func (p *ports) find(number int32, writes bool) (*port, error) {
	needs := "needs a port that reads"
	if writes {
		needs = "needs a port that writes"
	}
	switch {
	case number == nullPort:
		return nil, errors.New(needs + ", but found the null port, which an open gives when it fails")
	case number < 0 || int(number) >= len(p.table):
		return nil, fmt.Errorf("%s, but no port has the number %d", needs, number)
	case p.table[number].writes != writes:
		return nil, fmt.Errorf("%s, but port %d goes the other way", needs, number)
	}
	return &p.table[number], nil
}

func (p *ports) findOpen(number int32, writes bool) (*port, error) {
	found, err := p.find(number, writes)
	if err == nil && found.closed {
		return nil, fmt.Errorf("needs an open port, but port %d has been closed", number)
	}
	return found, err
}

func (p *ports) peekChar(number int32) (int32, error) {
	in, err := p.findOpen(number, false)
	if err != nil || in.reader == nil {
		return endOfFile, err
	}
	// The read may wait for a person, who must first see the prompt.
	if in.reader.Buffered() == 0 {
		if err := p.table[standardOutput].flush(); err != nil {
			return endOfFile, err
		}
	}
	next, err := in.reader.Peek(1)
	if errors.Is(err, io.EOF) {
		in.reader = nil
		return endOfFile, nil
	} else if err != nil {
		return endOfFile, fmt.Errorf("could not read: %w", err)
	}
	return int32(next[0]), nil
}

func (p *ports) readChar(number int32) (int32, error) {
	char, err := p.peekChar(number)
	if char != endOfFile {
		p.read++
		_, err = p.table[number].reader.Discard(1)
	}
	return char, err
}

// readWords fills words, and returns how many the input had. A last word that is cut short is dropped.
func (p *ports) readWords(number int32, words []int32) (int32, error) {
	if _, err := p.findOpen(number, false); err != nil {
		return 0, err
	}
	for i := range words {
		var word int32
		for range 4 {
			char, err := p.readChar(number)
			if char == endOfFile {
				return int32(i), err
			}
			word = word<<8 | char
		}
		words[i] = word
	}
	return int32(len(words)), nil
}

func (p *ports) write(number int32, data []byte) error {
	out, err := p.findOpen(number, true)
	if err != nil {
		return err
	}
	p.written += int64(len(data))
	if number == standardOutput && p.config.MaxOutput > 0 {
		fits := min(int64(len(data)), int64(p.config.MaxOutput)-p.shown)
		p.shown += fits
		p.omitted += int64(len(data)) - fits
		data = data[:fits]
	}
	out.pending = append(out.pending, data...)
	if len(out.pending) >= bufferBytes {
		return out.flush()
	}
	return nil
}

func (p *ports) writeChar(number, char int32) error { return p.write(number, []byte{byte(char)}) }

func (p *ports) writeInt(number, n int32) error {
	var digits [11]byte
	return p.write(number, strconv.AppendInt(digits[:0], int64(n), 10))
}

func (p *ports) writeWords(number int32, words []int32) error {
	_, err := p.findOpen(number, true)
	for i := 0; i < len(words) && err == nil; i++ {
		var data [4]byte
		binary.BigEndian.PutUint32(data[:], uint32(words[i]))
		err = p.write(number, data[:])
	}
	return err
}

func (p *ports) force(number int32) error {
	out, err := p.findOpen(number, true)
	if err != nil {
		return err
	}
	return out.flush()
}

// open returns a new port, or the null port if the file cannot be opened.
func (p *ports) open(path string, writes bool) (int32, error) {
	if p.config.NoFiles {
		return nullPort, fmt.Errorf("cannot open %q, because this run may not use files; `piton-lsp run` in a terminal may", path)
	}
	if path != "" && !filepath.IsAbs(path) {
		path = filepath.Join(p.config.Folder, path)
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return nullPort, nil
	}
	open := os.Open
	if writes {
		open = os.Create
	}
	file, err := open(path)
	if err != nil {
		return nullPort, nil // the program asks null-port?
	}
	opened := port{writes: true, writer: file, file: file}
	if !writes {
		opened = port{reader: bufio.NewReader(file), file: file}
	}
	p.table = append(p.table, opened)
	return int32(len(p.table) - 1), nil
}

func (p *ports) close(number int32, writes bool) error {
	found, err := p.find(number, writes)
	if err != nil {
		return err
	}
	return found.close()
}

func (p *ports) closeAll() (err error) {
	for i := range p.table {
		err = errors.Join(err, p.table[i].close())
	}
	return err
}

func (p *port) flush() error {
	data := p.pending
	p.pending = p.pending[:0]
	if len(data) == 0 || p.writer == nil {
		return nil
	}
	if _, err := p.writer.Write(data); err != nil {
		return fmt.Errorf("could not write: %w", err)
	}
	return nil
}

func (p *port) close() error {
	err := p.flush()
	if p.file != nil {
		if closeErr := p.file.Close(); closeErr != nil && err == nil {
			err = fmt.Errorf("could not close the file: %w", closeErr)
		}
	}
	*p = port{writes: p.writes, closed: true}
	return err
}
