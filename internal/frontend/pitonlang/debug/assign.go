package debug

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"strconv"

	"piton-lsp/internal/frontend/pitonlang/ladder/tagged"
	"piton-lsp/internal/language/debugging"
	"piton-lsp/internal/language/travel"
	"piton-lsp/piton"
	"piton-lsp/piton/proper"
	"piton-lsp/piton/reader"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// Set gives a variable the value of an expression, and returns it anew. A bare number takes the
// type of the old value. The run goes on from the changed state, and its earlier steps stand.
func (d *Target) Set(v debugging.Variable, text string, frame int) (debugging.Variable, error) {
	target := handleOf(v).slot
	if target.kind == noSlot {
		return v, fmt.Errorf("%s is not a local, a cell, a register or a flag", v.Name)
	}
	given, err := d.evaluate(text, frame)
	if err != nil {
		return v, err
	}
	object, err := d.fit(given.Object, target)
	if err != nil {
		return v, err
	}
	d.store(target, object)
	return d.variable(v.Name, d.load(target)), nil
}

func (d *Target) store(s slot, object piton.Object) {
	d.Change(func(m travel.Machine) { m.(machine).write(s, object) })
}

// Warning says when the processor runs alone, after a change that no Piton state stands for.
func (d *Target) Warning() string {
	if p, ok := d.Machine().(*processor); ok && p.shadow == nil {
		return d.MachineName() + " now runs alone: values are plain words, and preconditions are not checked. Restart to undo this."
	}
	return ""
}

// fit returns the legal object or word that a value means in a slot.
func (d *Target) fit(given piton.Object, s slot) (piton.Object, error) {
	if p, ok := d.Machine().(*processor); ok && s.kind <= dataSlot && p.shadow != nil && !p.AtStatement() {
		return given, errors.New(d.MachineName() + " is in the middle of a Piton instruction; step to the start of one first")
	}
	if err := checkTaggedWrite(s, given); err != nil && d.onTagged() {
		return given, err
	}
	old := d.machine().read(s).Type
	switch {
	case s.kind == flagSlot:
		if given.Type != piton.Bool && given != number(0) && given != number(1) {
			return given, errors.New("a flag is T or F")
		}
		return given, nil
	case given.Type != piton.Any:
		return given, nil
	case old == piton.Any:
		if given.Big != nil || given.Small < math.MinInt32 || given.Small > math.MaxUint32 {
			return given, errors.New("the number does not fit in a word of 32 bits")
		}
		return given, nil
	case old == piton.Nat || old == piton.Int || old == piton.Bitv:
		return d.readObject(fmt.Sprintf("(%s %s)", old, given.Value()))
	}
	return given, fmt.Errorf("the old value has type %s; give the number a type, as in (NAT %s)", tagged.TagName(old), d.show(value{Object: given}))
}

// readObject returns the object that a text spells, if it is legal in this state. The checker
// judges it, as the value of one more data area.
func (d *Target) readObject(text string) (piton.Object, error) {
	name := "VALUE"
	for d.names[name] {
		name += "-1"
	}
	file := source.NewFile("the value", "("+name+" "+text+"\n)")
	syntax := reader.Read(file)
	if err := firstError(syntax.Problems, file); err != nil {
		return piton.Object{}, err
	}
	area := &syntax.Forms[0]
	if len(syntax.Forms) != 1 || len(area.Items()) != 2 {
		return piton.Object{}, errors.New("expected one object, such as (NAT 3)")
	}
	if object := &area.Items()[1]; object.Head() == "BITV" && len(object.Items()) == 2 && object.Items()[1].Big() != nil {
		return d.bitVector(object.Items()[1].Big())
	}
	wordSize := sexp.NewAtom(sexp.Number, strconv.Itoa(d.state.WordSize), area.Span)
	src := &proper.Source{Home: file, WordSize: &wordSize}
	for _, program := range d.state.Programs {
		src.Programs = append(src.Programs, program.Form)
	}
	for _, other := range d.state.Areas {
		src.Areas = append(src.Areas, other.Form)
	}
	src.Areas = append(src.Areas, area)
	checked := proper.Check(src)
	if err := firstError(checked.Problems, file); err != nil {
		return piton.Object{}, err
	}
	if areas := checked.Outline.Areas; len(areas) == len(src.Areas) && areas[len(areas)-1].Values.Len == 1 && checked.Problems.Omitted == 0 {
		return areas[len(areas)-1].Values.At(0), nil
	}
	return piton.Object{}, errors.New("expected one object, such as (NAT 3)")
}

// bitVector accepts the brief form that the debugger shows, (BITV #xFF).
func (d *Target) bitVector(bits *big.Int) (piton.Object, error) {
	if bits.Sign() < 0 || bits.BitLen() > d.state.WordSize {
		return piton.Object{}, fmt.Errorf("a BITV has %d bits, and no sign", d.state.WordSize)
	}
	return piton.NumberObject(piton.Bitv, bits), nil
}

func firstError(problems diag.List, file *source.File) error {
	for _, problem := range problems.Items {
		if problem.Severity == diag.Error && problem.Span.File == file {
			return errors.New(problem.Message)
		}
	}
	return nil
}
