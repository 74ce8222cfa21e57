package machine

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sort"

	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// mostSites keeps every site within a caller.
const mostSites = 1 << 27

// A program is what a machine knows of the images that it has linked. No object of an image ever moves.
type program struct {
	// bodies is in the order of addresses, and so of sites.
	bodies []*body
	// sites counts the bytes of all bodies' code. A site is the number of one such byte.
	sites int
	// nextTemplate is the first number that no source map has used.
	nextTemplate int
	// symbols are the interned ones, and symbolIndex finds each by its name.
	symbols     []sbc.Word
	symbolIndex map[string]int
	// locations are the globals that images share, by name.
	locations map[string]sbc.Word
	// escape is the template of the procedures that call/cc makes.
	escape sbc.Word
}

// A body is a template with what is known of it. It never changes.
type body struct {
	template  sbc.Word
	code      []byte
	firstSite int
	// number is -1, and info is empty, if there is no source map.
	number int
	info   *sbc.TemplateInfo
	isUser bool
}

func (p *program) clone() program {
	copied := *p
	copied.bodies = slices.Clip(p.bodies)
	copied.symbols = slices.Clone(p.symbols)
	copied.symbolIndex = maps.Clone(p.symbolIndex)
	copied.locations = maps.Clone(p.locations)
	return copied
}

// NextTemplate returns the number from which the next image's templates should count.
func (p *program) NextTemplate() int { return p.nextTemplate }

func (p *program) bodyOf(template sbc.Word) *body {
	index, _ := slices.BinarySearchFunc(p.bodies, template, func(b *body, t sbc.Word) int { return cmp.Compare(b.template, t) })
	return p.bodies[index]
}

func (p *program) bodyAtSite(site int) *body {
	return p.bodies[sort.Search(len(p.bodies), func(i int) bool { return p.bodies[i].firstSite > site })-1]
}

// span returns the user's expression at an offset. It is nowhere for code that the user has not written.
func (b *body) span(offset int) source.Span { return b.info.SiteAt(offset).At }

// escapeImage holds the code of the procedure that call/cc passes. Its environment has the continuation.
func escapeImage() *sbc.Image {
	code := []byte{
		byte(sbc.CheckArgs), 1, byte(sbc.MakeEnv), 1, byte(sbc.Local), 1, 1, byte(sbc.PrimitiveThrow), byte(sbc.Local), 0, 1, byte(sbc.Return),
	}
	store := sbc.Store{sbc.Header(sbc.CodeVector, false, len(code)), 0, 0, 0, sbc.Header(sbc.Template, false, 4), sbc.Pointer(1)}
	for i, b := range code {
		store.SetByte(sbc.Pointer(1), i, b)
	}
	return &sbc.Image{Store: store, Root: sbc.Pointer(5)}
}

// startupWords is the room for escapeImage and the two standard ports.
const startupWords = 6 + 2*portWords

// admit says why a run cannot start.
func admit(image *sbc.Image, config Config) error {
	if config.HeapWords < 0 || config.HeapWords > MaxHeapWords {
		return fmt.Errorf("a heap cannot have %s: the most is %s", words.Count(config.HeapWords, "word"), words.Number(MaxHeapWords))
	}
	if err := new(program).canLink(image); err != nil {
		return err
	}
	if needed := len(image.Store) + startupWords; config.HeapWords != 0 && needed > config.HeapWords {
		return fmt.Errorf("the heap is too small: it has %s, and the program takes %s before it starts",
			words.Count(config.HeapWords, "word"), words.Number(needed))
	}
	return nil
}

func (p *program) canLink(image *sbc.Image) error {
	if err := image.Validate(); err != nil {
		return err
	}
	store := sbc.Store(image.Store)
	// Objects may share their code or their names, so the image's size bounds neither total.
	bytes := p.sites
	for address := range store.Headers(0) {
		switch kind := store[address].Kind(); {
		case kind == sbc.Template || kind == sbc.Symbol:
			bytes += store.Header(store[address+1]).Bytes()
		case kind == sbc.Location && store.Is(store[address+2], sbc.Symbol):
			bytes += store.Header(store.Cells(store[address+2])[0]).Bytes()
		}
	}
	if bytes > mostSites {
		return errors.New("the program is too large: its code and names may have " + words.Count(mostSites, "byte"))
	}
	return nil
}

// boot links the first image at address 0 of a store that has room for it, and makes the initial state.
func (s *state) boot(image *sbc.Image) {
	s.symbolIndex = map[string]int{}
	s.locations = map[string]sbc.Word{}
	s.template = s.link(image, s.store, 0, nil)
	escape := escapeImage()
	s.escape = s.link(escape, s.store, len(image.Store), nil)
	s.free = len(image.Store) + len(escape.Store)
	s.placeStandardPorts()
}

// link copies a valid image to an address of a store, and returns its root. A symbol or a location
// gives way to an earlier image's of the same name. But if stays is given and rejects an earlier
// symbol, the image's takes its place in the table.
func (p *program) link(image *sbc.Image, to sbc.Store, base int, stays func(symbol sbc.Word) bool) sbc.Word {
	from := sbc.Store(image.Store)
	shift := sbc.Word(base) << 2
	replaced := p.shareNames(from, shift, stays)
	copy(to[base:], from)
	for address := range from.Headers(0) {
		if from[address].Kind().HoldsBytes() {
			continue
		}
		cells := to.Cells(sbc.Pointer(base + address + 1))
		for i, cell := range cells {
			if cell.IsPointer() {
				cells[i] = cmp.Or(replaced[cell], cell+shift)
			}
		}
	}
	p.addBodies(image, shift)
	return image.Root + shift
}

// takeMarks gives each shared location without a value what a newly linked image has in its own of
// that name. That is a mark, which tells the image's start-up code to supply a standard procedure.
func (s *state) takeMarks(start, end int) {
	for address := range s.store[:end].Headers(start) {
		if s.store[address].Kind() != sbc.Location || !s.is(s.store[address+2], sbc.Symbol) {
			continue
		}
		shared := s.locations[s.store.Text(s.store[address+2])]
		if s.cell(shared, 0) == sbc.Undefined {
			s.store[shared.Address()] = s.store[address+1]
		}
	}
}

// shareNames enters an image's symbols and shared locations, and maps those that give way to the earlier ones.
func (p *program) shareNames(from sbc.Store, shift sbc.Word, stays func(symbol sbc.Word) bool) map[sbc.Word]sbc.Word {
	replaced := map[sbc.Word]sbc.Word{}
	earlierSymbols := len(p.symbols)
	for address := range from.Headers(0) {
		object := sbc.Pointer(address + 1)
		switch kind := from[address].Kind(); {
		case kind == sbc.Symbol:
			index, isKnown := p.symbolIndex[from.Text(object)]
			switch {
			case !isKnown:
				p.intern(from.Text(object), object+shift)
			case index >= earlierSymbols:
				// Within one image, the rules keep two symbols apart whatever their names.
			case stays != nil && !stays(p.symbols[index]):
				p.symbols[index] = object + shift
			default:
				replaced[object] = p.symbols[index]
			}
		case kind == sbc.Location && from.Is(from[address+2], sbc.Symbol):
			name := from.Text(from[address+2])
			if earlier, isKnown := p.locations[name]; !isKnown {
				p.locations[name] = object + shift
			} else if earlier < shift {
				replaced[object] = earlier
			}
		}
	}
	return replaced
}

func (p *program) intern(name string, symbol sbc.Word) {
	p.symbolIndex[name] = len(p.symbols)
	p.symbols = append(p.symbols, symbol)
}

func (p *program) addBodies(image *sbc.Image, shift sbc.Word) {
	from := sbc.Store(image.Store)
	unmapped := &sbc.TemplateInfo{}
	for address := range from.Headers(0) {
		if from[address].Kind() != sbc.Template {
			continue
		}
		template := sbc.Pointer(address + 1)
		cells := from.Cells(template)
		b := &body{template: template + shift, code: from.AppendBytes(nil, cells[0]), firstSite: p.sites, number: -1, info: unmapped}
		if image.Templates != nil {
			b.number = int(cells[len(cells)-1].Int())
			b.info = &image.Templates[b.number-image.FirstTemplate]
			b.isUser = b.info.At.File != nil
		}
		p.bodies = append(p.bodies, b)
		p.sites += len(b.code)
	}
	p.nextTemplate = max(p.nextTemplate, image.FirstTemplate+len(image.Templates))
}
