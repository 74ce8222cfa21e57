// Package translate turns a Piton routine and its contract into a graph over integers: the first
// stage of the prover.
//
// It works by symbolic execution. A path holds a type and a linear expression for each local, stack
// cell and one-cell area, and forks wherever the outcome depends on their values. Types are always
// concrete, so the graph need speak only of numbers. The precondition of each instruction becomes a
// check, and is assumed from there on.
//
// A path ends at a cut point, such as the head of a loop. There its expressions are replaced by
// variables, and a new path starts from those. Paths that arrive with the same shape, which is
// mainly the same types in the same slots, share one node. That is what makes the translation of a
// loop end.
//
// The graph may allow runs that the routine does not have, but must not lose one. So a value that
// is not tracked, like a cell of an array, becomes a fresh variable of its type. What cannot be
// modelled at all becomes a check that the place is never reached.
//
// A call of a routine that has a contract is normally replaced by that contract (but see
// Options.EffectOf). Any other call is inlined.
//
// Start with [Routine]. Paths are in path.go and cut.go, instructions in step.go and compute.go,
// data areas in region.go and memory.go, and ghost variables in ghost.go. Contracts are in call.go,
// terms.go, scope.go, invariants.go and changes.go. contents.go records what a proof about results
// needs besides the arithmetic, and large.go keeps the cost of a large routine in bounds.
package translate

import (
	"fmt"
	"slices"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/backend/icode"
	"piton-lsp/internal/shared/linear"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// Options adjust a translation. An invariant is a conjunction, so it cannot say "either this or
// that". Most options make up for that by giving one place several nodes, each with an invariant of
// its own, which is known as trace partitioning. They cost time, so the prover starts without them.
type Options struct {
	// Fine gives separate nodes to a loop's first round and its later ones, to the values of flags,
	// to the alternatives of :requires, and to the signs of taken integers.
	Fine bool
	// Phases, with Fine, also separates a loop's rounds by the branches that the previous round
	// took. It suits a loop that does one thing for a while, and then another.
	Phases bool
	// Unroll gives each constant value of a counter its own node, so that a loop over the bits of a
	// word has a node for each round.
	Unroll bool
	// ByRound, with Unroll, gives each round a node by its number. It suits a loop whose counter
	// starts from an input, and so is never a constant.
	ByRound bool
	// Ghosts gives a loop variables that the routine does not have: see ghost.go.
	Ghosts bool
	// EffectOf says what a callee with a contract does besides what that contract says. If it
	// returns nil, the call must still meet the contract, but the callee is inlined.
	EffectOf func(*contract.Contract) *Effect
}

// A translator makes the graph of one routine.
type translator struct {
	Options
	budget    *linear.Budget
	state     *piton.State
	contracts *Contracts
	contract  *contract.Contract
	graph     *cfg.Graph

	reach   *Reach
	regions []region
	// cellCount is the number of regions that are one-cell areas.
	cellCount int
	surveys   map[int]*survey
	// user is nil if the contract has no :invariant.
	user *userInvariants

	// taken holds the values that the routine takes, and oldCells those of the one-cell areas on
	// the call, by region. base is the depth of the caller's stack under the taken values. It is a
	// variable only if the routine can observe it.
	taken, oldCells []value
	base            linear.Expr

	// nodes finds a node by its shape.
	nodes map[string]*cfg.Node
	// depths has, for each place, the stack depth of each of its nodes.
	depths map[string][]int
	// slots finds the variable of a slot, which all nodes share.
	slots       map[string]linear.Var
	obligations map[cfg.Obligation]int
	// pending holds the paths that are still to be run.
	pending []*path
	// identities counts those given out by newIdentity, and approximations the formulas that
	// approximateByTrue has replaced.
	identities, approximations int
	// changes has the extents of :changes by region, once they are needed.
	changes map[int][]allowance

	// isLean is explained in large.go. joins has the places at which branches have forced a cut.
	isLean bool
	joins  map[string]bool
	// kept is the size in bytes of the graph, and forked that of the paths made by this instruction.
	kept, forked int
}

// Routine translates the routine of c, which is one of all the contracts.
func Routine(budget *linear.Budget, all *Contracts, c *contract.Contract, options Options) *cfg.Graph {
	t := newTranslator(budget, all, c, options)
	if !t.translate() {
		t = newTranslator(budget, all, c, options)
		t.isLean = true
		t.translate()
	}
	if t.isLean || t.isWide() {
		t.graph.Focus(budget)
	}
	return t.graph
}

func newTranslator(budget *linear.Budget, all *Contracts, c *contract.Contract, options Options) *translator {
	return &translator{
		Options: options, budget: budget, state: all.State, contracts: all, contract: c, graph: &cfg.Graph{ExactCases: true},
		reach: all.ReachOf(c), surveys: map[int]*survey{}, joins: map[string]bool{},
		nodes: map[string]*cfg.Node{}, depths: map[string][]int{}, slots: map[string]linear.Var{}, obligations: map[cfg.Obligation]int{},
	}
}

// translate fills in the graph. It reports false if it stopped because the routine is large.
func (t *translator) translate() bool {
	c := t.contract
	start := piton.Place{Program: c.Program}
	t.graph.Entry = t.newNode(start)
	t.graph.Exit = t.newNode(start)
	if t.reach.isAboutResults {
		t.graph.Contents = &cfg.Contents{Contract: c, Areas: t.reach.areas}
	}
	t.findRegions()
	t.findUserInvariants()
	t.enter()
	for len(t.pending) > 0 {
		p := t.pending[0]
		t.pending[0] = nil
		t.pending = t.pending[1:]
		if !t.run(p) {
			return false
		}
	}
	return true
}

func (t *translator) newNode(at piton.Place) *cfg.Node {
	node := &cfg.Node{Index: len(t.graph.Nodes), At: at}
	t.graph.Nodes = append(t.graph.Nodes, node)
	return node
}

// run follows a path, and all that fork from it, as far as the next nodes. It reports false if
// it stopped because the routine is large.
func (t *translator) run(start *path) bool {
	for open := []*path{start}; len(open) > 0; {
		p := open[len(open)-1]
		open = open[:len(open)-1]
		if t.mustStartAgain(p) {
			return false
		}
		t.budget.Spend(stepWork + len(p.frames))
		t.budget.Fit((len(open) + len(t.pending)) * p.bytes())
		t.forked = 0
		before, depth := p.at, len(p.frames)
		next := t.step(p)
		for _, q := range slices.Backward(next) {
			q.siblings *= len(next)
			if t.Phases && q.at.Offset != before.Offset+1 {
				q.route += fmt.Sprint(before, q.at)
			}
			q.peak[cfg.Temp] = max(q.peak[cfg.Temp], len(q.stack))
			wentBack := len(q.frames) == depth && q.at.Offset <= before.Offset
			q.hasGoneBack = q.hasGoneBack || wentBack && depth == 1
			if t.isCut(q, wentBack) {
				t.cut(q, wentBack)
			} else {
				open = append(open, q)
			}
		}
	}
	return true
}

// stepWork is what one instruction costs the budget, whose unit is one operation on numbers.
const stepWork = 50

// enter makes the inputs, and starts a path for each case of :requires.
func (t *translator) enter() {
	g, c := t.graph, t.contract
	t.makeInputs()
	cases := dnf{nil}
	for _, term := range partsOf(c.Requires) {
		// A term without alternatives holds in every case. One that would make too many cases is
		// left out, which only admits more inputs.
		disjuncts := t.toDNF(term, true, scope{taken: t.taken, cells: t.oldCells})
		if len(disjuncts) == 1 {
			g.Given = append(g.Given, disjuncts[0]...)
		} else if len(cases)*len(disjuncts) <= maxCases {
			cases = conjoin(cases, disjuncts)
		} else {
			g.ExactCases = false
		}
	}
	for _, v := range t.taken {
		if t.Fine && v.tag == piton.Int && 2*len(cases) <= maxCasesApart {
			cases = conjoin(cases, dnf{{linear.Less(v.n, linear.Number(0))}, {linear.AtMost(linear.Number(0), v.n)}})
		}
	}
	g.Cases = cases

	p := &path{cells: slices.Clone(t.oldCells), stack: slices.Clone(t.taken), damage: make([]cfg.Damage, len(t.regions))}
	t.startAt(p, g.Entry)
	t.recordInputs(p)
	// A routine's clock includes the CALL that enters it.
	p.charge(&piton.Instruction{Op: piton.Call}, 0)
	if !t.pushFrame(p, c.Program) {
		return
	}
	for i, guard := range cases {
		q := t.when(p, guard...)
		if q == nil {
			continue
		}
		if t.Fine && len(cases) <= maxCasesApart {
			q.entryCase = i
		}
		if t.isCut(q, false) {
			t.cut(q, false)
		} else {
			t.pending = append(t.pending, q)
		}
	}
}

// maxCasesApart is the most cases of :requires that get nodes of their own. Each may repeat the
// whole graph.
const maxCasesApart = 4

// makeInputs makes the variables for the values on the call, and records what their types say of
// them.
func (t *translator) makeInputs() {
	for i, parameter := range t.contract.Takes {
		term := &contract.Term{Op: contract.Taken, Name: parameter.Name, Index: i}
		v := t.input(parameter.Type.Tag, term, t.keepsName(i))
		if v.tag == piton.Addr {
			v.region = t.takenRegion(i)
			t.graph.Given = append(t.graph.Given, linear.AtMost(v.length, t.greatest(piton.Nat)).OfWord())
		}
		t.graph.Given = append(t.graph.Given, t.inRange(v, parameter.Type)...)
		// An area has at least one cell, so no address can point to cells whose range is empty.
		for cell := parameter.Type.Cell; cell != nil; cell = cell.Cell {
			if low, high := cell.Bounds(t.state.WordSize); low.Cmp(high) > 0 {
				t.graph.Given = append(t.graph.Given, contradiction)
			}
		}
		t.taken = append(t.taken, v)
	}
	t.oldCells = make([]value, len(t.regions))
	for i, r := range t.regions {
		if r.isCell {
			term := &contract.Term{Op: contract.Area, Name: t.state.Areas[r.area].Name, Index: r.area}
			t.oldCells[i] = t.input(r.cell.Tag, term, !t.reach.mayWrite(r.area))
			if r.cell.Tag == piton.Addr {
				// The areas that it could point into are not known here.
				t.graph.ExactCases = false
			}
		}
	}
	if t.reach.seesDepth {
		base := t.graph.NewVar(t.variable(piton.Nat))
		t.graph.Inputs = append(t.graph.Inputs, base)
		t.base = base.Expr()
	}
}

var contradiction = linear.Constraint{Expr: linear.Number(-1)}

// keepsName reports whether an invariant can call a taken value by its name N, or must say (OLD N).
// The plain name will do if no local has it, or if that local is the formal that receives the value
// and is never assigned.
func (t *translator) keepsName(taken int) bool {
	program := t.state.Programs[t.contract.Program]
	local := slices.IndexFunc(program.Locals, func(l piton.Local) bool { return l.Name == t.contract.Takes[taken].Name })
	isItsFormal := local == taken-(len(t.contract.Takes)-program.Formals)
	return local < 0 || isItsFormal && !t.surveyOf(t.contract.Program).assigned[local]
}

// input makes the variables for one value on the call, which the contract calls term. An address
// gets two: its room and its offset.
func (t *translator) input(tag piton.Type, term *contract.Term, keepsName bool) value {
	term.Tag = tag
	name := term.Name
	if !keepsName {
		name = "(OLD " + name + ")"
	}
	add := func(v cfg.Variable) linear.Expr {
		input := t.graph.NewVar(v)
		t.graph.Inputs = append(t.graph.Inputs, input)
		return input.Expr()
	}
	measure := func(op contract.Op, kind cfg.KeyKind, least int) linear.Expr {
		v := cfg.Variable{Name: fmt.Sprintf("(%s %s)", op, name), Low: new(linear.N(least))}
		if term.Op == contract.Taken {
			v.Term = &contract.Term{Op: op, Args: []*contract.Term{term}}
			v.Key = cfg.Key{Kind: kind, Index: term.Index}
		}
		return add(v)
	}
	result := value{tag: tag, text: term.Name, identity: t.newIdentity()}
	switch tag {
	case piton.Addr:
		result.region = anyRegion
		result.n = measure(contract.Room, cfg.TakenRoom, 1)
		result.length = result.n.Add(measure(contract.Offset, cfg.TakenOffset, 0))
	case piton.Nat, piton.Int:
		v := t.variable(tag)
		v.Name = name
		v.Term = term
		v.Key = cfg.Key{Kind: cfg.TakenValue, Index: term.Index}
		if term.Op == contract.Area {
			v.Key.Kind = cfg.AreaValue
		}
		result.n = add(v)
	case piton.Bool, piton.Bitv:
		result.n = add(t.variable(tag))
	}
	return result
}

// pushFrame enters a program, and reports whether the stack held its arguments.
func (t *translator) pushFrame(p *path, index int) bool {
	program := t.state.Programs[index]
	if len(p.stack) < program.Formals {
		t.stop(p, "the stack must hold a value for each formal of %s", program.Name)
		return false
	}
	f := frame{program: index, returnTo: p.at.Offset + 1, locals: p.pop(program.Formals)}
	for _, local := range program.Locals[program.Formals:] {
		f.locals = append(f.locals, t.constant(local.Initial))
	}
	p.frames = append(p.frames, f)
	p.at = piton.Place{Program: index}
	p.cost[cfg.Instructions] += icode.EntryCost(program)
	p.peak[cfg.Ctrl] = max(p.peak[cfg.Ctrl], t.ctrlSize(p))
	return true
}

func (t *translator) ctrlSize(p *path) (cells int) {
	for _, f := range p.frames {
		cells += t.state.Programs[f.program].FrameSize()
	}
	return cells
}
