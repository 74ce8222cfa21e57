package debug

import (
	"errors"
	"fmt"

	"piton-lsp/internal/language/debugging"
	"piton-lsp/internal/language/travel"
	"piton-lsp/scheme/prescheme/machine"
	"piton-lsp/scheme/prescheme/primitive"
	"piton-lsp/scheme/prescheme/types"
	"piton-lsp/syntax/words"
)

// BindAddress implements schemedebug.Dialect.
func (t *target) BindAddress(address int) (travel.Binding, error) {
	if !t.isConcrete {
		return travel.Binding{}, errNeedsConcrete
	}
	if err := t.statements.CheckAddress(address); err != nil {
		return travel.Binding{}, err
	}
	return travel.Binding{Sites: []int{address}, At: t.SpanOf(address)}, nil
}

// A vector is watched by its address, which is the same in every run, and names it before it is made.
const (
	vectorName = "the vector at %d"
	wordName   = "word %d of the vector at %d"
)

// BindWrite implements schemedebug.Dialect.
func (t *target) BindWrite(name string) (binding travel.Binding, err error) {
	binding.Cell, err = t.cellNamed(name)
	if err != nil {
		return binding, err
	}
	for address, f := range t.facts {
		global := t.program.Origins[address].Variable
		if f.stores && (global == nil && binding.Cell.Object > 0 || global != nil && globalCell(global.Slot) == binding.Cell) {
			binding.Sites = append(binding.Sites, address)
		}
	}
	if binding.Sites == nil {
		return binding, fmt.Errorf("the program never stores into %s", name)
	}
	return binding, nil
}

func (t *target) cellNamed(name string) (cell travel.Cell, err error) {
	if global := t.globals[name]; global != nil {
		slot, hasCell := t.cells[global]
		if !hasCell {
			return cell, fmt.Errorf("%s never changes", name)
		}
		return globalCell(slot), nil
	}
	_, err = fmt.Sscanf(name, wordName, &cell.Index, &cell.Object)
	if err != nil {
		cell.Index = travel.AnyIndex
		_, err = fmt.Sscanf(name, vectorName, &cell.Object)
	}
	if err != nil || cell.Object < 1 {
		return cell, fmt.Errorf("the program has no global %s", words.Clip(name, 80))
	}
	return cell, nil
}

// WatchName implements debugging.DataWatcher.
func (t *target) WatchName(v debugging.Variable) (string, error) {
	if h, ok := v.Handle.(handle); ok && h.watchName != "" {
		return h.watchName, nil
	}
	return "", errors.New("only a *starred* global, a vector or one of its words can change, and be watched")
}

// DescribeWrite implements travel.Source.
func (t *target) DescribeWrite(cell travel.Cell) string {
	m := t.run().abstract
	if cell.Object < 0 {
		slot := -1 - cell.Object
		return fmt.Sprintf("%s is set to %s", t.program.Globals[slot].Source.Name, t.print(m.Globals()[slot]))
	}
	pointer, _ := m.Calculate(primitive.IntToAddr, machine.NewValue(types.Int, int32(cell.Object)))
	_, vector := m.Vector(pointer)
	return fmt.Sprintf(wordName+" is set to %d", cell.Index, cell.Object, vector[cell.Index])
}
