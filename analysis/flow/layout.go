package flow

import (
	"slices"

	"piton-lsp/piton"
)

// A site is an instruction's index when all the programs' bodies are laid end to end.
type site int32

const nowhere site = -1

// A program is a piton.Program as the analysis needs it.
type program struct {
	*piton.Program
	index int
	start site
	// firstBlock is the index in layout.blocks of the program's first block, and blocks is how many it
	// has.
	firstBlock, blocks int32
	// analyzable is set if the program is the first of its name and has instructions. It may be
	// Broken: see unfinished.go.
	analyzable bool
	hasPopJ    bool
	// localLevels is the height of the tree that holds the locals: see array.
	localLevels int
	// callSites counts the CALLs that name the program.
	callSites int
	// temps holds the initial values of the temporaries, once they are needed.
	temps array
	// instances lists all the program's instances, through instance.next. shared and generic are those
	// of these two kinds.
	instances *instance
	shared    []*instance
	generic   *instance
	// Paths that meet with different depths before the site mayVaryBefore are no imbalance, because
	// later code deals with the difference. calleesMayVaryBefore says the same of the returns of the
	// programs that are called before it. The value end()+1 covers the program's own exits too.
	mayVaryBefore, calleesMayVaryBefore site
	// variadic says that the program takes a varying number of its caller's cells, on purpose.
	variadic bool
}

func (p *program) end() site { return p.start + site(len(p.Body)) }

// A block is a basic block: instructions that are entered only at the first and left only at the
// last.
type block struct {
	start   site
	program int32
	// nodes lists its nodes in every instance, through node.sibling.
	nodes *node
}

// layout holds the programs, their basic blocks and what else is known before the analysis starts.
type layout struct {
	outline  *piton.State
	programs []program
	// blocks has a last element that only marks the end.
	blocks []block
	// blockOf gives the index of each site's block.
	blockOf []int32
	// ranges holds the numbers that each type allows.
	ranges [piton.Subr + 1]interval
	// These are the PCs and SUBRs, sorted, and the areas of the ADDRs, that occur in the state. A PUSHJ
	// counts as mentioning the place after it. No instruction makes such an object from nothing, so a
	// POPJ, POP-CALL or DEPOSIT whose operand is unknown can reach only these.
	mentionedSites, mentionedPrograms []int64
	mentionedAreas                    []bool
	// size measures the input for the budget. It counts instructions, locals, the labels of JUMP-CASEs
	// and the cells of the initial stacks.
	size int
	// mostLocals is the most that an analyzable program has.
	mostLocals int
	// targets is a buffer that scan reuses.
	targets []int
}

func newLayout(outline *piton.State, runs bool) *layout {
	l := &layout{outline: outline, programs: make([]program, len(outline.Programs)), mentionedAreas: make([]bool, len(outline.Areas))}
	for i, p := range outline.Programs {
		l.programs[i] = program{Program: p, index: i, start: site(l.size), localLevels: levels(len(p.Locals)),
			analyzable: p.First == i && len(p.Body) > 0 && (p.Broken || p.Body[len(p.Body)-1].Op.MayEndProgram())}
		l.size += len(p.Body)
	}
	// Until the blocks are numbered, 1 marks the start of one.
	l.blockOf = make([]int32, l.size+1)
	l.setRanges()
	for i := range l.programs {
		l.scan(&l.programs[i])
	}
	for _, area := range outline.Areas {
		eachValue(area, l.mention)
	}
	if runs {
		l.scanStacks()
	}
	for _, list := range []*[]int64{&l.mentionedSites, &l.mentionedPrograms} {
		slices.Sort(*list)
		*list = slices.Compact(*list)
	}
	l.numberBlocks()
	return l
}

// setRanges sets each type's range. If words are too wide for an interval, or the word size could not
// be read, numbers have no limit.
func (l *layout) setRanges() {
	nat, half := int64(infinity), int64(infinity)
	if w := l.outline.WordSize; w > 0 && w <= 60 {
		nat = 1<<w - 1
	}
	integers := interval{-infinity, infinity}
	if w := l.outline.WordSize; w > 0 && w <= 61 {
		half = 1 << (w - 1)
		integers = interval{-half, half - 1}
	}
	l.ranges = [...]interval{piton.Nat: {0, nat}, piton.Int: integers, piton.Bool: {0, 1}, piton.Bitv: {0, nat},
		piton.Addr: {0, infinity}, piton.PC: {0, int64(l.size)}, piton.Subr: {0, int64(len(l.programs))}}
}

// eachValue visits the values of an area, a run of equal ones only once.
func eachValue(area *piton.Area, visit func(piton.Object)) {
	for _, run := range area.Runs {
		visit(run.Value)
	}
	for i := 0; area.Runs == nil && i < area.Values.Len; i++ {
		visit(area.Values.At(i))
	}
}

// scan marks where a program's blocks start, and notes the objects and programs that it mentions.
func (l *layout) scan(p *program) {
	l.blockOf[p.start] = 1
	if !p.analyzable {
		return
	}
	l.size = l.size + len(p.Locals)
	l.mostLocals = max(l.mostLocals, len(p.Locals))
	for _, temp := range p.Locals[p.Formals:] {
		l.mention(temp.Initial)
	}
	starts := l.blockOf[p.start:]
	for offset := range p.Body {
		ins := &p.Body[offset]
		info := ins.Op.Info()
		if ins.Op == piton.Invalid && !p.Broken {
			p.analyzable = false
			return
		} else if ins.Op == piton.Invalid {
			starts[offset+1] = 1
			for _, target := range p.appendTargets(nil, ins) {
				starts[max(0, target)] = 1
				l.size++
			}
			continue
		}
		// POPN ends a block because it can even out different depths, which may then share a node.
		if info.Control != piton.Continues || ins.Op == piton.PopN {
			starts[offset+1] = 1
		}
		if info.Control != piton.Continues {
			l.targets = p.appendTargets(l.targets[:0], ins)
			for _, target := range l.targets {
				starts[target] = 1
			}
		}
		switch info.Operand {
		case piton.LabelsOperand:
			l.size += len(l.targets)
		case piton.ConstantOperand:
			l.mention(ins.Constant)
		case piton.ProgramOperand:
			l.programs[ins.Arg].callSites++
		}
		if ins.Op == piton.PushJ {
			l.mention(piton.Place{Program: p.index, Offset: offset + 1}.Object())
		}
		p.hasPopJ = p.hasPopJ || ins.Op == piton.PopJ
	}
}

func (l *layout) scanStacks() {
	l.size += l.outline.Temp.Len
	for _, o := range l.outline.Temp.All() {
		l.mention(o)
	}
	for _, frame := range l.outline.Frames.All() {
		l.size += 2 + len(frame.Locals)
		for _, o := range frame.Locals {
			l.mention(o)
		}
	}
}

// mention notes an object that occurs in the state. A PC starts a block, since a POPJ may go there.
func (l *layout) mention(o piton.Object) {
	switch {
	case o.Type == piton.Addr && l.hasArea(o.Ref):
		l.mentionedAreas[o.Ref] = true
	case o.Type == piton.Subr && o.Ref >= 0 && int(o.Ref) < len(l.programs):
		l.mentionedPrograms = append(l.mentionedPrograms, int64(o.Ref))
	case o.Type == piton.PC:
		if at := l.siteOf(o.Place()); at != nowhere {
			l.mentionedSites = append(l.mentionedSites, int64(at))
			l.blockOf[at] = 1
		}
	}
}

// numberBlocks replaces the marks in blockOf with the blocks' indices.
func (l *layout) numberBlocks() {
	count := int32(1)
	for _, starts := range l.blockOf {
		count += starts
	}
	l.blocks = make([]block, 0, count)
	for i := range l.programs {
		p := &l.programs[i]
		p.firstBlock = int32(len(l.blocks))
		for at := p.start; at < p.end(); at++ {
			if l.blockOf[at] == 1 {
				l.blocks = append(l.blocks, block{start: at, program: int32(i)})
			}
			l.blockOf[at] = int32(len(l.blocks) - 1)
		}
		p.blocks = int32(len(l.blocks)) - p.firstBlock
	}
	l.blocks = append(l.blocks, block{start: l.sites()})
}

// sites returns the number of instructions in all the programs.
func (l *layout) sites() site { return site(len(l.blockOf) - 1) }

// hasArea reports whether an area exists and could be read.
func (l *layout) hasArea(area int32) bool {
	return area >= 0 && int(area) < len(l.outline.Areas) && l.outline.Areas[area].Values.Len > 0
}

func (l *layout) siteOf(at piton.Place) site {
	if at.Program < 0 || at.Program >= len(l.programs) || at.Offset < 0 || at.Offset >= len(l.programs[at.Program].Body) {
		return nowhere
	}
	return l.programs[at.Program].start + site(at.Offset)
}

func (l *layout) programAt(at site) *program { return &l.programs[l.blocks[l.blockOf[at]].program] }

func (l *layout) placeOf(at site) piton.Place {
	p := l.programAt(at)
	return piton.Place{Program: p.index, Offset: int(at - p.start)}
}

func (l *layout) instruction(at site) *piton.Instruction { return l.outline.Instruction(l.placeOf(at)) }

// within returns the part of a sorted list that lies in an interval.
func within(sorted []int64, a interval) []int64 {
	from, _ := slices.BinarySearch(sorted, a.lo)
	to, _ := slices.BinarySearch(sorted, a.hi+1)
	return sorted[from:max(from, to)]
}
