// Package imagefile reads the core images that link --json prints, for any processor.
package imagefile

import (
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// MaxBits is the width of an address in the largest memory that users' images may have.
const MaxBits = 26

// mostRegisters is how many the largest processor has.
const mostRegisters = 16

// A File is an image as it is written, before it is known which processor it is for.
type File struct {
	// Target and LoadAddress are the text of those keys' values, or empty.
	Target, LoadAddress string
	Registers           []uint32
	Flags               Flags
	Memory              []uint32

	// places has that of the list of registers, and then that of each register.
	places []place
}

// Flags are the condition codes.
type Flags struct{ C, V, N, Z bool }

// Read reads a JSON object with the keys "registers", "flags" and "memory", and perhaps "target" and
// "loadAddress". Other keys are ignored. The text is UTF-8, unless a byte-order mark says UTF-16.
// An error names its line and column. More than 2^maxBits words of memory are refused.
func Read(r io.Reader, maxBits int) (*File, error) {
	d := newDecoder(transform.NewReader(r, unicode.BOMOverride(transform.Nop)))
	file := new(File)
	d.record("the image", []string{"registers", "flags", "memory"}, func(key string) {
		switch kind := d.next(); {
		case key == "registers":
			file.readRegisters(d)
		case key == "flags":
			file.Flags = readFlags(d)
		case key == "memory":
			file.Memory = readMemory(d, maxBits)
		case key == "target" && kind == '"':
			file.Target = d.token().String()
		case key == "loadAddress":
			file.LoadAddress = d.foundValue()
			d.skipValue()
		default:
			d.skipValue()
		}
	}, "target", "loadAddress")
	d.next()
	if d.ahead.Len() > 0 {
		d.fail(d.place, "unexpected text after the image: %s", d.found())
	}
	return file, d.err
}

func (f *File) readRegisters(d *decoder) {
	const fewest = 8
	f.places = []place{d.place}
	count := d.list("registers", func(i int) {
		if i == mostRegisters {
			d.fail(d.place, "registers must list 8 words, or 16 for FM9001, found more")
			return
		}
		f.places = append(f.places, d.place)
		f.Registers = append(f.Registers, readWord(d, "registers", i))
	})
	// A list that suits no processor is reported at once, so that errors come in the order of the text.
	if d.err == nil && count != fewest && count != mostRegisters {
		want := fewest
		if strings.EqualFold(f.Target, "fm9001") {
			want = mostRegisters
		}
		d.err = f.CheckRegisters(want)
	}
}

// CheckRegisters refuses a file that does not have a processor's number of registers.
func (f *File) CheckRegisters(want int) error {
	var d decoder
	switch count := len(f.Registers); {
	case count < want:
		d.fail(f.places[0], "registers must list %d words, found %d", want, count)
	case count > want && count == mostRegisters:
		d.fail(f.places[1+want], `registers must list %d words, found more; an image for FM9001 has "target": "fm9001"`, want)
	case count > want:
		d.fail(f.places[1+want], "registers must list %d words, found more", want)
	}
	return d.err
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
