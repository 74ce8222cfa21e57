// Package conditions proves what a routine computes. Its input is the routine's graph (package cfg),
// whose nodes are places such as the heads of loops. The graph's checks are the things that must be
// shown, such as an instruction's precondition or an :ensures. For each check that linear arithmetic
// could not prove, this package makes a verification condition, and has Z3 decide it.
//
// A condition is about one path from a node. It assumes the precondition, the relations that package
// invariant found at the node, the user's invariant there, and that no cell outside :changes has
// changed. It follows the path's stores and calls, and asks whether the check can then fail.
//
// Where that is not enough, the package also supposes some candidate invariants. They are guesses,
// and none is trusted. Z3 says which candidates a proof used, and each of those must then be proved
// on every edge into its node. One that cannot be is dropped, and the proofs that used it are made
// again without it. This is the Houdini algorithm, except that a candidate which nothing needs is
// never looked at.
//
// Start at [Prove]. path.go makes a condition, and state.go finds a state in which one fails.
package conditions

import (
	"context"
	"slices"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/analysis/internal/logic"
	"piton-lsp/analysis/internal/z3"
	"piton-lsp/internal/shared/linear"
	"piton-lsp/internal/shared/terms"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// An Outcome is what was learned besides which checks hold.
type Outcome struct {
	// Found has the candidates that were needed and proved, for each label of the routine.
	Found []contract.Invariant
	// States describes, for some obligations that are left, a state in which they fail. It is indexed
	// as the graph's obligations are.
	States map[int]string
}

// A prover works on one graph.
type prover struct {
	ctx   context.Context
	run   z3.Runner
	state *piton.State
	graph *cfg.Graph
	// budget is for writing conditions. Z3's work on each condition is limited, so this also bounds Z3's
	// work in all.
	budget *linear.Budget
	// targets lists, for each node, the areas that may have been stored into on the way there.
	targets [][]cfg.Area
	// candidates holds those of each node, dropped ones included.
	candidates [][]*candidate
	// checks has a task for each check that is open.
	checks []*task
}

// A candidate is a term that may hold at a node.
type candidate struct {
	term *contract.Term
	// tasks has one for each edge into the node.
	tasks     []*task
	isDropped bool
}

// A task is to show that a check cannot fail, or that an edge establishes a candidate.
type task struct {
	check     *cfg.Check
	edge      *cfg.Edge
	candidate *candidate

	// effort is that of the next attempt, or of the one that succeeded.
	effort logic.Effort
	// isProved says that Z3 has proved the task by supposing the candidates in needs.
	isProved, hasFailed bool
	needs               []*candidate
}

const (
	// totalBudget and conditionBudget are in bytes of terms and of SMT-LIB, roughly.
	totalBudget, conditionBudget = 150_000_000, 4_000_000
	// One run of Z3 gets at most batchSize conditions, and no more once they have batchBytes of text. The
	// time limit applies to a whole run, so runs are kept small enough that only a Z3 that hangs should
	// reach it.
	batchSize, batchBytes = 24, 200_000
)

// Prove marks as discharged each check that Z3 can show never to fail. The graph's Contents must not be
// nil. Prove calls guess at most once, to get candidates. If Z3 fails, it returns the error, and has
// marked nothing.
func Prove(ctx context.Context, run z3.Runner, state *piton.State, g *cfg.Graph, guess func() []contract.Invariant) (Outcome, error) {
	p := &prover{ctx: ctx, run: run, state: state, graph: g, budget: linear.NewBudget(ctx, totalBudget), candidates: make([][]*candidate, len(g.Nodes))}
	p.findTargets()
	for _, check := range g.Checks {
		if !check.Discharged {
			p.checks = append(p.checks, &task{check: check})
		}
	}
	isBare := func(node *cfg.Node) bool { return p.isInside(node) && node.Assumed == nil }
	// If the user has written an invariant for every loop, there may be no need to guess.
	if !slices.ContainsFunc(g.Nodes, isBare) {
		if err := p.work(); err != nil {
			return Outcome{}, err
		}
	}
	isOpen := func(t *task) bool { return !t.isProved }
	if slices.ContainsFunc(p.checks, isOpen) && slices.ContainsFunc(g.Nodes, p.isInside) {
		p.addCandidates(guess())
		if err := p.work(); err != nil {
			return Outcome{}, err
		}
	}
	states, err := p.findStates()
	if err != nil {
		return Outcome{}, err
	}
	for _, t := range p.checks {
		t.check.Discharged = t.isProved
	}
	return Outcome{Found: p.found(), States: states}, nil
}

// isInside reports whether a node is one that a run can get to between the call and the return.
func (p *prover) isInside(node *cfg.Node) bool { return node.Reached && node.Start != nil }

func (t *task) from() *cfg.Node {
	if t.check != nil {
		return t.check.From
	}
	return t.edge.From
}

// addCandidates gives each node the guesses for its label. A node without an invariant of the user's
// also gets those that the user wrote for other labels, since an inner loop usually keeps what the
// outer one does. A node that is not a loop of the routine itself gets all the guesses.
func (p *prover) addCandidates(guesses []contract.Invariant) {
	c := p.graph.Contents.Contract
	for _, node := range p.graph.Nodes {
		if !p.isInside(node) {
			continue
		}
		isOwnLoop := node.Context == "" && node.IsHead
		seen := map[string]bool{}
		add := func(invariant contract.Invariant) {
			for _, term := range terms.Conjuncts(invariant.Terms...) {
				if text := term.String(); !seen[text] {
					seen[text] = true
					p.addCandidate(node, term)
				}
			}
		}
		for _, term := range node.Assumed {
			seen[term.String()] = true
		}
		for _, invariant := range c.Invariants {
			if node.Assumed == nil {
				add(invariant)
			}
		}
		for _, invariant := range guesses {
			if !isOwnLoop || invariant.Offset == node.At.Offset {
				add(invariant)
			}
		}
	}
	for _, t := range p.checks {
		if t.hasFailed && len(p.candidates[t.from().Index]) > 0 {
			*t = task{check: t.check}
		}
	}
}

func (p *prover) addCandidate(node *cfg.Node, term *contract.Term) {
	c := &candidate{term: term}
	for _, edge := range p.graph.Edges {
		if edge.To == node && edge.Feasible {
			c.tasks = append(c.tasks, &task{edge: edge, candidate: c})
		}
	}
	p.candidates[node.Index] = append(p.candidates[node.Index], c)
}

// survey follows the proofs from the checks through the candidates that they need. It returns the
// tasks that have yet to be tried, and those candidates. When no task is left, the candidates are
// inductive together, and so are true.
func (p *prover) survey() (pending []*task, needed map[*candidate]bool) {
	needed = map[*candidate]bool{}
	for open := slices.Clone(p.checks); len(open) > 0; open = open[1:] {
		t := open[0]
		if slices.ContainsFunc(t.needs, func(c *candidate) bool { return c.isDropped }) {
			t.isProved, t.needs = false, nil
		}
		if !t.isProved && !t.hasFailed {
			pending = append(pending, t)
		}
		for _, c := range t.needs {
			if !needed[c] {
				needed[c] = true
				open = append(open, c.tasks...)
			}
		}
	}
	return pending, needed
}

// work tries tasks until none is pending. It takes those at the least effort first, since a quick
// proof or a dropped candidate may make a slow attempt needless.
func (p *prover) work() error {
	for {
		pending, _ := p.survey()
		if pending == nil || p.ctx.Err() != nil {
			return p.ctx.Err()
		}
		least := slices.MinFunc(pending, func(a, b *task) int { return int(a.effort - b.effort) }).effort
		pending = slices.DeleteFunc(pending, func(t *task) bool { return t.effort > least })
		// A slow attempt is made on few tasks at a time.
		size := max(1, batchSize>>(2*least))
		if err := p.attempt(pending[:min(len(pending), size)]); err != nil {
			return err
		}
	}
}

// attempt gives Z3 as many of some tasks as suit one run, each at its effort.
func (p *prover) attempt(tasks []*task) error {
	var queries []logic.Query
	var conditions []*condition
	size := 0
	for _, t := range tasks {
		if size > batchBytes {
			break
		}
		isWritten := p.budget.Try(conditionBudget, func() {
			c := p.conditionFor(t, t.effort)
			query := c.Query()
			size += query.Size()
			queries = append(queries, query)
			conditions = append(conditions, c)
		})
		if !isWritten {
			t.fail()
		}
	}
	answers, err := logic.Ask(p.run, queries)
	if err != nil {
		return err
	}
	for i, c := range conditions {
		switch t := c.task; {
		case answers[i].IsImpossible:
			t.isProved = true
			for _, index := range answers[i].Needed {
				t.needs = append(t.needs, c.supposed[index])
			}
		case t.effort == logic.Quick || t.effort == logic.Thorough && c.HasProducts():
			t.effort++
		default:
			t.fail()
		}
	}
	return nil
}

func (t *task) fail() {
	t.hasFailed = true
	if t.candidate != nil {
		t.candidate.isDropped = true
	}
}

// found returns the candidates that were needed, by label. A label can have several nodes, and a
// candidate is left out if it was dropped at any of them.
func (p *prover) found() (invariants []contract.Invariant) {
	_, needed := p.survey()
	program := p.state.Programs[p.graph.Contents.Contract.Program]
	for offset := range program.Body {
		label := program.Body[offset].Label()
		if label == nil {
			continue
		}
		var all []*candidate
		for _, node := range p.graph.Nodes {
			if node.Context == "" && node.At.Offset == offset && node.IsHead {
				all = append(all, p.candidates[node.Index]...)
			}
		}
		invariant := contract.Invariant{Label: label.Name(), Offset: offset}
		for _, c := range all {
			isSame := func(term *contract.Term) bool { return term.String() == c.term.String() }
			isDropped := slices.ContainsFunc(all, func(other *candidate) bool { return other.isDropped && isSame(other.term) })
			if needed[c] && !isDropped && !slices.ContainsFunc(invariant.Terms, isSame) {
				invariant.Terms = append(invariant.Terms, c.term)
			}
		}
		if invariant.Terms != nil {
			invariants = append(invariants, invariant)
		}
	}
	return invariants
}
