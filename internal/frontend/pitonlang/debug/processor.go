package debug

import (
	"slices"

	"piton-lsp/backend"
	"piton-lsp/backend/icode"
	"piton-lsp/backend/link"
	"piton-lsp/internal/language/travel"
	"piton-lsp/internal/shared/target"
	"piton-lsp/piton"
)

// A processor is the machine that runs the core image. It has no types, no preconditions and
// no halt, so an interpreter runs beside it, as its shadow, to supply them. Every value shown is the processor's.
type processor struct {
	*image
	cpu target.CPU
	// pc mirrors the register.
	pc    int
	clock uint64
	// current is the Piton instruction that the cpu is in, and shadow is always just after it. The
	// shadow is nil once the user has changed the machine in a way that no Piton state stands for.
	shadow  *interpreter
	current piton.Place

	stopped bool
	fault   error
	// links is made on first use, and a step drops it.
	links []frameLink
}

// An image is what all the processors of one state share.
type image struct {
	*outline
	target target.Target
	tables *link.Tables
	// roles has an element for each word of code, the first of which is at codeStart.
	roles     []role
	codeStart int
	// pcRegister is the number of the program counter.
	pcRegister int
	// outermost is the address of the bottom frame's return address, and emptyTemp the value
	// of TSP when the temporary stack is empty.
	outermost, emptyTemp int
	// longest bounds the machine instructions of a Piton step.
	longest uint64
}

// A role is a set of facts about a word of code.
type role uint8

const (
	startsInstruction role = 1 << iota
	startsRet
	endsPrelude
	// storesData marks an instruction that writes the data cell at X.
	storesData
	// While a frame is half built or half dropped, CFP is the caller's and the return address is
	// at CSP or the word above.
	returnAtCSP
	returnAboveCSP
)

func newImage(t target.Target, o *outline, tables *link.Tables) *image {
	im := &image{
		outline: o, target: t, tables: tables, roles: make([]role, t.Measure(o.state).Code), codeStart: tables.Program(0), pcRegister: t.PC(),
		outermost: int(tables.System(icode.TempStk).Int64()) - 2, emptyTemp: int(tables.System(icode.FullCtrlStkAddr).Int64()) - 1,
	}
	longestBlock, longestPrelude := 0, 0
	for p, program := range o.state.Programs {
		block := func(offset int) []role {
			from, to := tables.Block(piton.Place{Program: p, Offset: offset}), tables.Block(piton.Place{Program: p, Offset: offset + 1})
			return im.roles[from-im.codeStart : to-im.codeStart]
		}
		prelude, code := block(icode.Prelude), icode.Block(program, icode.Prelude)
		last := len(code) - 1
		if code[last].Kind != icode.Instruction {
			last--
		}
		postlude := block(len(program.Body))
		prelude[0] = returnAtCSP
		prelude[1] = returnAboveCSP
		postlude[2] = returnAtCSP
		prelude[last] |= endsPrelude
		for offset := range program.Body {
			ins, roles := &program.Body[offset], block(offset)
			roles[0] |= startsInstruction
			switch ins.Op {
			case piton.Ret:
				roles[0] |= startsRet
			case piton.PopGlobal, piton.SetGlobal, piton.Deposit:
				roles[len(roles)-1] |= storesData
			}
			longestBlock = max(longestBlock, icode.Cost(ins, +1), icode.Cost(ins, 0))
		}
		longestPrelude = max(longestPrelude, icode.EntryCost(program))
	}
	im.longest = uint64(longestBlock + longestPrelude)
	return im
}

func (im *image) start() *processor {
	return &processor{image: im, cpu: im.target.NewCPU(im.target.Assemble(im.tables)), pc: im.tables.Block(im.state.PC), shadow: im.outline.start(), stopped: im.state.PSW != piton.Run}
}

func (im *image) inCode(address int) bool { return uint(address-im.codeStart) < uint(len(im.roles)) }

func (p *processor) role() role {
	if p.inCode(p.pc) {
		return p.roles[p.pc-p.codeStart]
	}
	return 0
}

func (p *processor) register(index int) int { return int(p.cpu.Register(index)) }

func (p *processor) Time() uint64 { return p.clock }
func (p *processor) Ended() bool  { return p.stopped }

func (p *processor) ending() (*backend.Run, error) {
	if p.fault != nil || p.shadow == nil {
		return nil, p.fault
	}
	run, err := p.shadow.ending()
	if err == nil {
		run.Final.Areas = p.tables.DisplayData(p.cpu.Image().Memory, run.Final.Areas)
	}
	return run, err
}

func (p *processor) Step() (e travel.Effect) {
	role := p.role()
	if p.shadow == nil {
		p.stopped = role&startsRet != 0 && p.returnSlot() == p.outermost
	} else if role&startsInstruction != 0 {
		p.current = p.shadow.pc
		p.shadow.Step()
		p.stopped = p.shadow.Ended()
	}
	if p.stopped {
		return e
	}
	if role&endsPrelude != 0 {
		e.Events = travel.Entered
	} else if role&storesData != 0 {
		if x := p.register(target.X); x < p.emptyTemp {
			if origin := p.tables.Origin(x); origin.Segment == link.DataSegment {
				e = wrote(origin.Index, origin.Offset)
			}
		}
	}
	if err := p.cpu.Step(); err != nil {
		p.moved(0, err)
	} else {
		p.moved(1, nil)
	}
	return e
}

func (p *processor) moved(instructions uint64, fault error) {
	p.clock += instructions
	p.pc = p.register(p.pcRegister)
	p.links = nil
	if fault != nil {
		p.stopped, p.fault = true, fault
	}
}

// Run goes by whole Piton instructions, on both fast paths, while it cannot overshoot.
func (p *processor) Run(n uint64) {
	// backend.Clock takes time in proportion to the code, so a short run is quicker step by step.
	worthwhile := uint64(32 + p.starts[len(p.starts)-1]/4)
	for end := p.clock + n; p.clock < end && !p.stopped; {
		steps := (end - p.clock) / p.longest
		if p.shadow == nil || steps < worthwhile || !p.AtStatement() {
			p.Step()
			continue
		}
		before := backend.Clock(p.state, p.shadow.counts())
		p.shadow.Run(steps)
		p.stopped = p.shadow.Ended()
		p.moved(p.cpu.Run(backend.Clock(p.state, p.shadow.counts()) - before))
	}
}

func (p *processor) RunWatching(n uint64, sites []int) bool {
	if p.shadow == nil {
		p.Run(n)
		return len(sites) > 0
	}
	places := p.watched.get(sites, p.instructionsRunning)
	within := !p.AtStatement() && slices.Contains(places, p.current)
	return p.shadow.passes(places, func() { p.Run(n) }) || within
}

func (p *processor) Site() int         { return p.pc }
func (p *processor) AtStatement() bool { return p.role()&startsInstruction != 0 }

func (p *processor) Clone() travel.Machine {
	clone := *p
	clone.cpu = p.target.NewCPU(p.cpu.Image())
	clone.links = nil
	if p.shadow != nil {
		clone.shadow = p.shadow.copy()
	}
	return &clone
}

func (p *processor) Bytes() int {
	size := 4 * len(p.cpu.Image().Memory)
	if p.shadow != nil {
		size += p.shadow.Bytes()
	}
	return size
}
