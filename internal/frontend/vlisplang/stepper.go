package vlisplang

import (
	"cmp"
	"slices"

	"piton-lsp/internal/frontend/schemelang/profile"
	"piton-lsp/scheme"
	"piton-lsp/scheme/vlisp"
	"piton-lsp/scheme/vlisp/machine"
	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/scheme/vlisp/standard"
	"piton-lsp/syntax/source"
)

// A stepper is the schemerun.Stepper of the finite machine. It learns of a template when the run first
// comes to it, and so covers the files that are loaded. No template ever moves, so its word names it.
type stepper struct {
	machine   *machine.Finite
	profile   *profile.Profile
	templates map[sbc.Word]*template
	// lambdas has each file's procedures, by their text.
	lambdas map[*source.File]map[source.Span]*scheme.Lambda
	// current and offset name the next instruction, and last is the opcode of the one before.
	current *template
	offset  int
	last    sbc.Op
}

type template struct {
	word sbc.Word
	info *sbc.TemplateInfo
	code []byte
	// places has that of each byte of the user's code, and is nil for the library's.
	places []*profile.Place
	// entry is the place at which a call of it starts a procedure. It is nil if its steps belong to the
	// caller's, as those of a primitive, a loop or a piece of a large procedure do.
	entry *profile.Place
}

// These are the compiler's names for an image's first code, which gives the standard procedures to their
// globals, and for the forms of its file.
const startUp, topLevel = "start-up", "top level"

func newStepper(m *machine.Finite, p *profile.Profile) *stepper {
	s := &stepper{machine: m, profile: p, templates: map[sbc.Word]*template{}, lambdas: map[*source.File]map[source.Span]*scheme.Lambda{}}
	s.current = s.templateOf(m.Registers().Template)
	p.Call(p.Standard(startUp))
	return s
}

func (s *stepper) templateOf(word sbc.Word) *template {
	if known := s.templates[word]; known != nil {
		return known
	}
	store := s.machine.Store()
	t := &template{word: word, info: s.machine.Source(word), code: store.AppendBytes(nil, store.Cells(word)[0])}
	s.templates[word] = t
	takesArguments := sbc.Op(t.code[0]) == sbc.CheckArgs || sbc.Op(t.code[0]) == sbc.CheckLeastArgs
	if t.info.At.File == nil {
		isPrimitive := takesArguments && len(t.code) == 4 && sbc.Op(t.code[2]).IsPrimitive()
		if t.info.Name == startUp || standard.Has(t.info.Name) && !isPrimitive {
			t.entry = s.profile.Standard(t.info.Name)
		}
		return t
	}
	lambda := s.lambdasIn(t.info.At.File)[t.info.At]
	if t.info.Name == topLevel {
		// In a file of one definition, the top level and the procedure have the same text.
		lambda = nil
	}
	t.places = make([]*profile.Place, len(t.code))
	for offset := range t.places {
		t.places[offset] = s.profile.PlaceOf(cmp.Or(t.info.SiteAt(offset).At, t.info.At), lambda)
	}
	if takesArguments && lambda != nil && !lambda.Loop {
		t.entry = t.places[0]
	}
	return t
}

func (s *stepper) lambdasIn(file *source.File) map[source.Span]*scheme.Lambda {
	if s.lambdas[file] == nil {
		s.lambdas[file] = map[source.Span]*scheme.Lambda{}
		scheme.Parse(file, scheme.VLISP).Inspect(func(e scheme.Expr) bool {
			if lambda, ok := e.(*scheme.Lambda); ok {
				s.lambdas[file][lambda.At] = lambda
			}
			return true
		})
	}
	return s.lambdas[file]
}

func (s *stepper) Locate() {
	if s.current.places != nil {
		s.profile.MoveTo(s.current.places[s.offset])
	}
}

func (s *stepper) Instruction() string {
	return vlisp.Disassemble(s.machine.Store(), s.current.word, s.current.info, s.offset)
}

func (s *stepper) Step() {
	from := s.current
	s.last = sbc.Op(from.code[s.offset])
	if s.last == sbc.Return && s.profile.Depth() == 0 {
		s.findContinuations()
	}
	s.machine.Step()
	if !s.machine.Running() {
		return
	}
	registers := s.machine.Registers()
	s.offset = registers.Offset
	if registers.Template != from.word {
		s.current = s.templateOf(registers.Template)
	}
	switch s.last {
	case sbc.MakeCont:
		s.profile.Wait()
	case sbc.Return:
		s.profile.Return()
	case sbc.PrimitiveThrow:
		s.findContinuations()
	case sbc.Call, sbc.Apply, sbc.CallCC, sbc.Load:
		if s.current.entry != nil {
			s.profile.Call(s.current.entry)
		} else if from.info.Name == startUp && from.places == nil && s.current.places != nil {
			s.profile.Call(s.current.places[0])
		}
	}
}

// findContinuations reads the machine's own continuations, after a jump to a captured one. To bound the
// cost of a jump it reads only the innermost, and reads more once the run has returned to all of those.
func (s *stepper) findContinuations() {
	const most = 128
	var found []profile.Continuation
	areAll := true
	for k := range s.machine.Continuations() {
		if len(found) == most {
			areAll = false
			break
		}
		t := s.templateOf(k.Template)
		at := t.entry
		if t.places != nil {
			// One byte back from where it goes on is within the call.
			at = t.places[k.Offset-1]
		} else if at == nil {
			at = s.profile.Standard("a standard procedure")
		}
		found = append(found, profile.Continuation{At: at, HasCalled: k.HasCalled})
	}
	slices.Reverse(found)
	s.profile.Replace(found, areAll)
}

// Effect shows the value register, after an instruction that gives it a value.
func (s *stepper) Effect() string {
	switch s.last {
	case sbc.Literal, sbc.Global, sbc.Local, sbc.MakeClosure, sbc.MakeRestList, sbc.Return:
	case sbc.Apply, sbc.CallCC, sbc.Load:
		return ""
	default:
		if !s.last.IsPrimitive() {
			return ""
		}
	}
	return "⇒ " + s.machine.Store().Brief(s.machine.Registers().Value, 60)
}
