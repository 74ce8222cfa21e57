package debug

import (
	"piton-lsp/backend/fm8502"
	"piton-lsp/backend/icode"
	"piton-lsp/internal/shared/target"
	"piton-lsp/piton"
)

const flagNames = "CVNZ"

func flagOf(flags *fm8502.Flags, index int) *bool {
	return [...]*bool{&flags.C, &flags.V, &flags.N, &flags.Z}[index]
}

// A frameLink is a frame's program counter, and the address that holds its return address.
type frameLink struct{ pc, returnSlot int }

func (p *processor) returnSlot() int {
	switch role := p.role(); {
	case role&returnAtCSP != 0:
		return p.register(target.CSP)
	case role&returnAboveCSP != 0:
		return p.register(target.CSP) + 1
	}
	return p.register(target.CFP) + 1
}

func (p *processor) Depth() int            { return -p.returnSlot() }
func (p *processor) DepthOf(frame int) int { return -p.link(frame).returnSlot }

func (p *processor) link(frame int) frameLink {
	if frame == 0 {
		return frameLink{p.pc, p.returnSlot()}
	}
	return p.chain()[frame]
}

// chain follows the frame pointers for as long as they lead down the stack. The user may have
// set them to anything.
func (p *processor) chain() []frameLink {
	if p.links != nil {
		return p.links
	}
	image := p.cpu.Image()
	p.links = []frameLink{p.link(0)}
	for at := p.links[0].returnSlot; at > 0 && at < p.outermost; {
		caller := frameLink{int(image.Word(uint32(at))), int(image.Word(uint32(at-1))) + 1}
		if len(p.links) == 1 && p.role()&(returnAtCSP|returnAboveCSP) != 0 {
			caller.returnSlot = p.register(target.CFP) + 1
		}
		if caller.returnSlot <= at || caller.returnSlot > p.outermost {
			break
		}
		p.links = append(p.links, caller)
		at = caller.returnSlot
	}
	return p.links
}

func (p *processor) frame(index int) callFrame {
	l := p.link(index)
	if !p.inCode(l.pc) {
		return callFrame{At: piton.Place{Program: -1}, Address: l.pc}
	}
	origin := p.tables.Origin(l.pc)
	f := callFrame{At: piton.Place{Program: origin.Index, Offset: origin.Offset}, Address: l.pc}
	if index > 0 {
		f.At.Offset = max(0, f.At.Offset-1)
	}
	f.hasLocals = f.At.Offset != icode.Prelude && l.returnSlot <= p.outermost && l.returnSlot > len(p.state.Programs[origin.Index].Locals)
	return f
}

func (p *processor) top() callFrame { return p.frame(0) }

func (p *processor) frames() piton.Array[callFrame] {
	return piton.Array[callFrame]{Len: len(p.chain()), At: p.frame}
}

func (p *processor) tempDepth() int { return max(0, p.emptyTemp-p.register(target.TSP)) }

// address returns where a slot is in memory, or -1.
func (p *processor) address(s slot) int {
	switch s.kind {
	case localSlot:
		return p.link(s.owner).returnSlot - 1 - len(p.state.Programs[p.frame(s.owner).At.Program].Locals) + s.index
	case tempSlot:
		return p.register(target.TSP) + s.index
	case dataSlot:
		return p.tables.Area(s.owner) + s.index
	case memorySlot:
		return s.index
	}
	return -1
}

func (p *processor) read(s slot) piton.Object {
	image := p.cpu.Image()
	switch s.kind {
	case registerSlot:
		return number(int64(image.Registers[s.index]))
	case flagSlot:
		return truth(*flagOf(&image.Flags, s.index))
	}
	word := image.Word(uint32(p.address(s)))
	if shadowSlot, ok := p.inShadow(s); ok {
		if object := p.shadow.read(shadowSlot); p.tables.Object(object) == word {
			return object
		} else if isNumeric(object.Type) && object.Type != piton.Bool {
			return p.tables.Unlink(object.Type, word)
		}
	}
	return number(int64(word))
}

// inShadow returns the shadow's slot for the same cell. Within an instruction the shadow is
// ahead, so the stacks may differ at the top.
func (p *processor) inShadow(s slot) (shadowSlot slot, ok bool) {
	switch {
	case p.shadow == nil || s.kind > dataSlot:
		return s, false
	case s.kind == tempSlot:
		s.index += p.shadow.tempDepth() - p.tempDepth()
		return s, s.index >= 0
	case s.kind == localSlot && !p.AtStatement():
		s.owner += p.shadow.stack().Len - len(p.chain())
		return s, s.owner >= 0
	}
	return s, true
}

// keepsShadow reports whether a Piton state still stands for the machine after a write to a slot.
// Between Piton instructions the flags and the scratch registers mean nothing.
func (p *processor) keepsShadow(s slot) bool {
	return p.shadow != nil && p.AtStatement() && s.kind != memorySlot && (s.kind != registerSlot || !p.holdsAddress(s.index))
}

// holdsAddress reports whether a register is the program counter or points into a stack.
func (im *image) holdsAddress(register int) bool {
	return register == im.pcRegister || target.CFP <= register && register <= target.TSP
}

func (p *processor) write(s slot, value piton.Object) {
	if !p.keepsShadow(s) {
		p.shadow = nil
	} else if s.kind <= dataSlot {
		p.shadow.write(s, value)
	}
	image, word := p.cpu.Image(), p.tables.Object(value)
	switch s.kind {
	case registerSlot:
		image.Registers[s.index] = word
		p.cpu = p.target.NewCPU(image)
	case flagSlot:
		*flagOf(&image.Flags, s.index) = word != 0
		p.cpu = p.target.NewCPU(image)
	default:
		_ = p.cpu.Store(uint32(p.address(s)), word) // every slot is inside the image
	}
	p.moved(0, nil)
}
