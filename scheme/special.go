package scheme

import (
	"slices"
	"strconv"

	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// special parses a form of the language, given the items after its keyword.
func (p *parser) special(keyword string, form *sexp.Node, items []sexp.Node) Expr {
	node := Node{form.Span}
	switch count := len(items); {
	case keyword == "define" || keyword == "define-integrable":
		return p.bad(form.Anchor(), diag.BadSyntax, "a definition stands at top level, or before the expressions of a body")
	case keyword == ":target" || keyword == ":load-address":
		return p.bad(form.Anchor(), diag.BadSyntax, "%s stands at top level", keyword)
	case keyword == ":test":
		return p.bad(form.Anchor(), diag.BadSyntax, "a test stands at top level")
	case keyword == "quote" && count == 1:
		return p.constant(form.Span, &items[0])
	case keyword == "quasiquote" && count == 1:
		return p.template(&items[0], 1)
	case keyword == "lambda" && count >= 1:
		return p.lambda(form, &items[0], items[1:], nil)
	case keyword == "delay" && count == 1:
		thunk := p.procedure(form.Span, nil, func(*Lambda) Expr { return p.expr(&items[0]) })
		return standardCall(form.Span, "make-promise", thunk)
	case keyword == "if" && count == 2:
		return &If{node, p.expr(&items[0]), p.expr(&items[1]), &Unspecified{node}}
	case keyword == "if" && count == 3:
		return &If{node, p.expr(&items[0]), p.expr(&items[1]), p.expr(&items[2])}
	case keyword == "when" && count >= 2:
		return &If{node, p.expr(&items[0]), p.sequence(items[1:]), &Unspecified{node}}
	case keyword == "unless" && count >= 2:
		return &If{node, p.expr(&items[0]), &Unspecified{node}, p.sequence(items[1:])}
	case keyword == "begin" && count >= 1:
		return p.sequence(items)
	case keyword == "and" || keyword == "or":
		return logical(form.Span, keyword == "and", p.exprs(items))
	case keyword == "set!" && count == 2 && items[0].Kind == sexp.Symbol:
		return p.set(form, items)
	case keyword == "cond" && count >= 1:
		return p.cond(form, items)
	case keyword == "case" && count >= 2:
		return p.caseOf(form, items)
	case keyword == "choose" && count == 2 && items[1].IsCons():
		return p.choose(form, items)
	case keyword == "let" && count >= 2 && items[0].Kind == sexp.Symbol:
		return p.namedLet(form, items)
	case (keyword == "let" || keyword == "let*" || keyword == "letrec") && count >= 1:
		return p.let(keyword, form, items)
	case keyword == "do" && count >= 1:
		return p.do(form, items)
	}
	bad := p.malformed(form)
	// In these the items are expressions however many there are, and their names should still resolve.
	if slices.Contains([]string{"if", "when", "unless", "set!", "case", "delay"}, keyword) {
		bad.Parts = p.exprs(items)
	}
	return bad
}

// consStream parses (cons-stream first rest) in a file that does not define that name. Another file of the
// program may, and only the run can tell. So the name stays a variable, and goes to a library procedure
// that either delays the rest, or evaluates it and calls the program's own cons-stream.
func (p *parser) consStream(form *sexp.Node) Expr {
	items := form.Items()
	name := p.variable(&items[0])
	first := p.expr(&items[1])
	rest := p.procedure(form.Span, nil, func(*Lambda) Expr { return p.expr(&items[2]) })
	return standardCall(form.Span, "%cons-stream", first, rest, name)
}

// sequence parses one expression or more.
func (p *parser) sequence(forms []sexp.Node) Expr { return begin(p.exprs(forms)) }

func begin(items []Expr) Expr {
	if len(items) == 1 {
		return items[0]
	}
	return &Begin{Node{items[0].Place().To(items[len(items)-1].Place())}, items}
}

func logical(at source.Span, isAnd bool, items []Expr) Expr {
	switch len(items) {
	case 0:
		datum := sexp.NewAtom(sexp.Boolean, map[bool]string{true: "#t", false: "#f"}[isAnd], at)
		return &Const{Node{at}, &datum}
	case 1:
		return items[0]
	}
	return &Logical{Node: Node{at}, IsAnd: isAnd, Items: items}
}

func standardCall(at source.Span, name string, operands ...Expr) Expr {
	return &Call{Node: Node{at}, Operator: &Standard{Node{at}, name}, Operands: operands, Implicit: true}
}

func (p *parser) set(form *sexp.Node, items []sexp.Node) Expr {
	target, value := p.variable(&items[0]), p.expr(&items[1])
	ref, ok := target.(*Ref)
	if !ok {
		return &Bad{Node: Node{form.Span}, Parts: []Expr{value}}
	}
	ref.Writes = true
	ref.Binding.Assigned = true
	return &Set{Node{form.Span}, ref, value}
}

// cond parses the clauses from the first, and then joins them from the last.
func (p *parser) cond(form *sexp.Node, clauses []sexp.Node) Expr {
	if p.reportIfTooDeep(form, len(clauses)) {
		return &Bad{Node: Node{form.Span}}
	}
	defer p.deepen(len(clauses))()
	var joins []func(rest Expr) Expr
	var rest Expr = &Unspecified{Node{form.Span}}
	for i := range clauses {
		clause := &clauses[i]
		if !clause.IsCons() || clause.Tail() != nil {
			return p.malformedAt(form, clause)
		}
		items := clause.Items()
		if !p.acceptWord(&items[0], "else") {
			// The first clause stands for the whole form.
			at := clause.To(clauses[len(clauses)-1].Span)
			if i == 0 {
				at = form.Span
			}
			joins = append(joins, p.condClause(at, clause))
		} else if len(items) == 1 || i < len(clauses)-1 {
			return p.malformedAt(form, clause)
		} else {
			rest = p.sequence(items[1:])
		}
	}
	for _, join := range slices.Backward(joins) {
		rest = join(rest)
	}
	return rest
}

// condClause returns what makes the clause's expression from that of the clauses after it.
func (p *parser) condClause(at source.Span, clause *sexp.Node) func(rest Expr) Expr {
	items := clause.Items()
	test := p.expr(&items[0])
	if len(items) == 1 {
		return func(rest Expr) Expr { return &Logical{Node: Node{at}, Items: []Expr{test, rest}, Clause: clause.Span} }
	}
	if len(items) == 3 && p.acceptWord(&items[1], "=>") {
		value := p.hidden("value")
		value.Init = test
		call := &Call{Node: Node{items[1].To(items[2].Span)}, Operator: p.expr(&items[2]), Operands: []Expr{p.use(value, test.Place(), true)}, Implicit: true}
		return func(rest Expr) Expr {
			return &Let{Node: Node{at}, Bindings: []*Binding{value}, Body: &If{Node{at}, p.use(value, test.Place(), true), call, rest}}
		}
	}
	body := p.sequence(items[1:])
	return func(rest Expr) Expr { return &If{Node{at}, test, body, rest} }
}

func (p *parser) caseOf(form *sexp.Node, items []sexp.Node) Expr {
	out := &Case{Node: Node{form.Span}, Key: p.expr(&items[0])}
	for i := 1; i < len(items); i++ {
		clause := items[i].Items()
		switch {
		case items[i].Kind != sexp.List || len(clause) < 2 || items[i].Tail() != nil || out.Else != nil:
		case p.acceptWord(&clause[0], "else"):
			out.Else = p.sequence(clause[1:])
			continue
		case clause[0].Kind == sexp.List && clause[0].Tail() == nil:
			if !p.checkDatum(&clause[0]) {
				return &Bad{Node: out.Node, Parts: slices.Collect(Children(out))}
			}
			out.Clauses = append(out.Clauses, Clause{clause[0].Items(), p.sequence(clause[1:])})
			continue
		}
		bad := p.malformedAt(form, &items[i])
		bad.Parts = slices.Collect(Children(out))
		return bad
	}
	return out
}

func (p *parser) choose(form *sexp.Node, items []sexp.Node) Expr {
	out := &Case{Node: Node{form.Span}, Key: p.expr(&items[0])}
	for i, arm := range p.exprs(items[1].Items()) {
		key := sexp.NewAtom(sexp.Number, strconv.Itoa(i), arm.Place())
		out.Clauses = append(out.Clauses, Clause{[]sexp.Node{key}, arm})
	}
	return out
}
