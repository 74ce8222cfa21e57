package debug

import (
	"io"
	"slices"
	"sort"

	schemedebug "piton-lsp/internal/frontend/schemelang/debug"
	"piton-lsp/internal/language/travel"
	"piton-lsp/scheme"
	"piton-lsp/scheme/prescheme/bytecode"
	"piton-lsp/scheme/prescheme/machine"
	"piton-lsp/scheme/prescheme/origin"
	"piton-lsp/scheme/prescheme/primitive"
	"piton-lsp/scheme/prescheme/types"
	"piton-lsp/syntax/source"
)

// A run is the travel.Machine: the abstract machine, with the user's calls and variables beside it.
type run struct {
	*code
	abstract *machine.Abstract
	// concrete is nil unless it is the machine being debugged.
	concrete *machine.Concrete
	output   io.Writer
	// closeErr is from closing the ports, once the run has ended.
	closeErr error
	// isAtLimit is set if the test's step limit has ended the run.
	isAtLimit bool
	time      uint64
	// nested says which of the statements that start at this address the run is on.
	nested int
	// entering is set from a call up to the first statement of its procedure.
	entering bool
	calls    []call
	// values has the last value of each local. One is enough, since no procedure has two calls in progress.
	values []machine.Value
}

// A call is one that a Return will end, or the program itself.
type call struct {
	// address is that of its current instruction or, while that is generated, of the last of the user's.
	address int
	// depth counts the user's frames under it. A loop has the depth of the call that it is in.
	depth int
}

// undefined is the value of a variable that has not had one yet.
var undefined = machine.NewValue(types.Any, 0)

func start(c *code, outside *schemedebug.Outside, test *scheme.Test) *run {
	config := machine.Config{
		Input: outside.Input(), Output: outside.Streams, MaxOutput: schemedebug.MaxOutput,
		NoFiles: outside.NoFiles, Folder: outside.Folder, Files: outside.Files, Test: test,
	}
	r := &run{
		code:     c,
		abstract: machine.NewAbstract(c.program, config),
		output:   outside.Streams,
		// The program goes on in a loop's place, so that its tail call leaves the top level in view.
		calls:  []call{{}, {}},
		values: slices.Repeat([]machine.Value{undefined}, len(c.locals)),
	}
	if c.isConcrete {
		r.concrete = machine.NewConcrete(c.program, machine.Config{Input: outside.Input(), NoFiles: outside.NoFiles, Files: outside.Files.Echo(), Test: test})
		return r
	}
	// The user starts on a statement. Only straight code comes before it, and the last step is left to take.
	for !r.AtStatement() && isSetup(c.program.Code[r.abstract.PC()].Op) {
		r.Step()
	}
	r.time = 0
	return r
}

func isSetup(op bytecode.Op) bool {
	return op == bytecode.Constant || op == bytecode.AddGlobalToEnvStar || op == bytecode.Closerecs ||
		op == bytecode.FetchLocal || op == bytecode.UpdateStoreIgnore
}

func (r *run) Time() uint64 { return r.time }

func (r *run) Ended() bool { return !r.abstract.Running() || r.isAtLimit }

func (r *run) Site() int {
	pc := r.abstract.PC()
	if starting := r.statements.Starting(pc); len(starting) > 0 && !r.isConcrete {
		return r.statements.StatementSite(starting[r.nested])
	}
	return pc
}

func (r *run) AtStatement() bool { return len(r.statements.Starting(r.abstract.PC())) > 0 }

func (r *run) Depth() int { return r.calls[len(r.calls)-1].depth }

func (r *run) DepthOf(frame int) int { return r.Depth() - frame }

func (r *run) Run(n uint64) {
	for ; n > 0 && !r.Ended(); n-- {
		r.Step()
	}
}

// Step goes on to the next statement that starts at this address, or else runs the instruction.
func (r *run) Step() (effect travel.Effect) {
	pc := r.abstract.PC()
	if r.nested+1 < len(r.statements.Starting(pc)) && !r.isConcrete {
		r.nested++
		r.time++
		return effect
	}
	if r.limit.Stops(r.abstract.Steps()) {
		r.isAtLimit = true
		return effect
	}
	ins, f := &r.program.Code[pc], &r.facts[pc]
	if f.stores {
		effect = travel.Effect{Events: travel.Wrote, Cell: r.cellStoredBy(pc)}
	}
	omitted := r.abstract.OmittedOutput()
	r.abstract.Step()
	if r.Ended() {
		r.closeErr = r.abstract.Close()
		return travel.Effect{}
	}
	if r.concrete != nil {
		r.concrete.Step()
	}
	r.nested = 0
	r.time++
	if f.prints {
		schemedebug.SendOutput(r.abstract, r.output, omitted == 0)
	}
	if ins.Op == bytecode.TailCall {
		effect.Events = r.follow(pc)
	}
	effect.Events |= r.arrive()
	return effect
}

// arrive takes note of the instruction that the machine has come to.
func (r *run) arrive() travel.Events {
	pc := r.abstract.PC()
	f := &r.facts[pc]
	for _, a := range f.arrivals {
		r.values[a.local] = r.abstract.Environment()[a.slot]
	}
	if f.statement != none {
		r.calls[len(r.calls)-1].address = pc
	}
	if r.entering && r.AtStatement() {
		r.entering = false
		return travel.Entered
	}
	return 0
}

// follow keeps the user's calls across the tail-call at an address, which has just run.
func (r *run) follow(from int) travel.Events {
	transfer := r.program.Code[from].Transfer
	switch transfer {
	case origin.Jump:
		return 0
	case origin.Return:
		r.calls = r.calls[:max(2, len(r.calls)-1)]
		return 0
	case origin.Call:
		r.calls = append(r.calls, r.calls[len(r.calls)-1])
	}
	entry := r.abstract.PC()
	if r.facts[entry].isHidden {
		return 0
	}
	r.entering = true
	caller, callee := r.program.Origins[from].Site.Procedure, r.program.Origins[entry].Site.Procedure
	below, top := &r.calls[len(r.calls)-2], &r.calls[len(r.calls)-1]
	callAddress := top.address
	top.address = entry
	switch {
	case r.statements.IsLoop(callee):
		// Stepping over follows a loop, and a procedure's tail call of itself.
	case top.depth == below.depth:
		below.address = callAddress
		top.depth++
	case callee != caller:
		return travel.TailCalled
	}
	return 0
}

// cellStoredBy returns what the instruction that is about to run will store into. A global's Object
// is negative, and a vector's is its address.
func (r *run) cellStoredBy(pc int) travel.Cell {
	if global := r.program.Origins[pc].Variable; global != nil {
		return globalCell(global.Slot)
	}
	stack := r.abstract.Stack()
	pointer, index := stack[len(stack)-3], stack[len(stack)-2].Word()
	if r.program.Code[pc].Primitive == primitive.ByteSet {
		index >>= 2
	}
	address, _ := r.abstract.Vector(pointer)
	return travel.Cell{Object: int(address), Index: int(pointer.Word() + index - address)}
}

func globalCell(slot int) travel.Cell { return travel.Cell{Object: -1 - slot} }

func (r *run) Clone() travel.Machine {
	copied := *r
	copied.abstract = r.abstract.Clone()
	if r.concrete != nil {
		copied.concrete = r.concrete.Clone()
	}
	copied.calls = slices.Clone(r.calls)
	copied.values = slices.Clone(r.values)
	return &copied
}

func (r *run) Bytes() int {
	bytes := 4*r.abstract.HeapWords() + 16*r.program.Space.N + 8*len(r.values)
	if r.concrete != nil {
		return 2 * bytes
	}
	return bytes
}

// A position is where one of the user's frames is.
type position struct {
	address, statement int
	span               source.Span
	procedure          *scheme.Lambda
}

// positionOf takes a frame counted from the top.
func (r *run) positionOf(frame int) position {
	depth := r.DepthOf(frame)
	innermost := sort.Search(len(r.calls), func(i int) bool { return r.calls[i].depth > depth }) - 1
	address := r.calls[innermost].address
	site := r.program.Origins[address].Site
	at := position{address, r.facts[address].statement, site.At, site.Procedure}
	if frame > 0 {
		return at
	}
	at.address = r.abstract.PC()
	if failure := r.abstract.Failure(); failure != nil {
		at.span = failure.Span
	} else if starting := r.statements.Starting(at.address); len(starting) > 0 {
		at.statement = starting[r.nested]
		at.span = r.statements.Statements[at.statement].Span
	}
	return at
}
