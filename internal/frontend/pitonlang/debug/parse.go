package debug

import (
	"errors"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strings"
	"unicode"

	"piton-lsp/piton"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

const (
	// maxExpression leaves room for the widest bit vector, written out.
	maxExpression = 1 << 18
	// maxTokens bounds the depth of the parser and of an evaluation.
	maxTokens     = 500
	operatorChars = "<>=!&|+-*/%"
)

// levels holds the binary operators, the loosest first.
var levels = [][]string{{"||"}, {"&&"}, {"==", "!=", "<=", ">=", "=", "<", ">"}, {"+", "-"}, {"*", "/", "%"}}

// A parser reads an expression from the front of rest. After an error it reads nothing more.
type parser struct {
	*Target
	rest   string
	tokens int
	err    error
}

func (d *Target) compile(text string) (expression, error) {
	if len(text) > maxExpression {
		return nil, errors.New("the expression is too long")
	}
	p := &parser{Target: d, rest: strings.ToUpper(strings.TrimSpace(text))}
	e := p.binary(0)
	if p.rest != "" {
		p.expected("an operator")
	}
	return e, p.err
}

func (p *parser) fail(err error) {
	if p.err == nil {
		p.err = err
		p.rest = ""
	}
}

func (p *parser) expected(what string) {
	if p.rest == "" {
		p.fail(fmt.Errorf("expected %s at the end", what))
	}
	p.fail(fmt.Errorf("expected %s before %s; expressions are written as in BNA[2] or N > 3", what, words.Clip(p.rest, 20)))
}

func (p *parser) skip(bytes int) {
	p.rest = strings.TrimSpace(p.rest[bytes:])
	p.tokens++
	if p.tokens > maxTokens {
		p.fail(errors.New("the expression is too long"))
	}
}

func (p *parser) accept(token string) bool {
	found := strings.HasPrefix(p.rest, token)
	if found {
		p.skip(len(token))
	}
	return found
}

func (p *parser) require(token string) {
	if !p.accept(token) {
		p.expected(token)
	}
}

func (p *parser) binary(level int) expression {
	if level == len(levels) {
		return p.operand()
	}
	left := p.binary(level + 1)
	for {
		i := slices.IndexFunc(levels[level], p.accept)
		if i < 0 {
			return left
		}
		left = p.operation(levels[level][i], left, p.binary(level+1))
	}
}

func (p *parser) operand() (e expression) {
	name := p.name()
	switch {
	case name != "":
		p.skip(len(name))
		e = p.named(name, strings.HasPrefix(p.rest, "["))
	case p.accept("!"):
		return p.operation("==", p.truthOf(p.operand()), constant(value{Object: truth(false)}))
	case p.accept("-"):
		return p.operation("-", constant(value{}), p.operand())
	case p.atObject():
		e = p.object()
	case p.accept("("):
		e = p.binary(0)
		p.require(")")
	case p.word() != "":
		word, _, _ := strings.Cut(p.word(), "=")
		p.fail(words.Unknown("local or data area", word, slices.Sorted(maps.Keys(p.names))))
	default:
		p.expected("a name or a value")
	}
	for p.accept("[") {
		e = p.element(e, p.binary(0))
		p.require("]")
	}
	return e
}

func firstWord(text string) string {
	if end := strings.IndexFunc(text, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune("()[]", r) }); end >= 0 {
		return text[:end]
	}
	return text
}

func (p *parser) word() string { return firstWord(p.rest) }

// name returns the longest name or number that comes next. Piton's names may hold the operators'
// characters, so N-1 is a subtraction only if nothing has that name.
func (p *parser) name() string {
	word := p.word()
	for tries := 0; word != "" && tries < maxTokens; tries++ {
		if p.names[word] || p.builtIn(word) != nil {
			return word
		}
		word = word[:max(0, strings.LastIndexAny(word, operatorChars))]
	}
	return ""
}

func parseNumber(word string) *big.Int {
	if digits, isHex := strings.CutPrefix(word, "0X"); isHex {
		word = "#X" + digits
	}
	if !sexp.IsNumber(word) || sexp.TooLong(word) {
		return nil
	}
	atom := sexp.NewAtom(sexp.Number, word, source.Span{})
	return atom.Big()
}

// atObject tells (NAT 3) from an expression in parentheses.
func (p *parser) atObject() bool {
	inside, open := strings.CutPrefix(p.rest, "(")
	tag := firstWord(strings.TrimSpace(inside))
	return open && piton.TypeNamed(tag) != piton.Any
}

func (p *parser) object() expression {
	depth := 0
	for i, c := range p.rest {
		if c == '(' {
			depth++
		} else if c == ')' {
			depth--
		}
		if depth == 0 {
			object, err := p.readObject(p.rest[:i+1])
			p.skip(i + 1)
			if err != nil {
				p.fail(err)
			}
			return constant(value{Object: object})
		}
	}
	p.fail(errors.New("the object lacks its closing parenthesis"))
	return nil
}
