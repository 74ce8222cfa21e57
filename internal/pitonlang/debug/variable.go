package debug

import (
	"fmt"
	"strconv"
	"strings"

	"piton-lsp/backend/icode"
	"piton-lsp/backend/link"
	"piton-lsp/piton"
	"piton-lsp/syntax/words"
)

// A Variable is a value or a group of them, as the user sees it. It is valid until the next motion.
type Variable struct {
	Name, Value string
	// Type is empty for a group.
	Type string
	// Expression, if set, evaluates to it.
	Expression string
	// Watch, if set, is the Name of an OnWrite breakpoint for it.
	Watch string
	// Address is the word of FM8502's memory that it is in or points to, or -1.
	Address int
	// Children are read when they are asked for. If Indexed, their names are [first], [first+1], …
	Children piton.Array[Variable]
	Indexed  bool

	first  int
	slot   slot
	object piton.Object
}

// Settable reports whether Set takes the variable.
func (v Variable) Settable() bool { return v.slot.kind != noSlot }

// Child returns the child with a name.
func (v Variable) Child(name string) (Variable, error) {
	if !v.Indexed {
		for _, child := range v.Children.All() {
			if strings.EqualFold(child.Name, name) {
				return child, nil
			}
		}
	} else if i, err := strconv.Atoi(strings.Trim(name, "[]")); err == nil && i >= v.first && i-v.first < v.Children.Len {
		return v.Children.At(i - v.first), nil
	}
	return v, fmt.Errorf("%s has no %s", v.Name, words.Clip(name, 80))
}

// Pages returns the children, in nested groups if there are more than size.
func (v Variable) Pages(size int) piton.Array[Variable] {
	all, span := v.Children, 1
	for all.Len > span*size {
		span *= size
	}
	if span == 1 {
		return all
	}
	return piton.Array[Variable]{Len: (all.Len + span - 1) / span, At: func(i int) Variable {
		from, count := i*span, min(span, all.Len-i*span)
		page := group(fmt.Sprintf("[%d..%d]", v.first+from, v.first+from+count-1), count, func(j int) Variable { return all.At(from + j) })
		page.Indexed, page.first = v.Indexed, v.first+from
		return page
	}}
}

func group(name string, count int, child func(int) Variable) Variable {
	return Variable{Name: name, Address: -1, Children: piton.Array[Variable]{Len: count, At: child}}
}

// The names of the scopes that clients treat specially.
const (
	LocalsScope    = "Locals"
	RegistersScope = "Registers"
)

// Scopes returns all that can be seen from a frame, counted from the top.
func (d *Debugger) Scopes(frame int) []Variable {
	var locals []piton.Local
	if f := d.frame(frame); f.hasLocals {
		locals = d.state.Programs[f.At.Program].Locals
	}
	scopes := []Variable{
		group(LocalsScope, len(locals), func(i int) Variable {
			v := d.variable(locals[i].Name, d.load(slot{localSlot, frame, i}))
			v.Expression = v.Name
			return v
		}),
		d.variable("Temporary stack", d.wholeStack()),
		group("Data", len(d.state.Areas), func(i int) Variable { return d.variable(d.state.Areas[i].Name, d.wholeArea(i)) }),
	}
	if d.OnFM8502() {
		registers := link.RegisterNames()
		scopes = append(scopes, d.machineScope(RegistersScope, registerSlot, registers[:]), d.machineScope("Flags", flagSlot, strings.Split(flagNames, "")))
	}
	status := []Variable{
		{Name: "step", Value: strconv.FormatUint(d.now, 10), Expression: "$step", Address: -1},
		{Name: "psw", Value: d.psw(), Address: -1},
	}
	return append(scopes, group("Run", len(status), piton.ArrayOf(status).At))
}

func (d *Debugger) machineScope(name string, kind slotKind, names []string) Variable {
	return group(name, len(names), func(i int) Variable {
		v := d.variable(names[i], d.load(slot{kind: kind, index: i}))
		v.Expression = "$" + v.Name
		return v
	})
}

// Evaluate gives the value of an expression in a frame.
func (d *Debugger) Evaluate(text string, frame int) (Variable, error) {
	v, err := d.evaluate(text, frame)
	if err != nil {
		return Variable{}, err
	}
	return d.variable(text, v), nil
}

func (d *Debugger) evaluate(text string, frame int) (value, error) {
	e, err := d.compile(text)
	if err != nil {
		return value{}, err
	}
	return e(frame)
}

// Exact returns a variable's value as Piton source, with nothing left out.
func (d *Debugger) Exact(v Variable) string {
	if v.object.Type == piton.Any {
		return v.Value
	}
	return d.state.Format(v.object)
}

func (d *Debugger) variable(name string, of value) Variable {
	if of.whole && (of.slot.kind == tempSlot || d.state.Areas[of.slot.owner].Values.Len > 1) {
		return d.sequence(name, of.slot)
	}
	v := Variable{Name: name, Value: d.show(of), Type: of.Type.String(), Address: d.addressOf(of), slot: of.slot, object: of.Object}
	switch of.slot.kind {
	case dataSlot:
		v.Expression, v.Watch = d.cellName(of.slot), d.cellName(of.slot)
	case tempSlot:
		v.Expression = fmt.Sprintf("$temp[%d]", of.slot.index)
	}
	switch of.Type {
	case piton.Any:
		v.Type = "number"
	case piton.Addr:
		target := slot{dataSlot, int(of.Ref), int(of.Small)}
		v.Children = piton.Array[Variable]{Len: 1, At: func(int) Variable { return d.variable(d.cellName(target), d.load(target)) }}
	}
	return v
}

// sequence returns the temporary stack or the data area that starts at a slot.
func (d *Debugger) sequence(name string, first slot) Variable {
	const previewed = 4
	count, expression, watch := d.m.tempDepth(), "$temp", ""
	if first.kind == dataSlot {
		area := d.state.Areas[first.owner]
		count, expression, watch = area.Values.Len, area.Name, area.Name
	}
	v := group(name, count, func(i int) Variable {
		return d.variable(fmt.Sprintf("[%d]", i), d.load(slot{first.kind, first.owner, i}))
	})
	v.Indexed, v.Expression, v.Watch, v.Address = true, expression, watch, d.addressOf(value{slot: first})
	v.Value = preview(v, previewed)
	return v
}

func preview(v Variable, most int) string {
	var parts []string
	for i := range min(v.Children.Len, most) {
		parts = append(parts, v.Children.At(i).Value)
	}
	if v.Children.Len > most {
		parts = append(parts, "… "+words.Number(v.Children.Len-most)+" more")
	} else if v.Children.Len == 0 {
		return "empty"
	}
	return strings.Join(parts, " ")
}

func (d *Debugger) cellName(s slot) string {
	return fmt.Sprintf("%s[%d]", d.state.Areas[s.owner].Name, s.index)
}

func (d *Debugger) addressOf(v value) int {
	p, ok := d.m.(*processor)
	switch {
	case !ok:
		return -1
	case v.slot.kind == registerSlot:
		return int(v.Small)
	}
	return p.address(v.slot)
}

func (d *Debugger) show(v value) string {
	switch {
	case v.slot.kind == flagSlot:
		return "FT"[v.Small : v.Small+1]
	case v.Type != piton.Any:
		return d.state.Brief(v.Object)
	case v.slot.kind == noSlot:
		return v.Value().String()
	}
	text := fmt.Sprintf("%d (#x%08[1]X)", v.Small)
	if p, ok := d.m.(*processor); ok && v.slot.kind == registerSlot && v.slot.index <= link.RegisterTSP {
		text += " " + p.symbol(int(v.Small))
	}
	return strings.TrimSpace(text)
}

// symbol names an address by what the linker put there.
func (p *processor) symbol(address int) string {
	if address >= len(p.cpu.Image().Memory) {
		return ""
	}
	origin, name := p.tables.Origin(address), ""
	switch origin.Segment {
	case link.CodeSegment:
		name, origin.Offset = p.state.Programs[origin.Index].Name, address-p.tables.Program(origin.Index)
	case link.DataSegment:
		name = p.state.Areas[origin.Index].Name
	default:
		name = icode.SystemArea(origin.Index).String()
	}
	return fmt.Sprintf("%s+%d", name, origin.Offset)
}
