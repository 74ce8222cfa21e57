package lower

import (
	"piton-lsp/internal/shared/intliteral"
	"piton-lsp/scheme"
	"piton-lsp/scheme/prescheme/check"
	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/scheme/prescheme/origin"
	"piton-lsp/scheme/prescheme/primitive"
	"piton-lsp/scheme/prescheme/types"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// These keep the result shallow enough to read back, however long a cond or a chain of calls is.
const (
	// deepestInlining is the nesting past which nothing is inlined or merged.
	deepestInlining = 100
	// deepestNesting is the nesting at which an expression gets a procedure of its own.
	deepestNesting = 200
)

// A converter makes the nodes of package pure from the source's tree. Each of its Lets binds one
// variable. Its Calls may stand anywhere, and one that is a Jump stands for the body of its target.
type converter struct {
	info     *check.Info
	plan     *plan
	noInline bool
	program  *pure.Program
	context

	// values has the leaf that each variable stands for, and instances the procedure. A procedure is
	// never inlined inside itself, so the latest entry for a variable is the one in scope.
	values    map[*scheme.Binding]pure.Expr
	instances map[*scheme.Binding]*instance
	// wrappers has the primitive of each procedure that stands for one as a value.
	wrappers map[*pure.Procedure]primitive.Op
	// uses is at least the number of references to each local.
	uses map[*pure.Variable]int
	// scopes has the user's locals in scope at each site, if nothing is inlined.
	scopes map[*origin.Site]*pure.Saved
	// budget is how many more expressions may be converted before procedures are no longer copied.
	budget int
	// calls counts the Calls made so far.
	calls int
}

// A context says where the expression being converted stands.
type context struct {
	procedure *pure.Procedure
	lambda    *scheme.Lambda
	inlinedAt *origin.Site
	// scope lists the locals themselves, until the pass that saves them puts their globals there.
	scope *pure.Saved
	depth int
}

func newConverter(info *check.Info, plan *plan, size int, noInline bool) *converter {
	const growth, allowance = 8, 20_000
	return &converter{
		info: info, plan: plan, noInline: noInline,
		program:   &pure.Program{File: info.Program.Syntax.File},
		values:    map[*scheme.Binding]pure.Expr{},
		instances: map[*scheme.Binding]*instance{},
		wrappers:  map[*pure.Procedure]primitive.Op{},
		uses:      map[*pure.Variable]int{},
		scopes:    map[*origin.Site]*pure.Saved{},
		budget:    min(growth*size+allowance, 2*MaxExpressions),
	}
}

func (c *converter) site(at source.Span) *origin.Site {
	site := &origin.Site{At: at, Procedure: c.lambda, InlinedAt: c.inlinedAt}
	if c.scope != nil {
		c.scopes[site] = c.scope
	}
	return site
}

func (c *converter) expr(e scheme.Expr) pure.Expr {
	c.budget--
	depth := c.depth
	outlined := depth >= deepestNesting && !c.noInline
	c.depth++
	if outlined {
		c.depth = 0
	}
	converted := c.form(e, pure.Node{Site: c.site(e.Place()), Type: c.info.TypeOf(e)})
	c.depth = depth
	if outlined && !isTiny(converted) {
		return c.outline(converted)
	}
	return converted
}

// outline moves an expression to a procedure of its own, and returns the jump that stands for it.
func (c *converter) outline(e pure.Expr) pure.Expr {
	c.calls++
	part := &pure.Procedure{Name: c.procedure.Name + "-part", Body: e, Site: c.procedure.Site}
	call := jump(e.Info().Site, origin.Jump, part)
	call.Type = e.Info().Type
	return call
}

func (c *converter) exprs(list []scheme.Expr) []pure.Expr {
	converted := make([]pure.Expr, len(list))
	for i, e := range list {
		converted[i] = c.expr(e)
	}
	return converted
}

func (c *converter) form(e scheme.Expr, node pure.Node) pure.Expr {
	switch e := e.(type) {
	case *scheme.Const:
		return constant(e.Datum, node)
	case *scheme.Ref:
		return c.reference(e.Binding, node)
	case *scheme.Set:
		return &pure.Set{Node: node, Variable: c.global(e.Target.Binding), Value: c.expr(e.Value)}
	case *scheme.If:
		return c.conditional(e, node)
	case *scheme.Logical:
		return c.logical(node, e.IsAnd, c.exprs(e.Items))
	case *scheme.Case:
		return c.caseOf(e, node)
	case *scheme.Begin:
		return &pure.Begin{Node: node, Items: c.exprs(e.Items)}
	case *scheme.Lambda:
		return &pure.ProcedureRef{Node: node, Procedure: c.anonymous(e)}
	case *scheme.Let:
		return c.let(e)
	case *scheme.Call:
		return c.call(e, node)
	}
	// A missing arm has the place of its whole form, where nobody should stop a second time.
	node.Site.Generated = true
	return &pure.Unspecified{Node: node}
}

func constant(datum *sexp.Node, node pure.Node) *pure.Const {
	out := &pure.Const{Node: node}
	switch node.Type.Kind {
	case types.String:
		out.Text = scheme.StringValue(datum)
	case types.Chr:
		out.Value = int32(datum.Atom()[0])
	case types.Bool:
		out.Value = int32(bit(datum.Atom() == "#t"))
	default:
		out.Value, _ = intliteral.Value(datum)
	}
	return out
}

func (c *converter) reference(binding *scheme.Binding, node pure.Node) pure.Expr {
	if known := c.instances[binding]; known != nil {
		return &pure.ProcedureRef{Node: node, Procedure: known.demand()}
	}
	if value := c.values[binding]; value != nil {
		return c.use(value, node.Site)
	}
	if len(binding.Definitions) > 0 {
		return &pure.Ref{Node: node, Variable: c.global(binding)}
	}
	if op := builtIn(binding); op != primitive.None {
		return &pure.ProcedureRef{Node: node, Procedure: c.wrapper(op, node)}
	}
	for name, value := range primitive.Constants() {
		if name == binding.Name {
			return &pure.Const{Node: node, Value: value}
		}
	}
	return &pure.Unspecified{Node: node}
}

// use returns a copy of a leaf, for a site.
func (c *converter) use(leaf pure.Expr, site *origin.Site) pure.Expr {
	copied := c.copy(leaf)
	copied.Info().Site = site
	return copied
}

// copy clones an expression, and counts the references that this adds.
func (c *converter) copy(e pure.Expr) pure.Expr {
	pure.Inspect(e, func(e pure.Expr) {
		if ref, ok := e.(*pure.Ref); ok {
			c.uses[ref.Variable]++
		}
	})
	return clone(e)
}

// folds returns an expression as a constant that may be folded, or nil.
func (c *converter) folds(e pure.Expr) *pure.Const {
	if known, ok := e.(*pure.Const); ok && !c.noInline {
		return known
	}
	return nil
}

func (c *converter) conditional(e *scheme.If, node pure.Node) pure.Expr {
	test := c.expr(e.Test)
	if known := c.folds(test); known != nil {
		if known.Value != 0 {
			return c.expr(e.Then)
		}
		return c.expr(e.Else)
	}
	out := &pure.If{Node: node, Test: test, Then: c.expr(e.Then), Else: c.expr(e.Else)}
	if not, ok := test.(*pure.Primitive); ok && not.Op == primitive.Not && !c.noInline {
		out.Test = not.Operands[0]
		out.Then, out.Else = out.Else, out.Then
	}
	return out
}

// logical makes an and, or else an or, of one item or more. A long one is split in halves, to stay shallow.
func (c *converter) logical(node pure.Node, isAnd bool, items []pure.Expr) pure.Expr {
	const longestChain = 8
	if len(items) == 1 {
		return items[0]
	}
	split := 1
	if len(items) > longestChain {
		split = len(items) / 2
	}
	inner := added(node.Site, node.Type)
	first := c.logical(inner, isAnd, items[:split])
	rest := c.logical(inner, isAnd, items[split:])
	switch known := c.folds(first); {
	case known != nil && (known.Value != 0) == isAnd:
		return rest
	case known != nil:
		return first
	case isAnd:
		return &pure.If{Node: node, Test: first, Then: rest, Else: boolean(inner.Site, false)}
	}
	return &pure.If{Node: node, Test: first, Then: boolean(inner.Site, true), Else: rest}
}
