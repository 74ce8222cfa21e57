package to68000

import (
	"piton-lsp/scheme/prescheme/internal/facts"
	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/scheme/prescheme/types"
	"piton-lsp/syntax/source"
)

// A kind says what a node does with its operands, which are evaluated in order.
type kind uint8

const (
	constant   kind = iota // number, or the address of the label name
	reference              // the value of variable
	assignment             // gives its operand to the global variable
	binding                // gives its operand to the local variable, for the rest of a sequence
	sequence               // has the value of its last operand
	choice                 // a test and two arms
	selection              // a key and the arms for 0, 1, 2…
	binary                 // the instruction name, applied to two operands
	inline                 // the instructions steps, applied to one operand
	comparison             // whether two operands meet the condition name
	loadWord               // reads the heap at 4*operands[0] + operands[1] + number
	loadByte               // the same, of one byte
	storeWord              // writes operands[2] at such an address
	storeByte              // the same, of one byte
	subroutine             // calls name in the run-time support
	tailCall               // jumps to callee or, if that is nil, to its last operand
)

// A node is an expression in the terms of the 68000.
type node struct {
	facts.Facts
	kind     kind
	operands []*node
	number   int32
	name     string
	steps    []step
	variable *variable
	callee   *procedure
	at       source.Span
	// start is the node's position in the program, measured as the number of references to variables that
	// were translated before it. Comparing it with variable.lastRead tells whether a local is still
	// needed.
	start int
}

type variable struct {
	name string
	// home is nowhere until the variable is bound, and stays so if it is never read.
	home operand
	// reads counts the references. weight guesses how often a run reads or writes the variable.
	reads, weight int
	// lastRead is the start of the last reference. No loop lies within a procedure, so a local is dead after it.
	lastRead int
}

type procedure struct {
	source     *pure.Procedure
	label      string
	parameters []*variable
	body       *node
	// stored counts the parameters whose homes are in the store.
	stored int
	// takesStack is set if some call leaves the operands on the local stack.
	takesStack bool
}

// stackLabel is the entry for a call that leaves the operands on the local stack.
func (p *procedure) stackLabel() string { return p.label + ".stack" }

// A translator makes the nodes of the procedures that the program's body can reach.
type translator struct {
	*facts.Survey
	texts texts
	// procedures starts with the program's body.
	procedures  []*procedure
	procedureOf map[*pure.Procedure]*procedure
	globals     []*variable
	variableOf  map[*pure.Variable]*variable
	references  int
	// heat guesses how often the current procedure runs.
	heat int
}

func translate(program *pure.Program, survey *facts.Survey) *translator {
	t := &translator{Survey: survey, procedureOf: map[*pure.Procedure]*procedure{}, variableOf: map[*pure.Variable]*variable{}, heat: 1}
	body := &node{kind: sequence}
	t.procedures = []*procedure{{body: body}}
	for _, global := range program.Globals {
		t.globals = append(t.globals, t.declare(global))
		if facts.HasInit(global) {
			body.operands = append(body.operands, t.node(global.Init).givenTo(t.variableOf[global], assignment))
		}
	}
	body.operands = append(body.operands, t.node(program.Body))
	loops := survey.Loops()
	for i := 1; i < len(t.procedures); i++ {
		p := t.procedures[i]
		t.heat = heatOf(p.source, loops[p.source])
		p.body = t.node(p.source.Body)
	}
	return t
}

// heatOf guesses how often a procedure runs. One in a loop runs often, and one that calls itself is
// taken to be an inner loop, which runs most often.
func heatOf(p *pure.Procedure, inLoop bool) int {
	heat := 1
	if inLoop {
		heat = 8
	}
	pure.Inspect(p.Body, func(e pure.Expr) {
		if callee, ok := e.(*pure.ProcedureRef); ok && callee.Procedure == p {
			heat = 32
		}
	})
	return heat
}

func (t *translator) declare(v *pure.Variable) *variable {
	t.variableOf[v] = &variable{name: v.Name}
	return t.variableOf[v]
}

func (t *translator) reach(source *pure.Procedure) *procedure {
	if t.procedureOf[source] == nil {
		p := &procedure{source: source, label: labelFor(source.Name, len(t.procedures))}
		for _, parameter := range source.Parameters {
			p.parameters = append(p.parameters, t.declare(parameter))
		}
		t.procedureOf[source] = p
		t.procedures = append(t.procedures, p)
	}
	return t.procedureOf[source]
}

// known returns an expression's value, if that is known at compile time and the expression has no
// effects.
func (t *translator) known(e pure.Expr) (int32, bool) {
	f := t.Of[e]
	return int32(f.Lo), f.Exact() && !f.Acts
}

func (t *translator) node(e pure.Expr) *node {
	start := t.references
	var n *node
	if value, ok := t.known(e); ok {
		n = number(value)
	} else {
		n = t.compute(e)
	}
	// A node that stands for several expressions keeps the place of the innermost.
	if n.at.File == nil {
		n.at = e.Info().Site.At
	}
	if n.kind != constant && n.kind != reference {
		n.Facts = t.Of[e]
	}
	n.start = start
	return n
}

func (t *translator) nodes(list ...pure.Expr) []*node {
	nodes := make([]*node, len(list))
	for i, e := range list {
		nodes[i] = t.node(e)
	}
	return nodes
}

func (t *translator) compute(e pure.Expr) *node {
	switch e := e.(type) {
	case *pure.Const:
		if e.Type.Kind == types.String {
			return t.texts.constant(e.Text)
		}
		return number(e.Value)
	case *pure.ProcedureRef:
		p := t.reach(e.Procedure)
		p.takesStack = true
		return &node{kind: constant, name: p.stackLabel()}
	case *pure.Ref:
		v := t.variableOf[e.Variable]
		v.reads++
		v.weight += t.heat
		v.lastRead = t.references
		t.references++
		return &node{kind: reference, variable: v, Facts: t.Of[e]}
	case *pure.Set:
		t.variableOf[e.Variable].weight += t.heat
		n := t.node(e.Value).givenTo(t.variableOf[e.Variable], assignment)
		n.at = e.Site.At
		return n
	case *pure.Primitive:
		return t.primitive(e)
	case *pure.If:
		if test, ok := t.known(e.Test); ok {
			return t.node(pick(test != 0, e.Then, e.Else))
		}
		return &node{kind: choice, operands: t.nodes(e.Test, e.Then, e.Else)}
	case *pure.Case:
		if key, ok := t.known(e.Key); ok && 0 <= key && int(key) < len(e.Arms) {
			return t.node(e.Arms[key])
		}
		return &node{kind: selection, operands: t.nodes(append([]pure.Expr{e.Key}, e.Arms...)...)}
	case *pure.Begin:
		return &node{kind: sequence, operands: t.nodes(e.Items...)}
	case *pure.Let:
		return t.let(e)
	case *pure.Call:
		return t.call(e)
	}
	return number(0)
}

// let binds its variables one after another, even if the source binds them all at once. That is safe
// because a node points to its variable, so a new name cannot hide an outer one.
func (t *translator) let(e *pure.Let) *node {
	var items []*node
	for i, local := range e.Variables {
		if same, ok := e.Values[i].(*pure.Ref); ok && !same.Variable.Global {
			t.variableOf[local] = t.variableOf[same.Variable]
			continue
		}
		items = append(items, t.node(e.Values[i]).givenTo(t.declare(local), binding))
	}
	return &node{kind: sequence, operands: append(items, t.node(e.Body))}
}

func (t *translator) call(e *pure.Call) *node {
	n := &node{kind: tailCall, operands: t.nodes(e.Operands...)}
	direct, ok := e.Operator.(*pure.ProcedureRef)
	if !ok {
		n.operands = append(n.operands, t.node(e.Operator))
		return n
	}
	n.callee = t.reach(direct.Procedure)
	n.callee.takesStack = n.callee.takesStack || len(n.operands) > mostPlacedOperands
	return n
}

func (n *node) givenTo(v *variable, how kind) *node {
	return &node{kind: how, variable: v, operands: []*node{n}, Facts: facts.Facts{Acts: true}, at: n.at, start: n.start}
}

func number(n int32) *node {
	return &node{kind: constant, number: n, Facts: facts.Facts{Lo: int64(n), Hi: int64(n)}}
}

func (n *node) isNumber() bool { return n.kind == constant && n.name == "" }

func (n *node) isZero() bool { return n.isNumber() && n.number == 0 }

// isDirect reports whether an instruction can take the node as an operand, with nothing computed first.
func (n *node) isDirect() bool { return n.kind == constant || n.kind == reference }

func pick[T any](first bool, a, b T) T {
	if first {
		return a
	}
	return b
}
