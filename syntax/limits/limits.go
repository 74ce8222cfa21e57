// Package limits holds the sizes past which the tool refuses its input, so that no input
// can exhaust the machine. Each is a constant, checked by the stage that would do the work, whose
// error names the limit.
package limits

const (
	// FileBytes bounds a source file.
	FileBytes = 64 << 20
	// Nesting bounds the depth of parentheses and quotes. It is 10,000, except in the playground.
	Nesting = nesting
	// WordBits bounds the word size.
	WordBits = 65_536
	// Words bounds a data segment, a stack in use and a core image.
	Words = 1 << 26
	// MessageBytes bounds a protocol message.
	MessageBytes = 128 << 20
	// Diagnostics bounds what is kept of one file's diagnostics.
	Diagnostics = 1000
	// Errors is where reading and checking give up on a file that is nothing but errors.
	Errors = 100_000
	// DefaultSteps bounds a run unless the user sets another bound.
	DefaultSteps = 1_000_000_000
)
