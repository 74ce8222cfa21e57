package topiton

import (
	"slices"
	"strings"

	"piton-lsp/piton"
	"piton-lsp/scheme/prescheme/internal/facts"
	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/scheme/prescheme/types"
	"piton-lsp/syntax/source"
)

type generator struct {
	assembler
	*facts.Survey
	// heapWords is the size of the heap, with cell 0 and the cell after each vector.
	heapWords int64
	program   *pure.Program
	options   Options
	refusal   *Refusal

	areaNames namespace
	// cells are the variables' data areas, in the order of their first use.
	cells   []*cell
	cellFor map[cellKey]*cell
	// substitutes has the value of each local that needs no cell.
	substitutes map[*pure.Variable]pure.Expr
	strings     stringTable
	// largestLookup is the largest NAT that MAIN itself looks up in INTEGERS.
	largestLookup int64

	entries map[*pure.Procedure]*entry
	waiting []*pure.Procedure
	// procedure is the name that starts each label's.
	procedure    string
	dispatchers  []*dispatcher
	dispatcherOf map[string]*dispatcher
	// exits has the shared ways to end the run, and endings their code.
	exits   map[exit]*label
	endings []instruction
}

// A cell is a variable's data area.
type cell struct{ name, initial string }

type cellKey struct{ name, zero string }

// An entry is a procedure that the code refers to.
type entry struct {
	start *label
	// asValue is the way in for a call through a value, which has the operands on the stack.
	asValue    *label
	dispatcher *dispatcher
	index      int
	queued     bool
	code       []instruction
}

// A dispatcher makes the calls through a value, for the procedures with one list of Piton types.
type dispatcher struct {
	start   *label
	members []*pure.Procedure
	at      source.Span
}

func newGenerator(program *pure.Program, options Options) *generator {
	survey := facts.New(program, options.HeapWords)
	return &generator{
		assembler:    assembler{live: true, mentioned: map[string]bool{}, firstCalls: map[string]source.Span{}},
		Survey:       survey,
		heapWords:    sizeHeap(survey, options.HeapWords),
		program:      program,
		options:      options,
		areaNames:    newNamespace(runtimeAreas...),
		cellFor:      map[cellKey]*cell{},
		substitutes:  map[*pure.Variable]pure.Expr{},
		strings:      stringTable{offsets: map[string]int{}},
		entries:      map[*pure.Procedure]*entry{},
		procedure:    "main",
		dispatcherOf: map[string]*dispatcher{},
		exits:        map[exit]*label{},
	}
}

// generate returns MAIN's instructions.
func (g *generator) generate() []instruction {
	for _, global := range g.program.Globals {
		g.initialize(global)
	}
	g.tail(g.program.Body)
	code := g.code
	for i := 0; i < len(g.waiting); i++ {
		g.compileProcedure(g.waiting[i])
	}
	for _, procedure := range g.program.Procedures {
		if e := g.entries[procedure]; e != nil && e.queued {
			code = append(code, g.valueEntry(procedure)...)
			code = append(code, e.code...)
		}
	}
	g.code = nil
	for _, d := range g.dispatchers {
		g.dispatch(d)
	}
	return tidy(slices.Concat(code, g.code, g.endings))
}

func (g *generator) initialize(global *pure.Variable) {
	if !facts.HasInit(global) {
		return
	}
	g.at, g.isAdded = global.Init.Info().Site.At, global.Init.Info().Site.Generated
	if n, ok := g.constant(global.Init); ok {
		g.cellOf(global).initial = object(global.Type, n)
		return
	}
	g.assignGlobal(global, global.Init)
}

// zeroOf returns the first value of a cell for a type. It also tells Piton's three types apart.
func zeroOf(t *types.Type) string { return object(t, 0) }

func (g *generator) cellOf(v *pure.Variable) *cell {
	key := cellKey{v.Name, zeroOf(v.Type)}
	if g.cellFor[key] == nil {
		g.cellFor[key] = &cell{g.areaNames.fresh(v.Name), key.zero}
		g.cells = append(g.cells, g.cellFor[key])
	}
	return g.cellFor[key]
}

func (g *generator) newLabel(role string) *label { return &label{wish: g.procedure + "-" + role} }

func (g *generator) entryOf(p *pure.Procedure) *entry {
	if g.entries[p] == nil {
		words := []string{p.Name}
		for _, parameter := range p.Parameters {
			words = append(words, parameter.Name)
		}
		g.entries[p] = &entry{start: &label{wish: p.Name, reached: true, heading: "(" + strings.Join(words, " ") + ")"}}
	}
	return g.entries[p]
}

func (g *generator) enqueue(p *pure.Procedure) {
	if e := g.entryOf(p); !e.queued {
		e.queued = true
		g.waiting = append(g.waiting, p)
	}
}

func (g *generator) compileProcedure(p *pure.Procedure) {
	g.code = nil
	g.procedure = p.Name
	g.place(g.entries[p].start)
	g.tail(p.Body)
	g.entries[p].code = g.code
}

func (g *generator) tailCall(e *pure.Call) {
	direct, ok := e.Operator.(*pure.ProcedureRef)
	if !ok {
		g.callValue(e)
		return
	}
	var cells []string
	for i, operand := range e.Operands {
		parameter := direct.Procedure.Parameters[i]
		ref, isRef := g.resolve(operand).(*pure.Ref)
		switch {
		case g.Uses[parameter] == 0:
			g.effect(operand)
		case isRef && !g.Of[ref].Exact() && g.cellOf(ref.Variable) == g.cellOf(parameter):
			// The value is in its cell already.
		default:
			g.value(operand)
			cells = append(cells, g.cellOf(parameter).name)
		}
	}
	for _, name := range slices.Backward(cells) {
		g.store(name)
	}
	if g.live {
		g.enqueue(direct.Procedure)
		g.jump(g.entries[direct.Procedure].start)
	}
}

func (g *generator) dispatcherFor(signature string) *dispatcher {
	if g.dispatcherOf[signature] == nil {
		d := &dispatcher{start: &label{wish: "apply", heading: "A call through a value: the procedure's number is above its operands."}}
		g.dispatcherOf[signature] = d
		g.dispatchers = append(g.dispatchers, d)
	}
	return g.dispatcherOf[signature]
}

func (g *generator) callValue(e *pure.Call) {
	var signature strings.Builder
	for _, operand := range e.Operands {
		g.value(operand)
		signature.WriteString(zeroOf(operand.Info().Type))
	}
	g.value(e.Operator)
	d := g.dispatcherFor(signature.String())
	if g.live && !d.start.reached {
		d.at = g.at
		for _, member := range d.members {
			g.enqueue(member)
		}
	}
	g.jump(d.start)
}

func (g *generator) pushProcedure(p *pure.Procedure) {
	if !g.live {
		return
	}
	e := g.entryOf(p)
	if e.dispatcher == nil {
		var signature strings.Builder
		for _, parameter := range p.Parameters {
			signature.WriteString(zeroOf(parameter.Type))
		}
		d := g.dispatcherFor(signature.String())
		e.dispatcher = d
		e.index = len(d.members)
		e.asValue = &label{wish: "apply-" + p.Name, depth: len(p.Parameters)}
		d.members = append(d.members, p)
		if d.start.reached {
			g.enqueue(p)
		}
	}
	g.pushNat(int64(e.index))
	g.note(p.Name)
}

// valueEntry returns the code that takes a procedure's operands from the stack, and runs on into it.
func (g *generator) valueEntry(p *pure.Procedure) []instruction {
	e := g.entries[p]
	if e.dispatcher == nil || !e.dispatcher.start.reached {
		return nil
	}
	g.code = nil
	g.at, g.isAdded = p.Site.At, true
	e.asValue.reached = true
	e.asValue.heading, e.start.heading = e.start.heading, ""
	g.place(e.asValue)
	for _, parameter := range slices.Backward(p.Parameters) {
		g.store(g.cellOf(parameter).name)
	}
	g.live = false
	return g.code
}

func (g *generator) dispatch(d *dispatcher) {
	g.at, g.isAdded = d.at, true
	g.place(d.start)
	if len(d.members) == 0 {
		g.fail(Failed)
		return
	}
	var targets []*label
	for _, member := range d.members {
		targets = append(targets, g.entries[member].asValue)
	}
	g.add(piton.JumpCase, "", targets...)
}
