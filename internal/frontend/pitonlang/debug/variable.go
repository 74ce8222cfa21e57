package debug

import (
	"fmt"
	"strconv"
	"strings"

	"piton-lsp/backend/icode"
	"piton-lsp/backend/link"
	"piton-lsp/internal/frontend/pitonlang/ladder/tagged"
	"piton-lsp/internal/language/debugging"
	"piton-lsp/piton"
	"piton-lsp/syntax/words"
)

// A handle is what a target keeps in each variable that it shows.
type handle struct {
	slot   slot
	object piton.Object
	// watchName, if set, is the name of a data breakpoint for it.
	watchName string
}

// handleOf returns the zero handle for a group.
func handleOf(v debugging.Variable) handle {
	h, _ := v.Handle.(handle)
	return h
}

// Scopes returns all that can be seen from a frame, counted from the top.
func (d *Target) Scopes(frame int) []debugging.Scope {
	var locals []piton.Local
	if f := d.frame(frame); f.hasLocals {
		locals = d.state.Programs[f.At.Program].Locals
	}
	local := func(i int) debugging.Variable {
		v := d.variable(locals[i].Name, d.load(slot{localSlot, frame, i}))
		v.Expression = v.Name
		return v
	}
	area := func(i int) debugging.Variable { return d.variable(d.state.Areas[i].Name, d.wholeArea(i)) }
	scopes := d.frameScopes(debugging.Group("Locals", len(locals), local))
	scopes = append(scopes, debugging.Scope{Variable: debugging.Group("Data", len(d.state.Areas), area)})
	if m, ok := d.Machine().(*taggedMachine); ok {
		scopes = append(scopes, d.taggedScopes(m)...)
	} else if d.onProcessor() {
		registers := d.processorTarget().RegisterNames()
		scopes = append(scopes,
			debugging.Scope{Variable: d.machineScope("Registers", registerSlot, registers), Kind: debugging.RegistersScope},
			debugging.Scope{Variable: d.machineScope("Flags", flagSlot, strings.Split(flagNames, ""))})
	}
	status := []debugging.Variable{
		{Name: "step", Value: strconv.FormatUint(d.Now(), 10), Expression: "$step", Address: debugging.NoAddress},
		{Name: "psw", Value: d.psw(), Address: debugging.NoAddress},
	}
	return append(scopes, debugging.Scope{Variable: debugging.Group("Run", len(status), piton.ArrayOf(status).At)})
}

// frameScopes returns the locals and the temporary stack, as two scopes or as one.
func (d *Target) frameScopes(locals debugging.Variable) []debugging.Scope {
	const mostCells = 12
	stack := d.variable("Temporary stack", d.wholeStack())
	if !d.options.StackWithLocals {
		return []debugging.Scope{{Variable: locals, Kind: debugging.LocalsScope}, {Variable: stack}}
	}
	var rows []debugging.Variable
	for i := range min(stack.Children.Len, mostCells) {
		cell := stack.Children.At(i)
		cell.Name = "stack" + cell.Name
		rows = append(rows, cell)
	}
	if len(rows) == 0 {
		rows = append(rows, d.variable("stack", d.wholeStack()))
	} else if stack.Children.Len > mostCells {
		rows = append(rows, d.variable("whole stack", d.wholeStack()))
	}
	both := debugging.Group("Locals and temporary stack", locals.Children.Len+len(rows), func(i int) debugging.Variable {
		if i < locals.Children.Len {
			return locals.Children.At(i)
		}
		return rows[i-locals.Children.Len]
	})
	return []debugging.Scope{{Variable: both, Kind: debugging.LocalsScope}}
}

func (d *Target) machineScope(name string, kind slotKind, names []string) debugging.Variable {
	return debugging.Group(name, len(names), func(i int) debugging.Variable {
		v := d.variable(names[i], d.load(slot{kind: kind, index: i}))
		v.Expression = "$" + v.Name
		return v
	})
}

// Evaluate gives the value of an expression in a frame.
func (d *Target) Evaluate(text string, frame int) (debugging.Variable, error) {
	v, err := d.evaluate(text, frame)
	if err != nil {
		return debugging.Variable{}, err
	}
	return d.variable(text, v), nil
}

func (d *Target) evaluate(text string, frame int) (value, error) {
	e, err := d.compile(text)
	if err != nil {
		return value{}, err
	}
	return e(frame)
}

// FullText returns a variable's value as Piton source, with nothing left out.
func (d *Target) FullText(v debugging.Variable) string {
	object := handleOf(v).object
	if object.Type == piton.Any {
		return v.Value
	}
	return tagged.Format(d.state, tagged.Value(object))
}

func (d *Target) variable(name string, of value) debugging.Variable {
	if of.whole && (of.slot.kind == tempSlot || d.state.Areas[of.slot.owner].Values.Len > 1) {
		return d.sequence(name, of.slot)
	}
	v := debugging.Variable{Name: name, Value: d.show(of), Type: tagged.TagName(of.Type), Address: d.addressOf(of), Settable: of.slot.kind != noSlot}
	h := handle{slot: of.slot, object: of.Object}
	switch of.slot.kind {
	case dataSlot:
		v.Expression = d.cellName(of.slot)
		h.watchName = v.Expression
	case tempSlot:
		v.Expression = fmt.Sprintf("$temp[%d]", of.slot.index)
	}
	v.Handle = h
	switch of.Type {
	case piton.Any:
		v.Type = "number"
	case piton.Addr:
		target := slot{dataSlot, int(of.Ref), int(of.Small)}
		v.Children = debugging.List[debugging.Variable]{Len: 1, At: func(int) debugging.Variable { return d.variable(d.cellName(target), d.load(target)) }}
	}
	return v
}

// sequence returns the temporary stack or the data area that starts at a slot.
func (d *Target) sequence(name string, first slot) debugging.Variable {
	const previewed = 4
	count, expression, watch := d.machine().tempDepth(), "$temp", ""
	if first.kind == dataSlot {
		area := d.state.Areas[first.owner]
		count, expression, watch = area.Values.Len, area.Name, area.Name
	}
	v := debugging.Group(name, count, func(i int) debugging.Variable {
		cell := d.variable(fmt.Sprintf("[%d]", i), d.load(slot{first.kind, first.owner, i}))
		if first.kind == tempSlot && i == 0 {
			cell.Name += " (top)"
		}
		return cell
	})
	v.Indexed = true
	v.Expression = expression
	v.Address = d.addressOf(value{slot: first})
	v.Handle = handle{watchName: watch}
	v.Value = preview(v, previewed)
	if first.kind == tempSlot && count > 0 {
		v.Value = words.TopFirst + v.Value
	}
	return v
}

func preview(v debugging.Variable, most int) string {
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

func (d *Target) cellName(s slot) string {
	return fmt.Sprintf("%s[%d]", d.state.Areas[s.owner].Name, s.index)
}

func (d *Target) addressOf(v value) int {
	p, ok := d.Machine().(*processor)
	switch {
	case !ok:
		return debugging.NoAddress
	case v.slot.kind == registerSlot:
		return int(v.Small)
	}
	return p.address(v.slot)
}

func (d *Target) show(v value) string {
	switch {
	case v.slot.kind == flagSlot:
		return "FT"[v.Small : v.Small+1]
	case v.Type != piton.Any:
		return tagged.Brief(d.state, tagged.Value(v.Object))
	case v.slot.kind == noSlot:
		return v.Value().String()
	}
	text := fmt.Sprintf("%d (#x%08[1]X)", v.Small)
	if p, ok := d.Machine().(*processor); ok && v.slot.kind == registerSlot && p.holdsAddress(v.slot.index) {
		text += " " + p.symbol(int(v.Small))
	}
	return strings.TrimSpace(text)
}

// symbol names an address by what the linker put there.
func (p *processor) symbol(address int) string {
	if address < p.target.LoadAddress() || address >= p.cpu.Image().End() {
		return ""
	}
	origin, name := p.tables.Origin(address), ""
	switch origin.Segment {
	case link.CodeSegment:
		name = p.state.Programs[origin.Index].Name
		origin.Offset = address - p.tables.Program(origin.Index)
	case link.DataSegment:
		name = p.state.Areas[origin.Index].Name
	default:
		name = icode.SystemArea(origin.Index).String()
	}
	return fmt.Sprintf("%s+%d", name, origin.Offset)
}
