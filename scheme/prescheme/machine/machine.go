// Package machine runs PreScheme's byte code, on the two machines of Oliva and Wand's report.
//
// The [Abstract] machine (the report's figure 1) has a tag on every value, makes every check, and
// explains a failure. The [Concrete] machine (figure 3) has one store of bare words, and promises
// the same result only for a run without a failure. They share their ports and their bookkeeping,
// but no code for what an instruction or a primitive means, so that their agreement is evidence.
// [Correspond] is the report's relation between their states. [Abstract.Step] follows the report, and
// [Abstract.Run] takes the same steps faster.
package machine

import (
	"fmt"
	"io"

	"piton-lsp/scheme"
	"piton-lsp/scheme/prescheme/bytecode"
	"piton-lsp/scheme/prescheme/primitive"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// A Config is the world of a run. With the zero Config there is no input, and output is dropped.
type Config struct {
	Input  io.Reader
	Output io.Writer
	// NoFiles makes any open a failure.
	NoFiles bool
	// MaxOutput, unless it is 0, bounds the bytes that Output gets. The run goes on without the rest.
	MaxOutput int
	// Folder is where a relative path starts. If empty, it is the working directory.
	Folder string
	// Files holds the files that the program opens. If nil, that is the disk.
	Files source.Files
	// Test is the one that the program was lowered for, if any. Its input takes the place of Input when its expression begins.
	Test *scheme.Test
}

// A run is what both machines keep beside their state.
type run struct {
	program *bytecode.Program
	// pc is the address of the next instruction or, after the end, of the last.
	pc      int32
	steps   uint64
	ended   bool
	answer  int32
	failure *diag.Diagnostic
	ports   portTable
}

// Running reports whether the run has neither halted nor failed.
func (r *run) Running() bool { return !r.ended }

// Steps counts the steps so far, with the one that halted or failed.
func (r *run) Steps() uint64 { return r.steps }

// Answer returns the program's answer, if it has halted.
func (r *run) Answer() (int32, bool) { return r.answer, r.ended && r.failure == nil }

// Failure explains why the run failed, or is nil.
func (r *run) Failure() *diag.Diagnostic { return r.failure }

// PC returns the address of the next instruction, or of the one that ended the run.
func (r *run) PC() int { return int(r.pc) }

// OmittedOutput counts the bytes that were written past MaxOutput.
func (r *run) OmittedOutput() int64 { return r.ports.Omitted }

// Flush sends on what the program has written to standard output.
func (r *run) Flush() error { return r.ports.Flush(standardOutput) }

// Close sends on all that the program has written, and closes its files.
func (r *run) Close() error { return r.ports.CloseAll() }

// TestOutput returns what the expression of Config.Test has written, or the start of it if that is much
// longer than expected. It also tells whether the expression has begun, if the test is marked.
func (r *run) TestOutput() (text string, hasBegun bool) { return r.ports.TestOutput() }

// forceOutput is that primitive. The lowering puts one at a test's name, to mark where its expression begins.
func (r *run) forceOutput(port int32) error {
	if test := r.ports.test; test != nil && r.program.Origins[r.pc].Site.At == test.NameAt {
		r.ports.BeginTest(test)
	}
	return r.ports.force(port)
}

func (r *run) halt(answer int32) {
	r.ended = true
	r.answer = answer
}

// stop ends the run with a failure of the current instruction.
func (r *run) stop(format string, args ...any) {
	failure := r.Here(fmt.Sprintf(format, args...) + " (at step " + words.Number(r.steps) + ")")
	r.ended = true
	r.failure = &failure
}

// Here returns a message at the place where the run stands.
func (r *run) Here(message string) diag.Diagnostic {
	at := r.program.Origins[r.pc].Site.At
	if at.File == nil && r.program.File != nil {
		at = r.program.File.Span(0, 0)
	}
	return diag.New(at, diag.RunFailed, "%s", message)
}

// stopsBefore reports whether the instruction at an address may take long, and the run's context has ended.
// Asking before the cheap instructions too would slow them down, and the number of steps bounds their time.
func (r *run) stopsBefore(address int32) bool {
	return mayBeDear[r.program.Code[address].Primitive] && r.ports.Interrupted() != nil
}

// mayBeDear tells the primitives whose time depends on the size of an operand, or on the operating system.
var mayBeDear = [256]bool{
	primitive.MakeVector: true, primitive.AddrToString: true, primitive.Write: true, primitive.ReadImage: true, primitive.WriteImage: true,
	primitive.OpenInput: true, primitive.OpenOutput: true, primitive.ForceOutput: true,
	primitive.ReadChar: true, primitive.PeekChar: true, primitive.WriteChar: true, primitive.WriteInt: true, primitive.Newline: true,
}

func (r *run) clone() run {
	copied := *r
	copied.ports = portTable{r.ports.Clone(), r.ports.test}
	return copied
}
