package machine

import (
	"encoding/binary"
	"errors"
	"fmt"
	"strconv"

	"piton-lsp/scheme"
	"piton-lsp/scheme/internal/ports"
)

const (
	nullPort       = 0
	standardInput  = ports.StandardInput
	standardOutput = ports.StandardOutput
	endOfFile      = ports.EndOfFile
)

// portTable adds to the shared table what PreScheme needs, where any Int can be made a port. The
// text of each error goes on from the name of a primitive.
type portTable struct {
	ports.Table
	test *scheme.Test
}

func newPorts(config Config) portTable {
	return portTable{ports.New(ports.Config{Input: config.Input, Output: config.Output, NoFiles: config.NoFiles, MaxOutput: config.MaxOutput, Folder: config.Folder, Files: config.Files}), config.Test}
}

// check refuses a number that is not a port that goes the right way, open or not.
func (p *portTable) check(number int32, writes bool) error {
	needs := "needs a port that reads"
	if writes {
		needs = "needs a port that writes"
	}
	switch exists, isOutput := p.Lookup(number); {
	case number == nullPort:
		return errors.New(needs + ", but found the null port, which an open gives when it fails")
	case !exists:
		return fmt.Errorf("%s, but no port has the number %d", needs, number)
	case isOutput != writes:
		return fmt.Errorf("%s, but port %d goes the other way", needs, number)
	}
	return nil
}

func (p *portTable) checkOpen(number int32, writes bool) error {
	err := p.check(number, writes)
	if err == nil && p.IsClosed(number) {
		return fmt.Errorf("needs an open port, but port %d has been closed", number)
	}
	return err
}

func (p *portTable) peekChar(number int32) (int32, error) {
	if err := p.checkOpen(number, false); err != nil {
		return endOfFile, err
	}
	return p.Peek(number)
}

func (p *portTable) readChar(number int32) (int32, error) {
	if err := p.checkOpen(number, false); err != nil {
		return endOfFile, err
	}
	return p.Next(number)
}

// givesUpAt reports whether a loop over the words of a vector should stop at an index, because the run's
// context has ended. One step may go through the whole heap, which takes seconds.
func (p *portTable) givesUpAt(index int) bool {
	const betweenChecks = 1 << 16
	return index%betweenChecks == betweenChecks-1 && p.Interrupted() != nil
}

// readWords fills words, and returns how many the input had. A last word that is cut short is dropped.
func (p *portTable) readWords(number int32, words []int32) (int32, error) {
	if err := p.checkOpen(number, false); err != nil {
		return 0, err
	}
	for i := range words {
		if p.givesUpAt(i) {
			return int32(i), p.Interrupted()
		}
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

func (p *portTable) write(number int32, data []byte) error {
	if p.skips(number, len(data)) {
		return nil
	}
	if err := p.checkOpen(number, true); err != nil {
		return err
	}
	return p.Write(number, data)
}

func (p *portTable) writeChar(number, char int32) error { return p.write(number, []byte{byte(char)}) }

func (p *portTable) writeInt(number, n int32) error {
	var digits [11]byte
	return p.write(number, strconv.AppendInt(digits[:0], int64(n), 10))
}

// skips counts a long write that nobody will see, and reports whether it is one. Without the work of
// making the bytes, a program that writes without end reaches its step limit as soon as any other.
func (p *portTable) skips(number int32, bytes int) bool {
	const long = 256
	if bytes <= long || number != standardOutput || !p.Discards(number) {
		return false
	}
	p.Skip(bytes)
	return true
}

func (p *portTable) writeWords(number int32, words []int32) error {
	if p.skips(number, 4*len(words)) {
		return nil
	}
	err := p.checkOpen(number, true)
	for i := 0; i < len(words) && err == nil; i++ {
		if p.givesUpAt(i) {
			return p.Interrupted()
		}
		var data [4]byte
		binary.BigEndian.PutUint32(data[:], uint32(words[i]))
		err = p.write(number, data[:])
	}
	return err
}

func (p *portTable) force(number int32) error {
	if err := p.checkOpen(number, true); err != nil {
		return err
	}
	return p.Flush(number)
}

// open returns a new port, or the null port if the file cannot be opened.
func (p *portTable) open(path string, writes bool) (int32, error) {
	if _, err := p.Resolve(path); err != nil {
		return nullPort, err
	}
	number, _ := p.Open(path, writes) // the program asks null-port?
	return number, nil
}

func (p *portTable) close(number int32, writes bool) error {
	if err := p.check(number, writes); err != nil {
		return err
	}
	return p.Close(number)
}
