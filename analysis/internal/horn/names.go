package horn

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/piton"
)

func newWriter(state *piton.State, g *cfg.Graph) *writer {
	w := &writer{state: state, graph: g}
	used := symbols{}
	for _, node := range g.Nodes {
		w.predicates = append(w.predicates, used.add(w.describe(node)))
	}
	for i, v := range g.Vars {
		name := v.Name
		if name == "" {
			name = fmt.Sprint("v", i)
		}
		w.variables = append(w.variables, used.add(name))
	}
	return w
}

func (w *writer) describe(node *cfg.Node) string {
	switch node {
	case w.graph.Entry:
		return "the call"
	case w.graph.Exit:
		return "the return"
	}
	return w.place(node.At)
}

// place names an instruction by its label, or else by its offset.
func (w *writer) place(at piton.Place) string {
	program := w.state.Programs[at.Program].Name
	if label := w.state.Instruction(at).Label(); label != nil {
		return fmt.Sprintf("%s in %s", label, program)
	}
	return fmt.Sprintf("%s+%d", program, at.Offset)
}

// symbols counts the uses of each name in a script.
type symbols map[string]int

// builtIn holds the names that a script needs, or that SMT-LIB reserves. Bars do not help, since
// |+| is the same symbol as +.
var builtIn = []string{"+", "-", "*", "=", "<=", "=>", "and", "not", "true", "false", "forall", "exists", "let", "as", "par", "match",
	"_", "!", "BINARY", "DECIMAL", "HEXADECIMAL", "NUMERAL", "STRING"}

// add returns a new symbol that looks as much like the name as it can. A second N is N~2. SMT-LIB
// allows neither a bar nor a backslash in a quoted symbol, and a name's own ~ could clash with the
// numbering, so those three are replaced.
func (used symbols) add(name string) string {
	name = strings.NewReplacer("|", "_", `\`, "_", "~", "_").Replace(oneLine(name))
	if name[0] == '@' || name[0] == '.' {
		name = "_" + name // Those are for a solver's own symbols.
	}
	used[name]++
	if used[name] > 1 || slices.Contains(builtIn, name) {
		name = fmt.Sprintf("%s~%d", name, used[name])
	}
	if isSimple(name) {
		return name
	}
	return "|" + name + "|"
}

// isSimple reports whether a symbol needs no bars.
func isSimple(name string) bool {
	isLetter := func(r rune) bool { return r < unicode.MaxASCII && unicode.IsLetter(r) }
	needsBars := func(r rune) bool { return !isLetter(r) && !strings.ContainsRune("0123456789~!$%^&*_-+=<>.?/", r) }
	return isLetter(rune(name[0])) && !strings.ContainsFunc(name, needsBars)
}

// oneLine replaces line breaks and other unprintable characters by spaces. A line break in a user's
// name would end an SMT-LIB comment, and the rest would be read as commands.
func oneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return ' '
	}, text)
}
