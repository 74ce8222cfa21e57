package toc

import (
	"strconv"
	"strings"

	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/scheme/prescheme/types"
)

// nextAddress is the variable for where the next vector goes. As a local, it lets the C compiler
// work out the addresses of a program's first vectors.
const nextAddress = "next_address"

// reserved has the keywords of C up to C23, and the lower-case names that headers and compilers make
// macros. The library's functions need no place here: the program calls only the run-time support.
const reserved = `alignas alignof asm auto bool break case char const constexpr continue default do double else
	enum extern false float for fortran goto if inline int long nullptr register restrict return short signed sizeof
	static static_assert struct switch thread_local true typedef typeof typeof_unqual union unsigned void volatile while
	errno stdin stdout stderr environ int32_t main run_program i386 linux mips sparc sun unix vax cdecl far near pascal
	sa_handler sa_sigaction sv_onstack w_coredump w_retcode w_stopsig w_stopval w_termsig ` + nextAddress

// A variable is one in C. As a key, its name is the source's.
type variable struct {
	name string
	kind types.Kind
}

// names gives out identifiers. Labels and variables share one space, so a word means one thing in the file.
type names struct {
	// taken has, for each identifier, the last number that was tried after it.
	taken     map[string]int
	labels    map[*pure.Procedure]string
	spelled   map[variable]string
	variables []variable
}

func newNames(program *pure.Program) names {
	n := names{taken: map[string]int{}, labels: map[*pure.Procedure]string{}, spelled: map[variable]string{}}
	for _, word := range strings.Fields(reserved) {
		n.taken[word] = 1
	}
	for _, name := range runtime().Names() {
		n.taken[name] = 1
	}
	for _, global := range program.Globals {
		n.variable(global)
	}
	for _, procedure := range program.Procedures {
		n.labels[procedure] = n.fresh(procedure.Name)
	}
	return n
}

func (n *names) variable(v *pure.Variable) string { return n.named(v.Name, v.Type.Kind) }

// named returns the identifier of the variable of a name and type. The compiler's own
// variables have names that start with a space, which none of the source's does.
func (n *names) named(name string, kind types.Kind) string {
	key := variable{name, kind}
	if n.spelled[key] == "" {
		n.spelled[key] = n.fresh(name)
		n.variables = append(n.variables, variable{n.spelled[key], kind})
	}
	return n.spelled[key]
}

func (n *names) fresh(name string) string {
	stem := identifier(name)
	candidate := stem
	for n.taken[candidate] > 0 {
		n.taken[stem]++
		candidate = stem + "_" + strconv.Itoa(n.taken[stem])
	}
	n.taken[candidate] = 1
	return candidate
}

var punctuation = strings.NewReplacer("->", " to ", "?", " p ", "+", " plus ", "<", " less ", ">", " greater ", "=", " equal ")

// identifier spells a name in lower-case letters, digits and single underscores, from a letter.
func identifier(name string) string {
	// C tells identifiers apart by their first 63 characters, and a number may follow.
	const longest = 48
	words := strings.FieldsFunc(punctuation.Replace(strings.ToLower(name)), func(r rune) bool {
		return r == '_' || r > 'z' || !isWordByte(byte(r))
	})
	spelling := strings.Join(words, "_")
	if spelling == "" || spelling[0] <= '9' {
		spelling = "v" + spelling
	}
	return spelling[:min(len(spelling), longest)]
}
