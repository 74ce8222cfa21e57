package proper

import (
	"fmt"
	"math/big"
	"slices"
	"strings"

	"piton-lsp/piton"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/limits"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/words"
)

// checkWordSize leaves the word size 0 if it is illegal, which turns the range checks off.
func (c *checker) checkWordSize(node *sexp.Node) {
	switch size := node.Big(); {
	case size == nil || size.Sign() <= 0:
		c.report(node, diag.BadWordSize, "the word size is a natural number from 1 up, and FM8502's is 32; found %s", node.Brief())
	case size.Cmp(big.NewInt(limits.WordBits)) > 0:
		c.report(node, diag.LimitExceeded, "the word size is past the limit of %s bits", words.Number(limits.WordBits))
	default:
		c.state.WordSize = int(size.Int64())
	}
}

// checkLimits leaves a limit nil if it is illegal.
func (c *checker) checkLimits(maxCtrl, maxTemp *sexp.Node) {
	limit := func(node *sexp.Node, stack string) *big.Int {
		if node == nil {
			return c.defaultLimit()
		}
		switch size, w := node.Big(), c.state.WordSize; {
		case size == nil || size.Sign() < 0:
			c.report(node, diag.BadStackLimit, "the %s stack's limit is a natural number without a tag; found %s", stack, node.Brief())
		case w > 0 && size.BitLen() > w:
			c.report(node, diag.BadStackLimit, "the %s stack's limit must be less than 2^%d, to fit in a word; lower it or raise the word size", stack, w)
		default:
			return size
		}
		return nil
	}
	c.MaxCtrl, c.MaxTemp = maxCtrl, maxTemp
	c.state.MaxCtrl = limit(maxCtrl, "control")
	c.state.MaxTemp = limit(maxTemp, "temporary")
}

// checkFits reports a stack that starts over its limit. A default limit has no node, so the
// report goes on the stack's contents.
func (c *checker) checkFits(stack string, size int, limit *big.Int, limitNode, contents *sexp.Node) {
	if limit == nil || limit.Cmp(big.NewInt(int64(size))) >= 0 {
		return
	}
	at := contents
	if limitNode != nil {
		at = limitNode
	}
	advice := fmt.Sprintf("raise the limit to at least %d", size)
	fitsWord := c.state.WordSize == 0 || big.NewInt(int64(size)).BitLen() <= c.state.WordSize
	if !fitsWord {
		advice = "that needs a larger word size too"
	}
	d := c.report(at, diag.StackTooLarge, "the %s stack starts with %s, but its limit is %s; %s", stack, words.Count(size, "cell"), limit, advice)
	if limitNode != nil && limitNode.Written() && fitsWord {
		d.Replace(fmt.Sprintf("Raise the limit to %d", size), limitNode.Span, fmt.Sprint(size))
	}
}

func (c *checker) checkTempStack(list *sexp.Node) {
	c.mark(list, ObjectsForm, -1)
	items, _ := c.properList(list, diag.BadStack, "the temporary stack")
	if len(items) == 2 && piton.TypeNamed(items[0].Name()) != piton.Any {
		c.report(list, diag.BadStack, "the temporary stack is a list of objects; write (%s)", list.Brief())
		return
	}
	c.state.Temp = piton.ArrayOf(c.objects(items)).Reversed()
	c.checkFits("temporary", len(items), c.state.MaxTemp, c.MaxTemp, list)
}

func (c *checker) objects(nodes []sexp.Node) []piton.Object {
	objects := make([]piton.Object, len(nodes))
	for i := range nodes {
		objects[i] = c.object(&nodes[i])
	}
	return objects
}

// place checks a program address, and returns Program -1 for an illegal one.
func (c *checker) place(node *sexp.Node, what string) piton.Place {
	if tag := piton.TypeNamed(node.Head()); !node.IsCons() || tag != piton.PC && tag != piton.Any {
		c.report(node, diag.BadObject, "%s must be a program address, as in (PC (MAIN . 0)); found %s", what, node.Brief())
		return piton.Place{Program: noProgram}
	}
	object := c.object(node)
	if object.Type == piton.PC {
		return object.Place()
	}
	return piton.Place{Program: noProgram}
}

// checkControl checks the program counter and the frames. The top frame belongs to the current
// program, and each other frame to the program that the one above returns to.
func (c *checker) checkControl(pc, stack *sexp.Node) {
	c.Start = pc.Span
	c.state.PC = c.place(pc, "the program counter")
	items, isList := c.properList(stack, diag.BadStack, "the control stack")
	if isList && len(items) == 0 {
		c.report(stack, diag.BadStack, "the control stack needs a frame for the running program, such as ((NIL (PC (MAIN . 0))))")
	} else if len(items) == 2 && items[1].Head() == "PC" {
		c.report(stack, diag.BadStack, "the control stack is a list of frames; put another pair of parentheses around this frame")
		return
	}
	frames := make([]piton.Frame, len(items))
	program := c.state.PC.Program
	size := 0
	for i := range items {
		frames[i] = c.checkFrame(&items[i], program)
		program = frames[i].Return.Program
		size += 2 + len(frames[i].Locals)
		if frames[i].Program != noProgram {
			size -= max(0, len(frames[i].Locals)-len(c.state.Programs[frames[i].Program].Locals))
		}
	}
	c.state.Frames = piton.ArrayOf(frames).Reversed()
	c.checkFits("control", size, c.state.MaxCtrl, c.MaxCtrl, stack)
}

// checkFrame checks a frame's bindings and its return address (PROPER-P-FRAMEP).
func (c *checker) checkFrame(node *sexp.Node, program int) piton.Frame {
	frame := piton.Frame{Program: program, Return: piton.Place{Program: noProgram}}
	items := node.Items()
	if len(items) != 2 || node.Tail() != nil {
		c.report(node, diag.BadFrame, "a frame is its bindings and a return address, as in (((X . (NAT 0))) (PC (MAIN . 0))); found %s", node.Brief())
		return frame
	}
	frame.Return = c.place(&items[1], "a frame's return address")
	bindings, named := c.properList(&items[0], diag.BadFrame, "a frame's bindings")
	names := make([]*sexp.Node, 0, len(bindings))
	for i := range bindings {
		binding := &bindings[i]
		if binding.Head() == "" {
			c.report(binding, diag.BadFrame, "a binding is a name, a dot and an object, as in (X . (NAT 0)); found %s", binding.Brief())
			named = false
			continue
		}
		names = append(names, &binding.Items()[0])
		frame.Locals = append(frame.Locals, c.boundValue(binding))
	}
	if named && program != noProgram && !c.incompleteLocals[program] && items[0].Tail() == nil {
		c.checkBoundNames(&items[0], names, program)
	}
	return frame
}

func (c *checker) boundValue(binding *sexp.Node) piton.Object {
	parts := binding.Children()
	if len(parts) > 1 && (len(parts) > 2 || !parts[1].IsCons()) {
		return c.object(binding.Cdr())
	}
	d := c.report(binding, diag.BadFrame, "a binding has a dot between its name and its object, as in (%s . (NAT 0))", parts[0].Brief())
	if len(parts) == 2 && binding.Written() {
		d.Replace("Insert the dot", parts[1].Before(), ". ")
	}
	return piton.Object{}
}

// checkBoundNames requires a frame to bind exactly its program's locals, in their order.
func (c *checker) checkBoundNames(bindings *sexp.Node, names []*sexp.Node, index int) {
	program := c.state.Programs[index]
	wrong := -1
	for i, name := range names {
		at := i
		if i >= len(program.Locals) || program.Locals[i].Name != name.Name() {
			at = -1
			if wrong < 0 {
				wrong = i
			}
		}
		c.record(Mark{Node: name, Role: LocalName, Writes: true, Program: int32(index), Index: int32(at)})
	}
	if wrong < 0 && len(names) == len(program.Locals) {
		return
	}
	const shown = 12
	var want []string
	for _, local := range program.Locals[:min(shown, len(program.Locals))] {
		want = append(want, local.Name)
	}
	if len(program.Locals) > shown {
		want = append(want, "…")
	}
	rule := fmt.Sprintf("a frame of %s binds exactly its locals, in order: (%s)", program.Name, strings.Join(want, " "))
	var d *diag.Diagnostic
	if wrong < 0 {
		d = c.report(bindings, diag.BadFrame, "no binding for %s; %s", program.Locals[len(names)].Name, rule)
	} else {
		d = c.report(names[wrong], diag.BadFrame, "unexpected binding of %s; %s", names[wrong].Brief(), rule)
		isLocal := slices.ContainsFunc(program.Locals, func(l piton.Local) bool { return l.Name == names[wrong].Name() })
		if len(names) == len(program.Locals) && !isLocal {
			replace(d, names[wrong], program.Locals[wrong].Name)
		}
	}
	d.Note(program.NameSpan, "%s is defined here", program.Name)
}
