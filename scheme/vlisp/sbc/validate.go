package sbc

import (
	"errors"
	"fmt"

	"piton-lsp/syntax/words"
)

// Validate says why an image is not a program in the sense of the report's section 2.1.3, or returns nil.
// It leaves the instructions to the machines, which check each as they come to it.
func (image *Image) Validate() error {
	if err := image.check(); err != nil {
		return fmt.Errorf("the image is damaged: %w", err)
	}
	return nil
}

func (image *Image) check() error {
	store := Store(image.Store)
	if len(store) > MaxImageWords {
		return fmt.Errorf("it has %s, and the limit is %s", words.Count(len(store), "word"), words.Number(MaxImageWords))
	}
	starts, err := findObjects(store)
	if err != nil {
		return err
	}
	for address, isStart := range starts {
		if !isStart {
			continue
		}
		object := Pointer(address)
		if err := image.checkObject(object, starts); err != nil {
			return fmt.Errorf("the %s at address %d %w", store.Header(object).Kind(), address, err)
		}
	}
	if !isValue(image.Root, starts) || !store.Is(image.Root, Template) {
		return fmt.Errorf("its root, %d, is not a pointer to a template", image.Root)
	}
	return nil
}

// findObjects checks the headers, and marks each address that a pointer may have.
func findObjects(store Store) ([]bool, error) {
	starts := make([]bool, len(store)+1)
	for address := range store.Headers(0) {
		header := store[address]
		if !header.IsHeader() {
			return nil, fmt.Errorf("an object must start at address %d, but the word there, %d, is not a header", address, header)
		}
		if err := checkHeader(header, len(store)-address-1); err != nil {
			return nil, fmt.Errorf("the header at address %d %w", address, err)
		}
		starts[address+1] = true
	}
	return starts, nil
}

func checkHeader(header Word, wordsLeft int) error {
	kind := header.Kind()
	cells := header.Cells()
	switch {
	case kind.String() == "":
		return fmt.Errorf("has the tag %d, which no kind of object has", uint8(kind))
	case kind == Closure || kind == Port || kind == Continuation || kind == Environment:
		return fmt.Errorf("has the tag of a run's %ss, which an image cannot hold", kind)
	case cells > wordsLeft:
		return fmt.Errorf("starts a %s of %s, which runs past the end of the store", kind, words.Count(cells, "cell"))
	case !kind.HoldsBytes() && header.Bytes()%4 != 0:
		return fmt.Errorf("starts a %s of %s, which is not a whole number of cells", kind, words.Count(header.Bytes(), "byte"))
	case (kind == Pair || kind == Location) && cells != 2, kind == Symbol && cells != 1, kind == Template && cells == 0:
		return fmt.Errorf("starts a %s, which cannot have %s", kind, words.Count(cells, "cell"))
	case (kind == Symbol || kind == Template || kind == CodeVector) && header.IsMutable():
		return fmt.Errorf("starts a %s, which cannot be mutable", kind)
	case kind == Location && !header.IsMutable():
		return errors.New("starts a location, which must be mutable")
	}
	return nil
}

func (image *Image) checkObject(object Word, starts []bool) error {
	store := Store(image.Store)
	kind := store.Header(object).Kind()
	if kind.HoldsBytes() {
		return nil
	}
	cells := store.Cells(object)
	for i, cell := range cells {
		if isValue(cell, starts) {
			continue
		}
		if cell.IsPointer() {
			return fmt.Errorf("points, in cell %d, to address %d, where no object starts", i, cell.Address())
		}
		return fmt.Errorf("has in cell %d the word %d, which is not a value", i, cell)
	}
	switch {
	case kind == Symbol && !store.Is(cells[0], String):
		return errors.New("has a name that is not a string")
	case kind == Location && cells[0] != Undefined && !store.Is(cells[0], Symbol):
		// A symbol is the mark of an image that is to be linked.
		return errors.New("has a value before the run has begun")
	case kind == Location && !store.Is(cells[1], Symbol) && !store.Is(cells[1], String):
		return errors.New("has a name that is neither a symbol nor a string")
	case kind == Template && !store.Is(cells[0], CodeVector):
		return errors.New("does not start with a code vector")
	case kind == Template && image.Templates != nil && !image.hasTemplate(cells[len(cells)-1]):
		return errors.New("does not end with its number in the source map")
	}
	return nil
}

func (image *Image) hasTemplate(number Word) bool {
	index := int(number.Int()) - image.FirstTemplate
	return number.IsFixnum() && index >= 0 && index < len(image.Templates)
}

func isValue(w Word, starts []bool) bool {
	if w.IsPointer() {
		return w.Address() < len(starts) && starts[w.Address()]
	}
	return w.IsFixnum() || (w.IsChar() && w == Char(w.Code())) || immediateText(w) != ""
}
