package machine

import (
	"io"

	"piton-lsp/scheme"
	"piton-lsp/scheme/internal/ports"
	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
)

// A Config has a run's input, output and limits. With the zero Config there is no input, and output is dropped.
type Config struct {
	Input  io.Reader
	Output io.Writer
	// NoFiles makes any open or load a failure.
	NoFiles bool
	// MaxOutput, unless it is 0, bounds the bytes that Output gets. The run goes on without the rest.
	MaxOutput int
	// Folder is where a relative path starts. If empty, it is the working directory.
	Folder string
	// Files holds the files that the program opens. If nil, that is the disk.
	Files source.Files
	// HeapWords fixes the size of each half-space, which must also hold the image. With 0 they grow, up to
	// [GrowthLimit]. On the microcoded machine it takes the place of [MicrocodedLimit].
	HeapWords int
	// CollectAlways makes the finite machine collect at every allocation.
	CollectAlways bool
	// Load compiles a file for the primitive load, with its templates numbered from firstTemplate.
	Load func(path string, firstTemplate int) (*sbc.Image, error)
	// Note is called at each note instruction, which the compiler adds so that an editor can show an
	// expression's value. The value is as write prints it, but cut short if it is long.
	Note func(at source.Span, value string)
	// Test is the one that the image was compiled for, if any. Its input takes the place of Input when its expression begins.
	Test *scheme.Test
}

// The limits of a run, in words.
const (
	// GrowthLimit is the size up to which each half-space grows.
	GrowthLimit = 1 << 26
	// MaxHeapWords is the most that Config.HeapWords may be.
	MaxHeapWords = 1 << 28
	// MicrocodedLimit bounds all that the microcoded machine ever allocates.
	MicrocodedLimit = 1 << 27
)

// mostArguments bounds the argument stack. A continuation saves the whole stack in one object, whose
// size must fit in a header.
const mostArguments = sbc.MaxBytes/4 - contStack

// The cells of a continuation.
const (
	contTemplate = iota
	contOffset
	contEnv
	contNext // the saved continuation register
	contCaller
	contStack // the saved argument stack from here on, its top first
)

// A state is what both machines have: the registers, the store, and the progress and outcome of the run.
// The package comment describes the registers.
type state struct {
	// template and offset name the next instruction. Once the run has ended, they name the last one.
	template sbc.Word
	offset   int
	value    sbc.Word
	stack    []sbc.Word // its top is last
	env      sbc.Word
	cont     sbc.Word
	caller   caller
	// input and output are the current ports.
	input, output sbc.Word

	// The objects fill store up to the address free. New ones may be placed up to the address room;
	// past that, makeRoom must be called first.
	store      sbc.Store
	free, room int
	// makeRoom gets room for more words: the finite machine collects, and the microcoded one extends
	// its store. It may move every object, or fail the run and return false.
	makeRoom func(words int) bool

	program
	config Config
	ports  ports.Table
	// loadings has the files that are being loaded, the outermost first, and some that have finished.
	loadings []loading
	steps    uint64
	// earlierSteps counts the steps before the last Continue, so that a failure at the prompt counts
	// from the start of its own form.
	earlierSteps uint64
	// seed is the state of random.
	seed int64
	// isTrying is set during tryPrimitive. A failure or a need to collect then only sets ended, which
	// tells the fast path to leave the primitive to Step. Calculate sets it too, as it reports no failure.
	isTrying bool
	ended    bool
	// exited is set if the run was ended by exit.
	exited  bool
	failure *diag.Diagnostic
	// scratch holds the bytes of a string while a primitive works on them.
	scratch []byte
}

func newState(config Config) state {
	s := state{config: config, input: sbc.False, output: sbc.False, seed: firstSeed}
	s.ports = ports.New(ports.Config{
		Input: config.Input, Output: config.Output, NoFiles: config.NoFiles, MaxOutput: config.MaxOutput, Folder: config.Folder, Files: config.Files,
	})
	s.clearRegisters()
	return s
}

// clearRegisters gives every register but the template its initial value (the report's section 2.2.4).
func (s *state) clearRegisters() {
	s.offset = 0
	s.value = sbc.Unspecified
	s.stack = s.stack[:0]
	s.env = sbc.EmptyEnv
	s.cont = sbc.Halt
	s.caller = 0
}

// Running reports whether the run has neither halted nor failed.
func (s *state) Running() bool { return !s.ended }

// Exited reports whether the run halted by calling exit.
func (s *state) Exited() bool { return s.exited }

// Steps counts the steps so far, including the one that halted or failed.
func (s *state) Steps() uint64 { return s.steps }

// Answer returns the program's answer as write prints it, if it has halted.
func (s *state) Answer() (string, bool) {
	if !s.ended || s.failure != nil {
		return "", false
	}
	return s.Store().Write(s.value), true
}

// Failure explains why the run failed, or is nil. If the image has no source map, it has no place in a file.
func (s *state) Failure() *diag.Diagnostic { return s.failure }

// TestValues returns the outcome of a test, with its two values as write prints them. A compiled test
// answers with the list (equal actual expected). ok is false if the run has not given such an answer,
// because it is still going, has failed, or has called exit.
func (s *state) TestValues() (equal bool, actual, expected string, ok bool) {
	if !s.ended || s.failure != nil || s.exited {
		return false, "", "", false
	}
	var parts [3]sbc.Word
	list := s.value
	for i := range parts {
		if !s.is(list, sbc.Pair) {
			return false, "", "", false
		}
		parts[i] = s.cell(list, 0)
		list = s.cell(list, 1)
	}
	return parts[0] != sbc.False, s.Store().Write(parts[1]), s.Store().Write(parts[2]), true
}

// TestOutput returns what the expression of Config.Test has written, or the start of it if that is much
// longer than expected. It also tells whether the expression has begun, if the test is marked.
func (s *state) TestOutput() (text string, hasBegun bool) { return s.ports.TestOutput() }

// Store returns the objects, which must not be changed. A step may move them.
func (s *state) Store() sbc.Store { return s.store[:s.free] }

// OmittedOutput counts the bytes that were written past MaxOutput.
func (s *state) OmittedOutput() int64 { return s.ports.Omitted }

// Flush sends on what the program has written to standard output.
func (s *state) Flush() error { return s.ports.Flush(ports.StandardOutput) }

// Close sends on all that the program has written, and closes its files.
func (s *state) Close() error { return s.ports.CloseAll() }

// is reports whether a word points to an object of a kind. It trusts the pointer: images are validated
// when they are linked, so every pointer in a machine leads to an object.
func (s *state) is(w sbc.Word, kind sbc.Kind) bool {
	return w.IsPointer() && s.store[w.Address()-1].Kind() == kind
}

func (s *state) cell(object sbc.Word, index int) sbc.Word { return s.store[object.Address()+index] }

// reserve makes room for objects of so many words, headers included, or fails the run.
// It may run the collector, which updates the registers and the argument stack but no Go variable.
// So read a pointer after reserve, never before it.
func (s *state) reserve(words int) bool { return s.free+words <= s.room || s.makeRoom(words) }

// place starts an object in reserved room. Its cells must be filled before the next reserve, or the
// collector would take the old contents for pointers.
func (s *state) place(kind sbc.Kind, mutable bool, bytes int) sbc.Word {
	s.store[s.free] = sbc.Header(kind, mutable, bytes)
	object := sbc.Pointer(s.free + 1)
	s.free += 1 + (bytes+3)/4
	return object
}

// placeTwo makes an object of two cells in reserved room.
func (s *state) placeTwo(kind sbc.Kind, mutable bool, first, second sbc.Word) sbc.Word {
	object := s.place(kind, mutable, 8)
	s.store[object.Address()] = first
	s.store[object.Address()+1] = second
	return object
}
