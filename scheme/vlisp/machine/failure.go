package machine

import (
	"fmt"
	"slices"
	"strings"

	"piton-lsp/scheme/vlisp/internal/foreign"
	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/syntax/words"
)

// This file has the messages of failures. Each fail function ends the run and returns false, so that a
// check can be written as: return isGood || s.failSomething().

// The bounds of what a message shows: the bytes of one value, and the number of operands.
const (
	briefBytes   = 80
	mostOperands = 8
)

func (s *state) brief(value sbc.Word) string { return s.Store().Brief(value, briefBytes) }

func (s *state) briefAll(values []sbc.Word) []string {
	var shown []string
	for _, value := range values[:min(len(values), mostOperands)] {
		shown = append(shown, s.brief(value))
	}
	if len(values) > mostOperands {
		shown = append(shown, words.Number(len(values)-mostOperands)+" more")
	}
	return shown
}

// op returns the current instruction, or Empty past the end of the code.
func (s *state) op() sbc.Op {
	if code := s.bodyOf(s.template).code; s.offset < len(code) {
		return sbc.Op(code[s.offset])
	}
	return sbc.Empty
}

// opName is empty while a primitive is only tried, since nothing is reported and there may be no code.
func (s *state) opName() string {
	if s.isTrying {
		return ""
	}
	return strings.TrimPrefix(s.op().String(), "%")
}

func (s *state) failNeeds(what string, found sbc.Word) bool {
	return s.fail("%s needs %s, but found %s", s.opName(), what, s.brief(found))
}

func (s *state) failResult(why string) bool {
	return s.fail("%s of %s %s", s.opName(), words.List(s.briefAll(s.stack), "and"), why)
}

func (s *state) failCall() bool {
	return s.fail("%s is not a procedure, so it cannot be called", s.brief(s.value))
}

// failApply reports that apply could not spread a list. rest is the part at which it stopped: a pair if
// the list is too long, and anything else if it is not a proper list.
func (s *state) failApply(list, rest sbc.Word) bool {
	if s.is(rest, sbc.Pair) {
		return s.failNeeds("a list of at most "+words.Count(mostArguments, "argument"), list)
	}
	return s.failNeeds("a list as its last argument", list)
}

func (s *state) failStackFull() bool {
	return s.fail("the argument stack is full: it holds %s", words.Count(mostArguments, "value"))
}

func (s *state) failUndefinedGlobal(location sbc.Word) bool {
	name := s.store.Text(s.cell(location, 1))
	if why := s.withheld[name]; why != "" {
		return s.failAlone(words.Clip(name, briefBytes) + " has no value: " + why)
	}
	message := words.Clip(name, briefBytes) + " is not defined"
	// If the program has a definition that has not run yet, it does not mean another Scheme's name.
	if advice := foreign.Advice(name); advice != "" && !s.hasCodeToSet(location) {
		message += ": " + advice
	}
	return s.failAlone(message)
}

// hasCodeToSet reports whether any template defines or assigns a global.
func (s *state) hasCodeToSet(location sbc.Word) bool {
	for _, b := range s.bodies {
		index := slices.Index(s.store.Cells(b.template), location)
		for offset := 0; index > 0 && offset+1 < len(b.code); offset += sbc.Op(b.code[offset]).Size() {
			if sbc.Op(b.code[offset]) == sbc.SetGlobal && int(b.code[offset+1]) == index {
				return true
			}
		}
	}
	return false
}

func (s *state) failUndefinedLocal(back, over int) bool {
	scope := s.bodyOf(s.template).info.SiteAt(s.offset).Scope
	for ; scope != nil && back > 0; back-- {
		scope = scope.Outer
	}
	name := "a local variable"
	if scope != nil && over >= 1 && over <= len(scope.Names) && scope.Names[over-1] != "" {
		name = words.Clip(scope.Names[over-1], briefBytes)
	}
	return s.failAlone(name + " is used before its definition has run")
}

// failError reports a call of error or abort. The message is shown as display would, and the other
// arguments as write would. The library's own errors also name the user's expression.
func (s *state) failError(op sbc.Op, args []sbc.Word) bool {
	const messageBytes = 500
	if op == sbc.Abort && len(args) == 0 {
		return s.fail("the program aborted")
	}
	parts := s.briefAll(args)
	if s.is(args[0], sbc.String) {
		parts[0] = words.Clip(s.store.Text(args[0]), messageBytes)
	}
	if op == sbc.Error {
		return s.failAlone(strings.Join(parts, " "))
	}
	return s.fail("%s", strings.Join(parts, " "))
}

// failArity reports a wrong number of arguments. most is -1 if there is no upper bound.
func (s *state) failArity(least, most int) bool {
	b := s.bodyOf(s.template)
	// check-args>= knows only the lower bound, but a primitive may have an upper one too.
	if op, ok := b.primitive(); ok && most < 0 {
		most = op.Info().Most
	}
	takes := fmt.Sprintf("%d to %d arguments", least, most)
	switch most {
	case -1:
		takes = "at least " + words.Count(least, "argument")
	case least:
		takes = words.Count(least, "argument")
	case least + 1:
		takes = fmt.Sprintf("%d or %d arguments", least, most)
	}
	name := s.procedureName(b)
	s.fail("%s takes %s, but was given %s", name, takes, words.Number(len(s.stack)))
	if b.info.At != s.failure.Span {
		s.failure.Note(b.info.At.FirstLine(), "%s is defined here", name)
	}
	return false
}

// primitive returns the opcode of a body that is a primitive's: an argument check of two bytes, the
// opcode, and a return.
func (b *body) primitive() (sbc.Op, bool) {
	if len(b.code) != 4 || sbc.Op(b.code[3]) != sbc.Return {
		return 0, false
	}
	op := sbc.Op(b.code[2])
	return op, op.IsPrimitive()
}

// procedureName names a procedure for a message. Without a source map it looks for a global that holds
// the procedure. Of several it takes the first in alphabetical order, so that the message is always the same.
func (s *state) procedureName(b *body) string {
	if b.info.Name != "" {
		return words.Clip(b.info.Name, briefBytes)
	}
	if b.template == s.escape {
		return "a continuation"
	}
	if op, ok := b.primitive(); ok {
		return op.String()
	}
	found := ""
	for name, location := range s.locations {
		value := s.cell(location, 0)
		if s.is(value, sbc.Closure) && s.cell(value, 0) == b.template && (found == "" || name < found) {
			found = name
		}
	}
	if found == "" {
		return "a procedure"
	}
	return words.Clip(found, briefBytes)
}

// The remaining failures can happen only in a damaged or hand-made image, never in compiled code.

func (s *state) failDamaged(format string, args ...any) bool {
	return s.fail("the image is damaged: at offset %d of the template at address %d, %s", s.offset, s.template.Address(), fmt.Sprintf(format, args...))
}

func (s *state) failEndOfCode() bool {
	return s.failDamaged("the code ends without a return or a call")
}

func (s *state) failOpcode() bool { return s.failDamaged("no rule has the opcode %d", uint8(s.op())) }

func (s *state) failIndex(index int) bool {
	return s.failDamaged("%s has the index %d, where the template has no literal", s.op(), index)
}

func (s *state) failOperand(want sbc.Kind, found sbc.Word) bool {
	return s.failDamaged("%s needs a %s, but found %s", s.op(), want, s.brief(found))
}

func (s *state) failNoLocal(back, over int) bool {
	return s.failDamaged("%s %d %d names no variable of the environment", s.op(), back, over)
}

func (s *state) failStackSize(count int) bool {
	return s.failDamaged("%s %d finds %s on the stack", s.op(), count, words.Count(len(s.stack), "value"))
}
