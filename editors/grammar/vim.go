package main

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"piton-lsp/piton"
)

func vimKeywords(text *bytes.Buffer, group, options string, names []string) {
	for line := range slices.Chunk(names, 5) {
		fmt.Fprintln(text, strings.TrimSpace("syntax keyword "+group+" "+strings.Join(line, " ")+" "+options))
	}
}

func vimSyntax() []byte {
	var text bytes.Buffer
	keywords := func(group, options string, names []string) { vimKeywords(&text, group, options, names) }
	next := func(group string) string { return "nextgroup=" + group + " skipwhite" }

	fmt.Fprintf(&text, "\" %s\n%s", notice, vimHead)
	keywords("pitonOpcode", "", opcodes(piton.NoOperand, piton.ConstantOperand, piton.CountOperand))
	keywords("pitonOpcode", next("pitonProgram"), opcodes(piton.ProgramOperand))
	keywords("pitonOpcode", next("pitonVariable"), opcodes(piton.LocalOperand, piton.AreaOperand))
	keywords("pitonOpcode", next("pitonLabel"), opcodes(piton.LabelOperand, piton.LabelsOperand))
	keywords("pitonOpcode", next("pitonCondition"), opcodes(piton.TestAndLabel))
	keywords("pitonCondition", "contained "+next("pitonLabel"), conditions())
	keywords("pitonTag", "", piton.TypeNames())
	keywords("pitonForm", "", forms)
	// A match, unlike a keyword, yields to the later one for a program's name.
	fmt.Fprintf(&text, "syntax match pitonOperator /(\\@1<=\\V\\%%(%s\\)\\>/\n", strings.Join(contractOperators, `\|`))
	fmt.Fprintf(&text, vimNamesakes, strings.Join(piton.TypeNames(), `\|`))
	text.WriteString(vimTail)
	return text.Bytes()
}

const vimHead = `if exists('b:current_syntax')
  finish
endif

syntax case ignore
syntax iskeyword @,48-57,33,35-38,42,43,45-47,58,60-64,94,95,123,125,126
syntax sync minlines=500

`

// vimNamesakes matches the operators whose names data areas often have too. It takes the tags.
const vimNamesakes = `syntax match pitonOperator /(\@1<=\%%(SUM\|COUNT\)\ze\s\+(\%%(:\|\%%(%s\)\>\)\@!/
syntax match pitonOperator /(\@1<=STACK\ze\s\+\d/
`

const vimTail = `syntax keyword pitonForm DL nextgroup=pitonLabel skipwhite
syntax keyword pitonForm :INVARIANT nextgroup=pitonLabel skipwhite
syntax keyword pitonForm DEFN :CONTRACT nextgroup=pitonProgram skipwhite
syntax keyword pitonConstant NIL T F

syntax match pitonHead /(\@1<=\k\+\ze\s\+\%(NIL\|([^():]*)\)\s*\%(NIL\>\|(\s*[()]\)/
syntax match pitonHead /\%(:DEFINE\s\+(\)\@20<=\k\+/
syntax match pitonDirective /\<:\k\+/
syntax match pitonNumber /\<\%([-+]\=\d\+\.\=\|#b[01]\+\|#o\o\+\|#x\x\+\)\>/
syntax match pitonProgram /\k\+/ contained
syntax match pitonVariable /\k\+/ contained
syntax match pitonLabel /\%(NIL\>\)\@!\k\+/ contained nextgroup=pitonLabel skipwhite
syntax region pitonString start=/"/ skip=/\\./ end=/"/
syntax match pitonComment /;.*/ contains=@Spell
syntax region pitonBlockComment start=/#|/ end=/|#/ contains=pitonBlockComment,@Spell

highlight default link pitonOpcode Keyword
highlight default link pitonCondition Constant
highlight default link pitonOperator Operator
highlight default link pitonTag Type
highlight default link pitonForm Macro
highlight default link pitonDirective Macro
highlight default link pitonConstant Constant
highlight default link pitonNumber Number
highlight default link pitonHead Function
highlight default link pitonProgram Function
highlight default link pitonVariable Identifier
highlight default link pitonLabel Label
highlight default link pitonString String
highlight default link pitonComment Comment
highlight default link pitonBlockComment Comment

let b:current_syntax = 'piton'
`
