package machine

import (
	"fmt"

	"piton-lsp/scheme/vlisp/sbc"
)

// CheckEachCollection reports each collection after which the state breaks an invariant.
func (m *Finite) CheckEachCollection(report func(error)) {
	m.afterCollection = func(m *Finite) {
		if err := m.checkInvariants(); err != nil {
			report(fmt.Errorf("after collection %d: %w", m.collections, err))
		}
	}
}

// checkInvariants holds a state to sections 2.2.1 to 2.2.3 of the report, and to the rule that
// only the mutable objects of an image point out of the images.
func (m *Finite) checkInvariants() error {
	store := m.Store()
	starts := make([]bool, len(store)+1)
	address := 0
	for ; address < len(store); address += 1 + store[address].Cells() {
		if !store[address].IsHeader() || store[address].Kind().String() == "" {
			return fmt.Errorf("no header at %d", address)
		}
		starts[address+1] = true
	}
	if address != len(store) || m.free > m.size {
		return fmt.Errorf("the objects end at %d, with %d of %d words in use", address, m.free, m.size)
	}
	isValue := func(w sbc.Word) bool {
		return !w.IsHeader() && (!w.IsPointer() || (w.Address() < len(starts) && starts[w.Address()]))
	}
	isEnv := func(w sbc.Word) bool { return w == sbc.EmptyEnv || store.Is(w, sbc.Environment) }
	isCont := func(w sbc.Word) bool { return w == sbc.Halt || store.Is(w, sbc.Continuation) }
	for address, isStart := range starts {
		if !isStart || store[address-1].Kind().HoldsBytes() {
			continue
		}
		header := store[address-1]
		cells := store.Cells(sbc.Pointer(address))
		mayPointOut := address > m.fixed || header.IsMutable()
		for _, cell := range cells {
			if !isValue(cell) || (!mayPointOut && cell.IsPointer() && cell.Address() > m.fixed) {
				return fmt.Errorf("the %s at %d holds %d", header.Kind(), address, cell)
			}
		}
		ok := true
		switch header.Kind() {
		case sbc.Pair, sbc.Port, sbc.Location:
			ok = len(cells) == 2
		case sbc.Symbol:
			ok = len(cells) == 1 && store.Is(cells[0], sbc.String)
		case sbc.Template:
			ok = store.Is(cells[0], sbc.CodeVector) && m.bodyAt[address].template == sbc.Pointer(address)
		case sbc.Closure:
			ok = len(cells) == 2 && store.Is(cells[0], sbc.Template) && isEnv(cells[1])
		case sbc.Environment:
			ok = isEnv(cells[0])
		case sbc.Continuation:
			ok = store.Is(cells[contTemplate], sbc.Template) && cells[contOffset].IsFixnum() &&
				isEnv(cells[contEnv]) && isCont(cells[contNext]) && cells[contCaller].IsFixnum()
		}
		if !ok {
			return fmt.Errorf("the %s at %d has the wrong form: %v", header.Kind(), address, cells)
		}
	}
	for _, w := range append([]sbc.Word{m.template, m.value, m.env, m.cont, m.input, m.output}, m.stack...) {
		if !isValue(w) {
			return fmt.Errorf("a register or the stack holds %d", w)
		}
	}
	if !store.Is(m.template, sbc.Template) || !isEnv(m.env) || !isCont(m.cont) || !m.isPort(m.input, false) || !m.isPort(m.output, true) {
		return fmt.Errorf("a register has the wrong kind: %+v", m.Registers())
	}
	for name, index := range m.symbolIndex {
		if symbol := m.symbols[index]; !isValue(symbol) || !store.Is(symbol, sbc.Symbol) || store.Text(symbol) != name {
			return fmt.Errorf("the symbol table has lost %q", name)
		}
	}
	return nil
}
