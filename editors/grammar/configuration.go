package main

// balanced matches code whose parentheses pair up, to a depth that is ample for one line.
func balanced(depth int) string {
	if depth == 0 {
		return `[^();]*`
	}
	return `(?:[^();]|\(` + balanced(depth-1) + `\))*`
}

// languageConfiguration tells VS Code about brackets, comments, words and indentation.
func languageConfiguration() object {
	code := balanced(5)
	leavesOpen := `^` + code + `(?:\(` + code + `)+(?:;.*)?$`
	closesOuter := `^` + code + `(?:\)` + code + `)+(?:;.*)?$`
	inCode := []string{"string", "comment"}
	return object{
		"comments": object{"lineComment": ";", "blockComment": []string{"#|", "|#"}},
		"brackets": [][]string{{"(", ")"}},
		"autoClosingPairs": []object{
			{"open": "(", "close": ")", "notIn": inCode},
			{"open": `"`, "close": `"`, "notIn": inCode},
		},
		"surroundingPairs": [][]string{{"(", ")"}, {`"`, `"`}},
		"wordPattern":      name,
		"onEnterRules": []object{
			{"beforeText": leavesOpen, "action": object{"indent": "indent"}},
			{"beforeText": closesOuter, "action": object{"indent": "outdent"}},
		},
	}
}
