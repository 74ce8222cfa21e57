package pitonlang

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"piton-lsp/analysis/prove"
	"piton-lsp/internal/frontend/pitonlang/proofs"
	"piton-lsp/internal/language"
	"piton-lsp/internal/output/terminal"
	"piton-lsp/internal/shared/sourcemap"
	"piton-lsp/piton/contract"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

func (t target) prove(ctx context.Context, request language.Request) (*language.Result, error) {
	contracts, err := t.contracts(request.Routine, request.OwnContracts)
	if err != nil {
		return nil, err
	}
	if request.Clauses {
		return t.clauses(ctx, contracts)
	}
	solver, err := proofs.FindSolver(request.Solver, request.SolverLimit)
	if err != nil {
		return nil, &language.SolverError{Err: err}
	}
	started := 0
	prover := proofs.NewProver(ctx, t.unit)
	prover.OwnContracts = request.OwnContracts
	all, err := prover.Decide(contracts, solver, t.proofs, func(c *contract.Contract) {
		started++
		if request.Progress != nil {
			request.Progress(fmt.Sprintf("%s, %d of %d", words.Printable(c.Name), started, max(started, len(contracts))))
		}
	})
	if err != nil {
		return nil, err
	}
	result := &language.Result{JSON: proofs.NewReport(all), Print: func(p *terminal.Printer) { proofs.Print(p, all) }}
	result.Contracts = proofs.Verdicts(t.Result, all)
	if slices.ContainsFunc(all, func(p proofs.Proof) bool { return p.Status != prove.Proved }) {
		result.Ending = language.Failed
	}
	result.Outcome = func() *language.Outcome {
		outcome := &language.Outcome{Summary: proofs.Tally(all), Failed: result.Ending == language.Failed}
		for _, proof := range all {
			for _, d := range proof.Diagnostics() {
				outcome.Failures = append(outcome.Failures, language.Failure{Span: d.Span, Reason: sourcemap.Origins(t.Origin).Cite(d.Message, d.Span)})
			}
		}
		return outcome
	}
	return result, nil
}

// clauses gives the contracts as one script in SMT-LIB, with a check-sat for each.
func (t target) clauses(ctx context.Context, contracts []*contract.Contract) (*language.Result, error) {
	type problem struct {
		Program string `json:"program"`
		Script  string `json:"smt2"`
	}
	var report struct {
		Contracts []problem `json:"contracts"`
	}
	var scripts []string
	for _, c := range contracts {
		script, err := prove.Horn(ctx, t.unit.State, t.unit.Checked.Contracts, c)
		if err != nil {
			return nil, err
		}
		report.Contracts = append(report.Contracts, problem{c.Name, script})
		scripts = append(scripts, script)
	}
	whole := cmp.Or(strings.Join(scripts, "\n(reset)\n\n"), "; "+proofs.Tally(nil)+"\n")
	return &language.Result{JSON: report, Print: func(p *terminal.Printer) { p.Printf("%s", whole) }}, nil
}

// contracts returns them all, or the file's own, or that of one routine.
func (t target) contracts(routine string, onlyOwn bool) ([]*contract.Contract, error) {
	all := t.unit.Checked.Contracts
	if onlyOwn {
		all = slices.DeleteFunc(slices.Clone(all), func(c *contract.Contract) bool { return c.Span.File != t.File })
	}
	if routine == "" {
		return all, nil
	}
	var names []string
	for i, c := range all {
		if strings.EqualFold(c.Name, routine) {
			return all[i : i+1], nil
		}
		names = append(names, c.Name)
	}
	return nil, language.Usagef("--program: %w", words.Unknown("routine with a contract", routine, names))
}

var _ language.BackgroundWorker = (*document)(nil)

func (d *document) HasBackgroundWork() bool { return d.proofs.HasWork() }

func (d *document) WorkInBackground(ctx context.Context, changed func()) { d.proofs.Work(ctx, changed) }

// The methods below add the proofs so far to what package ide answers.

func (d *document) Local() []diag.Diagnostic {
	local, found := d.Document.Local(), append(d.proofs.Diagnostics(), d.obsoleteTests()...)
	if len(found) == 0 {
		return local
	}
	silences := diag.SilencesOf(d.Comments)
	for _, problem := range found {
		problem.Configure(d.options.Severities)
		if problem.Severity != diag.Off && !silences.Hides(problem) {
			local = append(local, sourcemap.Origins(d.Origin).Annotate(problem))
		}
	}
	return local
}

func (d *document) Lenses(ctx context.Context) []language.Action {
	return append(d.Document.Lenses(ctx), d.proofs.Lenses()...)
}

func (d *document) Actions(at source.Span) []language.Action {
	actions := slices.Concat(d.testRemovals(at), d.proofs.Actions(at), d.Document.Actions(at))
	if d.proofs.HasWork() {
		actions = append(actions, language.Action{Title: "Prove the contracts", Command: language.Prove})
	}
	return actions
}

func (d *document) Hover(offset int) (language.Markup, source.Span) {
	text, span := d.Document.Hover(offset)
	if len(text) > 0 && d.proofs.HasWork() {
		for _, definition := range d.Definition(offset) {
			d.proofs.Describe(&text, definition)
		}
	}
	return text, span
}
