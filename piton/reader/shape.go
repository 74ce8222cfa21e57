package reader

import "piton-lsp/piton"

// A shape is the outline of one kind of list in a Piton file. It only ranks guesses at a
// slipped parenthesis, so it is much looser than the checker.
type shape struct {
	// fixed must be present. Any number of rest may follow, unless rest is the zero slot.
	fixed []slot
	rest  slot
	// heads gives a more exact shape by the first item. With strict, another head is a misfit.
	heads  map[string]*shape
	strict bool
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

// fileShape is the shape of the sequence of top-level forms, and anyShape fits everything.
var fileShape, anyShape = buildShapes()

func buildShapes() (file, anything *shape) {
	atom := slot{atoms: anyAtom}
	one := func(s *shape) slot { return slot{list: s} }
	listOf := func(item slot) slot { return slot{atoms: onlyNil, list: &shape{rest: item}} }
	form := func(items ...slot) *shape { return &shape{fixed: append([]slot{atom}, items...)} }
	formOf := func(rest slot, items ...slot) *shape { s := form(items...); s.rest = rest; return s }

	anything = &shape{free: true}
	datum := slot{atoms: anyAtom, list: anything}
	anything.rest = datum

	object := &shape{fixed: []slot{atom, datum}, strict: true, heads: map[string]*shape{}}
	for _, tag := range piton.TypeNames() {
		object.heads[tag] = form(atom)
	}
	object.heads["BITV"] = form(one(formOf(atom)))
	object.heads["ADDR"] = form(one(form(atom, atom)))
	object.heads["PC"] = object.heads["ADDR"]
	object.heads[":REPEAT"] = formOf(one(object), atom)

	instruction := &shape{fixed: []slot{atom}, rest: slot{atoms: anyAtom, list: object}, strict: true, heads: map[string]*shape{}}
	for op := range piton.Ops() {
		s := form()
		for range op.Info().Operand.Names() {
			s.fixed = append(s.fixed, atom)
		}
		switch op.Info().Operand {
		case piton.LabelsOperand:
			s.rest = atom
		case piton.ConstantOperand:
			s.fixed[1].list = object
		}
		instruction.heads[op.String()] = s
	}
	instruction.heads["DL"] = form(atom, datum, one(instruction))

	program := formOf(one(instruction), listOf(atom), listOf(one(form(one(object)))), one(instruction))
	area := one(formOf(one(object), one(object)))
	frame := &shape{fixed: []slot{listOf(one(form(atom, datum))), one(object)}}

	// Quoted data in an event file may be any part of a state, or nothing to do with Piton.
	guess := &shape{free: true, heads: map[string]*shape{}}
	guess.rest = slot{atoms: anyAtom, list: guess}
	for _, known := range []*shape{object, instruction} {
		for head, s := range known.heads {
			guess.heads[head] = s
		}
	}
	call := &shape{free: true}
	term := slot{atoms: anyAtom, list: call, quoted: guess}
	call.rest = term
	termFor := func(value slot) slot {
		spelled := &shape{free: true, rest: term, heads: map[string]*shape{"QUOTE": form(value)}}
		return slot{atoms: anyAtom, list: spelled, quoted: value.list}
	}
	call.heads = map[string]*shape{
		"P-STATE": form(termFor(one(object)), termFor(listOf(one(frame))), termFor(listOf(one(object))),
			termFor(listOf(one(program))), termFor(listOf(area)), term, term, term, termFor(datum)),
	}

	directive := &shape{fixed: []slot{atom}, rest: datum, strict: true}
	directive.heads = map[string]*shape{
		":DATA": formOf(area), ":ENTRY": formOf(one(object), atom), ":CALL": formOf(one(object), atom),
		":TEST": formOf(one(directive), atom), ":EXPECT": formOf(one(directive)), ":TEMP-STK": formOf(one(object)),
	}
	for _, name := range []string{":INCLUDE", ":DIALECT", ":WORD-SIZE", ":MAX-CTRL-STK-SIZE", ":MAX-TEMP-STK-SIZE", ":PSW"} {
		directive.heads[name] = form(atom)
	}

	top := &shape{fixed: program.fixed, rest: program.rest, heads: map[string]*shape{
		"P-STATE": call.heads["P-STATE"], "QUOTE": form(one(program)),
	}}
	for head, s := range directive.heads {
		top.heads[head] = s
	}
	for _, event := range events {
		top.heads[event] = call
	}
	return &shape{rest: slot{list: top, quoted: program}, free: true}, anything
}
