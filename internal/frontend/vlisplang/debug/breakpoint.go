package debug

import (
	"errors"
	"fmt"
	"slices"

	"piton-lsp/internal/language/debugging"
	"piton-lsp/internal/language/travel"
	"piton-lsp/syntax/words"
)

// BindAddress implements schemedebug.Dialect.
func (t *target) BindAddress(address int) (travel.Binding, error) {
	if address < 0 || address >= len(t.instructions) {
		return travel.Binding{}, fmt.Errorf("the code is at addresses 0 to %d", len(t.instructions)-1)
	}
	site := t.instructions[address].site
	if starting := t.instructions[address].starting; len(starting) > 0 {
		site = starting[0]
	}
	return travel.Binding{Sites: []int{site}, At: t.SpanOf(site)}, nil
}

// BindWrite implements schemedebug.Dialect.
func (t *target) BindWrite(name string) (binding travel.Binding, err error) {
	if !slices.Contains(t.globals, name) {
		return binding, words.Unknown("global", name, t.globals)
	}
	binding.Cell = travel.Cell{Object: t.globalIndex[name]}
	binding.Sites = t.storeSites[name]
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
	name := t.globals[cell.Object]
	stored, _ := t.run().global(name)
	return fmt.Sprintf("%s is set to %s", name, t.print(stored.value(), previewBytes))
}
