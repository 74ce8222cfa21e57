package picture

import (
	"fmt"

	"piton-lsp/internal/frontend/pitonlang/ladder"
	"piton-lsp/internal/frontend/pitonlang/ladder/tagged"
	"piton-lsp/internal/language/moment"
	"piton-lsp/piton"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// A scene is the ladder just after a Piton step or an i-code, with what it was just before.
type scene struct {
	*climber
	query moment.Query
	// linesOf is that of the Run.
	linesOf func(*piton.Instruction) (file *source.File, first, last int)
	// When the squares commute, these two also tell what P and M held.
	oldR, oldI tagged.State
	// icodes counts the i-codes of the Piton step at hand, and icodesRun those that have run.
	icodes, icodesRun int
}

// newScene notes the state of a ladder that is about to step.
func newScene(c *climber) *scene {
	return &scene{climber: c, oldR: c.R.State.Clone(), oldI: c.I.State.Clone(), icodes: c.R.Clock()}
}

func (s *scene) draw() *moment.Moment {
	drawn := &moment.Moment{
		At: moment.Position{Step: s.Steps()}, Clock: s.M.Instructions, Target: s.M.Target.Name(),
		Source: s.sourceOf(s.P.PC()), Machines: s.machines(),
		Sections: []moment.Section{s.registers(), s.tempStack(), s.ctrlStack()},
	}
	if !s.Between() {
		drawn.At.ICode = uint64(s.icodesRun)
	}
	if len(s.Source.Areas) > 0 {
		drawn.Sections = append(drawn.Sections, s.data())
	}
	for square := range drawn.Squares {
		drawn.Squares[square] = s.square(ladder.Square(square))
	}
	return drawn
}

func (s *scene) machines() (all moment.Levels[moment.Machine]) {
	all.P, all.R = s.pitonCode(s.P.PC(), s.P.PSW()), s.pitonCode(s.R.PC.Place(), s.R.PSW)
	all.I, all.M = s.compiledCode()
	if !s.Between() {
		all.I.Ran = fmt.Sprintf("%d of %d i-codes", s.icodesRun, s.icodes)
		all.M.Ran = fmt.Sprintf("%d of %d instructions", s.icodesRun, s.icodes)
	} else if s.Steps() > 0 {
		all.P.Ran = s.instructionText(s.oldR.PC.Place())
		all.R.Ran = all.P.Ran
		if !piton.IsError(s.P.PSW()) {
			all.I.Ran, all.M.Ran = words.Count(s.icodesRun, "i-code"), words.Count(s.icodesRun, "instruction")
		}
	}
	return all
}

var agreements = [...]string{
	ladder.PToR: "P's new state, laid out in memory, is R's new state, apart from dead cells, X, Y and the flags.",
	ladder.RToI: "R's new state, with its programs compiled, is exactly I's new state.",
	ladder.IToM: "I's new state, linked into words, is exactly M's new state.",
}

func (s *scene) square(square ladder.Square) moment.Square {
	switch d := s.Verdicts[square].Difference; {
	case d != nil:
		detail := fmt.Sprintf("%s is %s from %s, but %s on %s.", d.What, d.Upper, square.Upper(), d.Lower, square.Lower())
		return moment.Square{Status: moment.Differs, Detail: words.Printable(words.Clip(detail, 400))}
	case !s.Between() && square != ladder.IToM:
		return moment.Square{Status: moment.Waiting, Detail: "P and R take a Piton instruction in one step, so they wait until I has run all of its i-codes."}
	case s.Between() && s.Steps() == 0:
		return moment.Square{Status: moment.Start, Detail: fmt.Sprintf("%s starts as the map %v of %s's state.", square.Lower(), square, square.Upper())}
	case piton.IsError(s.P.PSW()):
		return moment.Square{Status: moment.Unpromised, Detail: "The theorem covers only steps that succeed on P, so I and M do not take this one."}
	}
	return moment.Square{Status: moment.Commutes, Detail: agreements[square]}
}

// endNote says why the run stops here.
func (s *scene) endNote() string {
	switch failure := s.P.Failure(); {
	case !s.Commutes():
		return "A square does not commute, which is a fault in piton-lsp. Point at it to see the difference."
	case failure != nil:
		return words.Printable(words.Clip(fmt.Sprintf("%s: %s", s.P.PSW(), failure.Reason), 400))
	case s.P.Running():
		return fmt.Sprintf("The run goes on, but the picture follows only its first %s.", words.Count(s.Steps(), "step"))
	case piton.IsError(s.P.PSW()):
		return "The state starts with the psw " + shown(s.P.PSW()) + ", so it takes no step."
	}
	return fmt.Sprintf("The run has halted, after %s and %s.", words.Count(s.Steps(), "Piton step"), words.Count(s.M.Instructions, "i-code"))
}
