package scheme

import (
	"slices"

	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// A meaning is all that the parser knows of a name, so that each word is looked up once.
type meaning struct {
	name string
	// locals are those in scope, innermost last. entry numbers the call of enter that last added one.
	locals []*Binding
	entry  int
	global *Binding
	// form is nil unless the name is a keyword, and lacked is "" unless it is one of another Scheme.
	form   *Form
	lacked string
	// isMacro is set if a form of another Scheme defines the name. That form is the one error for it.
	isMacro bool
}

func (p *parser) meaningOf(name string) *meaning {
	// A few names make up most of the words near a place, and this finds them without hashing.
	slot := len(name)
	if name != "" {
		slot += 7*int(name[0]) + 31*int(name[len(name)-1])
	}
	recent := &p.recent[slot%len(p.recent)]
	if *recent != nil && (*recent).name == name {
		return *recent
	}
	m := p.meanings[name]
	if m == nil {
		m = p.slabs.meanings.New(meaning{name: name, form: formNamed(name), lacked: foreignForms[name]})
		p.meanings[name] = m
	}
	*recent = m
	return m
}

func (m *meaning) isVariable() bool {
	return len(m.locals) > 0 || m.global != nil && m.global.At.File != nil
}

func (p *parser) add(binding Binding) *Binding {
	binding.Index = len(p.Bindings)
	added := p.slabs.bindings.New(binding)
	p.Bindings = append(p.Bindings, added)
	return added
}

func (p *parser) global(m *meaning) *Binding {
	if m.global == nil {
		m.global = p.add(Binding{Name: m.name, Kind: Global})
	}
	return m.global
}

// local makes a variable that is not in scope yet.
func (p *parser) local(name *sexp.Node, kind BindingKind, scope source.Span) *Binding {
	return p.add(Binding{Name: name.Name(), Kind: kind, At: name.Span, Scope: scope, Owner: p.owner})
}

// hidden makes a variable for a derived form. No text can name it.
func (p *parser) hidden(name string) *Binding {
	return p.add(Binding{Name: name, Kind: Local, Owner: p.owner})
}

// enter brings one form's variables into scope, until leave.
func (p *parser) enter(bindings ...*Binding) {
	p.entries++
	for _, binding := range bindings {
		m := p.meaningOf(binding.Name)
		if m.entry == p.entries {
			p.reportBoundTwice(m.locals[len(m.locals)-1], binding)
		}
		m.entry = p.entries
		m.locals = append(m.locals, binding)
	}
}

func (p *parser) reportBoundTwice(first, second *Binding) {
	why := ""
	if first.At.Text() != second.At.Text() {
		why = ": upper and lower case are the same in names"
	}
	p.Problems.Add(second.At, diag.DuplicateName, "%s is bound twice here%s", second.Name, why).Note(first.At, "the first")
}

func (p *parser) leave(bindings ...*Binding) {
	for _, binding := range bindings {
		m := p.meaningOf(binding.Name)
		m.locals = m.locals[:len(m.locals)-1]
	}
}

// procedure makes a Lambda, and calls parse inside it for its parameters and body.
func (p *parser) procedure(at source.Span, binding *Binding, parse func(*Lambda) Expr) *Lambda {
	lambda := &Lambda{Node: Node{at}, Binding: binding, Parent: p.owner}
	p.owner = lambda
	lambda.Body = parse(lambda)
	p.owner = lambda.Parent
	markTail(lambda.Body)
	return lambda
}

func (p *parser) lambda(form, formals *sexp.Node, body []sexp.Node, binding *Binding) Expr {
	names, rest := formals.Items(), formals.Tail()
	if formals.Kind != sexp.List {
		names, rest = nil, formals
	}
	if at := slices.IndexFunc(names, func(name sexp.Node) bool { return name.Kind != sexp.Symbol }); at >= 0 {
		return p.malformedAt(form, &names[at])
	}
	if rest != nil && rest.Kind != sexp.Symbol {
		return p.malformedAt(form, rest)
	}
	return p.procedure(form.Span, binding, func(lambda *Lambda) Expr {
		lambda.Parameters = slices.Grow(lambda.Parameters, len(names))
		for i := range names {
			lambda.Parameters = append(lambda.Parameters, p.local(&names[i], Parameter, form.Span))
		}
		all := lambda.Parameters
		if rest != nil {
			lambda.Rest = p.local(rest, Parameter, form.Span)
			all = append(slices.Clip(all), lambda.Rest)
		}
		p.enter(all...)
		defer p.leave(all...)
		return p.body(form, body)
	})
}

// specs returns the lists such as (name value) in a form's list, each of 2 items up to most. It
// reports the first that is wrong. If that has its name all the same, as while it is being typed,
// it gets a bad value and the form can still be parsed.
func (p *parser) specs(form, list *sexp.Node, most int) (all [][]sexp.Node, usable bool) {
	if list.Kind != sexp.List || list.Tail() != nil {
		p.malformedAt(form, list)
		return nil, false
	}
	all = make([][]sexp.Node, 0, len(list.Items()))
	reported := false
	for i := range list.Items() {
		spec := &list.Items()[i]
		items := spec.Items()
		isNamed := spec.Kind == sexp.List && spec.Head() != ""
		if !isNamed || spec.Tail() != nil || len(items) < 2 || len(items) > most {
			if !reported {
				p.malformedAt(form, spec)
			}
			reported = true
			if !isNamed {
				return nil, false
			}
			items = []sexp.Node{items[0], sexp.NewAtom(sexp.Bad, "", spec.After())}
		}
		all = append(all, items)
	}
	return all, true
}

// after returns the part of a form that follows one of its items.
func after(item, form *sexp.Node) source.Span { return item.After().To(form.Span) }

func (p *parser) let(keyword string, form *sexp.Node, items []sexp.Node) Expr {
	pairs, usable := p.specs(form, &items[0], 2)
	if !usable {
		return &Bad{Node: Node{form.Span}}
	}
	if keyword == "let*" {
		if p.reportIfTooDeep(form, len(pairs)) {
			return &Bad{Node: Node{form.Span}}
		}
		defer p.deepen(len(pairs))()
	}
	var bindings []*Binding
	for _, pair := range pairs {
		scope := form.Span
		switch keyword {
		case "let":
			scope = after(&items[0], form)
		case "let*":
			scope = after(&pair[1], form)
		}
		bindings = append(bindings, p.local(&pair[0], Local, scope))
	}
	if keyword == "letrec" {
		p.enter(bindings...)
	}
	for i, binding := range bindings {
		binding.Init = p.init(&pairs[i][1], binding)
		if keyword == "let*" {
			p.enter(binding)
		}
	}
	if keyword == "let" {
		p.enter(bindings...)
	}
	body := p.body(form, items[1:])
	p.leave(bindings...)

	if keyword != "let*" && len(bindings) > 0 {
		return &Let{Node: Node{form.Span}, Bindings: bindings, Recursive: keyword == "letrec", Body: body}
	}
	for _, binding := range slices.Backward(bindings) {
		body = &Let{Node: Node{form.Span}, Bindings: []*Binding{binding}, Body: body}
	}
	return body
}

func (p *parser) namedLet(form *sexp.Node, items []sexp.Node) Expr {
	pairs, usable := p.specs(form, &items[1], 2)
	if !usable {
		return &Bad{Node: Node{form.Span}}
	}
	scope := after(&items[1], form)
	self := p.local(&items[0], Local, scope)
	return p.loop(form, self, pairs, scope, func([]*Binding) Expr { return p.body(form, items[2:]) })
}

func (p *parser) do(form *sexp.Node, items []sexp.Node) Expr {
	triples, usable := p.specs(form, &items[0], 3)
	if !usable {
		return &Bad{Node: Node{form.Span}}
	}
	if len(items) == 1 || !items[1].IsCons() || items[1].Tail() != nil {
		// The variables are still bound, for whoever is typing the rest.
		fault := form
		if len(items) > 1 {
			fault = &items[1]
		}
		p.malformedAt(form, fault)
		test := sexp.NewAtom(sexp.Bad, "", fault.Span)
		items = append([]sexp.Node{items[0], sexp.NewList([]sexp.Node{test}, sexp.Distinct, fault.Span)}, items[min(2, len(items)):]...)
	}
	exit := items[1].Items()
	self, node := p.hidden("do-loop"), Node{form.Span}
	return p.loop(form, self, triples, form.Span, func(variables []*Binding) Expr {
		again := &Call{Node: Node{items[0].Span}, Operator: p.use(self, items[0].Span, true), Implicit: true}
		for i, triple := range triples {
			if len(triple) == 3 {
				again.Operands = append(again.Operands, p.expr(&triple[2]))
			} else {
				again.Operands = append(again.Operands, p.use(variables[i], triple[0].Span, true))
			}
		}
		out := &If{Node: Node{items[1].Span}, Test: p.expr(&exit[0]), Then: &Unspecified{node}}
		if len(exit) > 1 {
			out.Then = p.sequence(exit[1:])
		}
		out.Else = begin(append(p.exprs(items[2:]), again))
		return out
	})
}

// loop binds self to a procedure of the variables in specs, and calls it with their first values.
func (p *parser) loop(form *sexp.Node, self *Binding, specs [][]sexp.Node, scope source.Span, body func(variables []*Binding) Expr) Expr {
	start := &Call{Node: Node{form.Span}, Operator: p.use(self, form.Items()[0].Span, true), Implicit: true}
	start.Operands = p.slabs.exprs.Make(len(specs))
	for i, spec := range specs {
		start.Operands[i] = p.expr(&spec[1])
	}
	if self.At.File != nil {
		p.enter(self)
		defer p.leave(self)
	}
	self.Init = p.procedure(form.Span, self, func(lambda *Lambda) Expr {
		lambda.Loop = true
		lambda.Parameters = slices.Grow(lambda.Parameters, len(specs))
		for _, spec := range specs {
			lambda.Parameters = append(lambda.Parameters, p.local(&spec[0], Parameter, scope))
		}
		p.enter(lambda.Parameters...)
		defer p.leave(lambda.Parameters...)
		return body(lambda.Parameters)
	})
	return &Let{Node: Node{form.Span}, Bindings: []*Binding{self}, Recursive: true, Body: start}
}
