package sourcemap

import (
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	codec "github.com/neelance/sourcemap"

	"piton-lsp/syntax/words"
)

// maxItems bounds the commas and semicolons in a map, and so the memory that decoding it takes.
const maxItems = 2_000_000

// A document is a map's JSON. An index map has sections in place of the other fields.
type document struct {
	Version        int               `json:"version"`
	SourceRoot     string            `json:"sourceRoot"`
	Sources        []*string         `json:"sources"`
	SourcesContent []*string         `json:"sourcesContent"`
	Names          []json.RawMessage `json:"names"`
	Mappings       *string           `json:"mappings"`
	Sections       []struct {
		Offset struct{ Line, Column int32 } `json:"offset"`
		Map    *document                    `json:"map"`
	} `json:"sections"`
}

// An entry is a segment whose source has not been read yet.
type entry struct {
	generated, original position
	// source is nil for text that has none.
	source *namedSource
}

// A namedSource is a source as a map gives it. Its content is nil unless the map holds a copy.
type namedSource struct {
	root, url string
	content   *string
}

// decode returns a map's entries, in the order of the generated text.
func decode(text string) ([]entry, error) {
	// JSON can also spell a comma as \u002c.
	if strings.Count(text, ",")+strings.Count(text, ";")+strings.Count(text, `\u002`) > maxItems {
		return nil, fmt.Errorf("it passes the limit of %s segments and lines", words.Number(maxItems))
	}
	// The standard lets a map start with a line that is not JSON, which stops a browser from running it as
	// a script. We skip that line.
	if strings.HasPrefix(text, ")]}'") {
		_, text, _ = strings.Cut(text, "\n")
	}
	var whole document
	err := json.Unmarshal([]byte(text), &whole)
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && wrong.Field != "" {
		return nil, fmt.Errorf("its field %q cannot hold this %s", words.Clip(wrong.Field, 60), words.Clip(wrong.Value, 40))
	} else if ok {
		return nil, errors.New("it is not a JSON object")
	} else if broken, ok := errors.AsType[*json.SyntaxError](err); ok {
		// The library's message quotes the text, which may be that of any file.
		return nil, fmt.Errorf("it is not JSON: it goes wrong after %s", words.Count(broken.Offset, "byte"))
	} else if err != nil {
		return nil, err
	}
	entries, err := whole.appendEntries(nil, position{})
	slices.SortStableFunc(entries, func(a, b entry) int { return a.generated.compare(b.generated) })
	return entries, err
}

// appendEntries adds the entries of a map whose generated text begins at start.
func (d *document) appendEntries(entries []entry, start position) ([]entry, error) {
	switch {
	case d.Version != 3:
		return nil, errors.New(`it needs "version": 3`)
	case d.Sections != nil:
		return d.appendSections(entries, start)
	case d.Mappings == nil:
		return nil, errors.New(`it has no "mappings"`)
	}
	mappings, err := d.decodeMappings()
	if err != nil {
		return nil, err
	}
	sources := d.namedSources()
	for _, m := range mappings {
		// The library counts lines from 1.
		generated := position{m.GeneratedLine - 1, m.GeneratedColumn}
		e := entry{generated: start.plus(generated)}
		if m.OriginalFile != "" {
			e.source = sources[m.OriginalFile]
			e.original = position{m.OriginalLine - 1, m.OriginalColumn}
		}
		if min(generated.column, e.original.line, e.original.column) < 0 {
			return nil, fmt.Errorf("a segment for line %d has a negative line or column", e.generated.line+1)
		}
		entries = append(entries, e)
	}
	return entries, nil
}

func (d *document) appendSections(entries []entry, start position) ([]entry, error) {
	for _, section := range d.Sections {
		offset := position{int(section.Offset.Line), int(section.Offset.Column)}
		if section.Map == nil || offset.line < 0 || offset.column < 0 {
			return nil, errors.New(`each section needs a "map" of its own, and an "offset" that is not negative`)
		}
		// The previous section's last segment must not reach into this section, so an entry without a source
		// marks the boundary.
		entries = append(entries, entry{generated: start.plus(offset)})
		var err error
		entries, err = section.Map.appendEntries(entries, start.plus(offset))
		if err != nil {
			return nil, err
		}
	}
	return entries, nil
}

// plus returns where a position of a section lies, if the section starts at p.
func (p position) plus(inner position) position {
	if inner.line == 0 {
		return position{p.line, p.column + inner.column}
	}
	return position{p.line + inner.line, inner.column}
}

// namedSources returns the sources by their index, written in decimal as decodeMappings gives it. A
// source that is null or empty is left out.
func (d *document) namedSources() map[string]*namedSource {
	sources := map[string]*namedSource{}
	for i, url := range d.Sources {
		if url == nil || *url == "" {
			continue
		}
		named := &namedSource{root: d.SourceRoot, url: *url}
		if i < len(d.SourcesContent) {
			named.content = d.SourcesContent[i]
		}
		sources[strconv.Itoa(i)] = named
	}
	return sources
}

// A segment has one, four or five numbers of 32 bits. Each is in base 64, where the digits from g
// onwards say that another follows.
const number = `(?:[g-z0-9+/]{0,6}[A-Za-f])`

var segmentSyntax = regexp.MustCompile(`^` + number + `(?:` + number + `{3,4})?$`)

// decodeMappings gives each mapping the index of its source in decimal, as its OriginalFile.
// The library trusts its input: it loops on a stray character, and panics on an index out of range.
func (d *document) decodeMappings() (mappings []*codec.Mapping, err error) {
	isSeparator := func(r rune) bool { return r == ',' || r == ';' }
	for text := range strings.FieldsFuncSeq(*d.Mappings, isSeparator) {
		if !segmentSyntax.MatchString(text) {
			return nil, fmt.Errorf(`%q in its "mappings" is not a segment of 1, 4 or 5 numbers in base 64`, words.Clip(text, 40))
		}
	}
	// Without a last semicolon, the library reads the last digit again and again.
	raw := codec.Map{Mappings: *d.Mappings + ";", Names: make([]string, len(d.Names))}
	for i := range d.Sources {
		raw.Sources = append(raw.Sources, strconv.Itoa(i))
	}
	defer func() {
		if recover() != nil {
			err = errors.New(`a segment has an index outside its "sources" or "names"`)
		}
	}()
	return raw.DecodedMappings(), nil
}
