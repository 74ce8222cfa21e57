package reach

import "piton-lsp/scheme"

// This file finds the definitions that compute their value, and yet matter only where their names are used.
// In a file of lines such as
//
//	(define v1 (list 1)) (:test t1 (car v1) 1)
//
// each test would otherwise run every definition, and n tests would take n² time.
//
// Such a definition is independent: it affects no other form, and no other form can change what it reads.
// So it does the same in the run of every test. It might still fail or loop, which would fail every test.
// The caller therefore runs them all once, and leaves them out only if that run ends well.

// Effects is a set of the things that a form may do, by itself or through the globals that it names.
type Effects uint8

const (
	// Mutates is for a change to an object or a local variable.
	Mutates Effects = 1 << iota
	// Escapes is for any other effect, such as input, output or an assignment to a global.
	Escapes
	// readsData is for naming a global whose value was computed, and so may be a mutable object.
	readsData
	// readsChanged is for naming such a global when some top-level form may change its object.
	readsChanged
)

// isVisible reports whether another form could notice the effects. A form that reads no other's data
// can mutate only the objects that it has made itself.
func (e Effects) isVisible() bool { return e&Escapes != 0 || e&Mutates != 0 && e&readsData != 0 }

// A survey holds facts about each top-level form, by its place.
type survey struct {
	forms  []scheme.Expr
	isIdle func(*scheme.Define) bool
	// uses has the definitions of the globals that a form names, and users is the reverse.
	uses, users [][]int
	effects     []Effects
}

// findIndependent returns the independent definitions among the top-level forms, other than the idle ones.
func findIndependent(forms []scheme.Expr, isIdle func(*scheme.Define) bool, effectsOf func(name string) Effects) map[*scheme.Define]bool {
	count := len(forms)
	s := &survey{forms: forms, isIdle: isIdle, uses: make([][]int, count), users: make([][]int, count), effects: make([]Effects, count)}
	for place, effects := range s.link(effectsOf) {
		s.spread(place, effects)
	}
	for place, isExposed := range s.exposed() {
		if isExposed && s.computes(place) {
			for _, user := range s.users[place] {
				s.spread(user, readsChanged)
			}
		}
	}
	independent := map[*scheme.Define]bool{}
	for place, effects := range s.effects {
		if s.computes(place) && !effects.isVisible() && effects&readsChanged == 0 {
			independent[forms[place].(*scheme.Define)] = true
		}
	}
	return independent
}

// computes reports whether a form is a definition that is not idle.
func (s *survey) computes(place int) bool {
	define, ok := s.forms[place].(*scheme.Define)
	return ok && !s.isIdle(define)
}

// link fills uses and users, and returns the effects that each form has by itself.
func (s *survey) link(effectsOf func(name string) Effects) []Effects {
	definitions := map[*scheme.Binding][]int{}
	for place, form := range s.forms {
		if define, ok := form.(*scheme.Define); ok {
			definitions[define.Binding] = append(definitions[define.Binding], place)
		}
	}
	own := make([]Effects, len(s.forms))
	for place, form := range s.forms {
		named := map[*scheme.Binding]bool{}
		scheme.Inspect(form, func(e scheme.Expr) bool {
			ref, ok := e.(*scheme.Ref)
			if !ok {
				return true
			}
			own[place] |= effectsOfNaming(ref, effectsOf)
			if named[ref.Binding] {
				return true
			}
			named[ref.Binding] = true
			for _, definition := range definitions[ref.Binding] {
				s.uses[place] = append(s.uses[place], definition)
				s.users[definition] = append(s.users[definition], place)
				if s.computes(definition) {
					own[place] |= readsData
				}
			}
			return true
		})
	}
	return own
}

func effectsOfNaming(ref *scheme.Ref, effectsOf func(name string) Effects) Effects {
	binding := ref.Binding
	switch {
	case binding.Kind != scheme.Global && ref.Writes:
		return Mutates
	case binding.Kind != scheme.Global:
		return 0
	// A global that changes may hold any procedure.
	case binding.Assigned || len(binding.Definitions) > 1:
		return Mutates | Escapes
	}
	// A standard name that the program defines is still the standard procedure until then.
	return effectsOf(binding.Name)
}

// spread adds effects to a form, and to all the forms that lead to it.
func (s *survey) spread(place int, effects Effects) {
	for pending := []int{place}; len(pending) > 0; pending = pending[1:] {
		next := pending[0]
		if s.effects[next]&effects != effects {
			s.effects[next] |= effects
			pending = append(pending, s.users[next]...)
		}
	}
}

// exposed tells, for each form, whether a form that runs and may mutate leads to it.
func (s *survey) exposed() []bool {
	var pending []int
	for place, form := range s.forms {
		_, isDefinition := form.(*scheme.Define)
		if s.effects[place]&Mutates != 0 && (!isDefinition || s.computes(place)) {
			pending = append(pending, s.uses[place]...)
		}
	}
	exposed := make([]bool, len(s.forms))
	for ; len(pending) > 0; pending = pending[1:] {
		if next := pending[0]; !exposed[next] {
			exposed[next] = true
			pending = append(pending, s.uses[next]...)
		}
	}
	return exposed
}

// A Suite chooses the forms for the tests of one program. It is safe for concurrent use.
type Suite struct {
	// Independent has the independent definitions, with the idle ones that they need, in their order.
	Independent []scheme.Expr

	// keeping takes only the idle definitions to be optional, and skipping also the independent ones.
	keeping, skipping *Index
}

// NewSuite takes top-level forms. isIdle is as for [NewIndex]. effectsOf describes the standard procedure
// with a name, and gives 0 for any other name.
func NewSuite(forms []scheme.Expr, isIdle func(*scheme.Define) bool, effectsOf func(name string) Effects) *Suite {
	independent := findIndependent(forms, isIdle, effectsOf)
	s := &Suite{
		keeping:  NewIndex(forms, isIdle),
		skipping: NewIndex(forms, func(define *scheme.Define) bool { return isIdle(define) || independent[define] }),
	}
	var places []int
	for place, form := range forms {
		if define, ok := form.(*scheme.Define); ok && independent[define] {
			places = append(places, place)
		}
	}
	s.Independent = s.keeping.withDefinitions(places)
	return s
}

// Needed is as for an [Index]. With skipIndependent, it treats the independent definitions as idle.
func (s *Suite) Needed(test *scheme.Test, end int, skipIndependent bool) []scheme.Expr {
	if skipIndependent {
		return s.skipping.Needed(test, end)
	}
	return s.keeping.Needed(test, end)
}
