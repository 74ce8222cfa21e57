package runtext

import (
	"fmt"
	"slices"

	"piton-lsp/backend"
	"piton-lsp/piton"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/words"
)

// Of a longer chain of calls, so many notes at each end are kept.
const (
	innerNotes = 24
	outerNotes = 8
)

// A callGroup is one call in progress, or all those of one recursion.
type callGroup struct {
	// frame is the index of the innermost frame that the calls made.
	frame, calls int
	// members are the programs of a recursion.
	members []int32
}

// NoteCalls adds a run's calls in progress to a diagnostic, innermost first. A recursion has one note.
func NoteCalls(d *diag.Diagnostic, run *backend.Run) {
	state := run.Final
	groups := groupCalls(state)
	if len(groups) > innerNotes+outerNotes+1 {
		middle := groups[innerNotes : len(groups)-outerNotes]
		merged := callGroup{frame: middle[0].frame}
		for _, group := range middle {
			merged.calls += group.calls
		}
		groups = slices.Replace(groups, innerNotes, len(groups)-outerNotes, merged)
	}
	for _, group := range groups {
		frame := state.Frames.At(group.frame)
		call := frame.Return
		call.Offset = max(0, call.Offset-1)
		d.Note(state.Instruction(call).Span().FirstLine(), "%s called from %s%s",
			state.Programs[frame.Program].Name, state.Programs[call.Program].Name, group.extent(state))
	}
}

// groupCalls lists the calls in progress, innermost first. A recursion reaches out to the outermost
// frame of any program in it, so it is one group whichever calls it took in whichever order.
func groupCalls(state *piton.State) []callGroup {
	programs := make([]int32, state.Frames.Len)
	outermost := make([]int, len(state.Programs))
	for i := len(programs) - 1; i >= 0; i-- {
		programs[i] = int32(state.Frames.At(i).Program)
		outermost[programs[i]] = i
	}
	var groups []callGroup
	for inner := len(programs) - 1; inner > 0; {
		outer := inner
		var members []int32
		for i := inner; i >= outer; i-- {
			outer = min(outer, outermost[programs[i]])
			if outermost[programs[i]] == i {
				members = append(members, programs[i])
			}
		}
		if inner-outer > len(members) {
			slices.Reverse(members)
			groups = append(groups, callGroup{inner, inner - outer, members})
			inner = outer
		}
		// What goes round once at most is clearer call by call. The last of these calls leads into the group.
		for ; inner >= max(outer, 1); inner-- {
			groups = append(groups, callGroup{frame: inner, calls: 1})
		}
	}
	return groups
}

// extent continues a note with what a group holds beyond its innermost call.
func (g callGroup) extent(state *piton.State) string {
	const mostNames = 5
	switch {
	case g.calls == 1:
		return ""
	case len(g.members) == 0:
		return ", inside " + words.Count(g.calls-1, "more call")
	case len(g.members) == 1:
		return fmt.Sprintf(": a recursion %s deep", words.Count(g.calls, "call"))
	}
	var names []string
	for _, program := range g.members[:min(len(g.members), mostNames)] {
		names = append(names, state.Programs[program].Name)
	}
	if len(g.members) > mostNames {
		names = append(names, words.Number(len(g.members)-mostNames)+" more")
	}
	return fmt.Sprintf(": a recursion of %s, %s deep", words.List(names, "and"), words.Count(g.calls, "call"))
}
