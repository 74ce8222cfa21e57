// Package interp runs Piton programs. It is the interpreter that the Piton report calls P: it checks
// every precondition, at any word size, and knows nothing of FM8502.
//
// To use it, call [New] with a state from package analysis, then [Machine.Run] and [Machine.State].
//
// # The state
//
// A machine holds its state in flat arrays: one for the instructions of all programs, one for all
// data areas, and one for each stack. Each object is a tagged 64-bit cell (cell.go). A number that
// is too wide for a cell is kept in a box, to which the cell refers (boxes.go). A frame on the
// control stack is the return address, the caller's frame pointer and then the locals, so the
// stack's length is exactly the report's P-CTRL-STK-SIZE.
//
// # Two ways to run
//
// [Machine.Step] follows the report, one instruction at a time. Start reading there, in step.go.
//
// [Machine.Run] gives the same results faster. It translates the code that it meets often from
// Piton's stack instructions into blocks of register operations, and interprets those. Three things
// make a block fast:
//
//   - Values on top of the temporary stack stay "pending" in registers, so most pushes and pops
//     disappear.
//   - A block is specialised for the types that are known when it is entered, so most type checks
//     disappear. The technique is known as lazy basic block versioning.
//   - The step limit and the temporary stack's limit are checked once, on entry.
//
// Translated code handles only what goes well. It stops just before an instruction that would fail,
// that needs a number of more than 64 bits, or for which a stack's array must grow. It also does not
// enter a block that is longer than the steps left. Each such place has a resume point, which says how
// to turn the registers back into the exact state. Step then does the next instruction. So Step alone
// decides and explains every failure.
//
// # Wide words
//
// With a word size of 60 or more, a number may need a box. Blocks at first assume that none does. An
// instruction that meets a boxed number is marked "wide", and is translated again. Its new form works
// on "raw" numbers: 64 bare bits in a register, with no tag and no box. So a loop of 64-bit additions
// need not make a box for each sum.
//
// # The files of the fast path
//
// run.go switches between blocks and Step. blocks.go keeps the blocks and chooses among their
// versions. window.go lays out the registers, and operation.go lists the operations. The
// translate files make them, and operate.go executes them.
package interp
