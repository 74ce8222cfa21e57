package debug

import (
	"slices"
	"sort"

	"piton-lsp/backend/icode"
	"piton-lsp/piton"
)

// A siteMap relates a machine's sites to Piton instructions. The interpreter's sites number the
// instructions of all programs in a row, and a processor's are addresses.
type siteMap interface {
	// siteOf returns the site of an instruction's first step.
	siteOf(piton.Place) int
	// placeOf returns a place as a frame's At has it.
	placeOf(site int) piton.Place
}

func (o *outline) siteOf(at piton.Place) int { return o.starts[at.Program] + at.Offset }

func (o *outline) placeOf(site int) piton.Place {
	program := sort.SearchInts(o.starts, site+1) - 1
	return piton.Place{Program: program, Offset: site - o.starts[program]}
}

func (im *image) siteOf(at piton.Place) int { return im.tables.Block(at) }

func (im *image) placeOf(site int) piton.Place {
	if !im.inCode(site) {
		return piton.Place{Program: -1}
	}
	origin := im.tables.Origin(site)
	return piton.Place{Program: origin.Index, Offset: origin.Offset}
}

// instructionsRunning returns the Piton instructions in which the processor may come to an address.
func (im *image) instructionsRunning(site int) []piton.Place {
	at := im.placeOf(site)
	switch at.Offset {
	case icode.Prelude:
		return callsOf(im.state, at.Program)
	case len(im.state.Programs[at.Program].Body):
		return placesWhere(im.state, func(other piton.Place, ins *piton.Instruction) bool {
			return other.Program == at.Program && ins.Op == piton.Ret
		})
	}
	return []piton.Place{at}
}

func sitesOf(m siteMap, places []piton.Place) []int {
	sites := make([]int, len(places))
	for i, at := range places {
		sites[i] = m.siteOf(at)
	}
	return sites
}

// placesWhere returns the instructions that pass a test.
func placesWhere(state *piton.State, keep func(piton.Place, *piton.Instruction) bool) (places []piton.Place) {
	for p, program := range state.Programs {
		for offset := range program.Body {
			if at := (piton.Place{Program: p, Offset: offset}); keep(at, &program.Body[offset]) {
				places = append(places, at)
			}
		}
	}
	return places
}

// callsOf returns the instructions that may call a program.
func callsOf(state *piton.State, program int) []piton.Place {
	return placesWhere(state, func(_ piton.Place, ins *piton.Instruction) bool {
		return ins.Op == piton.PopCall || ins.Op == piton.Call && int(ins.Arg) == program
	})
}

func bodySites(state *piton.State, m machine) []int {
	program := m.top().At.Program
	return sitesOf(m, placesWhere(state, func(at piton.Place, _ *piton.Instruction) bool { return at.Program == program }))
}

func exitSites(state *piton.State, m machine) []int {
	frames := m.frames()
	if frames.Len < 2 {
		return nil
	}
	call := frames.At(1).At
	return sitesOf(m, placesWhere(state, func(at piton.Place, _ *piton.Instruction) bool {
		// A frame that the state starts with may return to an offset of 0.
		return at.Program == call.Program && (at.Offset == call.Offset+1 || at.Offset == 0 && call.Offset == 0)
	}))
}

func entrySites(state *piton.State, m machine, frame int) []int {
	return sitesOf(m, callsOf(state, m.frames().At(frame).At.Program))
}

func (p *interpreter) BodySites() []int           { return bodySites(p.state, p) }
func (p *interpreter) ExitSites() []int           { return exitSites(p.state, p) }
func (p *interpreter) EntrySites(frame int) []int { return entrySites(p.state, p, frame) }

func (p *processor) BodySites() []int           { return bodySites(p.state, p) }
func (p *processor) ExitSites() []int           { return exitSites(p.state, p) }
func (p *processor) EntrySites(frame int) []int { return entrySites(p.state, p, frame) }

// A placeCache keeps the instructions for the last sites that were watched, since a long run asks
// about the same ones at every interval.
type placeCache struct {
	sites  []int
	places []piton.Place
}

func (c *placeCache) get(sites []int, placesOf func(site int) []piton.Place) []piton.Place {
	if !slices.Equal(c.sites, sites) {
		*c = placeCache{sites: slices.Clone(sites)}
		for _, site := range sites {
			c.places = append(c.places, placesOf(site)...)
		}
	}
	return c.places
}
