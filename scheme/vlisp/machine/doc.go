// Package machine runs a compiled Scheme program, on the machines of the report "The VLISP Byte
// Code Interpreter". Start with [NewFinite], and then read step.go. Package sbc describes the words,
// objects and instructions.
//
// # The state
//
// The store is an array of 32-bit words that holds every object. The registers are:
//
//   - template and offset, which name the next instruction. A template is one compiled procedure:
//     its byte code and its constants. A closure is a template with an environment.
//   - value, which holds the result of the last instruction.
//   - the argument stack, which holds only the arguments of the call that is being prepared.
//   - env, the environment: a chain of frames in the store, which hold the local variables. A global
//     variable is an object of its own, called a location.
//   - cont, the continuation: a chain of objects in the store, each of which saves the registers to
//     go on with after a return. It takes the place of a call stack.
//
// For example, (car (f 2)) in tail position is:
//
//	make-cont      save the registers, to go on at L
//	literal 2      value = 2
//	push
//	global f       value = the closure in f
//	call           go to its code; a call saves nothing itself
//	L: push
//	global car
//	call           no make-cont came first, so this is a tail call
//
// A primitive such as car is an ordinary closure, whose code is an argument check, one opcode and
// a return.
//
// We add one register that the report lacks. It names the user's latest call, so that a failure deep
// inside a library procedure such as length can be shown at that call. See caller.go.
//
// # Two machines
//
// The [Microcoded] machine (the report's chapter 2) follows the report's rule for each instruction
// literally, and never collects garbage. It is in rules.go and microcoded.go.
//
// The [Finite] machine (chapter 4) splits its store in two halves. When one is full, its collector
// copies the live objects to the other. Its instructions are in step.go and control.go, and its
// collector is in collect.go. The report's chapter 3 has a third machine, a step between these two.
// To get it, set [Config.CollectAlways] on a Finite machine.
//
// Tests compare the two machines. Each has its own code for the instructions, apply and call/cc, so a
// mistake there shows as a difference. They share the rest: the form of a state, the linker, the
// ports, the wording of failures, and the other primitives, for which the report has no rules. A
// mistake in shared code is the same on both. There, the comparison shows only that the code still
// works when the collector moves objects.
//
// # The fast path
//
// [Finite.Step] allocates a continuation and a frame for most calls. [Finite.Run] avoids that: it
// translates each template into larger operations that work on a stack, and falls back to Step for
// anything unusual. It gives the same answers, output, failures and step counts. fast.go explains how.
package machine
