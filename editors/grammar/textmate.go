package main

import (
	"regexp"
	"strconv"
	"strings"

	"piton-lsp/piton"
)

// A name is anything up to a delimiter, so \b would end it at the first hyphen.
const (
	nameChar = `[^\s()'` + "`" + `,;"]`
	name     = nameChar + `+`
	nameEnd  = `(?!` + nameChar + `)`
	open     = `\(\s*`
)

const (
	opcodeScope    = "keyword.control.opcode.piton"
	formScope      = "storage.type.form.piton"
	programScope   = "entity.name.function.piton"
	labelScope     = "entity.name.label.piton"
	localScope     = "variable.other.local.piton"
	areaScope      = "variable.other.property.piton"
	conditionScope = "constant.language.condition.piton"
	tagScope       = "support.type.tag.piton"
)

func oneOf(names []string) string { return alternatives(names) + nameEnd }

func alternatives(names []string) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = regexp.QuoteMeta(name)
	}
	return `(?i:` + strings.Join(quoted, "|") + `)`
}

// rule gives the groups of a pattern their scopes, in order.
func rule(pattern string, scopes ...string) object {
	captures := object{}
	for i, scope := range scopes {
		captures[strconv.Itoa(i+1)] = object{"name": scope}
	}
	return object{"match": pattern, "captures": captures}
}

// headed matches the head of a list and as many of the names after it as there are scopes for.
func headed(heads []string, scopes ...string) object {
	return rule(open+`(`+oneOf(heads)+`)`+strings.Repeat(`(?:\s+(`+name+`))?`, len(scopes)-1), scopes...)
}

func include(name string) object { return object{"include": name} }

func sourceGrammar() object {
	const operatorScope = "keyword.operator.word.piton"
	// A program is a name, a list of formals and a list of temporaries. An area's list starts with a tag.
	formals := `(?:(?i:NIL)|\((?!\s*(?::|` + oneOf(piton.TypeNames()) + `))[^()]*\))`
	temporaries := `(?:(?i:NIL)` + nameEnd + `|\(\s*[()])`
	return object{
		"name": "Piton", "scopeName": "source.piton",
		"patterns": []object{
			{"name": "comment.line.semicolon.piton", "match": `;.*`},
			include("#block-comment"),
			{"name": "string.quoted.double.piton", "begin": `"`, "end": `"`,
				"patterns": []object{{"name": "constant.character.escape.piton", "match": `\\.`}}},
			headed([]string{"DL", ":INVARIANT"}, formScope, labelScope),
			rule(open+`(`+oneOf([]string{":DEFINE"})+`)\s*\(\s*(`+name+`)`, formScope, programScope),
			headed([]string{"DEFN", ":ENTRY", ":CALL", ":TEST", ":CONTRACT"}, formScope, programScope),
			headed(opcodes(piton.ProgramOperand), opcodeScope, programScope),
			headed(opcodes(piton.LocalOperand), opcodeScope, localScope),
			headed(opcodes(piton.AreaOperand), opcodeScope, areaScope),
			headed(opcodes(piton.TestAndLabel), opcodeScope, conditionScope, labelScope),
			rule(open+`(`+oneOf(opcodes(piton.LabelOperand, piton.LabelsOperand))+`)((?:\s+`+name+`)*)`, opcodeScope, labelScope),
			headed(opcodes(piton.NoOperand, piton.ConstantOperand, piton.CountOperand), opcodeScope),
			headed(piton.TypeNames(), tagScope),
			headed(forms, formScope),
			rule(open+`(:`+name+`)`, formScope),
			rule(open+`(`+name+`)(?=\s+`+formals+`\s*`+temporaries+`)`, programScope),
			// After the rule for programs, since one may be named ROOM.
			headed(contractOperators, operatorScope),
			rule(open+`(`+oneOf([]string{"SUM", "COUNT"})+`)(?=\s+\((?!\s*(?::|`+oneOf(piton.TypeNames())+`)))`, operatorScope),
			rule(open+`(`+oneOf([]string{"STACK"})+`)(?=\s+\d)`, operatorScope),
			rule(`('|`+"`"+`|,@?)`, "keyword.operator.quote.piton"),
			rule(`((?i:[-+]?\d+\.?|#b[-+]?[01]+|#o[-+]?[0-7]+|#x[-+]?[\da-f]+))`+nameEnd, "constant.numeric.piton"),
			rule(`(`+oneOf([]string{"NIL", "T", "F"})+`)`, "constant.language.piton"),
			// Taking any other name whole keeps the rules above from matching its tail.
			{"match": name},
		},
		"repository": object{"block-comment": object{
			"name": "comment.block.piton", "begin": `#\|`, "end": `\|#`, "patterns": []object{include("#block-comment")},
		}},
	}
}

func listingGrammar() object {
	return object{
		"name": "Piton listing", "scopeName": "source.piton-listing",
		"patterns": []object{
			rule(`^([^\s;]+):`, programScope),
			rule(`^([^\s;][^;]*):(?=\s*(?:;|$))`, programScope),
			// Byte code has an offset, and then an opcode in lower case.
			rule(`^\s*(\d+)  ([a-z%*+<=>-]\S*)(?=\s|$)`, "variable.other.address.piton", opcodeScope),
			rule(`^\s*(\d+)\s+(#x\h+)?`, "variable.other.address.piton", "constant.numeric.word.piton"),
			headed(append(piton.TypeNames(), "SYS-ADDR"), tagScope),
			// An instruction of i-code is alone in its parentheses.
			rule(`\((`+name+`)\)`, opcodeScope),
			include("source.piton"),
		},
	}
}
