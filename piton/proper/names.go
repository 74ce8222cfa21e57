package proper

import (
	"fmt"
	"iter"
	"strings"

	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// A nameTable is one name space. The first definition of a name wins, as with ASSOC.
type nameTable struct {
	entries []nameEntry
	byName  map[string]int32 // built once a linear search would be slower
	// incomplete is set when a definition may be missing from the table, because it was unreadable
	// or is in another file. An unknown name is then not reported.
	incomplete bool
}

type nameEntry struct {
	name  string
	node  *sexp.Node
	index int32
	used  bool
}

func (t *nameTable) find(name string) *nameEntry {
	if t.byName != nil {
		if at, ok := t.byName[name]; ok {
			return &t.entries[at]
		}
		return nil
	}
	for i := range t.entries {
		if t.entries[i].name == name {
			return &t.entries[i]
		}
	}
	return nil
}

// define adds a name, or returns its earlier definition.
func (t *nameTable) define(node *sexp.Node, index int) (earlier *nameEntry) {
	name := node.Name()
	earlier = t.find(name)
	if earlier != nil {
		return earlier
	}
	t.entries = append(t.entries, nameEntry{name: name, node: node, index: int32(index)})
	const searchable = 16
	if t.byName != nil {
		t.byName[name] = int32(len(t.entries) - 1)
	} else if len(t.entries) > searchable {
		t.byName = make(map[string]int32, cap(t.entries))
		for i, entry := range t.entries {
			t.byName[entry.name] = int32(i)
		}
	}
	return nil
}

func (t *nameTable) reset() { *t = nameTable{entries: t.entries[:0]} }

// names yields the names, unused ones first: a misspelling is the likeliest reason for being unused.
func (t *nameTable) names(yield func(string) bool) {
	for _, used := range []bool{false, true} {
		for _, entry := range t.entries {
			if entry.used == used && !yield(entry.name) {
				return
			}
		}
	}
}

func (c *checker) collectUnused(t *nameTable, role Role, program int) {
	for _, entry := range t.entries {
		if !entry.used {
			c.Unused = append(c.Unused, Mark{Node: entry.node, Role: role, Defines: true, Program: int32(program), Index: entry.index})
		}
	}
}

var nameSpaces = [...]struct {
	noun                 string
	undefined, duplicate diag.Code
	advice               string
}{
	ProgramName: {"program", diag.UndefinedProgram, diag.DuplicateProgram, "define it as (%s () () … (RET))"},
	LabelName:   {"label", diag.UndefinedLabel, diag.DuplicateLabel, "define it with (DL %s () instruction)"},
	LocalName:   {"local", diag.UndefinedLocal, diag.DuplicateLocal, "add it to the formals, or to the temporaries as (%s (NAT 0))"},
	AreaName:    {"data area", diag.UndefinedDataArea, diag.DuplicateDataArea, "add (%s (NAT 0)) to the data"},

	ParameterName:  {noun: "contract name"},
	DefinitionName: {noun: "definition"},
	BoundName:      {noun: "bound name"},
}

// Noun returns what a name space holds, such as "data area".
func (r Role) Noun() string { return nameSpaces[r].noun }

// declare checks and enters a definition. It returns the index of the name's first definition,
// or -1 if node is no name.
func (c *checker) declare(t *nameTable, role Role, node *sexp.Node, index int) int {
	name, space := node.Name(), &nameSpaces[role]
	if name == "" {
		t.incomplete = true
		c.report(node, diag.BadName, "%s cannot name a %s; a name starts with a letter", node.Brief(), space.noun)
		return -1
	}
	switch {
	case name[0] == ':':
		replace(c.report(node, diag.BadName, "a name cannot start with a colon, which marks a directive"), node, name[1:])
	case !sexp.IsPortableName(name):
		c.report(node, diag.UnportableName, "Nqthm cannot read the name %s; use a letter, then letters, digits and $^&*_-+=~{}?<>", node.Brief())
	}
	c.record(Mark{Node: node, Role: role, Defines: true, Program: c.currentProgram(), Index: int32(index)})
	earlier := t.define(node, index)
	if earlier == nil {
		return index
	}
	consequence := "every use means the first, so rename or delete this one"
	if role == AreaName {
		consequence = "rename or delete one of them"
	}
	c.report(node, space.duplicate, "%s %s is already defined; %s", space.noun, node.Brief(), consequence).
		Note(earlier.node.Span, "first defined here")
	return int(earlier.index)
}

// resolve looks up a use of a name, and returns its index or -1.
func (c *checker) resolve(t *nameTable, role Role, node *sexp.Node, writes bool) int {
	name := node.Name()
	if name == "" {
		c.markBroken()
		c.report(node, diag.BadOperand, "expected the name of a %s, found %s", role.Noun(), node.Brief())
		return -1
	}
	index, program := -1, c.currentProgram()
	if entry := t.find(name); entry != nil {
		index = int(entry.index)
		entry.used = entry.used || role != ProgramName || entry.index != program
	} else {
		c.undefined(t, role, node)
	}
	if c.marking {
		if role == LabelName || role == LocalName {
			program = int32(c.state.Programs[program].First)
		}
		c.record(Mark{Node: node, Role: role, Writes: writes, Program: program, Index: int32(index)})
	}
	return index
}

func (c *checker) undefined(t *nameTable, role Role, node *sexp.Node) {
	c.markBroken()
	if t.incomplete {
		c.suppressedError = true
		return
	}
	space := &nameSpaces[role]
	what := "no " + space.noun + " " + node.Brief()
	if role == LabelName || role == LocalName {
		program := c.state.Programs[c.scope.program]
		what += " in "
		if program.First != c.scope.program {
			what += "the first definition of "
		}
		what += words.Clip(program.Name, 60)
	}
	repeated := c.reportRepeat(node, space.undefined, what)
	if repeated {
		return
	}
	near := c.suggest(node.Name(), t.names, len(t.entries))
	if near != "" {
		t.find(near).used = true
		replace(c.report(node, space.undefined, "%s; did you mean %s?", what, near), node, near)
		return
	}
	advice := fmt.Sprintf(space.advice, node.Brief())
	if role == LocalName && c.areas.find(node.Name()) != nil {
		advice = "a data area has that name, and takes PUSH-GLOBAL, POP-GLOBAL or SET-GLOBAL"
	} else if role == AreaName && c.scope != nil && c.scope.locals.find(node.Name()) != nil {
		advice = "a local has that name, and takes PUSH-LOCAL, POP-LOCAL or SET-LOCAL"
	}
	c.report(node, space.undefined, "%s; %s", what, advice)
}

// reportRepeat reports whether a mistake has been seen before, and if so adds a note that points
// to the first. One missing definition then gives one error, however often the name is used.
func (c *checker) reportRepeat(node *sexp.Node, code diag.Code, what string) bool {
	first, seen := c.reported[what]
	if !seen {
		if c.reported == nil {
			c.reported = map[string]source.Span{}
		}
		c.reported[what] = node.Span
		return false
	}
	if first != node.Span {
		d := diag.New(node.Anchor(), code, "%s, as on line %d", what, first.Line()+1)
		d.Severity = diag.Info
		c.Problems.Append(*d.Note(first, "first reported here"))
	}
	return true
}

// suggest finds a near miss, within a budget that keeps a file full of mistakes quick.
func (c *checker) suggest(name string, candidates iter.Seq[string], count int) string {
	const budget = 2_000_000
	c.suggestions += count
	if c.suggestions > budget {
		return ""
	}
	return words.Nearest(name, candidates)
}

// markBroken marks the current program as not fully resolved.
func (c *checker) markBroken() {
	if c.scope != nil {
		c.state.Programs[c.scope.program].Broken = true
	}
}

// report adds a diagnostic on a node, unless the reader has already found fault with it.
func (c *checker) report(node *sexp.Node, code diag.Code, format string, args ...any) *diag.Diagnostic {
	if code.Severity() == diag.Error {
		c.markBroken()
	}
	if node.HasBad() || node.Flags&sexp.Unclosed != 0 {
		if code.Severity() == diag.Error {
			c.suppressedError = true
		}
		return new(diag.Diagnostic)
	}
	return c.Problems.Add(node.Anchor(), code, format, args...)
}

// replace adds the fix that writes text, in the node's letter case, in the node's place.
func replace(d *diag.Diagnostic, node *sexp.Node, text string) {
	if node.Written() {
		text = words.InCaseOf(caseModel(node), text)
		d.Replace("Change to "+words.Clip(strings.Join(strings.Fields(text), " "), 60), node.Span, node.Respell(text))
	}
}

// caseModel returns the text whose letter case a replacement copies: the node's own, or for a
// number, which has no letters, the code on its line.
func caseModel(node *sexp.Node) string {
	if node.Kind != sexp.Number {
		return node.Text()
	}
	code, _, _ := strings.Cut(words.Clip(node.File.LineSpan(node.Line()).Text(), 200), ";")
	return code
}

// properList returns the items of a list that must end in NIL, and whether it is a list at all.
func (c *checker) properList(node *sexp.Node, code diag.Code, what string) (items []sexp.Node, ok bool) {
	if tail := node.Tail(); tail != nil {
		c.report(tail, code, "%s cannot be a dotted list; delete the dot and %s", what, tail.Brief())
	} else if !node.IsCons() && !node.IsNil() {
		c.report(node, code, "%s must be a list, or () if empty; found %s", what, node.Brief())
		return nil, false
	}
	return node.Items(), true
}
