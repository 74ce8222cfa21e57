package to68000

import (
	"fmt"
	"math"
	"strconv"
)

// A mode says where an operand is.
type mode uint8

const (
	nowhere    mode = iota
	immediate       // the number n, or the address of the label text
	inData          // data register n
	inAddress       // address register n
	globalSlot      // word n of the globals
	localSlot       // word n of the locals
	stackSlot       // word n of the local stack, from its bottom
	// inMemory is the effective address text. It may depend on A0, so it must be used at once.
	inMemory
)

type operand struct {
	mode mode
	n    int
	text string
}

func dataRegister(n int) operand    { return operand{mode: inData, n: n} }
func addressRegister(n int) operand { return operand{mode: inAddress, n: n} }
func literal(n int) operand         { return operand{mode: immediate, n: n} }
func memory(text string) operand    { return operand{mode: inMemory, text: text} }

var (
	d0 = dataRegister(0)
	d1 = dataRegister(1)
	a0 = addressRegister(0)
)

func (o operand) isRegister() bool { return o.mode == inData || o.mode == inAddress }

func (o operand) isBetween(least, most int) bool {
	return o.mode == immediate && o.text == "" && least <= o.n && o.n <= most
}

// operand returns where the value of a constant or a variable is: see isDirect.
func (n *node) operand() operand {
	if n.kind == reference {
		return n.variable.home
	}
	return operand{mode: immediate, n: int(n.number), text: n.name}
}

// text is an operand as the assembler takes it. A local's depends on where A1 now points.
func (g *generator) text(o operand) string {
	switch o.mode {
	case immediate:
		return "#" + pick(o.text != "", o.text, strconv.Itoa(o.n))
	case inData:
		return "%d" + strconv.Itoa(o.n)
	case inAddress:
		return "%a" + strconv.Itoa(o.n)
	case globalSlot:
		return inStore(4*o.n, "%a2", "store_n0", 4*o.n)
	case localSlot:
		return inStore(4*(g.up-1-o.n), "%a1", "store_n0", -4*(o.n+1))
	case stackSlot:
		return inStore(-4*(o.n+1), "%a3", "store_n", -4*(o.n+1))
	}
	return o.text
}

// inStore addresses a word from a register. The 68000's displacements have only 16 bits, so a word
// that is further off is addressed from a label: the store never moves.
func inStore(displacement int, register, label string, offset int) string {
	if displacement < math.MinInt16 || displacement > math.MaxInt16 {
		return fmt.Sprintf("%s%+d", label, offset)
	}
	return fmt.Sprintf("%d(%s)", displacement, register)
}

func (g *generator) move(from, to operand) {
	switch {
	case from == to:
	case to.mode == inData && from.isBetween(math.MinInt8, math.MaxInt8):
		g.emit("moveq", from, to)
	case to.mode == inAddress:
		g.emit("movea.l", from, to)
	default:
		g.emit("move.l", from, to)
	}
}

// inDataRegister returns an operand if it is a data register, and else copies it to D0.
func (g *generator) inDataRegister(o operand) operand {
	if o.mode == inData {
		return o
	}
	g.move(o, d0)
	return d0
}

// operate applies a binary instruction. Only an addition or a subtraction may change an address
// register, and only a data register may take a product.
func (g *generator) operate(op string, from, to operand) {
	additive := op == "add.l" || op == "sub.l"
	index := g.index
	switch {
	case op == "add.l" && from.isBetween(1, 8):
		g.emit("addq.l", from, to)
	case op == "add.l" && from.isBetween(-8, -1):
		g.emit("subq.l", literal(-from.n), to)
	case from.mode == immediate || additive && to.isRegister():
		g.emit(op, from, to)
	case to.mode == inData && from.mode != inAddress && (op == "and.l" || op == "or.l"):
		g.emit(op, from, to)
	default:
		g.emit(op, g.inDataRegister(from), to)
	}
	if op == "add.l" && to == index.register && from.isBetween(math.MinInt8, math.MaxInt8) {
		g.index = scaledIndex{to, index.added + from.n}
	}
}
