package proper

import (
	"fmt"
	"math/big"
	"math/bits"
	"slices"
	"strings"

	"piton-lsp/piton"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/words"
)

var objectExamples = [...]string{
	piton.Nat: "(NAT 0)", piton.Int: "(INT -1)", piton.Bool: "(BOOL T)", piton.Bitv: "(BITV (0 1 …))",
	piton.Addr: "(ADDR (AREA . 0))", piton.PC: "(PC (PROGRAM . 0))", piton.Subr: "(SUBR PROGRAM)",
}

// object checks a tagged object (P-OBJECTP). It returns the zero Object for an illegal one.
func (c *checker) object(node *sexp.Node) piton.Object {
	if !c.marking {
		return c.checkObject(node)
	}
	at := len(c.marks)
	c.mark(node, ObjectForm, -1)
	object := c.checkObject(node)
	if object.Type != piton.Any {
		c.marks[at].Value = &Value{object, c.state}
	}
	return object
}

func (c *checker) checkObject(node *sexp.Node) piton.Object {
	items := node.Items()
	if len(items) == 0 {
		c.untagged(node)
		return piton.Object{}
	}
	tag := piton.TypeNamed(items[0].Name())
	if tag == piton.Any {
		c.unknownTag(&items[0], node)
		return piton.Object{}
	}
	c.mark(&items[0], Tag, -1)
	if len(items) != 2 || node.Tail() != nil {
		c.report(node, diag.BadObject, "an object is a tag and one value, as in %s", objectExamples[tag])
		return piton.Object{}
	}
	if tag == piton.Bitv && c.Source.MicroGypsy {
		c.report(&items[0], diag.OutsideDialect, "Micro-Gypsy's Piton has no bit vectors")
	}
	value := &items[1]
	switch tag {
	case piton.Nat, piton.Int:
		return c.number(tag, value)
	case piton.Bool:
		return c.boolean(value)
	case piton.Bitv:
		return c.bitVector(value)
	case piton.Subr:
		index := c.resolve(&c.programs, ProgramName, value, false)
		if index >= 0 {
			return piton.Object{Type: tag, Ref: int32(index)}
		}
		return piton.Object{}
	default:
		return c.address(tag, value)
	}
}

// untagged reports an atom where an object belongs.
func (c *checker) untagged(node *sexp.Node) {
	tag := ""
	switch name := node.Name(); {
	case node.Kind == sexp.Number && node.Big().Sign() < 0:
		tag = "INT"
	case node.Kind == sexp.Number:
		tag = "NAT"
	case name == "T" || name == "F":
		tag = "BOOL"
	default:
		c.report(node, diag.BadObject, "expected an object such as (NAT 0), found %s", node.Brief())
		return
	}
	d := c.report(node, diag.BadObject, "an object needs a type tag: write (%s %s)", tag, node.Brief())
	if node.Written() {
		tagged := node.Respell("(" + words.InCaseOf(caseModel(node), tag) + " " + node.Text() + ")")
		d.Replace("Tag it: "+words.Clip(tagged, 60), node.Span, tagged)
	}
}

func (c *checker) unknownTag(tag, node *sexp.Node) {
	names := piton.TypeNames()
	if tag.Name() == ":REPEAT" {
		c.report(tag, diag.BadObject, ":repeat belongs directly in a data area of a (:data …) directive")
	} else if tag.Name() == "UINT" || tag.Name() == "UNSIGNED" {
		replace(c.report(tag, diag.BadObject, "no type %s; a number without a sign is a NAT", tag.Brief()), tag, "NAT")
	} else if near := words.Nearest(tag.Name(), slices.Values(names)); near != "" {
		replace(c.report(tag, diag.BadObject, "no type %s; did you mean %s?", tag.Brief(), near), tag, near)
	} else if tag.Name() == sexp.Quote {
		c.report(node, diag.BadObject, "this object is already data; delete the quote")
	} else {
		c.report(tag, diag.BadObject, "an object starts with its type, one of %s; found %s", words.List(names, "or"), tag.Brief())
	}
}

// number checks that a number fits in a word (SMALL-NATURALP or SMALL-INTEGERP).
func (c *checker) number(tag piton.Type, node *sexp.Node) piton.Object {
	object := piton.Object{Type: tag}
	width := 0
	negative := false
	if small, ok := node.Int64(); ok {
		object.Small = small
		negative = small < 0
		width = bits.Len64(uint64(small ^ small>>63))
	} else if wide := node.Big(); wide != nil {
		object.Big = wide
		negative = wide.Sign() < 0
		width = wide.BitLen()
		if negative {
			width = new(big.Int).Not(wide).BitLen()
		}
	} else {
		c.report(node, diag.BadObject, "%s takes a whole number, as in %s; found %s", tag, objectExamples[tag], node.Brief())
		return piton.Object{}
	}
	if tag == piton.Int {
		width++
	}
	switch w := c.state.WordSize; {
	case negative && tag == piton.Nat:
		c.report(node, diag.OutOfRange, "a natural number cannot be negative; an integer is written (INT %s)", node.Brief())
	case w > 0 && width > w:
		c.report(node, diag.OutOfRange, "%s does not fit in a word of %s: %s", node.Brief(), words.Count(w, "bit"), piton.Range(tag, w))
	default:
		return object
	}
	return piton.Object{}
}

func (c *checker) boolean(node *sexp.Node) piton.Object {
	switch node.Name() {
	case "T", "F":
		c.mark(node, Keyword, -1)
		return piton.Object{Type: piton.Bool, Small: int64(strings.Index("FT", node.Name()))}
	}
	if text := node.Text(); node.Kind == sexp.Opaque && len(text) == 1 {
		c.report(node, diag.BadObject, "without a quote, %s is the logic's truth value, not Piton's; write '%[1]s", text).Replace("Quote it", node.Before(), "'")
		return piton.Object{}
	}
	d := c.report(node, diag.BadObject, "a Boolean is (BOOL T) or (BOOL F); found %s", node.Brief())
	switch node.Brief() {
	case "TRUE", "1":
		replace(d, node, "T")
	case "FALSE", "NIL", "0":
		replace(d, node, "F")
	}
	return piton.Object{}
}

func (c *checker) bitVector(node *sexp.Node) piton.Object {
	items, ok := c.properList(node, diag.BadObject, "a bit vector")
	digits := make([]byte, len(items))
	for i := range items {
		bit, isNumber := items[i].Int64()
		if !isNumber || bit != 0 && bit != 1 {
			c.report(&items[i], diag.BadObject, "a bit is 0 or 1, with spaces between bits; found %s", items[i].Brief())
			ok = false
		}
		digits[i] = '0' + byte(bit&1)
	}
	if !ok || node.Tail() != nil {
		return piton.Object{}
	}
	if w := c.state.WordSize; w > 0 && len(items) != w {
		c.wrongLength(node, string(digits))
		return piton.Object{}
	}
	value, _ := new(big.Int).SetString("0"+string(digits), 2)
	return piton.NumberObject(piton.Bitv, value)
}

func (c *checker) wrongLength(node *sexp.Node, digits string) {
	w := c.state.WordSize
	what := fmt.Sprintf("this bit vector has %s, but the word size is %d", words.Count(len(digits), "bit"), w)
	significant := strings.TrimLeft(digits, "0")
	if len(digits) > w {
		d := c.report(node, diag.BitvLength, "%s; delete %d", what, len(digits)-w)
		if items := node.Items(); len(significant) <= w && node.Written() && items[0].Written() {
			d.Replace("Delete leading zeros", items[0].To(items[len(digits)-w].Before()), "")
		}
		return
	}
	d := c.report(node, diag.BitvLength, "%s; add %d more", what, w-len(digits))
	const title = "Pad with leading zeros"
	padding := strings.Repeat("0 ", w-len(digits))
	if node.Written() && len(digits) > 0 {
		d.Replace(title, node.Items()[0].Before(), padding)
	} else if node.Written() {
		d.Replace(title, node.Span, node.Respell("("+strings.TrimSpace(padding)+")"))
	}
}

// A highestAddress is the highest offset that the source uses in a data area, and where it is written.
type highestAddress struct {
	offset int
	node   *sexp.Node
}

// address checks that an address lies inside its data area or program (ADPP or PCPP).
func (c *checker) address(tag piton.Type, node *sexp.Node) piton.Object {
	table, role, lengths, unit := &c.areas, AreaName, c.areaLengths, "value"
	if tag == piton.PC {
		table, role, lengths, unit = &c.programs, ProgramName, c.bodyLengths, "instruction"
	}
	items, number := node.Items(), node.Tail()
	if len(items) != 1 || number == nil {
		d := c.report(node, diag.BadObject, "an address is a name, a dot and an offset, as in %s", objectExamples[tag])
		if len(items) > 0 && table.find(items[0].Name()) != nil {
			c.resolve(table, role, &items[0], false)
		}
		if len(items) == 2 && number == nil && items[1].Kind == sexp.Number && node.Written() {
			d.Replace("Insert the dot", items[1].Before(), ". ")
		}
		return piton.Object{}
	}
	index := c.resolve(table, role, &items[0], false)
	offset, small := number.Int64()
	switch {
	case number.Kind != sexp.Number || small && offset < 0:
		c.report(number, diag.BadObject, "an offset is a natural number without a tag; found %s", number.Brief())
	case index < 0 || lengths[index] == unknownLength:
		c.markBroken()
	case !small || offset >= int64(lengths[index]):
		c.report(number, diag.OutOfRange, "%s has %s, so its last offset is %d; found %s",
			items[0].Brief(), words.Count(lengths[index], unit), lengths[index]-1, number.Brief())
	default:
		if tag == piton.Addr && c.state == c.Outline && int(offset) > c.highest[index].offset {
			c.highest[index] = highestAddress{int(offset), number}
		}
		return piton.Object{Type: tag, Ref: int32(index), Small: offset}
	}
	return piton.Object{}
}
