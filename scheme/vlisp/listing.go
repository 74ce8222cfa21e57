package vlisp

import (
	"fmt"
	"strconv"

	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// A Line is one of a listing.
type Line struct {
	Text string
	// At is what it was compiled from, or nowhere.
	At source.Span
}

// Listing returns the code of an image from [Program.Compile], for people. The program's own templates
// come first, then the start-up code and the standard procedures.
func Listing(image *sbc.Image) []Line {
	var lines []Line
	for number, cells := range templatesOf(image) {
		info := &image.Templates[number]
		if number > 0 {
			lines = append(lines, Line{})
		}
		lines = append(lines, Line{words.Printable(fmt.Sprintf("%s:  ; template %d", info.Name, image.FirstTemplate+number)), info.At})
		code := sbc.Store(image.Store).AppendBytes(nil, cells[0])
		width := len(strconv.Itoa(len(code) - 1))
		for offset := 0; offset < len(code); offset += sbc.Op(code[offset]).Size() {
			site := info.SiteAt(offset)
			instruction := code[offset:][:sbc.Op(code[offset]).Size()]
			remark := remarkOn(image.Store, cells, instruction, offset, site.Scope)
			if sbc.Op(instruction[0]) == sbc.MakeClosure {
				made := numberOf(image, sbc.Store(image.Store).Cells(cells[instruction[1]]))
				remark = fmt.Sprintf("%s, template %d", image.Templates[made].Name, image.FirstTemplate+made)
			}
			text := spell(instruction, remark)
			lines = append(lines, Line{fmt.Sprintf("  %*d  %s", width, offset, text), site.At})
		}
	}
	return lines
}

const longestRemark = 60

// Disassemble spells the instruction at an offset of a template, in the store of a machine that has linked it.
func Disassemble(store sbc.Store, template sbc.Word, info *sbc.TemplateInfo, offset int) string {
	cells := store.Cells(template)
	instruction := make([]byte, sbc.Op(store.Byte(cells[0], offset)).Size())
	for i := range instruction {
		instruction[i] = store.Byte(cells[0], offset+i)
	}
	return spell(instruction, remarkOn(store, cells, instruction, offset, info.SiteAt(offset).Scope))
}

func spell(instruction []byte, remark string) string {
	text := sbc.Op(instruction[0]).String()
	for _, operand := range instruction[1:] {
		text += " " + strconv.Itoa(int(operand))
	}
	if remark == "" {
		return text
	}
	return fmt.Sprintf("%-18s ; %s", text, words.Printable(words.Clip(remark, 2*longestRemark)))
}

// remarkOn says what the operands of the instruction at an offset stand for.
func remarkOn(store sbc.Store, template []sbc.Word, instruction []byte, offset int, scope *sbc.Scope) string {
	op, operands := sbc.Op(instruction[0]), instruction[1:]
	switch op {
	case sbc.Jump, sbc.JumpIfFalse, sbc.MakeCont:
		return "to " + strconv.Itoa(offset+op.Size()+int(operands[0])<<8+int(operands[1]))
	case sbc.Literal:
		return store.Brief(template[operands[0]], longestRemark)
	case sbc.Global, sbc.SetGlobal:
		name := store.Cells(template[operands[0]])[1]
		if store.Is(name, sbc.String) {
			return "the library's " + store.Text(name)
		}
		return store.Text(name)
	case sbc.Local, sbc.SetLocal:
		for back := operands[0]; back > 0 && scope != nil; back-- {
			scope = scope.Outer
		}
		if scope != nil {
			return scope.Names[operands[1]-1]
		}
	}
	return ""
}

// A Size is the part of an image that one template takes.
type Size struct {
	Name string
	// At is nowhere for the start-up code and the standard procedures.
	At source.Span
	// Words counts the template, its code, and the constants and locations that no earlier one has.
	Words int
}

// Sizes divides all the words of an image from [Program.Compile] among its templates, in the order of [Listing].
func Sizes(image *sbc.Image) []Size {
	store := sbc.Store(image.Store)
	counted := make([]bool, len(image.Store)+1)
	var sizes []Size
	for number, cells := range templatesOf(image) {
		size := Size{Name: image.Templates[number].Name, At: image.Templates[number].At, Words: 1 + len(cells)}
		pending := append([]sbc.Word(nil), cells...)
		for len(pending) > 0 {
			word := pending[len(pending)-1]
			pending = pending[:len(pending)-1]
			if !word.IsPointer() || counted[word.Address()] || store.Is(word, sbc.Template) {
				continue
			}
			counted[word.Address()] = true
			header := store.Header(word)
			size.Words += 1 + header.Cells()
			if !header.Kind().HoldsBytes() {
				pending = append(pending, store.Cells(word)...)
			}
		}
		sizes = append(sizes, size)
	}
	return sizes
}

// templatesOf returns the cells of each template in the source map.
func templatesOf(image *sbc.Image) [][]sbc.Word {
	if len(image.Templates) == 0 {
		return nil
	}
	templates := make([][]sbc.Word, len(image.Templates))
	for at := range sbc.Store(image.Store).Headers(0) {
		if image.Store[at].Kind() == sbc.Template {
			cells := sbc.Store(image.Store).Cells(sbc.Pointer(at + 1))
			templates[numberOf(image, cells)] = cells
		}
	}
	return templates
}

func numberOf(image *sbc.Image, template []sbc.Word) int {
	return int(template[len(template)-1].Int()) - image.FirstTemplate
}
