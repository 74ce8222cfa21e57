package topiton

import (
	"piton-lsp/piton"
	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/scheme/prescheme/primitive"
	"piton-lsp/scheme/prescheme/types"
	"piton-lsp/syntax/diag"
)

func (g *generator) primitiveValue(e *pure.Primitive) {
	if r, ok := relations[e.Op]; ok {
		negated := g.compare(g.comparisonOf(e, r))
		if negated {
			g.emit(piton.NotBool)
		}
		return
	}
	if e.Op.Info().Result == types.Any {
		g.command(e)
		g.add(piton.PushConstant, zeroOf(e.Type))
		return
	}
	switch e.Op {
	case primitive.Not:
		g.value(e.Operands[0])
		g.emit(piton.NotBool)
	case primitive.MakeVector:
		g.makeVector(e)
	case primitive.VectorRef:
		g.address(e.Operands[0], e.Operands[1])
		g.emit(piton.Fetch)
	case primitive.ByteRef:
		g.fromNatural(e)
	case primitive.AddrToString:
		g.value(e.Operands[0])
	case primitive.ReadChar:
		g.callWith("READ-CHAR", e, 1)
	case primitive.PeekChar:
		g.effect(e.Operands[0])
		g.load(inputNextArea)
		g.mention(inputArea)
		g.emit(piton.Fetch)
	case primitive.ReadImage:
		g.callWith("READ-IMAGE", e, 1)
	case primitive.WriteImage:
		g.callWith("WRITE-IMAGE", e, 1)
		g.checkStatus()
	case primitive.OpenInput, primitive.OpenOutput:
		if g.refusal == nil && g.live {
			g.refusal = refuse(g.at, diag.Unsupported, "this opens a file, and Piton has no files: use standard input and output")
		}
		g.pushInt(0)
	default:
		g.arithmetic(e)
	}
}

func (g *generator) primitiveEffect(e *pure.Primitive) {
	if e.Op.Info().Result == types.Any {
		g.command(e)
		return
	}
	g.value(e)
	g.drop(1)
}

// callWith calls a subroutine with a primitive's operands. It leaves out the port, since there is only
// one to read and one to write.
func (g *generator) callWith(name string, e *pure.Primitive, results int) {
	count := 0
	parameters := e.Op.Info().Parameters
	for i, operand := range e.Operands {
		if i < len(parameters) && parameters[i].Type == types.Port {
			g.effect(operand)
		} else {
			g.value(operand)
			count++
		}
	}
	g.call(name, count, results)
}

// command compiles a primitive that has no value.
func (g *generator) command(e *pure.Primitive) {
	switch e.Op {
	case primitive.VectorSet:
		g.vectorSet(e.Operands[0], e.Operands[1], e.Operands[2])
	case primitive.ByteSet:
		g.byteAddress(e.Operands[0], e.Operands[1])
		g.value(e.Operands[2])
		g.call("BYTE-SET", 2, 0)
	case primitive.WriteChar:
		g.natural(e.Operands[0])
		g.effect(e.Operands[1])
		g.call("WRITE-BYTE", 1, 0)
		g.checkStatus()
	case primitive.Newline:
		g.effect(e.Operands[0])
		g.pushNat('\n')
		g.call("WRITE-BYTE", 1, 0)
		g.checkStatus()
	case primitive.WriteInt:
		g.callWith("WRITE-INT", e, 0)
		g.checkStatus()
	case primitive.Write:
		_, literal := g.resolve(e.Operands[0]).(*pure.Const)
		g.callWith(pick(literal || !g.HasHeapStrings, "WRITE-LITERAL", "WRITE-STRING"), e, 0)
		g.checkStatus()
	case primitive.Exit:
		g.answer(e.Operands[0])
	case primitive.Err:
		g.value(e.Operands[0])
		g.effect(e.Operands[1])
		g.store(answerArea)
		g.fail(Erred)
	default:
		// The standard ports need no flushing or closing.
		g.effect(e.Operands[0])
	}
}
