package reference

import (
	"strconv"
	"strings"

	"piton-lsp/backend/icode"
	"piton-lsp/internal/frontend/pitonlang/ide"
	"piton-lsp/internal/language"
	"piton-lsp/internal/shared/target"
	"piton-lsp/piton"
)

// delimiters end a token of a listing.
const delimiters = " \t(),;:"

// Hover describes the token at a byte offset of a line that package listing wrote, and returns
// its bytes. The markup is empty if there is nothing to say.
func Hover(t target.Target, line string, offset int) (text language.Markup, start, end int) {
	if offset < 0 || offset >= len(line) {
		return nil, 0, 0
	}
	// A parenthesis stands for the token that it touches.
	if line[offset] == '(' && offset+1 < len(line) {
		offset++
	} else if line[offset] == ')' && offset > 0 {
		offset--
	}
	if strings.IndexByte(delimiters, line[offset]) >= 0 {
		return nil, 0, 0
	}
	start = strings.LastIndexAny(line[:offset], delimiters) + 1
	end = offset + strings.IndexAny(line[offset:]+" ", delimiters)
	if word, from, to := assemblyForm(t, line); from <= start && end <= to {
		if register := term(line[start:end], registers); register != nil {
			return register, start, end
		}
		return instructionWord(t, word), from, to
	}
	return describeToken(t, line[:start], line[start:end], line[end:]), start, end
}

// assemblyForm finds the decoded instruction in a line of a core image. From and to are 0 if it has none.
func assemblyForm(t target.Target, line string) (word uint32, from, to int) {
	fields := strings.Fields(line)
	if len(fields) < 2 {
		return 0, 0, 0
	}
	word, isWord := parseWord(fields[1])
	form := t.Disassemble(word)
	code, _, _ := strings.Cut(line, ";")
	from = strings.Index(code, form)
	if !isWord || from < 0 {
		return 0, 0, 0
	}
	return word, from, from + len(form)
}

func parseWord(token string) (word uint32, ok bool) {
	digits, isHex := strings.CutPrefix(token, "#x")
	value, err := strconv.ParseUint(digits, 16, 32)
	return uint32(value), isHex && len(digits) == 8 && err == nil
}

// describeToken looks at what surrounds a token, since a user's name may be spelled like a register or an opcode.
func describeToken(t target.Target, before, token, after string) (m language.Markup) {
	inComment := strings.Contains(before, ";")
	isHead := strings.HasSuffix(before, "(") && !strings.HasPrefix(after, " .")
	word, isWord := parseWord(token)
	name, _, isSetting := strings.Cut(token, "=")
	switch {
	case isWord && strings.Contains(after, t.Disassemble(word)):
		return instructionWord(t, word)
	case isWord:
		return dataWord(t, word)
	case isSetting && before != "" && (strings.HasPrefix(before, "; registers:") || strings.HasPrefix(before, "; flags:")):
		return append(term(name, registers), term(name, flags)...)
	case before != "" && strings.TrimSpace(before) == "" && strings.Trim(token, "0123456789") == "" && strings.HasPrefix(after, "  "):
		m.Text("Address %s. %s counts memory in 32-bit words, from 0.", token, t.Name())
		return m
	case token == "prelude" || token == "postlude" || token == "PRELUDE" && strings.Contains(before, "(PC ("):
		return term(strings.ToUpper(token), layoutTerms)
	case isHead && token == "SYS-ADDR" || strings.HasSuffix(before, "(SYS-ADDR (") || strings.HasPrefix(before, ";   system ") ||
		before == "" && !strings.HasSuffix(token, "LUDE"):
		return term(token, layoutTerms)
	case !isHead:
		return nil
	}
	for op := range icode.Opcodes() {
		if op.String() == token && !inComment {
			return opcode(t, op)
		}
	}
	if op := piton.OpNamed(token); op != piton.Invalid {
		return ide.DescribeOp(op)
	}
	if text := dataTags[token]; text != "" {
		m.Text("%s", text)
	}
	return m
}

// dataTags says how each type of object is linked.
var dataTags = map[string]string{
	"NAT":  "A natural number. Its word is the number in binary.",
	"INT":  "An integer. Its word is the number in two's complement.",
	"BOOL": "A Boolean. Its word is 1 for T and 0 for F.",
	"BITV": "A bit vector. Its word is its bits, the first one highest.",
	"ADDR": "A data address: an area and an offset. Its word is the area's address plus the offset.",
	"SUBR": "A subroutine. Its word is the address of the prelude.",
	"PC":   "A place in a program: its name, and the number of an instruction, from 0. Its word is the address of that instruction's code. One past the last instruction is the postlude.",
}
