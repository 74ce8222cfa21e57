package ide

import (
	"fmt"
	"slices"
	"strings"

	"piton-lsp/analysis"
	"piton-lsp/piton"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// draftContract offers, on a program's first line, a contract with the types of its inferred effect.
func (d *Document) draftContract(h hit, at source.Span) *diag.Fix {
	program := h.program()
	hasContract := slices.ContainsFunc(h.unit.Checked.Source.Contracts, func(form *sexp.Node) bool {
		return len(form.Items()) > 1 && form.Items()[1].Name() == program.Name
	})
	if h.unit.Shape != analysis.Module || h.unit.Flow == nil || at.Line() != program.NameSpan.Line() || hasContract || program.First != int(h.Index) {
		return nil
	}
	effect, _ := h.unit.Flow.Effect(int(h.Index))
	under, formals, results, ok := splitEffect(effect)
	state := h.unit.State
	memory := footprint{isOpaque: true}
	if state != nil {
		memory = footprintOf(state, int(h.Index))
	}
	if last := len(results) - 1; last >= 0 && results[last] == "?" && state != nil {
		if tag := memory.fetchedType(state, int(h.Index), slices.Contains(slices.Concat(under, formals), "ADDR")); tag != piton.Any {
			results[last] = tag.String()
		}
	}
	if slices.ContainsFunc(results, func(tag string) bool { return !isContractType(tag) }) {
		results = nil
	}
	// A contract of a program that takes, leaves and stores nothing would be empty.
	stores := !memory.isOpaque && (memory.deposits || memory.stored != nil)
	if !ok || len(formals) != program.Formals || len(under)+len(formals)+len(results) == 0 && !stores {
		return nil
	}
	draft := &draft{Document: d, taken: map[string]bool{}}
	takes := make([]string, len(under)+len(formals))
	for i, tag := range formals {
		formal := program.Locals[i]
		takes[len(under)+i] = draft.parameter(spelling(formal.Name, formal.Span), tag)
	}
	for i, tag := range under {
		takes[i] = draft.parameter(d.cased("X"), tag)
	}
	text := "(:contract " + program.NameSpan.Text()
	if len(takes) > 0 {
		text += "\n  (:takes " + strings.Join(takes, " ") + ")"
	}
	// The results are named last, and their addresses are not ones that the routine takes.
	addresses := draft.addresses
	returns := draft.returns(results)
	text += draft.changes(state, memory, addresses) + returns + ")"
	if len(draft.guessed) > 0 {
		text = fmt.Sprintf("; %s is a guess for %s.\n%s", d.cased("NAT"), words.List(draft.guessed, "and"), text)
	}
	return &diag.Fix{Title: "Draft a contract for " + words.Clip(program.Name, 60), Edits: d.addProgram(d.nameAt(int(program.NameSpan.Start)), text)}
}

// splitEffect reads an effect such as "NAT (A:ADDR N:?) -> BOOL". It reports false unless a contract
// can take what the program does.
func splitEffect(effect string) (under, formals, results []string, ok bool) {
	taken, left, _ := strings.Cut(effect, ") -> ")
	below, named, ok := strings.Cut(taken, "(")
	under = strings.Fields(below)
	for formal := range strings.FieldsSeq(named) {
		formals = append(formals, formal[strings.LastIndex(formal, ":")+1:])
	}
	cannotTake := func(tag string) bool { return !isContractType(tag) && tag != "?" }
	results = strings.Fields(left)
	if left == "()" {
		results = []string{}
	} else if len(results) == 0 {
		results = nil
	}
	return under, formals, results, ok && !slices.ContainsFunc(slices.Concat(under, formals), cannotTake)
}

func isContractType(tag string) bool {
	return slices.ContainsFunc(contractTypes, func(e entry) bool { return e.word == tag })
}

// A draft holds the names of a contract that is being written.
type draft struct {
	*Document
	taken map[string]bool
	// guessed lists what the analysis has no type for.
	guessed []string
	// addresses lists the parameters that are addresses.
	addresses []string
}

// parameter returns (name type), under a new name like the one given.
func (d *draft) parameter(like, tag string) string {
	name := like
	for n := 2; d.taken[strings.ToUpper(name)]; n++ {
		name = fmt.Sprint(like, n)
	}
	d.taken[strings.ToUpper(name)] = true
	switch piton.TypeNamed(tag) {
	case piton.Any:
		tag = "NAT"
		d.guessed = append(d.guessed, name)
	case piton.Addr:
		tag = "(ADDR NAT)"
		d.addresses = append(d.addresses, name)
		d.guessed = append(d.guessed, name+"'s cells")
	}
	return "(" + name + " " + d.cased(tag) + ")"
}

func (d *draft) returns(results []string) string {
	if results == nil {
		return ""
	}
	text := "\n  (:returns"
	for _, tag := range results {
		text += " " + d.parameter(d.cased("R"), tag)
	}
	return text + ")"
}
