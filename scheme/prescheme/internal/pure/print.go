package pure

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"piton-lsp/scheme/prescheme/types"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// String returns the program as formatted text, which reads back and gives the same answer.
func (p *Program) String() string {
	text, _ := p.Listing()
	return text
}

// Listing returns the text of String, and the source of each of its lines.
func (p *Program) Listing() (string, []source.Span) {
	s := &speller{spare: p.spareName()}
	var globals, procedures []*form
	for _, global := range p.Globals {
		globals = append(globals, list(hanging, word(global.Name), s.expr(global.Init)))
	}
	for _, procedure := range p.Procedures {
		var parameters []*form
		for _, parameter := range procedure.Parameters {
			parameters = append(parameters, word(parameter.Name))
		}
		lambda := list(body, word("lambda"), list(hanging, parameters...), s.expr(procedure.Body))
		if procedure.Site != nil {
			lambda.at = procedure.Site.At
		}
		procedures = append(procedures, list(block, word(procedure.Name), lambda).broken())
	}
	letrec := list(body, word("letrec"), list(column, procedures...), s.expr(p.Body)).broken()
	if s.needsSpare {
		globals = append([]*form{list(hanging, word(s.spare), word("0"))}, globals...)
	}
	out := layout{places: make([]source.Span, 1)}
	out.write(list(body, word("let*"), list(column, globals...).broken(), letrec))
	return out.text.String() + "\n", out.places
}

// spareName returns a starred name that no global has.
func (p *Program) spareName() string {
	taken := map[string]bool{}
	for _, global := range p.Globals {
		taken[global.Name] = true
	}
	name := "*unspecified*"
	for number := 2; taken[name]; number++ {
		name = "*unspecified-" + strconv.Itoa(number) + "*"
	}
	return name
}

// A speller turns expressions into forms.
type speller struct {
	// spare is a global that is assigned only because an assignment has any type. It stands for
	// an unspecified value of a type that has no constants.
	spare      string
	needsSpare bool
}

func (s *speller) after(head *form, exprs ...Expr) []*form {
	forms := []*form{head}
	for _, e := range exprs {
		forms = append(forms, s.expr(e))
	}
	return forms
}

func (s *speller) expr(e Expr) *form {
	f := s.spell(e)
	if site := e.Info().Site; site != nil {
		f.at = site.At
	}
	return f
}

func (s *speller) spell(e Expr) *form {
	switch e := e.(type) {
	case *Const:
		return s.constant(e)
	case *Ref:
		return word(e.Variable.Name)
	case *ProcedureRef:
		return word(e.Procedure.Name)
	case *Set:
		return list(hanging, word("set!"), word(e.Variable.Name), s.expr(e.Value))
	case *Primitive:
		return list(hanging, s.after(word(e.Op.String()), e.Operands...)...)
	case *If:
		return list(hanging, s.after(word("if"), e.Test, e.Then, e.Else)...)
	case *Case:
		forms := s.after(word("case"), e.Key)
		for key, arm := range e.Arms {
			forms = append(forms, list(column, word("("+strconv.Itoa(key)+")"), s.expr(arm)))
		}
		return list(body, forms...).broken()
	case *Begin:
		return list(block, s.after(word("begin"), e.Items...)...)
	case *Let:
		return s.let(e)
	case *Call:
		operator := s.expr(e.Operator)
		if operator.items != nil {
			return list(column, s.after(operator, e.Operands...)...)
		}
		return list(hanging, s.after(operator, e.Operands...)...)
	}
	return s.constant(&Const{Node: *e.Info()})
}

func (s *speller) let(e *Let) *form {
	keyword := "let"
	if e.Sequential {
		keyword = "let*"
	}
	var bindings []*form
	for i, variable := range e.Variables {
		bindings = append(bindings, list(hanging, word(variable.Name), s.expr(e.Values[i])))
	}
	return list(body, word(keyword), list(column, bindings...), s.expr(e.Body))
}

var (
	characterNames = map[int32]string{0: "nul", '\t': "tab", '\n': "newline", '\r': "return", ' ': "space"}
	escaper        = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`, "\t", `\t`, "\r", `\r`)
)

// stringLiteral spells a string. What a terminal or an editor would not show as it is, such as a
// control character or a stray byte, is spelt byte by byte.
func stringLiteral(text string) string {
	var out strings.Builder
	for rest := escaper.Replace(text); rest != ""; {
		_, size := utf8.DecodeRuneInString(rest)
		char := rest[:size]
		rest = rest[size:]
		if words.Printable(char) == char {
			out.WriteString(char)
			continue
		}
		for _, code := range []byte(char) {
			fmt.Fprintf(&out, `\x%02x;`, code)
		}
	}
	return `"` + out.String() + `"`
}

func (s *speller) constant(e *Const) *form {
	number := strconv.Itoa(int(e.Value))
	switch e.Type.Kind {
	case types.Int:
		return word(number)
	case types.Bool:
		return word([]string{"#f", "#t"}[e.Value])
	case types.String:
		return word(stringLiteral(e.Text))
	case types.Chr:
		if name := characterNames[e.Value]; name != "" {
			return word(`#\` + name)
		}
		if '!' <= e.Value && e.Value <= '~' {
			return word(`#\` + string(e.Value))
		}
		return word("(integer->char " + number + ")")
	}
	s.needsSpare = true
	return word("(set! " + s.spare + " 0)")
}
