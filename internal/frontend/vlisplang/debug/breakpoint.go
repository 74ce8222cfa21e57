package debug

import (
	"errors"
	"fmt"
	"slices"

	"piton-lsp/internal/language/debugging"
	"piton-lsp/internal/language/travel"
	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/syntax/words"
)

// BindAddress implements schemedebug.Dialect.
func (t *target) BindAddress(address int) (travel.Binding, error) {
	if err := t.statements.CheckAddress(address); err != nil {
		return travel.Binding{}, err
	}
	site := address
	if starting := t.statements.Starting(address); len(starting) > 0 {
		site = t.statements.StatementSite(starting[0])
	}
	return travel.Binding{Sites: []int{site}, At: t.SpanOf(site)}, nil
}

// BindWrite implements schemedebug.Dialect.
func (t *target) BindWrite(name string) (binding travel.Binding, err error) {
	if !slices.Contains(t.globals, name) {
		return binding, words.Unknown("global", name, t.globals)
	}
	binding.Cell = travel.Cell{Object: t.locations[name].Address()}
	for address, ins := range t.instructions {
		if ins.op == sbc.SetGlobal && ins.isUsers() && ins.literal().word == t.locations[name] {
			binding.Sites = append(binding.Sites, address)
		}
	}
	if binding.Sites == nil {
		return binding, fmt.Errorf("this run never stores into %s", words.Clip(name, 80))
	}
	return binding, nil
}

// WatchName implements debugging.DataWatcher.
func (t *target) WatchName(v debugging.Variable) (string, error) {
	if h, ok := v.Handle.(handle); ok && h.global != "" {
		return h.global, nil
	}
	return "", errors.New("only a global can be watched")
}

// DescribeWrite implements travel.Source.
func (t *target) DescribeWrite(cell travel.Cell) string {
	location := t.run().value(sbc.Pointer(cell.Object))
	return fmt.Sprintf("%s is set to %s", location.cell(1).text(), t.print(location.cell(0), previewBytes))
}
