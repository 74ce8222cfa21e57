package pregen

import (
	"fmt"
	"strconv"
	"strings"
)

// operations has patterns for each kind. A capital letter stands for an expression: Int, Bool, Chr,
// String, Output port, Pointer, or command (X). K is a shift's distance. Some patterns can fail.
var operations = map[kind][]string{
	integer: {
		"(+ I I)", "(+ I I I)", "(%+ I 1)", "(+ I)", "(+)", "(- I I)", "(- I)", "(- I I I)", "(* I I)", "(*)", "(* I -1 I)",
		"(+ (ashr I 1) (ashr I 1))", "(* (remainder I 46341) (remainder I 46341))", "(abs I)",
		"(quotient I I)", "(remainder I I)", "(quotient I -7)", "(remainder I -1)", "(quotient I 16)", "(remainder I 8)",
		"(ashl I K)", "(ashr I K)", "(ashr I I)", "(ashl (remainder I 2) K)", "(low-bits I K)", "(low-bits I (low-bits I 5))",
		"(bitwise-and I I)", "(bitwise-ior I I)", "(bitwise-xor I I I)", "(bitwise-and)", "(bitwise-not I)",
		"(wrapping+ I I)", "(wrapping+ I I I)", "(wrapping- I I)", "(wrapping- I)", "(wrapping* I I)", "(wrapping* I I I)", "(wrapping*)",
		"(shift-left I K)", "(shift-left I (remainder I 40))", "(logical-shift-right I K)", "(logical-shift-right I (remainder I 40))",
		// The compilers know something of these operands' ranges.
		"(wrapping+ (low-bits I K) I)", "(wrapping* (low-bits I 16) (low-bits I 16))", "(shift-left (low-bits I 8) K)",
		"(bitwise-ior (shift-left I 8) (logical-shift-right I 24))", "(vector-ref P (logical-shift-right I 30))",
		"(char->integer C)", "(vector-ref P (low-bits I 2))", "(%vector-ref P 0)", "(vector-ref (addr+ P 4) -1)",
		"(vector-byte-ref P (low-bits I 4))", "(vector-byte-ref (addr+ P 2) (remainder I 8))", "(vector-ref v (remainder I 10))",
		"(addr- P P)", "(addr->integer P)", "(port->integer O)", "(port->integer (current-input-port))",
		"(read-image P (low-bits I 1) (current-input-port))", "(write-image P (low-bits I 1) O)",
		"(+ *n* (begin (set! *n* I) 0))", "(bitwise-xor (vector-ref v 0) (begin (vector-set! v 0 I) (vector-ref v 0)))",
	},
	boolean: {
		"(< I I)", "(<= I I)", "(= I I)", "(>= I I)", "(> I I)", "(< I I I)", "(>= I I I)", "(= I I I)",
		"(zero? I)", "(%zero? I)", "(positive? I)", "(negative? I)", "(not B)", "(and B B)", "(or B B)", "(and B B B)", "(or B (and) (or))",
		"(char=? C C)", "(char<? C C)", "(char<? C C C)", "(eof-object? (peek-char))", "(eof-object? (read-char))",
		"(addr< P P)", "(addr= P P)", "(null-port? O)", "(null-port? (integer->port (low-bits I 1)))",
	},
	character: {
		"(integer->char (low-bits I 8))", "(integer->char (+ 97 (low-bits I 4)))",
		`(if (eof-object? (peek-char (current-input-port))) C (read-char))`,
		`(let ((c (read-char (integer->port 1)))) (if (eof-object? c) #\$ c))`,
	},
	text:       {"S", "(addr->string greeting)"},
	outputPort: {"O", "(integer->port (port->integer O))"},
	pointer: {
		"(addr+ v (low-bits I 2))", "(addr+ w 4)", "(addr+ (addr+ P 4) -4)", "(integer->addr (addr->integer P))",
		"(make-vector (+ 4 (low-bits I 2)))", "(begin (make-vector 0) P)",
	},
	command: {
		"(write-int I)", "(write-int I)", "(write-int I O)", "(write-char C)", "(write-char C O)", "(write S)", "(write S O)",
		"(write (addr->string P))", "(newline O)", "(force-output)", "(force-output O)",
		"(vector-set! P (low-bits I 2) I)", "(vector-set! v 0 I)", "(vector-byte-set! P (low-bits I 4) I)",
		"(vector-byte-set! (addr+ P 2) (remainder I 8) I)",
		"(if B X)", "(when B X X)", "(unless B X)", "(cond (B X) (B X))", "(begin I X)", "(begin B X)",
	},
}

var placeholders = map[rune]kind{'I': integer, 'B': boolean, 'C': character, 'S': text, 'O': outputPort, 'P': pointer, 'X': command}

func (g *generator) operation(k kind, s scope, depth int) string {
	switch {
	case k == unary || k == binary:
		return g.lambda(k, s, depth)
	case k == integer && s.through >= unary && g.IntN(6) == 0:
		through := unary + kind(g.IntN(int(s.through-pointer)))
		return g.callValue(through, g.expression(through, s, depth), s, depth)
	case k == command && g.IntN(4) == 0:
		global, _ := g.find(s, func(n name) bool { return n.text[0] == '*' })
		return form("set!", global.text, g.expression(global.kind, s, depth))
	}
	var out strings.Builder
	for _, c := range g.pick(operations[k]...) {
		if inner, ok := placeholders[c]; ok {
			out.WriteString(g.expression(inner, s, depth))
		} else if c == 'K' {
			out.WriteString(g.pick("0", "1", "2", "5", "8", "16", "30", "31", "32", "33", "-1", "-4", "-31", "-32", "100"))
		} else {
			out.WriteRune(c)
		}
	}
	return out.String()
}

func (g *generator) constant(k kind) string {
	switch k {
	case boolean:
		return g.pick("#t", "#f")
	case character:
		return g.pick(`#\a`, `#\Z`, `#\0`, `#\space`, `#\newline`, `#\'`, `#\\`, `#\nul`)
	case text:
		return g.pick(`""`, `" "`, `"text"`, `"a\"b\\c\n"`, `"??/ ??) %s%n"`, `"*/ |# é1"`)
	case outputPort:
		return "(current-output-port)"
	}
	switch g.IntN(8) {
	case 0:
		return g.pick("2147483647", "-2147483648", "-2147483647", "1073741824", "-1073741824", "65536", "-65536", "46341", "255", "256", "#x7F00")
	case 1:
		n := int32(g.Uint32()) >> g.IntN(24)
		return g.pick(strconv.Itoa(int(n)), fmt.Sprintf(g.pick("#x%X", "#o%o", "#b%b"), uint32(n)))
	case 2:
		return g.pick("0", "1", "-1", "bytes-per-word", "useful-bits-per-word")
	}
	return strconv.Itoa(g.IntN(60) - 20)
}
