package toc

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/scheme/prescheme/types"
)

func (c *compiler) constant(e *pure.Const) operand {
	switch e.Type.Kind {
	case types.String:
		return c.stringValue(e.Text)
	case types.Bool:
		return operand{text: strconv.FormatBool(e.Value != 0)}
	case types.Chr:
		if ' ' <= e.Value && e.Value <= '~' || e.Value == '\n' || e.Value == '\t' {
			return operand{text: strconv.QuoteRune(e.Value)}
		}
	}
	return number(e.Value)
}

func number(n int32) operand {
	literal := operand{text: strconv.Itoa(int(n)), isNumber: true, number: int64(n)}
	if n == math.MinInt32 {
		// In C, -2147483648 is the negation of a wider number.
		literal.text = "INT32_MIN"
	}
	return literal
}

// zero is the value of an expression that has none of its own.
func zero(kind types.Kind) operand {
	switch kind {
	case types.String:
		return operand{text: `STRING("")`}
	case types.Bool:
		return operand{text: "false"}
	}
	return number(0)
}

func (c *compiler) stringValue(text string) operand {
	const longestLiteral = 4095
	if len(text) <= longestLiteral {
		return operand{text: "STRING(" + quote(text) + ")"}
	}
	name := fmt.Sprintf("TEXT_%d", len(c.longStrings)+1)
	codes := make([]string, len(text), len(text)+1)
	for i := range len(text) {
		codes[i] = strconv.Itoa(int(text[i]))
	}
	c.longStrings = append(c.longStrings, fill(name+"[] = {", append(codes, "0"), "};\n", "    "))
	return operand{text: "STRING(" + name + ")"}
}

// quote returns a string literal in ASCII, continued on further lines if it is long.
func quote(text string) string {
	const bytesOnALine = 72
	var out strings.Builder
	out.WriteByte('"')
	for i := range len(text) {
		if i > 0 && i%bytesOnALine == 0 {
			out.WriteString("\"\n\"")
		}
		switch b := text[i]; {
		case b == '\n':
			out.WriteString(`\n`)
		case b == '\t':
			out.WriteString(`\t`)
		case b == '"' || b == '\\' || b == '?' && i > 0 && text[i-1] == '?': // ?? would start a trigraph
			out.WriteString(`\` + string(b))
		case b < ' ' || b > '~':
			// Unlike a hexadecimal escape, an octal one cannot take in the next character.
			fmt.Fprintf(&out, `\%03o`, b)
		default:
			out.WriteByte(b)
		}
	}
	return out.String() + `"`
}

// commentText makes a file's name safe inside a comment.
func commentText(text string) string {
	return strings.Map(func(r rune) rune {
		if r < ' ' || r > '~' || strings.ContainsRune(`*?\`, r) {
			return '_'
		}
		return r
	}, text)
}
