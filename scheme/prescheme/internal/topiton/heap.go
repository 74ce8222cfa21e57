package topiton

import (
	"piton-lsp/piton"
	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/scheme/prescheme/primitive"
	"piton-lsp/syntax/limits"
)

func (g *generator) makeVector(e *pure.Primitive) {
	if address, ok := g.Heap.Placed[e]; ok {
		g.effect(e.Operands[0])
		g.pushInt(address)
		g.note("the vector's address")
		return
	}
	g.callWith("MAKE-VECTOR", e, 1)
	g.checkStatus()
}

// splitOffset takes a small constant off a sum. The rest is e itself if there is none.
func (g *generator) splitOffset(e pure.Expr) (rest pure.Expr, offset int64) {
	p, ok := g.resolve(e).(*pure.Primitive)
	if !ok {
		return e, 0
	}
	switch p.Op {
	case primitive.Add, primitive.AddrAdd:
		rest, offset, ok = g.withConstant(p)
	case primitive.Subtract:
		rest = p.Operands[0]
		offset, ok = g.constant(p.Operands[1])
		offset = -offset
	default:
		ok = false
	}
	if !ok || !isSmall(offset) {
		return e, 0
	}
	return rest, offset
}

// isSmall reports whether an offset can be moved about in an address without overflow.
func isSmall(offset int64) bool { return max(offset, -offset) <= limits.Words }

// address pushes the ADDR of a vector's word.
func (g *generator) address(pointer, index pure.Expr) {
	start, startKnown := g.constant(pointer)
	offset, offsetKnown := g.constant(index)
	switch {
	case startKnown && offsetKnown:
		g.pushHeap(start + offset)
		g.describe(pointer)
	case startKnown && g.Of[pointer].StartsVector:
		g.pushHeap(start)
		g.describe(pointer)
		g.natural(index)
		g.emit(piton.AddAddr)
	case g.Of[pointer].StartsVector && !offsetKnown:
		g.pushHeap(0)
		g.natural(pointer)
		g.emit(piton.AddAddr)
		g.natural(index)
		g.emit(piton.AddAddr)
	case startKnown && isSmall(start):
		g.offsetAddress(index, start)
	case offsetKnown && isSmall(offset):
		g.offsetAddress(pointer, offset)
	default:
		g.pushHeap(0)
		g.value(pointer)
		g.value(index)
		g.emit(piton.AddInt, piton.IntToNat, piton.AddAddr)
	}
}

func (g *generator) offsetAddress(e pure.Expr, offset int64) {
	rest, more := g.splitOffset(e)
	offset += more
	if offset >= 0 && g.Of[rest].Lo >= 0 {
		g.pushHeap(offset)
		g.natural(rest)
	} else {
		g.pushHeap(0)
		g.naturalSum(rest, offset)
	}
	g.emit(piton.AddAddr)
}

func (g *generator) pushHeap(address int64) {
	if address < 0 || address >= g.heapWords {
		g.fail(Failed)
		return
	}
	g.pushAddress(heapArea, address)
}

func (g *generator) vectorSet(pointer, index, value pure.Expr) {
	if g.Of[pointer].After(g.Of[index]).Commutes(g.Of[value]) {
		g.value(value)
		g.address(pointer, index)
	} else {
		g.address(pointer, index)
		g.value(value)
		g.store(intScratch)
		g.store(addressScratch)
		g.load(intScratch)
		g.load(addressScratch)
	}
	g.emit(piton.Deposit)
}

// byteAddress pushes the number of a byte, from the start of the heap, as a NAT.
func (g *generator) byteAddress(pointer, index pure.Expr) {
	if start, ok := g.constant(pointer); ok && isSmall(start) {
		g.naturalSum(index, 4*start)
		return
	}
	if g.Of[pointer].StartsVector {
		g.natural(pointer)
		g.double(2)
		g.natural(index)
		g.emit(piton.AddNat)
		return
	}
	g.value(pointer)
	g.multiplyBy(4)
	g.value(index)
	g.emit(piton.AddInt, piton.IntToNat)
}
