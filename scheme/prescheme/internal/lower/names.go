package lower

import (
	"strconv"
	"strings"

	"piton-lsp/scheme/prescheme/internal/pure"
)

// name makes the names distinct. Only globals are starred, so they clash with nothing else.
func name(program *pure.Program) {
	globals := newNamer("-", func(string) bool { return false })
	procedures := newNamer("-", pure.IsReserved)
	for _, procedure := range program.Procedures {
		procedure.Name = procedures.claim(procedure.Name)
	}
	nameLocals := func(parameters []*pure.Variable, body pure.Expr) {
		// With a separator of their own, locals need not search past the numbered procedures.
		locals := newNamer(".", func(name string) bool { return procedures.taken[name] || pure.IsReserved(name) })
		claimAll := func(variables []*pure.Variable) {
			for _, variable := range variables {
				variable.Name = locals.claim(variable.Name)
			}
		}
		claimAll(parameters)
		pure.Inspect(body, func(e pure.Expr) {
			if let, ok := e.(*pure.Let); ok {
				claimAll(let.Variables)
			}
		})
	}
	for _, global := range program.Globals {
		global.Name = "*" + globals.claim(global.Name) + "*"
		nameLocals(nil, global.Init)
	}
	for _, procedure := range program.Procedures {
		nameLocals(procedure.Parameters, procedure.Body)
	}
	nameLocals(nil, program.Body)
}

// A namer numbers the names that are wanted more than once.
type namer struct {
	separator string
	forbidden func(string) bool
	taken     map[string]bool
	// repeats counts the numbers that have been tried after each stem.
	repeats map[string]int
}

func newNamer(separator string, forbidden func(string) bool) *namer {
	return &namer{separator, forbidden, map[string]bool{}, map[string]int{}}
}

func (n *namer) claim(wanted string) string {
	base := stem(wanted)
	name := base
	for n.taken[name] || n.forbidden(name) {
		n.repeats[base]++
		name = base + n.separator + strconv.Itoa(n.repeats[base]+1)
	}
	n.taken[name] = true
	return name
}

// stem returns a name that is not starred, is not long, and still reads as a name with a number after it.
func stem(name string) string {
	const longest = 80
	if strings.HasPrefix(name, "*") {
		name = strings.Trim(name, "*")
	}
	if len(name) > longest {
		name = strings.ToValidUTF8(name[:longest], "")
	}
	if name == "" || strings.ContainsAny(name[:1], "0123456789+-.#|@") {
		return "x" + name
	}
	return name
}
