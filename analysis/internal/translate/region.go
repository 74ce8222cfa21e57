package translate

import (
	"slices"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/internal/shared/linear"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// A region is what is known of where an address points. It is one of:
//
//   - a data area that the file declares, called an own area;
//   - the area of an address that the routine takes;
//   - all the areas whose cells have a certain type, for an address that was read from memory or
//     returned by a callee;
//   - anyRegion.
//
// Two regions may be the same area, as when a caller passes the address of an own area: see
// mayAlias. The values in a region are not tracked, except in a one-cell area. A path knows only
// their type, and how far stores may have damaged it.
type region struct {
	// area is the index of an own area, and taken the index of a taken address. Each is -1 for the
	// other kinds of region.
	area, taken int
	// cell has the tag Any if the cells' types differ, or are not known.
	cell contract.Type
	// isCell marks an own area of one cell, whose value is kept.
	isCell bool
	// stretches gives the types of an own area's cells. It is nil if they change too often.
	stretches []stretch
}

// A stretch is the cells from start up to end, which have one type.
type stretch struct {
	start, end int
	tag        piton.Type
}

// maxStretches bounds the stretches of an area, since each access to it forks on them.
const maxStretches = 16

// anyRegion is the region of an address that may point anywhere.
const anyRegion = 0

func (r *region) isOneArea() bool { return r.area >= 0 || r.taken >= 0 }

// findRegions lists all regions at the start, since a store may damage one that is first used later.
func (t *translator) findRegions() {
	t.regions = []region{anyRegion: {area: -1, taken: -1}}
	for _, index := range t.reach.areas {
		area := t.state.Areas[index]
		r := region{area: index, taken: -1, isCell: area.Values.Len == 1, stretches: t.stretchesOf(area)}
		if len(r.stretches) == 1 {
			r.cell.Tag = r.stretches[0].tag
		}
		if r.isCell {
			t.cellCount++
		}
		t.regions = append(t.regions, r)
	}
	for i, parameter := range t.contract.Takes {
		if cell := parameter.Type.Cell; cell != nil {
			t.regions = append(t.regions, region{area: -1, taken: i, cell: *cell})
			t.addRegionsUnder(*cell)
		}
	}
	for _, program := range t.reach.Programs {
		if c := t.contracts.byProgram[program]; c != nil {
			for _, parameter := range c.Returns {
				t.addRegionsUnder(parameter.Type)
			}
		}
	}
}

// addRegionsUnder adds a region for each level of cells that an address type leads to, unless there
// is one.
func (t *translator) addRegionsUnder(address contract.Type) {
	for cell := address.Cell; cell != nil; cell = cell.Cell {
		if t.regionOfCells(cell) == anyRegion {
			t.regions = append(t.regions, region{area: -1, taken: -1, cell: *cell})
		}
	}
}

func (t *translator) stretchesOf(area *piton.Area) (stretches []stretch) {
	extend := func(tag piton.Type, end int) {
		t.budget.Spend(1)
		switch last := len(stretches) - 1; {
		case last < 0:
			stretches = append(stretches, stretch{0, end, tag})
		case stretches[last].tag == tag:
			stretches[last].end = end
		default:
			stretches = append(stretches, stretch{stretches[last].end, end, tag})
		}
	}
	for _, run := range area.Runs {
		extend(run.Value.Type, run.End)
	}
	if area.Runs == nil {
		for i, o := range area.Values.All() {
			extend(o.Type, i+1)
		}
	}
	if len(stretches) > maxStretches {
		return nil
	}
	return stretches
}

func (t *translator) areaRegion(area int) int {
	position, found := slices.BinarySearch(t.reach.areas, area)
	if !found {
		return -1
	}
	return anyRegion + 1 + position
}

func (t *translator) takenRegion(taken int) int {
	return slices.IndexFunc(t.regions, func(r region) bool { return r.taken == taken })
}

// regionOfCells returns the region of all the areas with a type of cell, or anyRegion if there is
// none.
func (t *translator) regionOfCells(cell *contract.Type) int {
	if cell == nil {
		return anyRegion
	}
	return max(anyRegion, slices.IndexFunc(t.regions, func(r region) bool { return !r.isOneArea() && r.cell.String() == cell.String() }))
}

// lengthOf returns the length of a region that is one area.
func (t *translator) lengthOf(r *region) linear.Expr {
	if r.taken >= 0 {
		return t.taken[r.taken].length
	}
	return linear.Number(t.state.Areas[r.area].Values.Len)
}

// shareArea reports whether two addresses are sure to be in one area.
func (t *translator) shareArea(a, b value) bool {
	return a.region == b.region && t.regions[a.region].isOneArea()
}

// mayAlias reports whether two regions may have an area in common.
func (t *translator) mayAlias(p *path, i, j int) bool {
	a, b := &t.regions[i], &t.regions[j]
	switch {
	case i == j || i == anyRegion || j == anyRegion:
		return true
	case a.area >= 0 && b.area >= 0:
		return false
	case a.cell.Tag == b.cell.Tag:
		return true
	}
	// Their cells started with different tags, so they are different areas. The exception is an
	// area that has been retyped since: a callee may then return an address into it, under the new
	// type.
	return !(a.isOneArea() && b.isOneArea()) && (p.damage[i] == cfg.Retyped || p.damage[j] == cfg.Retyped)
}

// cellType returns what is known of the cells of a region whose values are not kept.
func (t *translator) cellType(p *path, index int) contract.Type {
	switch cell := t.regions[index].cell; p.damage[index] {
	case cfg.Intact:
		return cell
	case cfg.OutOfRange:
		return contract.Type{Tag: cell.Tag}
	}
	return contract.Type{}
}

// holdsOnly reports whether all of a region's cells are sure to have a type.
func (t *translator) holdsOnly(p *path, index int, want contract.Type) bool {
	have := t.cellType(p, index)
	if want.Cell != nil {
		return have.Cell != nil && t.holdsOnly(p, t.regionOfCells(have.Cell), *want.Cell)
	}
	return t.includes(want, have)
}
