package ide

import (
	"slices"

	"piton-lsp/internal/shared/controlflow"
	"piton-lsp/piton"
)

// A footprint is what a routine and its callees do with memory, as far as their text shows.
type footprint struct {
	// stored lists the areas that are stored into by name, pointed those that an address constant
	// points into, and read those that are read by name.
	stored, pointed, read []int
	// isOpaque is set if control may go to a computed place, or an address may come from a cell.
	isOpaque                    bool
	deposits, fetches, goesBack bool
}

func footprintOf(state *piton.State, program int) footprint {
	reach := controlflow.Reach(state, program, controlflow.Calls)
	f := footprint{isOpaque: reach.CallsAnything}
	note := func(o piton.Object) {
		if o.Type == piton.Addr {
			f.pointed = append(f.pointed, int(o.Ref))
		}
	}
	for _, index := range reach.Programs {
		p := state.Programs[index]
		for _, local := range p.Locals[p.Formals:] {
			note(local.Initial)
		}
		for _, ins := range p.Body {
			switch ins.Op {
			case piton.PushConstant:
				note(ins.Constant)
			case piton.PushGlobal:
				f.read = append(f.read, int(ins.Arg))
			case piton.PopGlobal, piton.SetGlobal:
				f.stored = append(f.stored, int(ins.Arg))
			case piton.Deposit:
				f.deposits = true
			case piton.Fetch:
				f.fetches = true
			case piton.SubAddr:
				f.goesBack = true
			case piton.PopJ, piton.FetchTempStk:
				f.isOpaque = true
			}
		}
	}
	mayHoldAddress := func(area int) bool { return cellType(state, area) == piton.Any || cellType(state, area) == piton.Addr }
	f.isOpaque = f.isOpaque || f.deposits && slices.ContainsFunc(slices.Concat(f.pointed, f.read), mayHoldAddress)
	return f
}

// cellType returns the type that all the cells of an area start with. It is Any if they differ, or
// are too many to look at on each request.
func cellType(state *piton.State, area int) piton.Type {
	const mostCells = 10_000
	values := state.Areas[area].Values
	if values.Len == 0 || values.Len > mostCells {
		return piton.Any
	}
	for i := range values.Len {
		if values.At(i).Type != values.At(0).Type {
			return piton.Any
		}
	}
	return values.At(0).Type
}

// fetchedType returns the type of a routine's last result, if every return comes straight from
// reading a cell, and all the cells that it may read have one type. Otherwise it returns Any. The cells
// of a taken address count as naturals, as they do in the draft.
func (f footprint) fetchedType(state *piton.State, program int, takesAddress bool) piton.Type {
	var tags []piton.Type
	body := state.Programs[program].Body
	for i, ins := range body {
		switch {
		case ins.Op != piton.Ret:
		case i == 0 || ins.Label() != nil || f.isOpaque:
			return piton.Any
		case body[i-1].Op == piton.PushGlobal:
			tags = append(tags, cellType(state, int(body[i-1].Arg)))
		case body[i-1].Op == piton.Fetch:
			for _, area := range slices.Concat(f.pointed, f.read) {
				tags = append(tags, cellType(state, area))
			}
			if takesAddress {
				tags = append(tags, piton.Nat)
			}
		default:
			return piton.Any
		}
	}
	tags = slices.Compact(tags)
	if len(tags) != 1 || tags[0] == piton.Addr {
		return piton.Any
	}
	return tags[0]
}

// changes returns a :changes that covers every store, or nothing if the text does not show where they
// go. addresses has the names of the taken addresses.
func (d *draft) changes(state *piton.State, f footprint, addresses []string) string {
	// SUB-ADDR may lead to cells before a taken address, which no item of :changes can name.
	if f.isOpaque || f.deposits && f.goesBack && addresses != nil {
		return ""
	}
	text, areas := "\n  (:changes", f.stored
	if f.deposits {
		areas = slices.Concat(areas, f.pointed)
		for _, name := range addresses {
			text += " (" + name + " (" + d.cased("ROOM") + " " + name + "))"
		}
	}
	for _, area := range slices.Compact(slices.Sorted(slices.Values(areas))) {
		name := state.Areas[area].Name
		// A parameter of the same name would hide the area.
		if d.taken[name] {
			return ""
		}
		text += " " + d.cased(name)
	}
	return text + ")"
}
