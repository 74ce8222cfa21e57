package ide

import (
	"piton-lsp/internal/language"
	"piton-lsp/piton"
)

// An entry describes a word of the language. Its template is what follows the word when it is
// completed, in snippet syntax and upper case.
type entry struct {
	word, syntax, template, doc string
}

var directives = []entry{
	{":data", "(:data (NAME object…)…)", " (${1:NAME} (NAT ${2:0}))", "Declares data areas. (:repeat count object) stands for many equal values."},
	{":entry", "(:entry PROGRAM object…)", " $1", "Names the program at which a run starts; the default is MAIN. The last objects bind its formals, and the others start on the stack."},
	{":include", `(:include "path")`, ` "$1"`, "Adds the programs, data, contracts and definitions of another file, once. The path is relative to this file. This file's contracts and definitions override those of the same name there."},
	{":test", "(:test NAME clause…)", " ${1:NAME}\n  (:call $2)\n  (:expect (:temp-stk $3))", "Declares a test, with :data, :call, :expect and :max-steps clauses."},
	{":contract", "(:contract PROGRAM clause…)", " $1\n  (:takes $2)", "Says which calls of a program are legal and what holds when they return, with :takes, :requires, :returns and :ensures clauses. It may also have :changes, :invariant, :ends and :steps. Tests check it on each call, and prove decides it for all inputs."},
	{":define", "(:define (NAME formal…) term)", " (${1:NAME} $2)\n  $3", "Names a term, for use in contracts and other definitions. A formal may be a number, a truth value or an address. It may call itself if the tool can see that it ends for all arguments."},
	{":word-size", "(:word-size bits)", " ${1:32}", "Sets the number of bits in a word. The default is 32, the only size that links for a processor."},
	{":max-ctrl-stk-size", "(:max-ctrl-stk-size cells)", " ${1:1024}", "Limits the control stack. A frame takes a cell for each local, and two more. The default is 1024."},
	{":max-temp-stk-size", "(:max-temp-stk-size cells)", " ${1:1024}", "Limits the temporary stack. The default is 1024."},
	{":target", "(:target fm9001)", " fm9001", "Compiles for the processor fm9001, or for the default, fm8502. The flag --target overrides it."},
	{":load-address", "(:load-address address)", " ${1:0}", "Says where FM9001 has the image's first word. The default is 0. The flag --load-address overrides it."},
	{":dialect", "(:dialect micro-gypsy)", " micro-gypsy", "Warns of any instruction or type outside the subset that the Micro-Gypsy compiler targets."},
}

var testClauses = []entry{
	{":call", "(:call PROGRAM object…)", " $1", "Says where the test starts, as :entry does for the file."},
	{":data", "(:data (NAME object…)…)", " (${1:NAME} (NAT ${2:0}))", "Adds or replaces data areas for this test."},
	{":expect", "(:expect clause…)", " ($1)", "Says how the test must end, with :temp-stk, :data and :psw clauses."},
	{":max-steps", "(:max-steps count)", " ${1:100000}", "Fails the test if it is still running after that many steps. It replaces the flag --max-steps and the setting maxSteps."},
}

var expectations = []entry{
	{":temp-stk", "(:temp-stk object…)", " $1", "The whole temporary stack at the end, from the top."},
	{":data", "(:data (NAME object…)…)", " (${1:NAME} (NAT ${2:0}))", "All the final values of these data areas."},
	{":psw", "(:psw NAME)", " ${1:HALT}", "The final psw. The default is HALT."},
}

var contractClauses = []entry{
	{":takes", "(:takes (name type)…)", " (${1:N} ${2:NAT})", "The stack on the call, top last. The last ones bind the formals. A type is NAT, INT, BOOL, BITV, a range such as (NAT 0 255), or (ADDR type)."},
	{":requires", "(:requires term…)", " ($1)", "What the caller promises, of the taken values and the data areas."},
	{":changes", "(:changes (address count)… area…)", " $1", "The only cells and data areas that the routine stores into, reckoned on the call. (:changes) means none. Without this clause, it may store anywhere."},
	{":returns", "(:returns (name type)…)", " (${1:R} ${2:NAT})", "What replaces the taken values on the stack, top last. Without this clause, that is not checked."},
	{":ensures", "(:ensures term…)", " ($1)", "What holds on return. A taken name means its value on the call. Cells and data areas have their values on return, and under OLD those on the call."},
	{":invariant", "(:invariant LABEL term…)", " $1 ($2)", "What holds each time a run reaches the label. A local's name is its value there, and (STACK 0) is the top of the stack. It is proved, never assumed. A contract may have several."},
	{":ends", "(:ends)", "", "Every legal call returns."},
	{":steps", "(:steps term)", " $1", "Every legal call returns within that many steps. The term is about the call."},
}

var contractTypes = []entry{
	{"NAT", "NAT or (NAT least greatest)", " ${1:0} ${2:255}", "Any natural number that fits in a word, or those of a range, with both its ends."},
	{"INT", "INT or (INT least greatest)", " ${1:-128} ${2:127}", "Any integer that fits in a word, or those of a range, with both its ends."},
	{"BOOL", "BOOL", "", "Either Boolean. In a term, its name is a truth value."},
	{"BITV", "BITV", "", "Any bit vector. A term can only compare it, with =."},
	{"ADDR", "(ADDR type)", " ${1:NAT}", "Any cell of any area whose cells all have that type. The area may have any length, and two addresses may share one."},
}

var contractOperators = []entry{
	{"<=", "(<= a b)", " $1 $2", "True if a is at most b."},
	{"<", "(< a b)", " $1 $2", "True if a is less than b."},
	{"=", "(= a b)", " $1 $2", "True if two numbers, two truth values or two bit vectors are the same."},
	{">=", "(>= a b)", " $1 $2", "True if a is at least b."},
	{">", "(> a b)", " $1 $2", "True if a is more than b."},
	{"+", "(+ number…)", " $1 $2", "The exact sum: it does not wrap round at the word size."},
	{"-", "(- number…)", " $1 $2", "The first number less the others, or the negation of one. It is exact, and may be negative."},
	{"*", "(* number…)", " $1 $2", "The exact product: it does not wrap round at the word size."},
	{"MAX", "(MAX number…)", " $1 $2", "The greatest of the numbers."},
	{"CELL", "(CELL address index)", " $1 $2", "The cell that many places on from an address, or from the start of a data area that is named. Outside the area it is 0, or F."},
	{"ROOM", "(ROOM address)", " $1", "The number of cells from an address to the end of its area, its own included."},
	{"OFFSET", "(OFFSET address)", " $1", "The number of cells before an address in its area."},
	{"OLD", "(OLD term)", " $1", "The value that the term had on the call: its locals, data areas and cells. Names that a LET, a range or a definition binds keep their values."},
	{"AND", "(AND term…)", " $1 $2", "True if all the terms are."},
	{"OR", "(OR term…)", " $1 $2", "True if any of the terms is."},
	{"NOT", "(NOT term)", " $1", "True if the term is false."},
	{"IMPLIES", "(IMPLIES if then)", " $1 $2", "True unless the first term is true and the second is false."},
	{"FORALL", "(FORALL (name low high) term)", " (${1:I} ${2:0} $3) $4", "True if the term is true for each integer from low up to, but not including, high."},
	{"EXISTS", "(EXISTS (name low high) term)", " (${1:I} ${2:0} $3) $4", "True if the term is true for some integer from low up to, but not including, high."},
	{"SUM", "(SUM (name low high) number)", " (${1:I} ${2:0} $3) $4", "The sum of the number over the integers from low up to, but not including, high."},
	{"COUNT", "(COUNT (name low high) term)", " (${1:I} ${2:0} $3) $4", "How many of the integers from low up to, but not including, high make the term true."},
	{"APART", "(APART a n b m)", " $1 $2 $3 $4", "True if the n cells from the address a and the m cells from the address b have none in common."},
	{"PERMUTED", "(PERMUTED address count)", " $1 $2", "True if that many cells from the address hold what they held on the call, in some order."},
	{"STACK", "(STACK depth)", " ${1:0}", "In an invariant, the value that many places under the top of the stack. The depth is a number written out, and the top is 0."},
	{"IF", "(IF test then else)", " $1 $2 $3", "The second term if the first is true, and otherwise the third."},
	{"LET", "(LET ((name value)…) term)", " ((${1:X} $2)) $3", "The term, with each name standing for its value. The values do not see these names."},
	{"MIN", "(MIN number…)", " $1 $2", "The least of the numbers."},
	{"QUOTIENT", "(QUOTIENT a b)", " $1 $2", "a divided by b, rounded down. By 0, it is 0."},
	{"REMAINDER", "(REMAINDER a b)", " $1 $2", "What QUOTIENT leaves over, which has the sign of b. By 0, it is a."},
	{"EXPT", "(EXPT base power)", " $1 $2", "The base to that power. A negative power counts as 0."},
	{"LOG2", "(LOG2 number)", " $1", "The logarithm to base 2, rounded down. Below 1, it is 0."},
}

var (
	repeatEntry = entry{":repeat", "(:repeat count object)", " ${1:10} (NAT ${2:0})", "Stands for count copies of an object in a data area."}
	labelEntry  = entry{"DL", "(DL label comment instruction)", " ${1:LABEL} () ($2)", "Defines a label of this program at an instruction. The comment is any datum, and is ignored."}
	pcEntry     = entry{"PC", "(PUSH-CONSTANT PC)", "", "The address of the next instruction."}
)

var tags = map[piton.Type]entry{
	piton.Nat:  {"NAT", "(NAT n)", " ${1:0}", "A natural number below 2^w, where w is the word size."},
	piton.Int:  {"INT", "(INT i)", " ${1:0}", "An integer from -2^(w-1) to 2^(w-1)-1, where w is the word size."},
	piton.Bool: {"BOOL", "(BOOL T) or (BOOL F)", " ${1:T}", "A Boolean."},
	piton.Bitv: {"BITV", "(BITV (bit…))", " ($1)", "A vector of exactly as many bits as a word, the most significant first."},
	piton.Addr: {"ADDR", "(ADDR (area . offset))", " ($1 . ${2:0})", "The address of a cell of a data area, counting from 0."},
	piton.PC:   {"PC", "(PC (program . offset))", " ($1 . ${2:0})", "The address of an instruction of a program, counting from 0."},
	piton.Subr: {"SUBR", "(SUBR program)", " $1", "A program as an object, for POP-CALL."},
}

// stateArguments describes the arguments of P-STATE, under the names of their accessors.
var stateArguments = []entry{
	{word: "P-PC", syntax: "pc", doc: "The program counter: the address of the instruction that runs next."},
	{word: "P-CTRL-STK", syntax: "ctrl-stk", doc: "The control stack, innermost frame first. A frame is the bindings of a program's locals, and a return address."},
	{word: "P-TEMP-STK", syntax: "temp-stk", doc: "The temporary stack, from the top. It holds operands, arguments and results."},
	{word: "P-PROG-SEGMENT", syntax: "programs", doc: "The program segment: a list of programs, each a name, formals, temporaries and instructions."},
	{word: "P-DATA-SEGMENT", syntax: "data", doc: "The data segment: a list of data areas, each a name and at least one object."},
	{word: "P-MAX-CTRL-STK-SIZE", syntax: "max-ctrl", doc: "The maximum control stack size, in cells. A frame takes one for each local, and two more."},
	{word: "P-MAX-TEMP-STK-SIZE", syntax: "max-temp", doc: "The maximum temporary stack size, in objects."},
	{word: "P-WORD-SIZE", syntax: "word-size", doc: "The word size, in bits. Only 32 links for a processor."},
	{word: "P-PSW", syntax: "psw", doc: "The program status word (psw): RUN while the machine runs, HALT after the outermost RET, or else an error."},
}

var skeletons = []entry{
	{"program", "(NAME (formals) (temporaries) instruction…)", "${1:NAME} ($2) ()\n      $0\n      (RET)", "A new program."},
	{"P-STATE", "(P-STATE pc ctrl-stk temp-stk programs data max-ctrl max-temp word-size psw)",
		"P-STATE '(PC (MAIN . 0))\n         '((NIL (PC (MAIN . 0))))\n         NIL\n         '((MAIN NIL NIL\n                 $0\n                 (RET)))\n" +
			"         '((${1:RESULT} (NAT 0)))\n         16 16 32 'RUN", "A whole state, as the theorem prover takes it."},
}

// clausesOf returns the words that may head a list inside one that parent heads. "" is the top level.
func clausesOf(parent string) []entry {
	return map[string][]entry{"": directives, ":TEST": testClauses, ":EXPECT": expectations, ":CONTRACT": contractClauses}[parent]
}

func (e entry) markup() (m language.Markup) {
	m.Code("piton", "%s", e.syntax)
	m.Text("%s", e.doc)
	return m
}
