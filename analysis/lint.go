package analysis

import (
	"piton-lsp/internal/shared/controlflow"
	"piton-lsp/piton"
	"piton-lsp/piton/proper"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

type unitLints struct {
	unit  *Unit
	found diag.List
}

var unusedCodes = map[proper.Role]diag.Code{
	proper.ProgramName: diag.UnusedProgram, proper.LabelName: diag.UnusedLabel,
	proper.LocalName: diag.UnusedLocal, proper.AreaName: diag.UnusedDataArea,
}

// lint finds what could be deleted from the analysed file's part of a unit.
func (a *analyzer) lint(unit *Unit) {
	lints := unitLints{unit: unit}
	checked := unit.Checked
	// A library's programs and data are for others to use, and an error may be hiding a use.
	closed := unit.State != nil && !unit.State.IsLibrary()
	for _, mark := range checked.Unused {
		global := mark.Role == proper.ProgramName || mark.Role == proper.AreaName
		// A computed name, such as a compiler's label, has no text to delete.
		written := mark.Node.File == a.File && mark.Node.Flags&sexp.Computed == 0
		if written && (closed || !global) {
			lints.found.Add(mark.Node.Anchor(), unusedCodes[mark.Role], "%s %s is never used", mark.Role.Noun(), mark.Node.Brief())
		}
	}
	entered := enteredPlaces(checked)
	var reach reachability
	for index, program := range checked.Outline.Programs {
		if !program.Broken && program.First == index && program.NameSpan.File == a.File {
			reach.find(program, entered[index], !closed)
			reach.report(program, a.libraries, &lints.found)
		}
	}
	a.lints = append(a.lints, lints)
}

// reportLints reports a program or data area as unused only if it is so in every state that has it:
// the states of an event file share programs, and each may use another part.
func (a *analyzer) reportLints() {
	if len(a.lints) == 1 {
		a.reportList(&a.lints[0].found)
		return
	}
	unusedIn, present := map[identity]int{}, map[source.Span]int{}
	for _, lints := range a.lints {
		for _, d := range lints.found.Items {
			unusedIn[identity{d.Span, d.Code}]++
		}
		for _, program := range lints.unit.Checked.Outline.Programs {
			present[program.NameSpan]++
		}
		for _, area := range lints.unit.Checked.Outline.Areas {
			present[area.NameSpan]++
		}
	}
	for _, lints := range a.lints {
		for _, d := range lints.found.Items {
			if unusedIn[identity{d.Span, d.Code}] >= present[d.Span] {
				a.report(d)
			}
		}
	}
}

// enteredPlaces returns, for each program, the offsets that an address in the source names.
func enteredPlaces(checked *proper.Result) map[int][]int {
	entered := map[int][]int{}
	add := func(o piton.Object) {
		if o.Type == piton.PC {
			entered[int(o.Ref)] = append(entered[int(o.Ref)], int(o.Small))
		}
	}
	states := []*piton.State{checked.Outline}
	for _, test := range checked.Tests {
		states = append(states, test.State)
	}
	for i, state := range states {
		add(state.PC.Object())
		for _, frame := range state.Frames.All() {
			add(frame.Return.Object())
			for _, local := range frame.Locals {
				add(local)
			}
		}
		for _, object := range state.Temp.All() {
			add(object)
		}
		// Most of a test's areas are the file's, and one without :data shares the whole table.
		own := checked.Outline.Areas
		if i > 0 && len(own) > 0 && &state.Areas[0] == &own[0] {
			continue
		}
		for a, area := range state.Areas {
			for j := 0; j < len(area.Runs) && (i == 0 || a >= len(own) || area != own[a]); j++ {
				add(area.Runs[j].Value)
			}
		}
	}
	for _, program := range checked.Outline.Programs {
		for _, local := range program.Locals {
			add(local.Initial)
		}
		for i := range program.Body {
			add(program.Body[i].Constant)
		}
	}
	return entered
}

// reachability is reused from one program to the next.
type reachability struct {
	reached []bool
	work    []int
}

// find marks the instructions that can run. With open, a caller may pass any address to a POPJ.
func (r *reachability) find(program *piton.Program, entered []int, open bool) {
	body := program.Body
	r.reached = append(r.reached[:0], make([]bool, len(body))...)
	r.work = append(append(r.work[:0], entered...), 0)
	for len(r.work) > 0 {
		at := r.work[len(r.work)-1]
		r.work = r.work[:len(r.work)-1]
		for ; at < len(body) && !r.reached[at]; at++ {
			r.reached[at] = true
			ins := &body[at]
			r.work = controlflow.AppendTargets(r.work, program, ins)
			if ins.Op == piton.PopJ && open {
				for i := range r.reached {
					r.reached[i] = true
				}
			}
			if ins.Op.MayEndProgram() {
				break
			}
		}
	}
}

// report adds one lint for each stretch that cannot run, unless it is in one of the libraries.
func (r *reachability) report(program *piton.Program, libraries map[*source.File]bool, found *diag.List) {
	for at := 0; at < len(r.reached); at++ {
		if r.reached[at] {
			continue
		}
		first := at
		for at+1 < len(r.reached) && !r.reached[at+1] {
			at++
		}
		span := program.Body[first].Labelled.Span
		if libraries[span.File] {
			continue
		}
		if program.Form.Written() {
			span = span.To(program.Body[at].Labelled.Span)
		}
		found.Add(span, diag.Unreachable, "no jump leads here, so %s can never run", words.Count(at-first+1, "instruction"))
	}
}
