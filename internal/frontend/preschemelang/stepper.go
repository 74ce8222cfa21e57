package preschemelang

import (
	"fmt"
	"strings"

	"piton-lsp/internal/frontend/schemelang/profile"
	"piton-lsp/scheme/prescheme/bytecode"
	"piton-lsp/scheme/prescheme/machine"
	"piton-lsp/scheme/prescheme/origin"
	"piton-lsp/syntax/words"
)

// A stepper is the schemerun.Stepper of the abstract machine. The code must be lowered without inlining.
type stepper struct {
	machine *machine.Abstract
	program *bytecode.Program
	profile *profile.Profile
	// places has that of each instruction, or nil for one that no text stands for.
	places []*profile.Place
}

func newStepper(m *machine.Abstract, program *bytecode.Program, p *profile.Profile) *stepper {
	s := &stepper{m, program, p, make([]*profile.Place, len(program.Code))}
	p.Call(p.PlaceOf(program.File.Span(0, 0), nil))
	for address, from := range program.Origins {
		// The prelude makes room for the variables of procedures that nothing has called yet.
		if site := from.Site; site.At.File != nil && address < program.Body {
			s.places[address] = p.PlaceOf(site.At, nil)
		} else if site.At.File != nil {
			s.places[address] = p.PlaceOf(site.At, site.Procedure)
		}
	}
	return s
}

func (s *stepper) Locate() {
	if place := s.places[s.machine.PC()]; place != nil {
		s.profile.MoveTo(place)
	}
}

func (s *stepper) Instruction() string { return s.program.Disassemble(s.machine.PC()) }

func (s *stepper) Step() {
	ins := &s.program.Code[s.machine.PC()]
	s.machine.Step()
	if ins.Op != bytecode.TailCall || !s.machine.Running() {
		return
	}
	switch ins.Transfer {
	case origin.Return:
		s.profile.Return()
	case origin.Call:
		s.profile.Wait()
		s.enter()
	case origin.TailCall:
		s.enter()
	}
}

// enter counts a call, unless it is a loop's, or that of a primitive which was passed as a value.
func (s *stepper) enter() {
	site := s.program.ProcedureAt(s.machine.PC()).Site
	if lambda := site.Procedure; lambda != nil && !lambda.Loop && (site.Generated || site.At == lambda.At) {
		s.profile.Call(s.profile.PlaceOf(lambda.At, lambda))
	}
}

// Effect shows the top of the stack, as Piton's trace does.
func (s *stepper) Effect() string {
	const shown = 4
	stack := s.machine.Stack()
	if len(stack) == 0 {
		return "[]"
	}
	var values []string
	if len(stack) > shown {
		values = append(values, fmt.Sprintf("…%d", len(stack)-shown))
	}
	for _, value := range stack[max(0, len(stack)-shown):] {
		values = append(values, words.Clip(s.machine.Print(value), 40))
	}
	return "[" + strings.Join(values, " ") + "]" + words.TopLast
}
