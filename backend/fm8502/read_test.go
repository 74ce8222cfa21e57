package fm8502

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
)

const sample = `{"registers": [0, 1, 2, 3, 4, 5, 6, 4294967295],
"flags": {"c": true, "v": false, "n": false, "z": true},
"memory": [10, 20]}`

func TestReadImage(t *testing.T) {
	want := Image{[8]uint32{0, 1, 2, 3, 4, 5, 6, 1<<32 - 1}, Flags{C: true, Z: true}, []uint32{10, 20}}
	text := strings.Replace(sample, `"memory"`, `"é\"]": [{"memory": null}, -1.5e3, "\\"],`+"\r\n\t"+`"m\u0065mory"`, 1)
	for _, e := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
	} {
		encoded, err := e.NewEncoder().String(text)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := ReadImage(iotest.OneByteReader(strings.NewReader(encoded))); err != nil || !sameImage(got, want) {
			t.Errorf("%v: read %v, error %v", e, got, err)
		}
	}
}

func TestReadImageIgnoresOddValuesOfOtherKeys(t *testing.T) {
	for _, extra := range []string{
		`"a": 1, "a": {"b": 1, "b": 2}`,
		"\"\xff\": \"\xc3\"",
		`"a": "\ud800"`,
		`"a": 1` + strings.Repeat("0", 10_000) + "e999",
		`"a": ` + strings.Repeat("[", 10_000-1) + strings.Repeat("]", 10_000-1),
	} {
		got, err := ReadImage(strings.NewReader("{" + extra + "," + sample[1:]))
		if err != nil || len(got.Memory) != 2 {
			t.Errorf("with %.40q: read %v, error %v", extra, got, err)
		}
	}
}

func TestReadLargeImage(t *testing.T) {
	want := Image{Memory: make([]uint32, 1<<16)}
	for i := range want.Memory {
		want.Memory[i] = uint32(i)
	}
	for _, comma := range []string{",", ", ", " ,", ",\n  "} {
		text := strings.ReplaceAll(string(marshal(t, want)), ",", comma)
		if got, err := readImage(strings.NewReader(text), 16); err != nil || !sameImage(got, want) {
			t.Errorf("with %q: read %d words, error %v", comma, len(got.Memory), err)
		}
	}
}

func TestReadImageErrors(t *testing.T) {
	const notWord = "line 3, column 16: memory[1] must be a whole number from 0 to 4294967295, found "
	for _, c := range []struct{ old, new, want string }{
		{sample, "", "line 1, column 1: the image must be a JSON object, found the end of the text"},
		{sample, "[]", "line 1, column 1: the image must be a JSON object, found a list"},
		{sample, "\x1b", "line 1, column 1: the image must be a JSON object, found the byte 0x1B"},
		{sample, `{"a`, "line 1, column 2: the string is not closed on its line, or has a control character"},
		{sample, `{"\q"`, "line 1, column 2: the string has an invalid escape"},
		{sample, `{"é" 1`, "line 1, column 6: expected ':' after the key, found '1'"},
		{sample, `{"a": nil`, "line 1, column 7: expected a value, found nil"},
		{sample, `{"a":` + strings.Repeat("[", 20_000), "line 1, column 10006: the nesting is deeper than 10000, the limit"},
		{`"memory"`, `"Memory"`, `line 1, column 1: the image lacks the key "memory"`},
		{`"memory"`, `"flags"`, `line 3, column 1: the image has the key "flags" twice`},
		{`"v": false, `, "", `line 2, column 10: flags lacks the key "v"`},
		{"true", "1", "line 2, column 16: flags.c must be true or false, found 1"},
		{"0, 1, ", "", "line 1, column 15: registers must list 8 words, found 6"},
		{"0, ", "0, 0, ", "line 1, column 40: registers must list 8 words, found more"},
		{"[10, 20]", "null", "line 3, column 11: memory must be a list, found null"},
		{"20", "-1", notWord + "-1, which is negative"},
		{"20", "1.5", notWord + "1.5, which is fractional"},
		{"20", "4294967296", notWord + "4294967296, which is past 32 bits"},
		{"20", "1e2", notWord + "1e2, which is not written in plain digits"},
		{"20", strings.Repeat("9", 1000), notWord + strings.Repeat("9", 64) + "…, which is past 32 bits"},
		{"20", "4294967296, 1", notWord + "4294967296, which is past 32 bits"},
		{"20", ", 1", notWord + "','"},
		{"20", "null", notWord + "null"},
		{"20", "007", notWord + "007"},
		{"20", `"20"`, notWord + "a string"},
		{"20", "", notWord + "']'"},
		{"20]}", "20", "line 3, column 18: expected ',' or ']' in memory, found the end of the text"},
		{"20]}", "20],}", "line 3, column 20: expected a key in the image, found '}'"},
		{"20]}", "20]} {}", "line 3, column 21: unexpected text after the image: an object"},
	} {
		_, err := ReadImage(strings.NewReader(strings.Replace(sample, c.old, c.new, 1)))
		if err == nil || err.Error() != c.want {
			t.Errorf("error %v\nwant  %s", err, c.want)
		}
	}
}

func TestReadImageKeepsTheReadersError(t *testing.T) {
	broken := errors.New("broken")
	if _, err := ReadImage(io.MultiReader(strings.NewReader(sample[:30]), iotest.ErrReader(broken))); !errors.Is(err, broken) {
		t.Errorf("error %v", err)
	}
}

// endlessZeros reads as "0,0,0,…".
type endlessZeros struct{ count int }

func (z *endlessZeros) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = "0,"[(z.count+i)%2]
	}
	z.count += len(p)
	return len(p), nil
}

func endlessImage() io.Reader {
	return io.MultiReader(strings.NewReader(`{"memory":[`), new(endlessZeros))
}

func TestReadImageStopsAtItsLimit(t *testing.T) {
	const want = "line 1, column 131084: memory has more than 2^16 (65536) words, the limit for an image"
	if _, err := readImage(endlessImage(), 16); err == nil || err.Error() != want {
		t.Errorf("error %v, want %s", err, want)
	}
}

func BenchmarkRefuseEndlessImage(b *testing.B) {
	for b.Loop() {
		if _, err := ReadImage(endlessImage()); err == nil || !strings.Contains(err.Error(), "2^26") {
			b.Fatal(err)
		}
	}
}

func marshal(t testing.TB, image Image) []byte {
	text, err := json.Marshal(image)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

// Any text is refused with its place, or is an image that survives writing and runs as it steps.
func FuzzReadAndRun(f *testing.F) {
	f.Add([]byte(sample), uint16(1))
	f.Add([]byte("{\"memory\":[0,\x80]}"), uint16(0)) // a byte that takes no column, after plain words
	f.Add(marshal(f, selfCounting()), uint16(1000))
	random := rand.New(rand.NewPCG(85, 5))
	for range 40 {
		f.Add(marshal(f, randomImage(random)), uint16(200))
	}
	f.Fuzz(func(t *testing.T, text []byte, n uint16) {
		image, err := ReadImage(bytes.NewReader(text))
		if slow, slowErr := ReadImage(iotest.OneByteReader(bytes.NewReader(text))); !sameImage(slow, image) || fmt.Sprint(slowErr) != fmt.Sprint(err) {
			t.Fatalf("read %v, error %v; but a byte at a time %v, error %v", image, err, slow, slowErr)
		}
		if err != nil {
			if !strings.HasPrefix(err.Error(), "line ") {
				t.Fatalf("the error has no place: %v", err)
			}
			return
		}
		if again, err := ReadImage(bytes.NewReader(marshal(t, image))); err != nil || !sameImage(again, image) {
			t.Fatalf("%v was read back as %v, error %v", image, again, err)
		}
		checkRun(t, New(image), New(image), (*CPU).Run, uint64(n))
		checkRun(t, New(image), New(image), runEagerly, uint64(n%256))
	})
}
