package main

import (
	"strings"

	"piton-lsp/piton/format"
)

// balanced matches code whose parentheses pair up, to a depth that is ample for one line.
func balanced(depth int) string {
	if depth == 0 {
		return `[^();]*`
	}
	return `(?:[^();]|\(` + balanced(depth-1) + `\))*`
}

// onEnterRules start the next line where the formatter would put it. They see one line only, so
// the server's formatting on type has the last word.
func onEnterRules() []object {
	code := balanced(5)
	leavesOpen := code + `(?:\(` + code + `)+(?:;.*)?$`
	closesOuter := code + `(?:\)` + code + `)+(?:;.*)?$`
	const (
		isData    = `(?=\s*\(:data\s+\()`
		isProgram = `(?=\s*'?\((?!:)` + name + `\s+(?:NIL|\([^()]*\))\s*(?:NIL|\(\s*[()]))`
		underData = `(?= {7}\S)`
	)
	// A label that was typed among the instructions does not hang, and the next line must not move.
	isLabel := `(?=` + strings.Repeat(" ", format.LabelIndent) + `\(DL\s)`
	shift := func(line string, columns int) object {
		action := object{"indent": "none", "removeText": -columns}
		if columns > 0 {
			action = object{"indent": "none", "appendText": strings.Repeat(" ", columns)}
		}
		return object{"beforeText": object{"pattern": `^` + line, "flags": "i"}, "action": action}
	}
	// The items of a contract's clause stand under the first.
	var rules []object
	for _, clause := range []string{"(:takes ", "(:requires ", "(:returns ", "(:ensures "} {
		opensClause := `(?=\s*\` + clause + `\()`
		underClause := `(?=  ` + strings.Repeat(" ", len(clause)) + `\S)`
		rules = append(rules, shift(opensClause+leavesOpen, len(clause)), shift(underClause+closesOuter, -len(clause)))
	}
	return append(rules,
		shift(isData+leavesOpen, len("(:data ")),
		shift(isProgram+leavesOpen, format.InstructionIndent),
		shift(leavesOpen, 2),
		shift(isLabel+closesOuter, -format.LabelIndent),
		shift(underData+closesOuter, -len("(:data ")),
		shift(closesOuter, -format.InstructionIndent),
		shift(isLabel, format.InstructionIndent-format.LabelIndent),
	)
}

// languageConfiguration tells VS Code about brackets, comments, words and indentation.
func languageConfiguration() object {
	notInCode := []string{"string", "comment"}
	return object{
		"comments": object{"lineComment": ";", "blockComment": []string{"#|", "|#"}},
		"brackets": [][]string{{"(", ")"}},
		"autoClosingPairs": []object{
			{"open": "(", "close": ")", "notIn": notInCode},
			{"open": `"`, "close": `"`, "notIn": notInCode},
		},
		"surroundingPairs": [][]string{{"(", ")"}, {`"`, `"`}},
		"wordPattern":      name,
		"onEnterRules":     onEnterRules(),
	}
}
