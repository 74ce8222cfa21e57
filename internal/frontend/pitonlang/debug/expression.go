package debug

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"piton-lsp/internal/frontend/pitonlang/ladder/tagged"
	"piton-lsp/piton"
	"piton-lsp/syntax/words"
)

// An expression gives a value in a frame, counted from the top.
type expression func(frame int) (value, error)

// A value is an object, or a plain number if its type is Any.
type value struct {
	piton.Object
	slot slot
	// whole marks all of a data area or of the temporary stack. The object is the first cell.
	whole bool
}

func number(n int64) piton.Object { return piton.Object{Small: n} }

func truth(holds bool) piton.Object {
	if holds {
		return piton.Object{Type: piton.Bool, Small: 1}
	}
	return piton.Object{Type: piton.Bool}
}

func isNumeric(t piton.Type) bool { return t <= piton.Bitv }

func constant(v value) expression { return func(int) (value, error) { return v, nil } }

func (d *Target) load(s slot) value { return value{Object: d.machine().read(s), slot: s} }

func (e expression) holds(frame int) (bool, error) {
	v, err := e(frame)
	if err == nil && !isNumeric(v.Type) {
		err = fmt.Errorf("an object of type %s is neither true nor false", tagged.TagName(v.Type))
	}
	return v.Small != 0 || v.Big != nil, err
}

func (d *Target) truthOf(e expression) expression {
	return func(frame int) (value, error) {
		holds, err := e.holds(frame)
		return value{Object: truth(holds)}, err
	}
}

// builtIn returns what a word means if the program does not define it, or nil.
func (d *Target) builtIn(word string) expression {
	stored := func(s slot) expression { return func(int) (value, error) { return d.load(s), nil } }
	switch word {
	case "T", "F":
		return constant(value{Object: truth(word == "T")})
	case "$STEP":
		return func(int) (value, error) { return value{Object: number(int64(d.machine().Time()))}, nil }
	case "$DEPTH":
		return func(int) (value, error) { return value{Object: number(int64(d.machine().tempDepth()))}, nil }
	case "$TEMP":
		return func(int) (value, error) { return d.wholeStack(), nil }
	case "$TOP":
		return d.element(d.builtIn("$TEMP"), constant(value{}))
	}
	if n := parseNumber(word); n != nil {
		return constant(value{Object: piton.NumberObject(piton.Any, n)})
	}
	if s, ok := taggedSlot(word); ok && d.onTagged() {
		return stored(s)
	}
	if registers, name := d.processorTarget().RegisterNames(), strings.TrimPrefix(word, "$"); d.onProcessor() {
		if i := slices.Index(registers, name); i >= 0 {
			return stored(slot{kind: registerSlot, index: i})
		} else if i := strings.Index(flagNames, name); i >= 0 && len(name) == 1 && name != word {
			return stored(slot{kind: flagSlot, index: i})
		}
	}
	return nil
}

func (d *Target) wholeStack() value {
	v := value{slot: slot{kind: tempSlot}, whole: true}
	if d.machine().tempDepth() > 0 {
		v.Object = d.machine().read(v.slot)
	}
	return v
}

func (d *Target) wholeArea(area int) value {
	v := d.load(slot{dataSlot, area, 0})
	v.whole = true
	return v
}

func (d *Target) frame(index int) callFrame {
	if index == 0 {
		return d.machine().top()
	}
	return d.machine().frames().At(index)
}

// named looks among the locals and then the data areas, but before an index an area comes first.
func (d *Target) named(name string, indexed bool) expression {
	area, isArea := d.areas[name]
	builtIn := d.builtIn(name)
	if !d.names[name] {
		return builtIn
	}
	return func(frame int) (value, error) {
		f := d.frame(frame)
		if f.hasLocals && !(indexed && isArea) {
			for i := range d.state.Programs[f.At.Program].Locals {
				if d.state.Programs[f.At.Program].Locals[i].Name == name {
					return d.load(slot{localSlot, frame, i}), nil
				}
			}
		}
		if isArea {
			return d.wholeArea(area), nil
		} else if builtIn != nil {
			return builtIn(frame)
		}
		owner, _ := d.describe(f.At)
		return value{}, fmt.Errorf("%s is not a local of %s", name, owner)
	}
}

func (d *Target) cellOf(area int, offset int64) (slot, error) {
	if a := d.state.Areas[area]; offset < 0 || offset >= int64(a.Values.Len) {
		return slot{}, fmt.Errorf("the offsets of %s are 0 to %d", a.Name, a.Values.Len-1)
	}
	return slot{dataSlot, area, int(offset)}, nil
}

// element indexes a data area, the temporary stack from its top, or the cells from an address on.
func (d *Target) element(array, index expression) expression {
	return both(array, index, func(a, i value) (value, error) {
		var s slot
		var err error
		switch {
		case !isNumeric(i.Type) || i.Big != nil:
			err = fmt.Errorf("%s is not an index", d.show(value{Object: i.Object}))
		case a.whole && a.slot.kind == tempSlot:
			s = slot{kind: tempSlot, index: int(i.Small)}
			if i.Small < 0 || i.Small >= int64(d.machine().tempDepth()) {
				err = fmt.Errorf("the temporary stack holds %s", words.Count(d.machine().tempDepth(), "value"))
			}
		case a.whole:
			s, err = d.cellOf(a.slot.owner, i.Small)
		case a.Type == piton.Addr:
			s, err = d.cellOf(int(a.Ref), a.Small+i.Small)
		default:
			err = fmt.Errorf("only a data area, an ADDR or $temp takes an index, not %s", d.show(a))
		}
		if err != nil {
			return value{}, err
		}
		return d.load(s), nil
	})
}

func both(left, right expression, combine func(a, b value) (value, error)) expression {
	return func(frame int) (value, error) {
		a, err := left(frame)
		if err != nil {
			return a, err
		}
		b, err := right(frame)
		if err != nil {
			return b, err
		}
		return combine(a, b)
	}
}

var comparisons = map[string]func(order int) bool{
	"==": func(order int) bool { return order == 0 },
	"=":  func(order int) bool { return order == 0 },
	"!=": func(order int) bool { return order != 0 },
	"<":  func(order int) bool { return order < 0 },
	"<=": func(order int) bool { return order <= 0 },
	">":  func(order int) bool { return order > 0 },
	">=": func(order int) bool { return order >= 0 },
}

var arithmetic = map[string]func(z, x, y *big.Int) *big.Int{
	"+": (*big.Int).Add, "-": (*big.Int).Sub, "*": (*big.Int).Mul, "/": (*big.Int).Div, "%": (*big.Int).Mod,
}

func (d *Target) operation(operator string, left, right expression) expression {
	if operator == "&&" || operator == "||" {
		return func(frame int) (value, error) {
			holds, err := left.holds(frame)
			if err == nil && holds == (operator == "&&") {
				holds, err = right.holds(frame)
			}
			return value{Object: truth(holds)}, err
		}
	}
	holds, compute := comparisons[operator], arithmetic[operator]
	isEquality := holds != nil && holds(-1) == holds(+1)
	return both(left, right, func(a, b value) (value, error) {
		numeric := isNumeric(a.Type) && isNumeric(b.Type)
		switch {
		case isEquality && a.Type != piton.Any && b.Type != piton.Any:
			return value{Object: truth(a.Equal(b.Object) == holds(0))}, nil
		case holds != nil && (numeric || a.Type == b.Type && a.Ref == b.Ref):
			order := cmp.Compare(a.Small, b.Small)
			if a.Big != nil || b.Big != nil {
				order = a.Value().Cmp(b.Value())
			}
			return value{Object: truth(holds(order))}, nil
		case !numeric:
			return value{}, fmt.Errorf("%s does not apply to %s and %s", operator, d.show(a), d.show(b))
		case (operator == "/" || operator == "%") && b.Value().Sign() == 0:
			return value{}, errors.New("division by zero")
		}
		return value{Object: piton.NumberObject(piton.Any, compute(new(big.Int), a.Value(), b.Value()))}, nil
	})
}
