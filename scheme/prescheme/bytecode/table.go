package bytecode

import "iter"

// An Op is one of the report's twenty byte codes.
type Op uint8

// The byte codes, in the report's order.
const (
	Constant Op = iota
	FetchLocal
	FetchGlobal
	Goto
	Label
	Jmp
	SaveEnv
	RestoreEnv
	UpdateStore
	PrimApply
	RestoreEnvIgnore
	UpdateStoreIgnore
	PrimApplyIgnore
	Brf
	AddToEnv
	AddToEnvStar
	TailCall
	Halt
	AddGlobalToEnvStar
	Closerecs
)

// Info describes a byte code. Operands is how a listing writes them, and Doc refers to them by name.
type Info struct{ Name, Operands, Doc string }

var table = [...]Info{
	Constant:           {"constant", "k", "Pushes the constant k."},
	FetchLocal:         {"fetch-local", "i", "Pushes the local or procedure that is i places below the top of the environment."},
	FetchGlobal:        {"fetch-global", "i", "Pushes the value of the global whose cell is i places below the top of the environment."},
	Goto:               {"goto", "address", "Goes on at the address, where the arms of a test join."},
	Label:              {"label", "", "Does nothing. It marks where the arms of a test join, or a value that is not used."},
	Jmp:                {"jmp", "n address…", "Pops an index below n, and goes on at that one of the addresses."},
	SaveEnv:            {"save-env", "", "Pushes the environment, before a let that is not in tail position."},
	RestoreEnv:         {"restore-env", "", "Goes back to the environment that is saved under the top value, and keeps the value."},
	UpdateStore:        {"update-store", "i", "Stores the top value in the global i places below the top of the environment, and keeps the value."},
	PrimApply:          {"prim-apply", "n primitive", "Pops n operands, and pushes what the primitive gives."},
	RestoreEnvIgnore:   {"restore-env/ignore", "", "Pops a saved environment, and goes back to it."},
	UpdateStoreIgnore:  {"update-store/ignore", "i", "Pops a value into the global i places below the top of the environment."},
	PrimApplyIgnore:    {"prim-apply/ignore", "n primitive", "Pops n operands, and applies the primitive for its effect."},
	Brf:                {"brf", "address", "Pops a Bool, and goes on at the address if it is false."},
	AddToEnv:           {"add-to-env", "n", "Pops n values, and adds each to the environment in turn."},
	AddToEnvStar:       {"add-to-env*", "", "Pops one value, and adds it to the environment."},
	TailCall:           {"tail-call", "n", "Pops a procedure and n operands, drops all locals and the stack, and enters the procedure."},
	Halt:               {"halt", "", "Ends the run, with the top value as its answer."},
	AddGlobalToEnvStar: {"add-global-to-env*", "", "Pops a value into a new cell, and adds the cell to the environment."},
	Closerecs:          {"closerecs", "n", "Adds the program's n procedures to the environment, which ends the prelude."},
}

// Info returns the byte code's row.
func (op Op) Info() Info { return table[op] }

func (op Op) String() string { return table[op].Name }

// All yields every byte code.
func All() iter.Seq[Op] {
	return func(yield func(Op) bool) {
		for op := Constant; int(op) < len(table) && yield(op); op++ {
		}
	}
}
