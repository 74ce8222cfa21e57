package debug

import (
	"strings"

	"piton-lsp/internal/frontend/pitonlang/profile"
	"piton-lsp/internal/language/debugging"
	"piton-lsp/internal/language/travel"
	"piton-lsp/internal/shared/controlflow"
	"piton-lsp/internal/shared/sourcemap"
	"piton-lsp/piton"
	"piton-lsp/syntax/source"
)

// A sourceView divides generated code into the statements of the source that a map leads to.
//
// A map says only where each instruction came from, so a statement is taken to start wherever control
// can arrive from code with another origin. Two kinds of instruction are hidden from steps and
// breakpoints. One is code without an origin. The other is the JUMP that closes a loop or the NO-OP
// that carries a label, which would otherwise make a second stop on the line of a "while" or an "if".
type sourceView struct {
	state *piton.State
	// files has the sources.
	files map[*source.File]bool
	// shown has the place that the user sees for each instruction, by program and offset. It is the
	// zero span for one that is hidden.
	shown [][]source.Span
	roles [][]travel.Role
	// lineStarts has the instructions at which control comes to each line of a source.
	lineStarts map[sourceLine][]piton.Place
}

// A sourceLine names its file, because two maps may each bring a text of their own for it.
type sourceLine struct {
	file   string
	number int
}

func lineOf(span source.Span) sourceLine { return sourceLine{span.File.Name, span.Line()} }

// readableOrigins leaves out each source that is missing, and for which the map has only a blank
// stand-in. Stepping through the Piton tells more than stepping through an empty page.
func readableOrigins(state *piton.State, origins sourcemap.Origins) sourcemap.Origins {
	hasText := sourcesOf(state, origins)
	for file := range hasText {
		hasText[file] = strings.TrimSpace(file.Text) != ""
	}
	return func(span source.Span) source.Span {
		origin := origins.Of(span)
		if !hasText[origin.File] {
			return source.Span{}
		}
		return origin
	}
}

// sourcesOf returns the files that a state's instructions were compiled from.
func sourcesOf(state *piton.State, origins sourcemap.Origins) map[*source.File]bool {
	files := map[*source.File]bool{}
	for _, program := range state.Programs {
		for i := range program.Body {
			if origin := origins.Of(program.Body[i].Span()); origin.File != nil {
				files[origin.File] = true
			}
		}
	}
	return files
}

// IsCompiledFrom implements debugging.Mapped.
func (d *Target) IsCompiledFrom(file *source.File) bool {
	return d.sources != nil && d.sources.files[file]
}

// newSourceView returns nil if no instruction has an origin.
func newSourceView(state *piton.State, origins sourcemap.Origins) *sourceView {
	generated := profile.GeneratedFiles(state, origins)
	if len(generated) == 0 {
		return nil
	}
	v := &sourceView{state: state, files: sourcesOf(state, origins), lineStarts: map[sourceLine][]piton.Place{}}
	for p, program := range state.Programs {
		shown := shownSpans(program, origins, generated)
		roles := make([]travel.Role, len(shown))
		for offset, arrival := range arrivals(program, shown) {
			switch span := shown[offset]; {
			case span.File == nil:
				roles[offset] = travel.Hidden
			case !isGenerated(program, offset, generated):
				roles[offset] = travel.StartsStatement
			case arrival.fromOtherLine:
				roles[offset] = travel.StartsStatement
				v.lineStarts[lineOf(span)] = append(v.lineStarts[lineOf(span)], piton.Place{Program: p, Offset: offset})
			case arrival.fromOtherStatement:
				roles[offset] = travel.StartsStatement
			default:
				roles[offset] = travel.InStatement
			}
		}
		v.shown = append(v.shown, shown)
		v.roles = append(v.roles, roles)
	}
	return v
}

func isGenerated(program *piton.Program, offset int, generated map[*source.File]bool) bool {
	return generated[program.Body[offset].Span().File]
}

// shownSpans returns one row of sourceView.shown. An instruction that someone wrote stands for itself.
func shownSpans(program *piton.Program, origins sourcemap.Origins, generated map[*source.File]bool) []source.Span {
	isGlue := func(offset int) bool {
		return program.Body[offset].Op == piton.Jump || program.Body[offset].Op == piton.NoOp
	}
	shown := make([]source.Span, len(program.Body))
	doesWork := map[source.Span]bool{}
	for offset := range program.Body {
		shown[offset] = program.Body[offset].Span()
		if isGenerated(program, offset, generated) {
			shown[offset] = origins.Of(shown[offset])
		}
		if !isGlue(offset) {
			doesWork[shown[offset]] = true
		}
	}
	// A statement that is nothing but glue, such as "skip" or "break", still gets its stop.
	for offset, span := range shown {
		if isGlue(offset) && doesWork[span] {
			shown[offset] = source.Span{}
		}
	}
	return shown
}

// An arrival says from where control may come to an instruction.
type arrival struct{ fromOtherStatement, fromOtherLine bool }

// arrivals returns the arrival of each instruction that is not hidden.
func arrivals(program *piton.Program, shown []source.Span) []arrival {
	found := make([]arrival, len(shown))
	// Hidden code passes on where control came from. Two different lines are enough to tell that
	// one of them differs from any later line, which bounds the work.
	passed := make([][]source.Span, len(shown))
	type edge struct {
		from source.Span
		to   int
	}
	pending := []edge{{to: 0}}
	leave := func(offset int, from source.Span) {
		for _, to := range successors(program, offset) {
			pending = append(pending, edge{from, to})
		}
	}
	isReached := make([]bool, len(shown))
	for offset, span := range shown {
		if span.File != nil {
			leave(offset, span)
		}
	}
	for len(pending) > 0 {
		e := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		isReached[e.to] = true
		if span := shown[e.to]; span.File != nil {
			found[e.to].fromOtherStatement = found[e.to].fromOtherStatement || e.from != span
			found[e.to].fromOtherLine = found[e.to].fromOtherLine || !isSameLine(e.from, span)
		} else if isNews(passed[e.to], e.from) {
			passed[e.to] = append(passed[e.to], e.from)
			leave(e.to, e.from)
		}
	}
	// What no edge leads to is reached through a PC on the stack, if at all.
	for offset := range found {
		if !isReached[offset] {
			found[offset] = arrival{true, true}
		}
	}
	return found
}

func isSameLine(a, b source.Span) bool {
	return a == b || a.File != nil && a.File == b.File && a.Line() == b.Line()
}

// isNews reports whether a span adds to those that have passed through a hidden instruction: it is the
// first, the first other one, or the first from another line.
func isNews(passed []source.Span, span source.Span) bool {
	switch len(passed) {
	case 0:
		return true
	case 1:
		return span != passed[0]
	case 2:
		return isSameLine(passed[0], passed[1]) && !isSameLine(passed[0], span)
	}
	return false
}

// successors returns the offsets that may run next in the same frame, as far as the text tells.
func successors(program *piton.Program, offset int) []int {
	ins := &program.Body[offset]
	next := controlflow.AppendTargets(nil, program, ins)
	if !ins.Op.MayEndProgram() && offset+1 < len(program.Body) {
		next = append(next, offset+1)
	}
	return next
}

func (v *sourceView) roleOf(at piton.Place) travel.Role {
	// A processor also runs preludes and postludes, and may leave the code.
	if at.Program < 0 || at.Offset < 0 || at.Offset >= len(v.roles[at.Program]) {
		return travel.Hidden
	}
	return v.roles[at.Program][at.Offset]
}

// statements returns those of the sources, for the line table.
func (v *sourceView) statements(sites siteMap) []debugging.Statement {
	var statements []debugging.Statement
	for p, program := range v.state.Programs {
		for offset, span := range v.shown[p] {
			if v.roles[p][offset] == travel.StartsStatement && span != program.Body[offset].Span() {
				statements = append(statements, debugging.Statement{Span: span, Site: sites.siteOf(piton.Place{Program: p, Offset: offset}), Procedure: p})
			}
		}
	}
	return statements
}
