package idiom

import (
	"slices"
	"strings"

	"piton-lsp/piton"
	"piton-lsp/syntax/sexp"
)

// The names of instructions that move a value to or from the stack. Their operand decides what they mean.
var (
	pushes = strings.Fields("PUSH PSH PUSHI PUSHL PUSHC PUSH-CONST PUSH-VAR PUSH-ARG CONST LIT LITERAL LI LDI LDC LOADI LOAD-CONST LOAD-CONSTANT")
	loads  = strings.Fields("LOAD LD LDR LDA LW GET PEEK FETCH @")
	stores = strings.Fields("STORE ST STR STA STO SW PUT POKE SET POP POP-VAR DEPOSIT !")
)

// move gives advice on a push, a load or a store.
func move(stem, wanted string, ins Instruction) (Advice, bool) {
	verb, space := stem, ""
	for _, name := range []string{"LOCAL", "GLOBAL"} {
		if before, ok := strings.CutSuffix(stem, "-"+name); ok {
			verb, space = before, name
		}
	}
	loading, storing := slices.Contains(loads, verb), slices.Contains(stores, verb)
	if !loading && !storing && !slices.Contains(pushes, verb) {
		return Advice{}, false
	}
	purpose, prefix := "push a value", "PUSH"
	general := "(PUSH-CONSTANT (NAT 5)), (PUSH-LOCAL name) or (PUSH-GLOBAL name)"
	if storing {
		purpose, prefix = "pop into a variable", "POP"
		general = "(POP-LOCAL name) or (POP-GLOBAL name)"
	}
	if verb == "SET" {
		purpose, prefix = "copy the top of the stack into a variable", "SET"
		general = "(SET-LOCAL name) or (SET-GLOBAL name)"
	}
	var codes []string
	switch {
	case len(ins.Operands) == 0 && space == "" && verb == "POP":
		purpose, codes = "drop the top of the stack", []string{"(POP)"}
	case len(ins.Operands) == 0 && space == "" && loading:
		purpose, codes = "load from the address on top of the stack", []string{"(FETCH)"}
	case len(ins.Operands) == 0 && space == "" && storing && verb != "SET":
		purpose, codes = "store at the address on top of the stack", []string{"(DEPOSIT)"}
	case len(ins.Operands) != 1:
	case verb == "POP" && isNatural(&ins.Operands[0]):
		purpose, codes = "drop several values", []string{"(POP* $0)"}
	case wanted == "ADDR" && ins.IsArea && !storing:
		// The name may mean the area's address, or an address that the area holds.
		codes = []string{"(PUSH-CONSTANT (ADDR ($0 . 0)))", "(PUSH-GLOBAL $0)"}
	case space != "" && ins.Operands[0].Name() != "":
		codes = []string{"(" + prefix + "-" + space + " $0)"}
	case ins.IsLocal || ins.IsArea:
		codes = variables(prefix, ins.IsLocal, ins.IsArea)
	case space == "":
		// The number after a load is an address or a slot as often as a constant.
		if !storing && !loading {
			codes = constants(wanted, ins)
		}
		if codes == nil && ins.Operands[0].Name() != "" {
			codes = variables(prefix, true, true)
		}
	}
	if codes == nil {
		return Advice{Text: "to " + purpose + ", write " + general}, true
	}
	var advice Advice
	for _, code := range codes {
		advice.Ways = append(advice.Ways, write(code))
	}
	advice.Text = sentence(purpose, advice.Ways)
	return advice, true
}

func variables(prefix string, local, global bool) (codes []string) {
	if local {
		codes = append(codes, "("+prefix+"-LOCAL $0)")
	}
	if global {
		codes = append(codes, "("+prefix+"-GLOBAL $0)")
	}
	return codes
}

// constants returns the ways to push the operand as a constant, of the wanted type if one is named.
func constants(wanted string, ins Instruction) (codes []string) {
	var types []string
	switch operand := &ins.Operands[0]; {
	case ins.IsLabel || operand.Name() == "PC" || piton.TypeNamed(operand.Head()) != piton.Any:
		return []string{"(PUSH-CONSTANT $0)"}
	case ins.IsProgram:
		types = []string{"SUBR"}
	case operand.Name() == "T" || operand.Name() == "F":
		types = []string{"BOOL"}
	case isNatural(operand):
		types = []string{"NAT", "INT"}
	case operand.Kind == sexp.Number:
		types = []string{"INT"}
	}
	for _, name := range types {
		if wanted == "" || wanted == name {
			codes = append(codes, "(PUSH-CONSTANT ("+name+" $0))")
		}
	}
	return codes
}
