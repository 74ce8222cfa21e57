package guess

import (
	"fmt"
	"slices"
	"strings"

	"piton-lsp/internal/shared/terms"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// A speller turns a draft into the term that the checker would make of its text in an :invariant.
type speller struct {
	*routine
	// scope gives the new name of each bound name around the part at hand.
	scope []binding
	// used lists the names of the draft's values, which no bound name may hide.
	used []string
	// isHidden is set if the draft has a name that means something else in an invariant.
	isHidden bool
}

// spell returns a draft as the term of an :invariant, or nil if no invariant can express it.
func (r *routine) spell(draft *term) *term {
	s := &speller{routine: r}
	for _, name := range parts(is(contract.Taken, contract.Area, contract.AreaStart, contract.Truth), draft) {
		s.used = append(s.used, name.String())
	}
	spelled := s.spell(bindOutsideOld(draft), false)
	if s.isHidden {
		return nil
	}
	return spelled
}

// bindOutsideOld moves the values at the label out of each OLD, and into a LET around the draft.
func bindOutsideOld(draft *term) *term {
	var values []*term
	for _, old := range parts(is(contract.Old), draft) {
		rewrite(old.Args[0], func(part *term) *term {
			isSum := is(contract.Add, contract.Subtract)(part) && !has(part, contract.Bound, contract.Cell, contract.Area, contract.Call)
			if is(contract.Local, contract.Stack)(part) || isSum && has(part, contract.Local, contract.Stack) {
				include(&values, part)
				return part
			}
			return nil
		})
	}
	if values == nil {
		return draft
	}
	var args []*term
	for i, value := range values {
		args = append(args, terms.BoundName(fmt.Sprint("D", mark, "let", i)), value)
	}
	body := rewrite(draft, func(part *term) *term {
		if i := slices.IndexFunc(values, func(value *term) bool { return same(part, value) }); i >= 0 {
			return args[2*i]
		}
		return nil
	})
	return apply(contract.Let, append(args, body)...)
}

func (s *speller) spell(t *term, isOld bool) *term {
	switch t.Op {
	case contract.Taken:
		return s.taken(t, isOld)
	case contract.Bound:
		for _, b := range slices.Backward(s.scope) {
			if b.name == t.Name {
				return b.value
			}
		}
	case contract.Area, contract.AreaStart, contract.Truth:
		s.isHidden = s.isHidden || s.localNamed(t.String()) >= 0
	}
	args := make([]*term, len(t.Args))
	last, around := len(args)-1, len(s.scope)
	// Only the last argument of a LET or a range sees the names that it binds.
	for i, arg := range t.Args {
		if i < last && !terms.IsBinder(t, i) {
			args[i] = s.spell(arg, isOld)
		}
	}
	for i, arg := range t.Args {
		if terms.IsBinder(t, i) {
			args[i] = terms.BoundName(s.freshName(arg.Name))
			s.scope = append(s.scope, binding{arg.Name, args[i]})
		}
	}
	if last >= 0 {
		args[last] = s.spell(t.Args[last], isOld || t.Op == contract.Old)
	}
	s.scope = s.scope[:around]
	return &term{Op: t.Op, Args: args, Value: t.Value, Name: t.Name, Index: t.Index, Tag: t.Tag, Definition: t.Definition}
}

// taken spells a name from :takes, so that it means the value on the call. If that value is an
// argument, an invariant must use the formal's name, inside OLD if the code may change the formal.
func (s *speller) taken(t *term, isOld bool) *term {
	spelled := &term{Op: contract.Taken, Name: t.Name, Index: t.Index, Tag: t.Tag}
	local := s.localNamed(t.Name)
	if formal := s.formalOf(t); formal >= 0 {
		spelled.Name = s.program.Locals[formal].Name
		if !isOld && !s.isAssigned[formal] {
			return s.local(formal)
		}
	} else if local < 0 {
		return spelled
	} else if local < s.program.Formals {
		s.isHidden = true
	}
	if isOld {
		return spelled
	}
	return &term{Op: contract.Old, Args: []*term{spelled}, Tag: t.Tag}
}

// freshName returns a name like a draft's, which hides no other.
func (s *speller) freshName(marked string) string {
	stem, _, _ := strings.Cut(marked, mark)
	isTaken := func(name string) bool {
		isBound := slices.ContainsFunc(s.scope, func(b binding) bool { return b.value.Name == name })
		return isBound || s.localNamed(name) >= 0 || slices.Contains(s.used, name)
	}
	for _, name := range []string{stem, "P", "Q", "U", "V"} {
		if !isTaken(name) {
			return name
		}
	}
	for n := 2; ; n++ {
		if name := fmt.Sprint(stem, n); !isTaken(name) {
			return name
		}
	}
}

// formalOf returns the formal that a taken value binds, or a negative number if it stays on the stack.
func (r *routine) formalOf(taken *term) int {
	return taken.Index - len(r.contract.Takes) + r.program.Formals
}

func (r *routine) local(index int) *term {
	return &term{Op: contract.Local, Name: r.program.Locals[index].Name, Index: index}
}

func (r *routine) localNamed(name string) int {
	return slices.IndexFunc(r.program.Locals, func(l piton.Local) bool { return l.Name == name })
}
