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

// mostSites bounds the bytes of code in a machine, so that every site fits in the caller register.
const mostSites = 1 << 27

// A program is what a machine knows of the images that it has linked. No object of an image ever moves.
type program struct {
	// bodies has one entry for each template. It is sorted by address and also by site, so a binary
	// search can find a body from either.
	bodies []*body
	// A site names one byte of code in the whole program by a single number: its body's firstSite plus
	// its offset. sites counts them.
	sites int
	// nextTemplate is the first number that no source map has used.
	nextTemplate int
	// symbols lists the interned symbols, and symbolIndex gives each name's index in it. The map holds
	// no pointers, so the collector has to update only the slice.
	symbols     []sbc.Word
	symbolIndex map[string]int
	// locations are the globals that images share, by name.
	locations map[string]sbc.Word
	// withheld says, by name, why a loaded file's definition gives a global no value.
	withheld map[string]string
	// escape is the template of escape procedures: see escapeImage.
	escape sbc.Word
}

// A body is what Go code needs to know about a template: its byte code, unpacked from the store's words,
// and its source map. It never changes, so clones of a machine share it.
type body struct {
	template  sbc.Word
	code      []byte
	firstSite int
	// imageSite is the first site of its image, which tells two loads of one file apart.
	imageSite int
	// number is the template's number in the source map, and info its entry there. Without a source map,
	// number is -1 and info is empty.
	number int
	info   *sbc.TemplateInfo
	// isUser is set if the user wrote the code, and is false for the library.
	isUser bool
}

func (p *program) clone() program {
	copied := *p
	copied.bodies = slices.Clip(p.bodies)
	copied.symbols = slices.Clone(p.symbols)
	copied.symbolIndex = maps.Clone(p.symbolIndex)
	copied.locations = maps.Clone(p.locations)
	copied.withheld = maps.Clone(p.withheld)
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

// span returns the user's expression at an offset. For code that the user has not written, it has no file.
func (b *body) span(offset int) source.Span { return b.info.SiteAt(offset).At }

// escapeImage holds the code of an escape procedure, which is the k in (call/cc (lambda (k) …)).
// Its closure's environment is one frame that holds the captured continuation. The code is:
//
//	check-args= 1
//	make-env 1
//	local 1 1        the captured continuation
//	primitive-throw  make it the current one
//	local 0 1        the argument
//	return
func escapeImage() *sbc.Image {
	code := []byte{
		byte(sbc.CheckArgs), 1, byte(sbc.MakeEnv), 1, byte(sbc.Local), 1, 1, byte(sbc.PrimitiveThrow), byte(sbc.Local), 0, 1, byte(sbc.Return),
	}
	// The three zeros are room for the 12 bytes of code. The template follows, with its one cell at address 5.
	store := sbc.Store{sbc.Header(sbc.CodeVector, false, len(code)), 0, 0, 0, sbc.Header(sbc.Template, false, 4), sbc.Pointer(1)}
	for i, b := range code {
		store.SetByte(sbc.Pointer(1), i, b)
	}
	return &sbc.Image{Store: store, Root: sbc.Pointer(5)}
}

// startupWords is the room for the 6 words of escapeImage, and for the two standard ports.
const startupWords = 6 + 2*portWords

// canStart returns an error if a run cannot start with this image and configuration.
func canStart(image *sbc.Image, config Config) error {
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

// canLink returns an error if an image is malformed, or would make the program too large.
func (p *program) canLink(image *sbc.Image) error {
	if err := image.Validate(); err != nil {
		return err
	}
	for _, withheld := range image.Withheld {
		if withheld.IsMacro && p.locations[withheld.Name] != 0 {
			return errors.New(withheld.Why)
		}
	}
	store := sbc.Store(image.Store)
	// Linking copies each template's code and each name out of the store. Many objects may point to the
	// same long string, so a small image could take a great deal of memory unless the total is bounded.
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
	s.withheld = map[string]string{}
	s.startLoading(image)
	s.template = s.link(image, s.store, 0, nil)
	escape := escapeImage()
	s.escape = s.link(escape, s.store, len(image.Store), nil)
	s.free = len(image.Store) + len(escape.Store)
	s.placeStandardPorts()
}

// link copies a valid image to the address base of a store, relocates its pointers, and returns its root
// template. Where an earlier image has a symbol or a global of the same name, pointers are redirected
// to that one, so that all images share it.
//
// If stays is not nil, it says which earlier symbols may be shared. One that it rejects is replaced in the
// symbol table by the image's own: see linkFixed.
func (p *program) link(image *sbc.Image, to sbc.Store, base int, stays func(symbol sbc.Word) bool) sbc.Word {
	from := sbc.Store(image.Store)
	// A pointer holds its address above a tag of two bits, so adding shift moves it by base words.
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
	for _, withheld := range image.Withheld {
		p.withheld[withheld.Name] = withheld.Why
	}
	return image.Root + shift
}

// copyUnsetMarks finishes linking the image between two addresses. Each shared global that is still
// undefined takes the initial value of the image's own location of that name.
//
// For a standard name such as map, that value is a special symbol, the compiler's unset mark. The image's
// start-up code installs the standard procedure only where it finds the mark. So a loaded file gets the
// procedures that it needs, and does not overwrite the program's own definition of map.
func (s *state) copyUnsetMarks(start, end int) {
	for address := range s.store[:end].Headers(start) {
		// After a location's header come its value and its name. Only one named by a symbol is shared.
		if s.store[address].Kind() != sbc.Location || !s.is(s.store[address+2], sbc.Symbol) {
			continue
		}
		shared := s.locations[s.store.Text(s.store[address+2])]
		if s.cell(shared, 0) == sbc.Undefined {
			s.store[shared.Address()] = s.store[address+1]
		}
	}
}

// shareNames enters an image's symbols and shared globals in the program's tables. For those that an
// earlier image has already, it returns a map from the image's pointer to the earlier object.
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
				// The image has two symbols of one name. The report's rules compare pointers, so they stay distinct.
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
				// The location is below the new image, so it belongs to an earlier one.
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
	unmapped, imageSite := &sbc.TemplateInfo{}, p.sites
	for address := range from.Headers(0) {
		if from[address].Kind() != sbc.Template {
			continue
		}
		template := sbc.Pointer(address + 1)
		cells := from.Cells(template)
		b := &body{template: template + shift, code: from.AppendBytes(nil, cells[0]), firstSite: p.sites, imageSite: imageSite, number: -1, info: unmapped}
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
