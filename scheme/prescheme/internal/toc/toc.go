// Package toc translates Pure PreScheme to one portable C11 file.
//
// The whole program is one function. A procedure is a label, a call is a goto, and every variable is
// local, so the C compiler can keep even globals in registers. No procedure is active while another
// runs, so all locals of one name and type share a C variable.
//
// C leaves the order of operands open. So each effect becomes a statement, and what remains of an
// expression is an [operand] without one. Start at [Compile].
package toc

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/scheme/prescheme/types"
	"piton-lsp/syntax/source"
)

type compiler struct {
	names
	code
	// changes counts the statements so far that assign a global or store in the heap.
	changes int
	// temporaries counts those in use in this procedure.
	temporaries int
	// reached has the procedures that some goto leads to, and pending those of them not yet compiled.
	reached map[*pure.Procedure]bool
	pending []*pure.Procedure
	// values has the enumerator of each procedure that is used as a value, and enumerators their order.
	values      map[*pure.Procedure]string
	enumerators []string
	dispatches  []*dispatch
	dispatchOf  map[string]*dispatch
	// longStrings are the definitions of those that are too long for a literal.
	longStrings []string
}

// Compile returns the text of the C file, and the source of each line. The last lines have no entry.
func Compile(program *pure.Program) (string, []source.Span) {
	c := &compiler{
		names:      newNames(program),
		reached:    map[*pure.Procedure]bool{},
		values:     map[*pure.Procedure]string{},
		dispatchOf: map[string]*dispatch{},
	}
	for _, global := range program.Globals {
		// Every variable starts as 0.
		if _, isUnset := global.Init.(*pure.Unspecified); !isUnset {
			c.store(global, global.Init)
		}
	}
	c.tail(program.Body)
	body := c.take()
	compiled := map[*pure.Procedure][]statement{}
	for i := 0; i < len(c.pending); i++ {
		compiled[c.pending[i]] = c.procedure(c.pending[i])
	}
	for _, procedure := range program.Procedures {
		body = append(body, compiled[procedure]...)
	}
	for _, d := range c.dispatches {
		c.emitDispatch(d)
	}
	return c.file(filepath.Base(program.File.Name), append(body, c.take()...))
}

func (c *compiler) procedure(procedure *pure.Procedure) []statement {
	c.temporaries = 0
	var parameters []string
	for _, parameter := range procedure.Parameters {
		parameters = append(parameters, c.variable(parameter))
	}
	if procedure.Site != nil {
		c.at = procedure.Site.At
	}
	c.label(c.labels[procedure], parameters)
	c.tail(procedure.Body)
	return c.take()
}

// file puts around the program's statements what they mention, and nothing else, since C warns of the unused.
func (c *compiler) file(sourceName string, body []statement) (string, []source.Span) {
	read := map[string]bool{"finish": true}
	assigned := map[string]bool{}
	for _, s := range body {
		assigned[s.target] = true
		for word := range identifiers(s.text) {
			read[word] = true
		}
	}
	var out strings.Builder
	fmt.Fprintf(&out, "/* Compiled from %s by piton-lsp. The exit status is the answer modulo 256.\n", commentText(sourceName))
	out.WriteString("   Arithmetic and indices are not checked: a run that fails in PreScheme is undefined here. */\n")
	out.WriteString(runtime().For(read))
	if len(c.enumerators) > 0 {
		out.WriteString("\n/* The procedures that are used as values. */\n")
		out.WriteString(fill("enum { NO_PROCEDURE, ", c.enumerators, " };\n", "    "))
	}
	for _, definition := range c.longStrings {
		name, _, _ := strings.Cut(definition, "[")
		if read[name] {
			out.WriteString("\nstatic const unsigned char " + definition)
		}
	}
	out.WriteString("\n/* Neither main nor static: a compiler would take either to run once, and favour size over speed. */\n")
	out.WriteString("int32_t run_program(void) {\n")
	if read[nextAddress] {
		out.WriteString("    Pointer " + nextAddress + " = 1;\n")
	}
	c.declare(&out, read, assigned)
	places := render(&out, body)
	out.WriteString("}\n\nint main(void) { finish(run_program()); }\n")
	return out.String(), places
}

var cTypes = [...]string{
	types.Int: "int32_t", types.Bool: "bool", types.Chr: "Chr", types.String: "String",
	types.Port: "Port", types.Pointer: "Pointer", types.Procedure: "Procedure",
}

func (c *compiler) declare(out *strings.Builder, read, assigned map[string]bool) {
	var byKind [len(cTypes)][]string
	var unread []string
	for _, v := range c.variables {
		if !read[v.name] && !assigned[v.name] {
			continue
		}
		initial := zero(v.kind).text
		if v.kind == types.String {
			initial = "{0}"
		}
		byKind[v.kind] = append(byKind[v.kind], v.name+" = "+initial)
		if !read[v.name] {
			unread = append(unread, "(void)"+v.name)
		}
	}
	for kind, declarators := range byKind {
		if len(declarators) > 0 {
			out.WriteString(fill("    "+cTypes[kind]+" ", declarators, ";\n", "        "))
		}
	}
	for some := range slices.Chunk(unread, 32) {
		out.WriteString(fill("    ", some, ";\n", "        "))
	}
	if slices.ContainsFunc(byKind[:], func(declarators []string) bool { return len(declarators) > 0 }) {
		out.WriteString("\n")
	}
}
