package reader

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"sync"

	"piton-lsp/piton"
)

// A shape is the outline of one kind of list in a Piton file. It only ranks guesses at a
// slipped parenthesis, so it is much looser than the checker.
type shape struct {
	// fixed must be present. Any number of rest may follow, unless rest is the zero slot.
	fixed []slot
	rest  slot
	// restOnce allows rest only once.
	restOnce bool
	// heads gives a more exact shape by the first item, or nil for a misfit. With strict, any other head is one.
	heads  map[string]*shape
	strict bool
	// These take the shape's place if the list begins with a program's name, a program or an instruction.
	program, programs, code *shape
	// mayBeEmpty allows () in spite of fixed.
	mayBeEmpty bool
	// definitions marks a file or a program segment.
	definitions bool
	// free marks a shape that says so little that indentation must tell where it ends.
	free bool
}

// A slot says what may stand at one position of a list.
type slot struct {
	atoms atoms
	list  *shape
	// quoted is the shape of a list after a quote, where that differs.
	quoted *shape
}

type atoms uint8

const (
	noAtom atoms = iota
	onlyNil
	anyAtom
)

var atom = slot{atoms: anyAtom}

func one(s *shape) slot        { return slot{list: s} }
func listOf(item slot) slot    { return slot{atoms: onlyNil, list: &shape{rest: item}} }
func tuple(items ...slot) slot { return one(&shape{fixed: items}) }

// form is a list of a word and these items, and formOf one that has any number of rest after them.
func form(items ...slot) *shape { return formOf(slot{}, items...) }
func formOf(rest slot, items ...slot) *shape {
	return &shape{fixed: append([]slot{atom}, items...), rest: rest}
}

// choice is a list whose first word must be one of heads.
func choice(rest slot, heads map[string]*shape) *shape {
	return &shape{fixed: []slot{atom}, rest: rest, heads: heads, strict: true}
}

var (
	// anyShape fits everything.
	anyShape = func() *shape {
		s := &shape{free: true}
		s.rest = slot{atoms: anyAtom, list: s}
		return s
	}()
	datum = anyShape.rest
)

// A grammar holds the shapes that others are made of.
type grammar struct {
	object, instruction, program *shape
	area                         slot
}

// fileShape is that of the sequence of top-level forms. Only a broken file needs it.
var fileShape = sync.OnceValue(func() *shape {
	g := grammar{object: objectShape()}
	g.instruction = instructionShape(g.object)
	g.program = formOf(one(g.instruction), listOf(atom), listOf(tuple(atom, one(g.object))), one(g.instruction))
	g.area = one(formOf(one(g.object), one(g.object)))
	return &shape{rest: slot{list: g.topLevel(), quoted: g.program}, free: true, definitions: true}
})

func objectShape() *shape {
	s := &shape{fixed: []slot{atom, datum}, strict: true, heads: map[string]*shape{}}
	for _, tag := range piton.TypeNames() {
		s.heads[tag] = form(atom)
	}
	s.heads["BITV"] = form(one(formOf(atom)))
	s.heads["ADDR"] = form(tuple(atom, atom, atom))
	s.heads["PC"] = s.heads["ADDR"]
	s.heads[":REPEAT"] = form(atom, one(s))
	return s
}

func instructionShape(object *shape) *shape {
	constant := slot{atoms: anyAtom, list: object}
	s := choice(constant, map[string]*shape{})
	for op := range piton.Ops() {
		switch operand := op.Info().Operand; operand {
		case piton.LabelsOperand:
			s.heads[op.String()] = formOf(atom, atom)
		case piton.ConstantOperand:
			s.heads[op.String()] = form(constant)
		default:
			s.heads[op.String()] = form(slices.Repeat([]slot{atom}, len(operand.Names()))...)
		}
	}
	// A comment may be anything, but one that holds an instruction has more likely swallowed it.
	inComment := &shape{rest: datum, free: true, heads: map[string]*shape{}}
	for name := range s.heads {
		inComment.heads[name] = nil
	}
	comment := &shape{rest: slot{atoms: anyAtom, list: inComment}, free: true}
	s.heads["DL"] = form(atom, slot{atoms: anyAtom, list: comment}, one(s))
	return s
}

// term is the slot of a term of the logic.
func (g grammar) term() slot {
	programs := listOf(one(g.program))
	programs.list.definitions = true
	// Quoted data in an event file may be any part of a state, or nothing to do with Piton.
	guess := &shape{free: true, heads: maps.Clone(g.instruction.heads)}
	guess.program, guess.programs, guess.code = g.program, programs.list, &shape{rest: one(g.instruction)}
	guess.rest = slot{atoms: anyAtom, list: guess}
	maps.Copy(guess.heads, g.object.heads)

	call := &shape{fixed: []slot{atom}, free: true, mayBeEmpty: true}
	term := slot{atoms: anyAtom, list: call, quoted: guess}
	call.rest = term
	termFor := func(value slot) slot {
		spelled := *call
		spelled.heads = map[string]*shape{"QUOTE": form(value)}
		return slot{atoms: anyAtom, list: &spelled, quoted: cmp.Or(value.list, &shape{})}
	}
	frame := tuple(listOf(tuple(atom, atom, datum)), one(g.object))
	call.heads = map[string]*shape{
		"P-STATE": form(termFor(one(g.object)), termFor(listOf(frame)), termFor(listOf(one(g.object))),
			termFor(programs), termFor(listOf(g.area)), termFor(atom), termFor(atom), termFor(atom), termFor(atom)),
		"QUOTE": form(guess.rest),
		"COND":  formOf(tuple(term, term), tuple(term, term)),
		"CASE":  formOf(tuple(atom, term), term, tuple(atom, term)),
		"LET":   form(listOf(tuple(atom, term)), term),
	}
	// An instruction or object in a term has lost its quote. Piton's own definition has functions named like a few.
	for name := range g.instruction.heads {
		if !slices.Contains(strings.Fields("DL POP POPN FETCH DEPOSIT ADD-ADDR SUB-ADDR"), name) && !strings.HasSuffix(name, "-BITV") && !strings.HasSuffix(name, "-BOOL") {
			call.heads[name] = nil
		}
	}
	for tag := range strings.FieldsSeq("NAT INT ADDR SUBR") {
		call.heads[tag] = nil
	}
	for arity, names := range []string{1: "CAR CDR CADR ADD1 SUB1 ZEROP NOT LISTP NLISTP LENGTH", 2: "CONS EQUAL LESSP DIFFERENCE IMPLIES", 3: "IF"} {
		for name := range strings.FieldsSeq(names) {
			call.heads[name] = form(slices.Repeat([]slot{term}, arity)...)
		}
	}
	for name, least := range map[string]int{"AND": 2, "OR": 2, "PLUS": 2, "TIMES": 2, "APPEND": 2, "LIST": 1} {
		call.heads[name] = formOf(term, slices.Repeat([]slot{term}, least)...)
		call.heads[name].free = true
	}
	return term
}

func (g grammar) topLevel() *shape {
	data, call, term := formOf(g.area), formOf(one(g.object), atom), g.term()
	expectation := choice(datum, map[string]*shape{":DATA": data, ":TEMP-STK": formOf(one(g.object)), ":PSW": form(atom)})
	clause := choice(datum, map[string]*shape{":DATA": data, ":CALL": call, ":EXPECT": formOf(one(expectation))})

	top := &shape{fixed: g.program.fixed, rest: g.program.rest, heads: map[string]*shape{}}
	for name := range g.instruction.heads {
		top.heads[name] = nil
	}
	for _, event := range events {
		top.heads[event] = anyShape
	}
	for name := range strings.FieldsSeq(":INCLUDE :DIALECT :WORD-SIZE :MAX-CTRL-STK-SIZE :MAX-TEMP-STK-SIZE DISABLE ENABLE") {
		top.heads[name] = form(atom)
	}
	withHints := func(items ...slot) *shape {
		s := formOf(listOf(one(formOf(datum))), items...)
		s.restOnce, s.free = true, true
		return s
	}
	maps.Copy(top.heads, map[string]*shape{
		":DATA": data, ":ENTRY": call, ":TEST": formOf(one(clause), atom),
		"P-STATE": term.list.heads["P-STATE"], "QUOTE": form(one(g.program)),
		"DEFN": withHints(atom, listOf(atom), term), "PROVE-LEMMA": withHints(atom, listOf(atom), term),
	})
	return top
}
