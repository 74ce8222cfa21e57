package to68000

import (
	"fmt"
	"math"
)

// hasPlainAddress reports whether an access to the heap can find its address with no data register.
func (n *node) hasPlainAddress() bool {
	words, bytes := n.operands[0], n.operands[1]
	return words.isDirect() && bytes.isDirect() || words.isPlainSum() && bytes.isZero()
}

func (n *node) isPlainSum() bool {
	return n.kind == binary && n.name == "add.l" && n.operands[0].isDirect() && n.operands[1].isDirect()
}

// address returns the operand for an access to the heap. It may depend on A0, but not on r.
func (g *generator) address(n *node, r operand) operand {
	words, bytes, offset := n.operands[0], n.operands[1], int(n.number)
	isVariable := words.kind == reference && words.operand().isRegister() && bytes.isZero()
	switch {
	case words.isZero() && bytes.isZero() && math.MinInt16 <= offset && offset <= math.MaxInt16:
		return memory(fmt.Sprintf("%d(%%a6)", offset))
	case isVariable && words.operand() == g.index.register && isNear(offset+4*g.index.added):
		offset += 4 * g.index.added
	case isVariable:
		g.move(words.operand(), a0)
		g.wordsToBytes()
		g.index = scaledIndex{register: words.operand()}
	case words.isZero():
		index := g.value(bytes, r)
		if index.isRegister() && index != r && bytes.kind == reference && isNear(offset) {
			return memory(fmt.Sprintf("%d(%%a6,%s.l)", offset, g.text(index)))
		}
		g.move(index, a0)
	case words.isPlainSum() && bytes.isZero():
		g.move(words.operands[0].operand(), a0)
		g.operate("add.l", words.operands[1].operand(), a0)
		g.wordsToBytes()
	default:
		first, second := g.pair(words, bytes, r)
		if second.mode == inMemory {
			second = g.inDataRegister(second)
		}
		g.move(first, a0)
		g.wordsToBytes()
		if !bytes.isZero() {
			g.operate("add.l", second, a0)
		}
	}
	if !isNear(offset) {
		g.operate("add.l", literal(offset), a0)
		offset = 0
	}
	return memory(fmt.Sprintf("%d(%%a6,%%a0.l)", offset))
}

// isNear reports whether an offset fits in an indexed address, which has room for only 8 bits.
func isNear(offset int) bool { return math.MinInt8 <= offset && offset <= math.MaxInt8 }

// wordsToBytes multiplies A0 by 4. The first 68000 cannot scale an index.
func (g *generator) wordsToBytes() {
	g.operate("add.l", a0, a0)
	g.operate("add.l", a0, a0)
}

func (g *generator) store(n *node, r operand) {
	value := n.operands[2]
	var from, to operand
	switch {
	case value.isDirect():
		from, to = value.operand(), g.address(n, r)
	case n.hasPlainAddress() && n.operands[0].After(n.operands[1].Facts).Commutes(value.Facts):
		g.into(value, r)
		from, to = r, g.address(n, r)
	default:
		g.emit("lea", g.address(n, r), a0)
		g.move(a0, r)
		from, to = g.second(value, r), memory("(%a0)")
		if from.mode == inMemory {
			from = g.inDataRegister(from)
		}
		g.move(r, a0)
	}
	switch {
	case n.kind == storeWord:
		g.move(from, to)
	case from.mode == immediate:
		g.emit("move.b", literal(from.n&0xff), to)
	default:
		g.emit("move.b", g.inDataRegister(from), to)
	}
}
