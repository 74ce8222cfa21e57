package schemelang

import (
	"cmp"
	"slices"
	"strings"

	"piton-lsp/internal/language"
	"piton-lsp/scheme"
	"piton-lsp/syntax/sexp"
)

// maxCompletions bounds the file's own names in an answer. With more, only those that match the word so far are given.
const maxCompletions = 300

// snippets has what follows each keyword.
var snippets = map[string]string{
	"define": " (${1:name} ${2:parameter})\n  $0", "define-integrable": " (${1:name} ${2:parameter})\n  $0", "lambda": " (${1:parameter}) $0",
	"if": " ${1:test} ${2:then} ${3:otherwise}", "when": " ${1:test}\n  $0", "unless": " ${1:test}\n  $0",
	"cond": " (${1:test} $2)\n      (else $0)", "case": " ${1:key}\n  ((${2:0}) $3)\n  (else $0)",
	"let": " ((${1:name} ${2:value}))\n  $0", "let*": " ((${1:name} ${2:value}))\n  $0",
	"letrec": " ((${1:name} (lambda ($2) $3)))\n  $0", "do": " ((${1:i} 0 (+ ${1:i} 1)))\n    ((= ${1:i} ${2:n}))\n  $0",
	":test":  " ${1:name} ${2:expression} ${3:expected}",
	":input": ` "$1"`, ":output": ` "$1"`, ":fails": ` "${1:part of the message}"`, ":max-steps": " ${1:100000}",
}

// Complete implements language.Completer.
func (d *Document) Complete(offset int) language.Completions {
	s := d.siteAt(offset)
	if s == nil || s.inLiteral {
		return language.Completions{}
	}
	out := language.Completions{Span: s.word}
	var here level
	if len(s.levels) > 0 {
		here = s.levels[0]
	}
	isFirst := here.list != nil && here.index == 0
	if isFirst && (here.role == condClause || here.role == caseClause) {
		out.Items = append(out.Items, d.keywordCompletion(auxiliaries[0]))
	}
	out.Items = append(out.Items, d.clauseCompletions(s)...)
	if s.role != expression {
		return out
	}
	isOperator := isFirst && here.role == expression
	isAssigned := here.index == 1 && here.role == expression && d.keywordOf(here.list) == "set!"
	visible := d.visibleAt(offset)
	taken := map[string]bool{}
	for _, binding := range visible {
		taken[binding.Name] = true
	}
	for _, other := range slices.Backward(d.linked) {
		for _, binding := range other.program.Bindings {
			if len(binding.Definitions) > 0 && !taken[binding.Name] {
				taken[binding.Name] = true
				visible = append(visible, binding)
			}
		}
	}
	if isAssigned && d.program.Language == scheme.PreScheme {
		visible = slices.DeleteFunc(visible, func(b *scheme.Binding) bool { return b.Kind != scheme.Global || !scheme.IsStarred(b.Name) })
	}
	if len(visible) > maxCompletions {
		typed := strings.ToLower(d.tree.File.Text[s.word.Start:offset])
		visible = slices.DeleteFunc(visible, func(b *scheme.Binding) bool { return !strings.Contains(b.Name, typed) })
		visible = visible[:min(len(visible), maxCompletions)]
		out.Partial = true
	}
	for _, binding := range visible {
		if typ := d.types.Describe(binding); !isOperator || mayBeProcedure(typ) {
			name := binding.At.Text()
			item := language.Completion{Label: name, Text: name, Kind: d.kindOf(binding), Detail: d.detail(binding)}
			if binding.At.File == d.tree.File {
				item.Doc = d.describe(binding)
			} else {
				home, _ := d.loadedDefinition(binding.Name)
				item.Doc = home.describeLoaded(binding)
			}
			out.Items = append(out.Items, item)
		}
	}
	if isAssigned {
		return out
	}
	var standard []language.Completion
	if isOperator || here.list == nil {
		standard = d.formCompletions(s)
	}
	for i := range d.dialect.Builtins {
		if b := &d.dialect.Builtins[i]; !isOperator || !b.IsConstant {
			standard = append(standard, language.Completion{Label: b.Name, Text: b.Name, Kind: b.kind(), Detail: cmp.Or(b.Type, b.syntax()), Doc: d.dialect.describeBuiltin(b)})
		}
	}
	out.Items = append(out.Items, slices.DeleteFunc(standard, func(item language.Completion) bool { return taken[item.Label] })...)
	return out
}

func mayBeProcedure(typ string) bool { return typ == "" || typ == "?" || typ[0] == '(' }

func (d *Document) keywordCompletion(form scheme.Form) language.Completion {
	return language.Completion{Label: form.Name, Text: form.Name, Kind: language.KindKeyword, Detail: spellings(form)[0], Doc: d.dialect.describeForm(form)}
}

// formCompletions gives a keyword its skeleton if its list has nothing else, and outside any list its parentheses too.
func (d *Document) formCompletions(s *site) (items []language.Completion) {
	for form := range scheme.Forms(d.dialect.Language) {
		if form.Name == ":test" && len(s.levels) > 1 {
			continue
		}
		item, rest := d.keywordCompletion(form), snippets[form.Name]
		switch {
		case len(s.levels) == 0:
			item.Text = "(" + form.Name + ")"
			item.Snippet = "(" + form.Name + cmp.Or(rest, " $0") + ")"
		case rest != "" && len(s.levels[0].list.Children()) <= min(1, s.word.Len()):
			item.Snippet = form.Name + rest
		}
		item.Snippet = strings.ReplaceAll(item.Snippet, "\n", d.tree.File.Newline())
		items = append(items, item)
	}
	return items
}

// clauseCompletions offers the clauses that a test still lacks, after its expression: with their
// parentheses between the test's items, and without them at the start of one.
func (d *Document) clauseCompletions(s *site) (items []language.Completion) {
	depth := len(s.levels)
	if depth == 0 || depth > 2 || depth == 2 && s.levels[0].index > 0 {
		return nil
	}
	test := s.levels[depth-1]
	if d.keywordOf(test.list) != ":test" || test.index < 3 {
		return nil
	}
	for _, clause := range testClauses {
		hasIt := func(item sexp.Node) bool { return item.Head() == clause.Name && item.Items()[0].Span != s.word }
		if slices.ContainsFunc(test.list.Items(), hasIt) {
			continue
		}
		item, whole := d.keywordCompletion(clause), clause.Name+snippets[clause.Name]
		if depth == 1 {
			item.Text, item.Snippet = "("+clause.Name+")", "("+whole+")"
		} else if len(s.levels[0].list.Children()) <= min(1, s.word.Len()) {
			item.Snippet = whole
		}
		items = append(items, item)
	}
	return items
}
