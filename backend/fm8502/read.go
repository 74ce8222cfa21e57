package fm8502

import (
	"io"
	"slices"
	"strconv"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// maxImageBits is the width of an address in the largest memory that ReadImage accepts.
const maxImageBits = 26

// ReadImage reads an image from a JSON object with the keys "registers", "flags" and "memory".
// Other keys are ignored. The text is UTF-8, unless a byte-order mark says UTF-16.
// An error names its line and column. More than 2^26 words of memory are refused.
func ReadImage(r io.Reader) (Image, error) {
	return readImage(r, maxImageBits)
}

func readImage(r io.Reader, maxBits int) (Image, error) {
	s := newScanner(transform.NewReader(r, unicode.BOMOverride(transform.Nop)))
	var image Image
	s.record("the image", []string{"registers", "flags", "memory"}, func(key string) {
		switch key {
		case "registers":
			image.Registers = readRegisters(s)
		case "flags":
			image.Flags = readFlags(s)
		case "memory":
			image.Memory = readMemory(s, maxBits)
		}
	})
	s.peek()
	if s.next != endOfText {
		s.fail(s.place, "unexpected text after the image: %s", s.describe())
	}
	if s.err != nil {
		return Image{}, s.err
	}
	return image, nil
}

func readRegisters(s *scanner) (registers [8]uint32) {
	s.peek()
	start := s.place
	count := s.list("registers", func(i int) {
		if i == len(registers) {
			s.fail(s.place, "registers must list 8 words, found more")
			return
		}
		registers[i] = readWord(s, "registers", i)
	})
	if count < len(registers) {
		s.fail(start, "registers must list 8 words, found %d", count)
	}
	return registers
}

func readFlags(s *scanner) (flags Flags) {
	fields := map[string]*bool{"c": &flags.C, "v": &flags.V, "n": &flags.N, "z": &flags.Z}
	s.record("flags", []string{"c", "v", "n", "z"}, func(key string) {
		start, text := s.literal()
		*fields[key] = string(text) == "true"
		if !*fields[key] && string(text) != "false" {
			s.fail(start, "flags.%s must be true or false, found %s", key, s.found(text))
		}
	})
	return flags
}

func readMemory(s *scanner, maxBits int) []uint32 {
	// Chunks, joined once at the end, keep the peak at twice the memory's size.
	const chunkWords = 1 << 12
	var full [][]uint32
	chunk := make([]uint32, 0, chunkWords)
	s.list("memory", func(int) {
		chunk = s.plainWords(chunk)
		if len(chunk) == chunkWords {
			full = append(full, chunk)
			chunk = make([]uint32, 0, chunkWords)
		}
		index := len(full)*chunkWords + len(chunk)
		s.peek()
		if index == 1<<maxBits {
			s.fail(s.place, "memory has more than 2^%d (%d) words, the limit for an image", maxBits, index)
		}
		chunk = append(chunk, readWord(s, "memory", index))
	})
	if s.err != nil || full == nil {
		return chunk
	}
	return slices.Concat(append(full, chunk)...)
}

func readWord(s *scanner, list string, index int) uint32 {
	start, text := s.literal()
	if word, ok := parseWord(text); ok {
		return word
	}
	s.fail(start, "%s[%d] must be a whole number from 0 to 4294967295, found %s%s", list, index, s.found(text), wordFault(text))
	return 0
}

func parseWord(text []byte) (word uint32, ok bool) {
	if len(text) == 0 || len(text) > 10 || len(text) > 1 && text[0] == '0' {
		return 0, false
	}
	var n uint64
	for _, b := range text {
		if b < '0' || b > '9' {
			return 0, false
		}
		n = n*10 + uint64(b-'0')
	}
	return uint32(n), n>>32 == 0
}

// wordFault says why a number is not a word.
func wordFault(text []byte) string {
	if !jsonNumber().Match(text) {
		return ""
	}
	why := "not written in plain digits"
	switch n, _ := strconv.ParseFloat(string(text), 64); {
	case n < 0:
		why = "negative"
	case n >= 1<<32:
		why = "past 32 bits"
	case n != float64(uint32(n)):
		why = "fractional"
	}
	return ", which is " + why
}
