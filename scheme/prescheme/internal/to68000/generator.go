package to68000

import (
	"fmt"
	"math"
	"strings"

	"piton-lsp/syntax/source"
)

// A line is a label or an instruction.
type line struct {
	// label is set if the line defines one. heading, if any, is a comment to go above it.
	label, heading string
	op, args       string
	// target is the label that the instruction names, if it names one.
	target string
	at     source.Span
}

// A frame is what the generator knows of the machine at a point in a procedure.
type frame struct {
	// up counts the locals in the store.
	up int
	// busyUntil says when each data register becomes free. Time is measured as in node.start, so a
	// register is free once generator.now has reached its entry.
	busyUntil [8]int
}

// A register that is busy until whileHeld holds an intermediate value.
const whileHeld = math.MaxInt

// D7 is a global's.
const lastFreeRegister = 6

// A scaledIndex records that A0 holds 4 * (register - added). That is, A0 was set to 4 times the
// register, and a constant may have been added to the register since. An access to a neighbouring word
// can then use A0 again, as when a program pushes twice on a stack of its own.
type scaledIndex struct {
	// register is nowhere if nothing is known of A0.
	register operand
	added    int
}

type generator struct {
	frame
	texts *texts
	lines []line
	// failures is the code that reports run-time errors. It goes after all the procedures, out of the
	// usual path.
	failures []line
	labels   int
	at       source.Span
	// now is the start of the innermost node in tail position.
	now int
	// depth counts the words of the local stack that are in the store.
	depth               int
	deepest, mostLocals int
	// lastCallee is the procedure of the last direct tail call.
	lastCallee *procedure
	index      scaledIndex
}

// program puts a procedure straight after one that ends by calling it, which saves the jump.
func (g *generator) program(procedures []*procedure) {
	done := map[*procedure]bool{}
	for _, p := range procedures {
		for ; p != nil && !done[p]; p = g.lastCallee {
			done[p] = true
			g.procedure(p)
		}
	}
	for _, p := range procedures {
		if p.takesStack {
			g.stackEntry(p)
		}
	}
	g.lines = append(g.lines, g.failures...)
}

func (g *generator) procedure(p *procedure) {
	g.frame = frame{up: p.stored}
	g.mostLocals = max(g.mostLocals, p.stored)
	g.busyUntil[d1.n] = whileHeld
	g.lastCallee = nil
	if p.source != nil {
		g.enter(p, p.label)
	}
	for _, parameter := range p.parameters {
		if parameter.home.mode == inData {
			g.busyUntil[parameter.home.n] = parameter.lastRead + 1
		}
	}
	g.tail(p.body)
}

// enter defines a label of a procedure, under a comment that says where its parameters are.
func (g *generator) enter(p *procedure, label string) {
	const mostNamed = 8
	heading := p.source.Name
	for _, parameter := range p.parameters[:min(len(p.parameters), mostNamed)] {
		if parameter.reads > 0 && label == p.label {
			heading += ", " + parameter.name + " in " + g.text(parameter.home)
		}
	}
	g.at = source.Span{}
	if p.source.Site != nil {
		g.at = p.source.Site.At
	}
	g.index = scaledIndex{}
	g.lines = append(g.lines, line{label: label, heading: heading, at: g.at})
}

// from attributes instructions to a node, until the function that it returns is called.
func (g *generator) from(n *node) func() {
	outer := g.at
	if n.at.File != nil {
		g.at = n.at
	}
	return func() { g.at = outer }
}

func (g *generator) emit(op string, operands ...operand) {
	l := line{op: op, at: g.at}
	texts := make([]string, len(operands))
	for i, o := range operands {
		texts[i] = g.text(o)
		if o.mode == immediate && o.text != "" {
			l.target = o.text
		}
	}
	if op != "cmp.l" && op != "tst.l" {
		g.changed(operands[len(operands)-1])
	}
	l.args = strings.Join(texts, ",")
	g.lines = append(g.lines, l)
}

// changed forgets what is known of A0, if that depends on an operand.
func (g *generator) changed(o operand) {
	if o == a0 || o == g.index.register {
		g.index = scaledIndex{}
	}
}

// jump emits an instruction whose only operand is a label. The assembler chooses the form of jra,
// jbsr, jeq and the like: past 16 bits it makes an absolute jump, with a short branch around it.
func (g *generator) jump(op, label string) {
	g.lines = append(g.lines, line{op: op, args: label, target: label, at: g.at})
}

func (g *generator) newLabel() string {
	g.labels++
	return fmt.Sprintf(".L%d", g.labels)
}

func (g *generator) define(label string) {
	g.index = scaledIndex{}
	g.lines = append(g.lines, line{label: label, at: g.at})
}

// failure returns the label of code that ends the run with a message.
func (g *generator) failure(why string) string {
	label := g.newLabel()
	g.failures = append(g.failures, line{label: label, at: g.at},
		line{op: "move.l", args: "#" + g.texts.constant(placeOf(g.at)+why).name + ",%d0", at: g.at},
		line{op: "jra", args: "fail", target: "fail", at: g.at})
	return label
}

// take holds a free data register, if there is one.
func (g *generator) take() (operand, bool) {
	for n := d1.n; n <= lastFreeRegister; n++ {
		if g.busyUntil[n] <= g.now {
			g.busyUntil[n] = whileHeld
			return dataRegister(n), true
		}
	}
	return operand{}, false
}

func (g *generator) release(register operand) { g.busyUntil[register.n] = 0 }

func (g *generator) push(o operand) {
	g.move(o, memory("-(%sp)"))
	g.depth++
	g.deepest = max(g.deepest, g.depth)
}

func (g *generator) pop(to operand) {
	g.move(memory("(%sp)+"), to)
	g.depth--
}

// setUp sets A1, which the report calls up, so that the store holds the given number of locals.
func (g *generator) setUp(up int) {
	if up != g.up {
		g.resetUp(up)
	}
}

// resetUp is setUp for when A1 may point anywhere.
func (g *generator) resetUp(up int) {
	g.up = up
	g.mostLocals = max(g.mostLocals, up)
	if up == 0 {
		g.move(addressRegister(2), addressRegister(1))
		return
	}
	g.emit("lea", memory(inStore(-4*up, "%a2", "store_n0", -4*up)), addressRegister(1))
}
