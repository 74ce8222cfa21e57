package dap

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// A whileCompiler is a user's compiler for a tiny language, with one statement on each line:
//
//	proc NAME … end, while x … end, if x … end, call NAME, skip, x := a, x := a + b, x := a - b
//
// It writes its source map without the library that reads it, so each checks the other.
type whileCompiler struct {
	lines     []string
	next      int
	variables []string
	// code has the lines of the Piton, and mappings the segment for each.
	code, mappings []string
	// line and column are those of the last segment, since the next is relative to them.
	line, column int
}

// compileWhile returns the Piton for a file called a.while, and the text of a.piton.map.
func compileWhile(text string) (piton, sourceMap string) {
	c := &whileCompiler{lines: strings.Split(strings.TrimSpace(text), "\n")}
	for c.next < len(c.lines) {
		c.statement()
	}
	for _, name := range c.variables {
		c.add("(:data (" + name + " (NAT 0)))")
	}
	// Subtraction goes through a routine of the compiler's own, which has no source.
	c.add("(MINUS (A B) () (PUSH-LOCAL A) (PUSH-LOCAL B) (SUB-NAT) (RET))")
	c.add("(:test RUNS (:call MAIN))")
	c.add(";# sourceMappingURL=a.piton.map")
	encoded, _ := json.Marshal(object{"version": 3, "sources": []string{"a.while"}, "names": []string{}, "mappings": strings.Join(c.mappings, ";")})
	return strings.Join(c.code, "\n") + "\n", string(encoded)
}

// add writes a line of Piton that has no source.
func (c *whileCompiler) add(code string) {
	c.code = append(c.code, code)
	c.mappings = append(c.mappings, "")
}

func (c *whileCompiler) emit(line, column int, code string) {
	c.code = append(c.code, code)
	c.mappings = append(c.mappings, vlq(0)+vlq(0)+vlq(line-c.line)+vlq(column-c.column))
	c.line, c.column = line, column
}

func vlq(n int) string {
	const digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"
	bits, text := n<<1, ""
	if n < 0 {
		bits = -n<<1 | 1
	}
	for ; bits >= 32; bits >>= 5 {
		text += string(digits[32|bits&31])
	}
	return text + string(digits[bits])
}

func (c *whileCompiler) statement() {
	line, text := c.next, c.lines[c.next]
	c.next++
	words := strings.Fields(text)
	emit := func(format string, args ...any) {
		c.emit(line, strings.Index(text, words[0]), fmt.Sprintf(format, args...))
	}
	switch words[0] {
	case "proc":
		emit("(%s () ()", words[1])
		c.block()
		c.emit(c.next-1, 0, "(RET))")
	case "while", "if":
		emit("(DL TOP-%d () %s)", line, c.push(words[1]))
		emit("(TEST-NAT-AND-JUMP ZERO END-%d)", line)
		c.block()
		if words[0] == "while" {
			emit("(JUMP TOP-%d)", line)
		}
		emit("(DL END-%d () (NO-OP))", line)
	case "call":
		emit("(CALL %s)", words[1])
	case "skip":
		emit("(NO-OP)")
	default:
		// The expression has a column of its own, and runs before the store that stands to its left.
		column := strings.Index(text, ":= ") + len(":= ")
		c.emit(line, column, c.push(words[2]))
		if len(words) > 3 {
			c.emit(line, column, c.push(words[4]))
			c.emit(line, column, map[string]string{"+": "(ADD-NAT)", "-": "(CALL MINUS)"}[words[3]])
		}
		emit("(POP-GLOBAL %s)", c.variable(words[0]))
	}
}

func (c *whileCompiler) block() {
	for strings.TrimSpace(c.lines[c.next]) != "end" {
		c.statement()
	}
	c.next++
}

func (c *whileCompiler) push(operand string) string {
	if unicode.IsDigit(rune(operand[0])) {
		return "(PUSH-CONSTANT (NAT " + operand + "))"
	}
	return "(PUSH-GLOBAL " + c.variable(operand) + ")"
}

func (c *whileCompiler) variable(name string) string {
	if !slices.Contains(c.variables, name) {
		c.variables = append(c.variables, name)
	}
	return name
}
