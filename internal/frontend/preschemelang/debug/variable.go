package debug

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"piton-lsp/internal/language/debugging"
	"piton-lsp/scheme"
	"piton-lsp/scheme/prescheme/machine"
	"piton-lsp/scheme/prescheme/types"
	"piton-lsp/syntax/words"
)

// A handle is what the target needs to know of a variable that it has shown.
type handle struct {
	value value
	// watchName is empty for what cannot be watched.
	watchName string
	// What can be set is a variable, or else the word at an address.
	binding *scheme.Binding
	address int
}

// Scopes implements debugging.Target.
func (t *target) Scopes(frame int) []debugging.Scope {
	w := world{t, t.run().positionOf(frame)}
	locals := slices.DeleteFunc(t.statements.Locals(w.at.statement), func(local *scheme.Binding) bool {
		return t.source.Known(local) != nil || !w.canSee(local)
	})
	var globals []*scheme.Binding
	for _, form := range t.source.Program.Body {
		if define, ok := form.(*scheme.Define); ok && t.source.Known(define.Binding) == nil {
			globals = append(globals, define.Binding)
		}
	}
	group := func(name string, bindings []*scheme.Binding) debugging.Variable {
		return debugging.Group(name, len(bindings), func(i int) debugging.Variable { return t.named(bindings[i], w) })
	}
	scopes := []debugging.Scope{{Variable: group("Locals", locals), Kind: debugging.LocalsScope}, {Variable: group("Globals", globals)}}
	if t.isConcrete {
		// An editor opens the first scope, and the store is what this machine is chosen for.
		scopes = append([]debugging.Scope{t.storeScope(), t.registerScope()}, scopes...)
	}
	steps := debugging.Plain("steps", words.Number(t.run().abstract.Steps()))
	return append(scopes, debugging.Scope{Variable: debugging.Listed("Run", steps)})
}

// named shows one of the user's variables.
func (t *target) named(binding *scheme.Binding, w world) debugging.Variable {
	v, err := w.valueOf(binding)
	shown := t.variable(binding.Name, v)
	if err != nil {
		shown = debugging.Plain(binding.Name, "<"+err.Error()+">")
	}
	if declared := t.source.TypeOfVariable(binding); declared != nil {
		shown.Type = declared.String()
	}
	h, _ := shown.Handle.(handle)
	h.binding = binding
	if binding.Assigned {
		h.watchName = binding.Name
	}
	shown.Handle = h
	shown.Settable = err == nil && t.canSet(binding, v)
	return shown
}

// variable shows the value of an expression. A pointer has the words of its vector, from there on, as children.
func (t *target) variable(expression string, v value) debugging.Variable {
	const previewWords = 8
	shown := debugging.Plain(expression, words.Clip(t.text(v, previewWords), 200))
	shown.Type = v.Kind().String()
	shown.Expression = expression
	shown.Handle = handle{value: v}
	address, offset, rest := t.pointee(v)
	if address == 0 {
		return shown
	}
	if v.home == nil {
		shown.Handle = handle{value: v, watchName: fmt.Sprintf(vectorName, address)}
	}
	shown.Indexed = true
	shown.Children = debugging.List[debugging.Variable]{Len: len(rest), At: func(i int) debugging.Variable {
		word := t.variable(fmt.Sprintf("(vector-ref %s %d)", expression, i), integer(rest[i]))
		word.Name = fmt.Sprintf("[%d]", i)
		if v.home != nil {
			return word
		}
		word.Handle = handle{value: integer(rest[i]), watchName: fmt.Sprintf(wordName, offset+i, address), address: address + offset + i}
		word.Settable = !t.isConcrete
		return word
	}}
	return shown
}

// pointee returns the address of a pointer's vector, the pointer's offset in it, and the words from
// there on. The address is 0 for any other value, and for a pointer that has left its vector.
func (t *target) pointee(v value) (address, offset int, rest []int32) {
	if v.Kind() != types.Pointer {
		return 0, 0, nil
	}
	start, vector := cmp.Or(v.home, t.run().abstract).Vector(v.Value)
	offset = int(v.Word()) - int(start)
	if offset < 0 || offset > len(vector) {
		return 0, 0, nil
	}
	return int(start), offset, vector[offset:]
}

// text writes a value, with at most so many words of a vector.
func (t *target) text(v value, most int) string {
	address, _, rest := t.pointee(v)
	if v.text != "" {
		return v.text
	} else if v.home != nil && v.Kind() == types.String {
		return v.home.Print(v.Value)
	} else if address == 0 {
		return t.print(v.Value)
	}
	shown := strings.Trim(fmt.Sprint(rest[:min(len(rest), most)]), "[]")
	if len(rest) > most {
		shown += " … " + words.Count(len(rest), "word")
	}
	return fmt.Sprintf("#(%s) at %d", shown, v.Word())
}

// print is the machine's, but gives a procedure the user's name for it.
func (t *target) print(v machine.Value) string {
	if v.Kind() == types.Procedure && v.Word() != 0 {
		site := t.program.ProcedureAt(int(v.Word())).Site
		if t.facts[v.Word()].isHidden {
			return procedureValue(strings.ToLower(site.At.Text())).text
		}
		return procedureValue(t.statements.FrameName(site.Procedure)).text
	}
	return t.run().abstract.Print(v)
}

// FullText implements debugging.Evaluator.
func (t *target) FullText(v debugging.Variable) string {
	const mostWords = 1 << 20
	if h, ok := v.Handle.(handle); ok && v.Expression != "" {
		return t.text(h.value, mostWords)
	}
	return v.Value
}
