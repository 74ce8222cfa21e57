package reader

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"piton-lsp/piton"
	"piton-lsp/syntax/reader"
)

// Piton's grammar only ranks guesses at a missing or extra parenthesis, so it is much looser than the checker.
type (
	shape = reader.Shape
	slot  = reader.Slot
)

var atom = slot{Atoms: reader.AnyAtom}

func one(s *shape) slot        { return slot{List: s} }
func listOf(item slot) slot    { return slot{Atoms: reader.OnlyNil, List: &shape{Rest: item}} }
func tuple(items ...slot) slot { return one(&shape{Fixed: items}) }

// form is a list of a word and these items, and formOf one that has any number of rest after them.
func form(items ...slot) *shape { return formOf(slot{}, items...) }
func formOf(rest slot, items ...slot) *shape {
	return &shape{Fixed: append([]slot{atom}, items...), Rest: rest}
}

// choice is a list whose first word must be one of heads.
func choice(rest slot, heads map[string]*shape) *shape {
	return &shape{Fixed: []slot{atom}, Rest: rest, Heads: heads, Strict: true}
}

var (
	datum    = reader.AnyDatum()
	anyShape = datum.List
)

// A grammar holds the shapes that others are made of.
type grammar struct {
	object, instruction, program *shape
	area                         slot
}

// repairGrammar builds the grammar. Only a broken file needs it.
func repairGrammar() reader.Grammar {
	g := grammar{object: objectShape()}
	g.instruction = instructionShape(g.object)
	g.program = formOf(one(g.instruction), listOf(atom), listOf(tuple(atom, one(g.object))), one(g.instruction))
	g.area = one(formOf(one(g.object), one(g.object)))
	top := g.topLevel()
	return reader.Grammar{
		File:         &shape{Rest: slot{List: top, Quoted: g.program}, Free: true, Definitions: true},
		TopLevelOnly: events,
		IsDefinition: func(words [3]string) bool { return isDefinition(top, words) },
		ExtraOpen:    extraOpen,
	}
}

func objectShape() *shape {
	s := &shape{Fixed: []slot{atom, datum}, Strict: true, Heads: map[string]*shape{}}
	for _, tag := range piton.TypeNames() {
		s.Heads[tag] = form(atom)
	}
	s.Heads["BITV"] = form(one(formOf(atom)))
	s.Heads["ADDR"] = form(tuple(atom, atom, atom))
	s.Heads["PC"] = s.Heads["ADDR"]
	s.Heads[":REPEAT"] = form(atom, one(s))
	return s
}

func instructionShape(object *shape) *shape {
	constant := slot{Atoms: reader.AnyAtom, List: object}
	s := choice(constant, map[string]*shape{})
	for op := range piton.Ops() {
		switch operand := op.Info().Operand; operand {
		case piton.LabelsOperand:
			s.Heads[op.String()] = formOf(atom, atom)
		case piton.ConstantOperand:
			s.Heads[op.String()] = form(constant)
		default:
			s.Heads[op.String()] = form(slices.Repeat([]slot{atom}, len(operand.Names()))...)
		}
	}
	// A comment may be anything, but one that holds an instruction has more likely swallowed it.
	inComment := &shape{Rest: datum, Free: true, Heads: map[string]*shape{}}
	for name := range s.Heads {
		inComment.Heads[name] = nil
	}
	comment := &shape{Rest: slot{Atoms: reader.AnyAtom, List: inComment}, Free: true}
	s.Heads["DL"] = form(atom, slot{Atoms: reader.AnyAtom, List: comment}, one(s))
	return s
}

func contractShape() *shape {
	compound := choice(datum, map[string]*shape{"NAT": form(atom, atom), "INT": form(atom, atom)})
	valueType := slot{Atoms: reader.AnyAtom, List: compound}
	compound.Heads["ADDR"] = form(valueType)
	parameters := formOf(tuple(atom, valueType))

	term := contractTerm()
	conditions := formOf(term)
	clause := choice(datum, map[string]*shape{
		":TAKES": parameters, ":RETURNS": parameters, ":REQUIRES": conditions, ":ENSURES": conditions,
		":CHANGES":   formOf(slot{Atoms: reader.AnyAtom, List: &shape{Fixed: []slot{term, term}}}),
		":INVARIANT": formOf(term, atom), ":ENDS": form(), ":STEPS": form(term),
	})
	return formOf(one(clause), atom)
}

// contractTerm is the slot of a term in a contract or a definition. A word that is no operator may
// name a definition.
func contractTerm() slot {
	call := &shape{Fixed: []slot{atom}, Heads: map[string]*shape{}}
	term := slot{Atoms: reader.AnyAtom, List: call, Quoted: call}
	call.Rest = term
	arithmetic := &shape{Fixed: []slot{atom}, Rest: term, Heads: map[string]*shape{}}
	number := slot{Atoms: reader.AnyAtom, List: arithmetic, Quoted: arithmetic}
	add := func(names string, asTerm, asNumber *shape) {
		for name := range strings.FieldsSeq(names) {
			call.Heads[name], arithmetic.Heads[name] = asTerm, asNumber
		}
	}
	span := tuple(atom, number, number)
	for names, s := range map[string]*shape{
		"+ * MAX MIN": formOf(number, number, number), "-": formOf(number, number), "ROOM OFFSET LOG2": form(number),
		"QUOTIENT REMAINDER EXPT CELL": form(number, number), "OLD": form(term), "STACK": form(atom),
		"IF": form(term, term, term), "LET": form(listOf(tuple(atom, term)), term), "SUM": form(span, number), "COUNT": form(span, term),
	} {
		add(names, s, s)
	}
	for names, s := range map[string]*shape{
		"< <= >= > PERMUTED": form(number, number), "= IMPLIES": form(term, term), "AND OR": formOf(term, term, term), "NOT": form(term),
		"FORALL EXISTS": form(span, term), "APART": form(number, number, number, number),
	} {
		add(names, s, nil)
	}
	add(":TAKES :REQUIRES :CHANGES :RETURNS :ENSURES :INVARIANT :ENDS :STEPS :CONTRACT :DEFINE :TEST :DATA :ENTRY", nil, nil)
	return term
}

// term is the slot of a term of the logic.
func (g grammar) term() slot {
	programs := listOf(one(g.program))
	programs.List.Definitions = true
	// Quoted data in an event file may be any part of a state, or nothing to do with Piton.
	guess := &shape{Free: true, Heads: maps.Clone(g.instruction.Heads)}
	guess.Guess = func(after string) *shape {
		if followsProgramName(after) {
			return g.program
		}
		return nil
	}
	guess.ByFirstItem = map[*shape]*shape{g.program: programs.List}
	code := &shape{Rest: one(g.instruction)}
	for _, instruction := range g.instruction.Heads {
		guess.ByFirstItem[instruction] = code
	}
	guess.Rest = slot{Atoms: reader.AnyAtom, List: guess}
	maps.Copy(guess.Heads, g.object.Heads)

	call := &shape{Fixed: []slot{atom}, Free: true, Call: true}
	term := slot{Atoms: reader.AnyAtom, List: call, Quoted: guess}
	call.Rest = term
	termFor := func(value slot) slot {
		spelled := *call
		spelled.Heads = map[string]*shape{"QUOTE": form(value)}
		return slot{Atoms: reader.AnyAtom, List: &spelled, Quoted: cmp.Or(value.List, &shape{})}
	}
	frame := tuple(listOf(tuple(atom, atom, datum)), one(g.object))
	call.Heads = map[string]*shape{
		"P-STATE": form(termFor(one(g.object)), termFor(listOf(frame)), termFor(listOf(one(g.object))),
			termFor(programs), termFor(listOf(g.area)), termFor(atom), termFor(atom), termFor(atom), termFor(atom)),
		"QUOTE": form(guess.Rest),
		"COND":  formOf(tuple(term, term), tuple(term, term)),
		"CASE":  formOf(tuple(atom, term), term, tuple(atom, term)),
		"LET":   form(listOf(tuple(atom, term)), term),
	}
	// An instruction or object in a term has lost its quote. Piton's own definition has functions named like a few.
	for name := range g.instruction.Heads {
		if !slices.Contains(strings.Fields("DL POP POPN FETCH DEPOSIT ADD-ADDR SUB-ADDR"), name) && !strings.HasSuffix(name, "-BITV") && !strings.HasSuffix(name, "-BOOL") {
			call.Heads[name] = nil
		}
	}
	for tag := range strings.FieldsSeq("NAT INT ADDR SUBR") {
		call.Heads[tag] = nil
	}
	for arity, names := range []string{1: "CAR CDR CADR ADD1 SUB1 ZEROP NOT LISTP NLISTP LENGTH", 2: "CONS EQUAL LESSP DIFFERENCE IMPLIES", 3: "IF"} {
		for name := range strings.FieldsSeq(names) {
			call.Heads[name] = form(slices.Repeat([]slot{term}, arity)...)
		}
	}
	for name, least := range map[string]int{"AND": 2, "OR": 2, "PLUS": 2, "TIMES": 2, "APPEND": 2, "LIST": 1} {
		call.Heads[name] = formOf(term, slices.Repeat([]slot{term}, least)...)
		call.Heads[name].Free = true
	}
	return term
}

func (g grammar) topLevel() *shape {
	data, call, term := formOf(g.area), formOf(one(g.object), atom), g.term()
	expectation := choice(datum, map[string]*shape{":DATA": data, ":TEMP-STK": formOf(one(g.object)), ":PSW": form(atom)})
	clause := choice(datum, map[string]*shape{":DATA": data, ":CALL": call, ":EXPECT": formOf(one(expectation)), ":MAX-STEPS": form(atom)})

	top := &shape{Fixed: g.program.Fixed, Rest: g.program.Rest, Heads: map[string]*shape{}}
	for name := range g.instruction.Heads {
		top.Heads[name] = nil
	}
	for _, event := range events {
		top.Heads[event] = anyShape
	}
	for name := range strings.FieldsSeq(":INCLUDE :DIALECT :TARGET :LOAD-ADDRESS :WORD-SIZE :MAX-CTRL-STK-SIZE :MAX-TEMP-STK-SIZE DISABLE ENABLE") {
		top.Heads[name] = form(atom)
	}
	withHints := func(items ...slot) *shape {
		s := formOf(listOf(one(formOf(datum))), items...)
		s.RestOnce, s.Free = true, true
		return s
	}
	maps.Copy(top.Heads, map[string]*shape{
		":DATA": data, ":ENTRY": call, ":TEST": formOf(one(clause), atom), ":CONTRACT": contractShape(),
		":DEFINE": form(one(formOf(atom)), contractTerm()),
		"P-STATE": term.List.Heads["P-STATE"], "QUOTE": form(one(g.program)),
		"DEFN": withHints(atom, listOf(atom), term), "PROVE-LEMMA": withHints(atom, listOf(atom), term),
	})
	return top
}
