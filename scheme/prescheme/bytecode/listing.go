package bytecode

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"piton-lsp/scheme/prescheme/types"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// A Line is one of a listing.
type Line struct {
	Text string
	// At is what it was compiled from, or nowhere.
	At source.Span
	// Address is that of its instruction, or -1 for a heading or an empty line.
	Address int
}

// Listing returns the code for people, with a heading for each part.
func (p *Program) Listing() []Line {
	space := fmt.Sprintf("; N0 = %d, N = %d, deepest stack = %d", p.Space.N0, p.Space.N, p.Space.Stack)
	lines := []Line{{Text: space, Address: -1}}
	width := len(strconv.Itoa(len(p.Code) - 1))
	for address, from := range p.Origins {
		if heading := p.Heading(address); heading != "" {
			line := Line{Text: heading + ":", Address: -1}
			if procedure := p.ProcedureAt(address); procedure != nil && procedure.Site != nil {
				line.At = procedure.Site.At
			}
			lines = append(lines, Line{Address: -1}, line)
		}
		lines = append(lines, Line{fmt.Sprintf("  %*d  %s", width, address, p.Disassemble(address)), from.Site.At, address})
	}
	return lines
}

// String returns the text of the listing.
func (p *Program) String() string {
	var out strings.Builder
	for _, line := range p.Listing() {
		out.WriteString(line.Text)
		out.WriteByte('\n')
	}
	return out.String()
}

// Heading names the part of the code that starts at an address, or is empty.
func (p *Program) Heading(address int) string {
	procedure := p.ProcedureAt(address)
	switch {
	case address == 0:
		return "prelude"
	case address == p.Body:
		return "body"
	case procedure == nil || procedure.Entry != address:
		return ""
	}
	names := []string{procedure.Name}
	for _, parameter := range procedure.Parameters {
		names = append(names, parameter.Name)
	}
	return words.Printable("(" + strings.Join(names, " ") + ")")
}

// Disassemble returns one instruction, with the name of its variable as a comment.
func (p *Program) Disassemble(address int) string {
	ins := p.Code[address]
	text := ins.Op.String()
	if ins.Op.Info().Operands != "" {
		text += " " + p.operands(ins)
	}
	if variable := p.Origins[address].Variable; variable != nil {
		return fmt.Sprintf("%-24s ; %s", text, words.Printable(variable.Name))
	}
	return text
}

func (p *Program) operands(ins Instruction) string {
	switch ins.Op {
	case Constant:
		if ins.Kind == types.String {
			return QuoteString(p.Strings[ins.Operand])
		}
		return p.Print(ins.Kind, ins.Operand)
	case PrimApply, PrimApplyIgnore:
		return fmt.Sprint(ins.Operand, " ", ins.Primitive)
	case Jmp:
		return fmt.Sprint(len(p.Tables[ins.Operand]), " ", strings.Trim(fmt.Sprint(p.Tables[ins.Operand]), "[]"))
	}
	return fmt.Sprint(ins.Operand)
}

// Print writes a word as a value of any kind but String, whose characters may be in a machine.
func (p *Program) Print(kind types.Kind, word int32) string {
	switch kind {
	case types.Bool:
		if word == 0 {
			return "#f"
		}
		return "#t"
	case types.Chr:
		return printCharacter(word)
	case types.Port:
		return fmt.Sprintf("#<port %d>", word)
	case types.Pointer:
		return fmt.Sprintf("#<pointer %d>", word)
	case types.Procedure:
		if procedure := p.ProcedureAt(int(word)); procedure != nil {
			return "#<procedure " + words.Printable(cmp.Or(procedure.SourceName, procedure.Name)) + ">"
		}
		return "#<no procedure>"
	case types.Any:
		return "#<undefined>"
	}
	return strconv.Itoa(int(word))
}

func printCharacter(code int32) string {
	switch {
	case code < 0:
		return "#<eof>"
	case code == ' ':
		return `#\space`
	case code == '\n':
		return `#\newline`
	case code < ' ' || code > '~':
		return fmt.Sprintf(`#\x%02x`, code)
	}
	return `#\` + string(code)
}

// QuoteString writes a string's characters in quotes, on one line and safe to print.
func QuoteString(text string) string { return strconv.Quote(text) }
