package debug

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"piton-lsp/internal/language/debugging"
	"piton-lsp/internal/language/travel"
	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/syntax/words"
)

// Bind implements travel.Source.
func (t *target) Bind(b *travel.Breakpoint) (travel.Binding, error) {
	switch b.Kind {
	case travel.OnCall:
		return t.statements.BindCall(b.Name, t.sitesOf)
	case travel.OnWrite:
		return t.bindGlobal(strings.ToLower(strings.TrimSpace(b.Name)))
	case travel.OnAddress:
		if b.Address < 0 || b.Address >= len(t.instructions) {
			return travel.Binding{}, fmt.Errorf("the code is at addresses 0 to %d", len(t.instructions)-1)
		}
		site := b.Address
		if starting := t.statements.Starting(site); len(starting) > 0 {
			site = t.statementSite(starting[0])
		}
		return travel.Binding{Sites: []int{site}, At: t.SpanOf(site)}, nil
	}
	return t.lines.Bind(b)
}

func (t *target) bindGlobal(name string) (binding travel.Binding, err error) {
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

// CompileCondition implements travel.Source.
func (t *target) CompileCondition(text string) (func() (bool, error), error) {
	evaluate, err := t.compile(text)
	return func() (bool, error) {
		v, err := evaluate(0)
		return v.word != sbc.False, err
	}, err
}

// CompileValue implements travel.Source.
func (t *target) CompileValue(text string) (func() (string, error), error) {
	evaluate, err := t.compile(text)
	return func() (string, error) {
		v, err := evaluate(0)
		if err != nil {
			return "", err
		}
		return t.print(v, previewBytes), nil
	}, err
}
