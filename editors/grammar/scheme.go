package main

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
)

const (
	schemeNameChar  = `[^\s()\[\]'` + "`" + `,;"]`
	schemeName      = schemeNameChar + `+`
	schemeNameEnd   = `(?!` + schemeNameChar + `)`
	schemeOpen      = `[(\[]\s*`
	schemeCharacter = `#\\.` + schemeNameChar + `*`
)

// schemeFiles returns the generated files of one Scheme.
func schemeFiles(l language) map[string][]byte {
	return map[string][]byte{
		"vscode/syntaxes/" + l.ID + ".tmLanguage.json": indented(schemeGrammar(l)),
		"nvim/syntax/" + l.ID + ".vim":                 schemeVimSyntax(l),
		"nvim/ftplugin/" + l.ID + ".lua":               []byte("-- " + notice + "\n" + schemeFtplugin),
		"nvim/indent/" + l.ID + ".lua":                 []byte("-- " + notice + "\n" + schemeIndent),
	}
}

func schemeGrammar(l language) object {
	scope := func(name string) string { return name + "." + l.ID }
	group := func(names ...string) string { return `(` + alternatives(names) + `)` + schemeNameEnd }
	keyword, procedure := scope("keyword.control.form"), scope("entity.name.function")
	text := object{"begin": `"`, "end": `"`, "patterns": []object{{"match": `\\.`}}}
	patterns := []object{
		include("#block-comment"),
		// It ends with an atom, or after the list or the string that it skipped.
		{"name": scope("comment.block.datum"), "begin": `#;`, "end": `(?<=[)\]"])|` + schemeCharacter + `|(?!#\()` + schemeName,
			"patterns": []object{include("#skipped-list"), text, {"match": `;.*|#(?=\()`}}},
		{"name": scope("comment.line.semicolon"), "match": `;.*`},
		{"name": scope("string.quoted.double"), "begin": `"`, "end": `"`,
			"patterns": []object{{"name": scope("constant.character.escape"), "match": `\\.`}}},
		{"name": scope("constant.character"), "match": schemeCharacter},
		rule(schemeOpen+group(l.Scheme.definers()...)+`\s*`+schemeOpen+`(`+schemeName+`)`, keyword, procedure),
		rule(schemeOpen+group("let", ":test")+`\s+(`+schemeName+`)`, keyword, procedure),
		rule(schemeOpen+group(append(l.Scheme.keywords(), "else")...), keyword),
		rule(group(l.Scheme.procedures...), scope("support.function")),
		rule(group(slices.Concat(l.Scheme.constants, []string{"#t", "#f"})...), scope("constant.language")),
		rule(`((?i:(?:#[ed])*[-+]?\d+|#b[-+]?[01]+|#o[-+]?[0-7]+|#x[-+]?[\da-f]+))`+schemeNameEnd, scope("constant.numeric")),
		rule(`('|`+"`"+`|,@?)`, scope("keyword.operator.quote")),
		// Taking any other name whole keeps the rules above from matching its tail.
		{"match": schemeName},
	}
	return object{
		"name": l.Title, "scopeName": scope("source"), "patterns": patterns,
		"repository": object{
			"block-comment": object{"name": scope("comment.block"), "begin": `#\|`, "end": `\|#`, "patterns": []object{include("#block-comment")}},
			"skipped-list": object{"begin": `[(\[]`, "end": `[)\]]`,
				"patterns": []object{include("#block-comment"), {"match": schemeCharacter + `|#;|;.*`}, text, include("#skipped-list")}},
		},
	}
}

// schemeConfiguration tells VS Code about brackets, comments and words. It indents by two after a
// line that leaves a list open, and the server's formatting on type has the last word.
func schemeConfiguration() object {
	notInCode := []string{"string", "comment"}
	code := balanced(5)
	return object{
		"comments": object{"lineComment": ";", "blockComment": []string{"#|", "|#"}},
		"brackets": [][]string{{"(", ")"}, {"[", "]"}},
		"autoClosingPairs": []object{
			{"open": "(", "close": ")", "notIn": notInCode},
			{"open": "[", "close": "]", "notIn": notInCode},
			{"open": `"`, "close": `"`, "notIn": notInCode},
		},
		"surroundingPairs": [][]string{{"(", ")"}, {"[", "]"}, {`"`, `"`}},
		"wordPattern":      schemeName,
		"onEnterRules": []object{{
			"beforeText": `^` + code + `(?:\(` + code + `)+(?:;.*)?$`,
			"action":     object{"indent": "none", "appendText": "  "},
		}},
	}
}

func schemeVimSyntax(l language) []byte {
	var text bytes.Buffer
	fmt.Fprintf(&text, "\" %s\n%s", notice, vimHead)
	vimKeywords(&text, l.ID+"Form", "", append(l.Scheme.keywords(), "else"))
	vimKeywords(&text, l.ID+"Procedure", "", l.Scheme.procedures)
	vimKeywords(&text, l.ID+"Constant", "", slices.Concat(l.Scheme.constants, []string{"#t", "#f"}))
	text.WriteString(strings.ReplaceAll(schemeVimTail, "LANG", l.ID))
	return text.Bytes()
}

// schemeVimTail has LANG for the language's id.
const schemeVimTail = `
syntax match LANGDefined /\%((define\%(-integrable\)\=\s\+(\|(let\s\+\|(:test\s\+\)\@30<=\k\+/
syntax match LANGNumber /\<\%(\%(#[ed]\)*[-+]\=\d\+\|#b[-+]\=[01]\+\|#o[-+]\=\o\+\|#x[-+]\=\x\+\)\>/
syntax match LANGCharacter /#\\.\k*/
syntax region LANGString start=/"/ skip=/\\./ end=/"/
syntax match LANGComment /;.*/ contains=@Spell
syntax region LANGBlockComment start=/#|/ end=/|#/ contains=LANGBlockComment,@Spell
syntax match LANGDatumComment /#;['` + "`" + `,@]*/ nextgroup=LANGCommentedAtom,LANGCommentedList skipwhite skipempty
syntax match LANGCommentedAtom /#\\.\k*\|"\%([^"\\]\|\\.\)*"\|\k\+/ contained
syntax region LANGCommentedList start=/#\=[[(]/ end=/[])]/ contained contains=LANGCommentedAtom,LANGCommentedList,LANGComment

highlight default link LANGForm Keyword
highlight default link LANGProcedure Function
highlight default link LANGDefined Function
highlight default link LANGConstant Constant
highlight default link LANGNumber Number
highlight default link LANGCharacter Character
highlight default link LANGString String
highlight default link LANGComment Comment
highlight default link LANGBlockComment Comment
highlight default link LANGDatumComment Comment
highlight default link LANGCommentedAtom Comment
highlight default link LANGCommentedList Comment

let b:current_syntax = 'LANG'
`

const schemeFtplugin = `if vim.b.did_ftplugin then
  return
end

vim.cmd.runtime('ftplugin/piton.lua')
vim.opt_local.iskeyword:append({ '!', '$', '%', '&', '.', '/', '<', '=', '>', '?', '~' })
`

const schemeIndent = `if vim.b.did_indent then
  return
end
vim.b.did_indent = 1

vim.bo.indentexpr = "v:lua.require'piton.indent'.of_scheme_line(v:lnum)"
vim.bo.indentkeys = '!^F,o,O'

vim.b.undo_indent = 'setlocal indentexpr< indentkeys<'
`
