// Package proper checks that a Piton state is well formed, and resolves its names. The report calls
// such a state proper (PROPER-P-STATEP), and only a proper state may run or be compiled.
//
// The input is a [Source]: the parts of a state as s-expressions. Checking takes two passes. The
// first declares every program and data area with its length, and the second checks their contents,
// and then the stacks, the entry, the contracts and the tests. Each violation becomes a diagnostic on
// the token that causes it, and checking goes on, so an editor gets resolved names even for a broken text.
//
// Start at [Check]. [Result.State] gives the state to run, and [Result.Marks] says what each token
// means. To check a file, use package analysis, which builds the Source.
package proper

import (
	"math/big"
	"sync"

	"piton-lsp/internal/shared/includegraph"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/limits"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// The positions of the arguments of P-STATE.
const (
	ArgPC = iota
	ArgCtrlStk
	ArgTempStk
	ArgPrograms
	ArgData
	ArgMaxCtrl
	ArgMaxTemp
	ArgWordSize
	ArgPSW
	ArgCount
)

// A Source is a state as data, in either shape of file.
type Source struct {
	// Term holds the values of the arguments of P-STATE. Without it, the fields below stand for a state.
	Term []sexp.Node

	// Home is the file itself, as opposed to those it includes.
	Home            *source.File
	Programs, Areas []*sexp.Node
	// Includes gives the files that each file includes. A file's contracts and definitions override
	// those of the same name in a file that is included only through it.
	Includes map[*source.File][]*source.File
	// Entry is an (:entry …) directive and Tests are (:test …) directives.
	Entry *sexp.Node
	Tests []*sexp.Node
	// Contracts are (:contract …) directives, and Definitions are (:define …) directives.
	Contracts, Definitions []*sexp.Node
	// The limits are nil where the default applies.
	MaxCtrl, MaxTemp, WordSize *sexp.Node

	// Call is a list of a program's name and its arguments. It replaces the start of either shape.
	Call *sexp.Node

	// MicroGypsy asks for warnings of what lies outside that compiler's subset.
	MicroGypsy bool
	// Partial says that more programs and data may be defined elsewhere.
	Partial bool
	// Fragment says that the programs belong to an unknown state, with an unknown word size.
	Fragment bool
}

// A Result is what checking found.
type Result struct {
	Source   *Source
	Problems diag.List
	// Outline has every name that resolved. It is fit to run only if State returns it.
	Outline *piton.State
	// Start is where the source says which instruction runs first. It is nowhere in a library.
	Start source.Span
	// MaxCtrl and MaxTemp are where the stack limits are written, or nil for a default.
	MaxCtrl, MaxTemp *sexp.Node
	Tests            []*Test
	// Contracts holds the well-formed contracts, those of included files too unless they are overridden.
	Contracts []*contract.Contract
	// Definitions holds the well-formed (:define …) directives, each after those that it calls.
	Definitions []*contract.Definition
	// Unused holds the definitions that nothing refers to.
	Unused []Mark

	// suppressedError is set by an error that was left out of Problems, because its cause is reported
	// elsewhere. The state must not run.
	suppressedError bool
	markOnce        sync.Once
	marks           []Mark
	declarations    map[fixKey]Declarations
}

// Check checks a source.
func Check(src *Source) *Result { return check(src, nil).Result }

// State returns the state if it is proper, and otherwise nil.
func (r *Result) State() *piton.State {
	if r.Problems.Errors > 0 || r.suppressedError || r.Source.Partial || r.Source.Fragment {
		return nil
	}
	return r.Outline
}

// Marks returns the role of each part of the source. Diagnostics do not need them, so they are
// found on first use, by checking again.
func (r *Result) Marks() []Mark {
	r.markOnce.Do(func() {
		const perInstruction = 4
		expected := 1
		for _, program := range r.Outline.Programs {
			expected += perInstruction * len(program.Body)
		}
		r.marks = check(r.Source, make([]Mark, 0, expected)).marks
	})
	return r.marks
}

// The defaults of a file of programs.
const (
	DefaultEntry    = "MAIN"
	DefaultWordSize = 32
	defaultStack    = 1024
)

type checker struct {
	*Result
	state   *piton.State
	marking bool

	programs, areas nameTable
	// bodyLengths and areaLengths are unknownLength where a definition is too broken to say.
	bodyLengths, areaLengths []int
	// highest holds the highest address in each area that the source spells out.
	highest              []highestAddress
	dataWords, testAreas int

	// definitions holds the (:define …) directives, in the order of the Source.
	definitions     []*definition
	definitionNames nameTable
	// overriddenDefinitions holds those that definitionNames lacks, because files has ranked another above them.
	overriddenDefinitions fileTables
	files                 *includegraph.Graph
	// terminationWork is what has been spent on showing that definitions end.
	terminationWork int
	// bindings counts the names that LETs, ranges and definitions have bound.
	bindings int
	// cellTags caches the type that all the cells of an area have, or Any.
	cellTags map[int]piton.Type
	// namedInInvariants holds the definitions of the labels and locals that invariants name.
	namedInInvariants map[*sexp.Node]bool

	heads []head
	// scope is that of the program being checked, or nil.
	scope *scope
	// reusedScope is reused for each program.
	reusedScope scope
	// incompleteLocals marks the programs whose locals could not all be read.
	incompleteLocals []bool
	// firstScopes caches the scopes of programs whose names are repeated.
	firstScopes map[int]*scope
	// reported holds where a mistake that can recur was first reported.
	reported map[string]source.Span
	// suggestions counts the names compared so far in looking for misspellings.
	suggestions int
}

const unknownLength = -1

// check runs the checker. It records the role of each datum only if marks is not nil.
func check(src *Source, marks []Mark) *checker {
	c := &checker{Result: &Result{Source: src, Outline: &piton.State{PSW: piton.Run}, marks: marks}, marking: marks != nil}
	c.state = c.Outline
	c.files = includegraph.New(src.Home, src.Includes)
	c.programs.incomplete, c.areas.incomplete = src.Partial || src.Fragment, src.Partial || src.Fragment
	c.definitionNames.incomplete = src.Partial
	if src.Term != nil {
		c.checkTerm(src.Term)
	} else {
		c.checkModule()
	}
	if src.Call != nil {
		c.checkTrialCall(src.Call)
	}
	c.collectUnused(&c.programs, ProgramName, noProgram)
	c.collectUnused(&c.areas, AreaName, noProgram)
	return c
}

func (c *checker) checkTerm(args []sexp.Node) {
	c.checkWordSize(&args[ArgWordSize])
	c.checkLimits(&args[ArgMaxCtrl], &args[ArgMaxTemp])
	c.checkSegments(c.segment(&args[ArgPrograms], &c.programs, diag.BadProgram, "program segment"),
		c.segment(&args[ArgData], &c.areas, diag.BadDataArea, "data segment"))
	c.checkControl(&args[ArgPC], &args[ArgCtrlStk])
	c.checkTempStack(&args[ArgTempStk])

	psw := &args[ArgPSW]
	c.state.PSW = psw.String()
	if c.state.PSW != piton.Run && psw.Kind != sexp.Bad {
		d := c.report(psw, diag.NotRunning, "the psw is %s, so this state takes no steps; a state that runs has 'RUN", psw.Brief())
		replace(d, psw, piton.Run)
	}
}

func (c *checker) checkModule() {
	src := c.Source
	switch {
	case src.WordSize != nil:
		c.checkWordSize(src.WordSize)
	case !src.Fragment:
		c.state.WordSize = DefaultWordSize
	}
	c.checkLimits(src.MaxCtrl, src.MaxTemp)
	c.checkSegments(src.Programs, src.Areas)
	if src.Fragment {
		return
	}
	c.checkEntry()
	c.checkDefinitions()
	c.checkContracts()
	var names nameTable
	for _, form := range src.Tests {
		c.checkTest(form, &names)
	}
}

// segment returns the definitions in the program segment or the data segment.
func (c *checker) segment(list *sexp.Node, names *nameTable, code diag.Code, what string) []*sexp.Node {
	items, ok := c.properList(list, code, "the "+what)
	if ok && len(items) > 1 && items[0].Kind == sexp.Symbol && !items[0].IsNil() {
		c.report(list, code, "the %s is a list of definitions; put another pair of parentheses around this one", what)
		return []*sexp.Node{list}
	}
	names.incomplete = names.incomplete || !ok || list.Tail() != nil
	forms := make([]*sexp.Node, len(items))
	for i := range items {
		forms[i] = &items[i]
	}
	return forms
}

// checkSegments declares every name before it looks at any use.
func (c *checker) checkSegments(programs, areas []*sexp.Node) {
	heads := c.declarePrograms(programs)
	c.heads = heads
	for _, form := range areas {
		if c.Problems.Errors > limits.Errors {
			c.areas.incomplete = true
			break
		}
		c.declareArea(form)
	}
	for _, area := range c.state.Areas {
		c.checkValues(area)
	}
	c.incompleteLocals = make([]bool, len(heads))
	for i := range heads {
		c.checkProgram(i, heads)
	}
}

// defaultLimit shrinks the default stack size to stay below 2^w.
func (c *checker) defaultLimit() *big.Int {
	if w := c.state.WordSize; w > 0 && w < 16 {
		return big.NewInt(min(defaultStack, int64(1)<<w-1))
	}
	return big.NewInt(defaultStack)
}
