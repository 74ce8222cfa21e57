package fm8502

import (
	"io"
	"slices"
	"strconv"

	"github.com/go-json-experiment/json/jsontext"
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
	d := newDecoder(transform.NewReader(r, unicode.BOMOverride(transform.Nop)))
	var image Image
	d.record("the image", []string{"registers", "flags", "memory"}, func(key string) {
		switch key {
		case "registers":
			image.Registers = readRegisters(d)
		case "flags":
			image.Flags = readFlags(d)
		case "memory":
			image.Memory = readMemory(d, maxBits)
		}
	})
	d.next()
	if d.ahead.Len() > 0 {
		d.fail(d.place, "unexpected text after the image: %s", d.found())
	}
	if d.err != nil {
		return Image{}, d.err
	}
	return image, nil
}

func readRegisters(d *decoder) (registers [8]uint32) {
	d.next()
	start := d.place
	count := d.list("registers", func(i int) {
		if i == len(registers) {
			d.fail(d.place, "registers must list 8 words, found more")
			return
		}
		registers[i] = readWord(d, "registers", i)
	})
	if count < len(registers) {
		d.fail(start, "registers must list 8 words, found %d", count)
	}
	return registers
}

func readFlags(d *decoder) (flags Flags) {
	fields := map[string]*bool{"c": &flags.C, "v": &flags.V, "n": &flags.N, "z": &flags.Z}
	d.record("flags", []string{"c", "v", "n", "z"}, func(key string) {
		text := d.literal()
		*fields[key] = string(text) == "true"
		if !*fields[key] && string(text) != "false" {
			d.fail(d.place, "flags.%s must be true or false, found %s", key, d.foundValue())
		}
	})
	return flags
}

func readMemory(d *decoder, maxBits int) []uint32 {
	// The words are gathered in chunks that are joined once at the end. That keeps the peak at twice
	// the memory's size, where one growing slice would leave several copies for the collector.
	const chunkWords = 1 << 12
	var full [][]uint32
	chunk := make([]uint32, 0, chunkWords)
	d.list("memory", func(index int) {
		if len(chunk) == chunkWords {
			full = append(full, chunk)
			chunk = make([]uint32, 0, chunkWords)
		}
		if index == 1<<maxBits {
			d.fail(d.place, "memory has more than 2^%d (%d) words, the limit for an image", maxBits, index)
		}
		chunk = append(chunk, readWord(d, "memory", index))
	})
	if d.err != nil || full == nil {
		return chunk
	}
	return slices.Concat(append(full, chunk)...)
}

func readWord(d *decoder, list string, index int) uint32 {
	text := d.literal()
	word, err := strconv.ParseUint(string(text), 10, 32)
	if err != nil {
		d.fail(d.place, "%s[%d] must be a whole number from 0 to 4294967295, found %s%s", list, index, d.foundValue(), whyNotWord(literalAt(d.ahead.Bytes())))
	}
	return uint32(word)
}

// whyNotWord says why a number is not a word. It says nothing of a text that is not a number.
func whyNotWord(text jsontext.Value) string {
	if text.Kind() != '0' || !text.IsValid() {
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
