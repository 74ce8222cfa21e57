package logic

import (
	"flag"
	"fmt"
	"math/big"
	"math/rand/v2"
	"os/exec"
	"testing"
	"time"

	"piton-lsp/analysis/internal/z3"
	"piton-lsp/internal/shared/linear"
	"piton-lsp/internal/shared/terms"
	"piton-lsp/piton/contract"
)

// Every fact must be true of the evaluator's meaning. Each trial takes a small concrete state and some
// terms that are alike enough for the facts to relate them. It tells Z3 the state, and the value that
// the evaluator gives each term. If Z3 then finds a contradiction, some fact is false.

var trials = flag.Int("trials", 12, "how many states to try for each kind of fact")

const (
	areaLength = 4
	// The taken values are two addresses and then some numbers.
	addresses, numbers = 2, 4
)

// A world is one moment: the taken values, and the cells of two areas.
type world struct {
	taken []terms.Value
	cells [2][areaLength]int
}

func (w *world) Name(name *contract.Term) terms.Value { return w.taken[name.Index] }
func (w *world) Length(int) int                       { return areaLength }
func (w *world) Cell(area, offset int) terms.Value {
	return terms.Number(big.NewInt(int64(w.cells[area][offset])))
}

// A trial has the same two moments twice: concretely, and as symbols whose values are assumed.
type trial struct {
	*Problem
	random             *rand.Rand
	now, old           *world
	nowState, oldState *State
}

// pinned returns a symbol with a value. A constant would be folded away before any fact was given.
func (t *trial) pinned(n int) Number {
	symbol := t.Symbol()
	t.Assume(t.Same(symbol, linear.Number(n)))
	return symbol
}

func newTrial(p *Problem, random *rand.Rand) *trial {
	t := &trial{Problem: p, random: random, old: &world{}}
	var taken []Value
	for range addresses {
		area, offset := random.IntN(2), random.IntN(2)
		t.old.taken = append(t.old.taken, terms.Value{Number: big.NewInt(int64(offset)), Area: area})
		taken = append(taken, Value{t.pinned(offset), t.pinned(area)})
	}
	for range numbers {
		n := random.IntN(6) - 1
		t.old.taken = append(t.old.taken, terms.Number(big.NewInt(int64(n))))
		taken = append(taken, Plain(t.pinned(n)))
	}
	old := t.AnyMemory([]Range{{taken[0].Area, zero, linear.Number(2)}})
	for area := range t.old.cells {
		t.AssumeLength(linear.Number(area), linear.Number(areaLength))
		for offset := range areaLength {
			t.old.cells[area][offset] = random.IntN(3)
			cell := old.At(Value{linear.Number(offset), linear.Number(area)})
			t.Assume(t.Same(cell.Number, linear.Number(t.old.cells[area][offset])))
		}
	}
	// Two stores, which are often a swap.
	t.now = new(*t.old)
	now, cells := old, &t.now.cells[t.old.taken[0].Area]
	at := [2]int{random.IntN(areaLength), random.IntN(areaLength)}
	stored := [2]int{cells[at[1]], cells[at[0]]}
	if random.IntN(2) == 0 {
		stored[0] = random.IntN(4) - 1
	}
	for i := range at {
		cells[at[i]] = stored[i]
		now = t.Store(now, Value{t.pinned(at[i]), taken[0].Area}, Plain(t.pinned(stored[i])))
	}
	name := func(term *contract.Term) Value { return taken[term.Index] }
	t.nowState, t.oldState = &State{name, now}, &State{name, old}
	return t
}

// tell assumes that a term has the evaluator's value plus an error.
func (t *trial) tell(term *contract.Term, wrongBy int) {
	value, err := (&terms.Evaluator{Now: t.now, Old: t.old, Budget: 1_000_000}).Eval(term)
	if err != nil {
		panic(err)
	}
	want := linear.FromBig(value.Number).Expr().Plus(wrongBy)
	t.AssumeFirst(t.Same(t.Value(term, t.nowState, t.oldState).Number, want))
}

var (
	apply    = terms.Apply
	constant = terms.Constant
	k        = terms.BoundName("K")
)

func pick[T any](t *trial, choices ...T) T { return choices[t.random.IntN(len(choices))] }

func (t *trial) address() *contract.Term {
	return &contract.Term{Op: contract.Taken, Name: "A", Index: pick(t, 0, 0, 1)}
}

func (t *trial) name() *contract.Term {
	return &contract.Term{Op: contract.Taken, Name: "N", Index: addresses + t.random.IntN(numbers)}
}

func (t *trial) small() *contract.Term {
	return pick(t, t.name(), t.name(), constant(t.random.IntN(3)), apply(contract.Add, t.name(), constant(1)))
}

func (t *trial) nowOrOld(term *contract.Term) *contract.Term {
	return pick(t, term, apply(contract.Old, term))
}

func (t *trial) cellAtK() *contract.Term {
	return apply(contract.Cell, t.address(), pick(t, k, k, k, apply(contract.Subtract, t.name(), k)))
}

func (t *trial) comparison(a, b *contract.Term) *contract.Term {
	return apply(pick(t, contract.Less, contract.LessOrEqual, contract.Equal, contract.GreaterOrEqual, contract.Greater), a, b)
}

// several returns ranges with one body, at both moments.
func (t *trial) several(op contract.Op, body *contract.Term) (all []*contract.Term) {
	for range 4 {
		all = append(all, t.nowOrOld(apply(op, k, pick(t, constant(0), t.name()), t.name(), body)))
	}
	return all
}

func repeat(count int, term func() *contract.Term) (all []*contract.Term) {
	for range count {
		all = append(all, term())
	}
	return all
}

// counting returns a definition of A and K that combines its body's values from K down to 1.
func counting(op contract.Op, body *contract.Term) *contract.Definition {
	d := &contract.Definition{Name: "F", Formals: []string{"A", "K"}}
	again := call(d, terms.BoundName("A"), apply(contract.Subtract, k, constant(1)))
	d.Body = apply(contract.If, apply(contract.Less, k, constant(1)), constant(1), apply(op, again, body))
	return d
}

func call(d *contract.Definition, args ...*contract.Term) *contract.Term {
	return &contract.Term{Op: contract.Call, Definition: d, Args: args}
}

var kindsOfFact = []struct {
	name  string
	terms func(t *trial) []*contract.Term
}{
	{"quantifiers", func(t *trial) []*contract.Term {
		body := t.comparison(t.cellAtK(), t.small())
		return append(t.several(contract.Forall, body), t.several(contract.Exists, body)...)
	}},
	{"neighbours", func(t *trial) []*contract.Term {
		a := t.address()
		here, next := apply(contract.Cell, a, k), apply(contract.Cell, a, apply(contract.Add, k, constant(1)))
		cells := repeat(3, func() *contract.Term { return t.nowOrOld(apply(contract.Cell, a, t.small())) })
		return append(t.several(contract.Forall, pick(t, t.comparison(here, next), t.comparison(next, here))), cells...)
	}},
	{"sums", func(t *trial) []*contract.Term {
		return t.several(contract.Sum, pick(t, t.cellAtK(), apply(contract.Subtract, t.cellAtK(), constant(1)), apply(contract.Multiply, t.cellAtK(), k)))
	}},
	{"sums of two areas", func(t *trial) []*contract.Term {
		return repeat(3, func() *contract.Term { return apply(contract.Sum, k, constant(0), t.name(), t.cellAtK()) })
	}},
	{"counts", func(t *trial) []*contract.Term {
		return t.several(contract.Count, t.comparison(t.cellAtK(), t.small()))
	}},
	{"permutations", func(t *trial) []*contract.Term {
		a := t.address()
		occurrences := t.several(contract.Count, apply(contract.Equal, apply(contract.Cell, a, k), t.name()))
		permuted := repeat(2, func() *contract.Term { return apply(contract.Permuted, a, t.small()) })
		return append(append(permuted, occurrences[:2]...), t.nowOrOld(apply(contract.Cell, a, t.name())))
	}},
	{"products and quotients", func(t *trial) []*contract.Term {
		signed := func() *contract.Term { return pick(t, t.small(), t.small(), apply(contract.Subtract, t.name())) }
		return repeat(6, func() *contract.Term {
			return apply(pick(t, contract.Multiply, contract.Quotient, contract.Remainder), signed(), signed())
		})
	}},
	{"powers", func(t *trial) []*contract.Term {
		base := t.small()
		power := func() *contract.Term {
			return apply(contract.Expt, pick(t, base, base, apply(contract.Multiply, base, base), t.name()), t.small())
		}
		return append(repeat(4, power), apply(contract.Multiply, power(), t.name()), t.comparison(base, constant(3)))
	}},
	{"logarithms", func(t *trial) []*contract.Term {
		return repeat(5, func() *contract.Term { return apply(contract.Log2, apply(contract.Add, t.name(), t.small())) })
	}},
	{"recursion over cells", func(t *trial) []*contract.Term {
		d, a := counting(contract.Add, apply(contract.Cell, terms.BoundName("A"), k)), t.address()
		return repeat(4, func() *contract.Term { return t.nowOrOld(call(d, a, t.name())) })
	}},
	{"recursion over numbers", func(t *trial) []*contract.Term {
		d := counting(pick(t, contract.Multiply, contract.Add), k)
		return repeat(3, func() *contract.Term { return call(d, constant(0), t.small()) })
	}},
	{"addresses and choices", func(t *trial) []*contract.Term {
		return []*contract.Term{
			apply(contract.Apart, t.address(), t.small(), t.address(), t.small()),
			apply(pick(t, contract.Room, contract.Offset), t.address()),
			apply(pick(t, contract.Min, contract.Max), t.small(), t.small(), t.small()),
			apply(pick(t, contract.Implies, contract.Iff, contract.Or), t.comparison(t.small(), t.small()), t.comparison(t.small(), t.small())),
			apply(contract.Let, k, t.small(), t.nowOrOld(t.cellAtK())),
		}
	}},
}

func findZ3(t *testing.T) z3.Runner {
	path, err := exec.LookPath("z3")
	if err != nil {
		t.Skip("z3 is not on the PATH")
	}
	return z3.Program(t.Context(), path, 10*time.Minute)
}

// answersFor runs the trials of one kind of fact. The value of the first term is off by an error.
func answersFor(t *testing.T, makeTerms func(*trial) []*contract.Term, effort Effort, wrongBy int) (answers []Answer, texts []string) {
	var queries []Query
	for seed := range *trials {
		budget := linear.NewBudget(t.Context(), 20_000_000)
		fits := budget.Try(budget.Left(), func() {
			trial := newTrial(New(budget, effort), rand.New(rand.NewPCG(uint64(seed), 0)))
			all := makeTerms(trial)
			for _, term := range all[1:] {
				trial.tell(term, 0)
			}
			trial.tell(all[0], wrongBy)
			queries = append(queries, trial.Query())
			texts = append(texts, fmt.Sprintf("seed %d: %v, with %v now and %v on the call", seed, all, *trial.now, trial.old.cells))
		})
		if !fits {
			t.Fatalf("seed %d is too large", seed)
		}
	}
	answers, err := Ask(findZ3(t), queries)
	if err != nil {
		t.Fatal(err)
	}
	return answers, texts
}

func TestNoFactContradictsTheEvaluator(t *testing.T) {
	for _, kind := range kindsOfFact {
		t.Run(kind.name, func(t *testing.T) {
			// Thorough gives every fact that Quick does.
			answers, texts := answersFor(t, kind.terms, Thorough, 0)
			for i, answer := range answers {
				if answer.IsImpossible {
					t.Error(texts[i])
				}
			}
		})
	}
}

// A state that the user is shown must be a real one, so unrolled terms can have no other value.
func TestUnrolledTermsHaveOnlyTheEvaluatorsValue(t *testing.T) {
	for _, kind := range kindsOfFact {
		t.Run(kind.name, func(t *testing.T) {
			wrong, texts := answersFor(t, kind.terms, Unrolled, 1)
			right, _ := answersFor(t, kind.terms, Unrolled, 0)
			possible := 0
			for i := range wrong {
				if !wrong[i].IsImpossible {
					t.Error(texts[i])
				}
				if !right[i].IsImpossible {
					possible++
				}
			}
			if possible == 0 {
				t.Error("no state was small enough to unroll")
			}
		})
	}
}

func TestOutputThatIsNoAnswerIsAnError(t *testing.T) {
	query := Query{text: "(check-sat)\n", supposed: 1}
	for _, output := range []string{
		"", "unsat\n", "unsat\n" + endMark + "\n", "unsat\n(h1)\n" + endMark + "\n", "unsat\n(h0\n" + endMark + "\n",
		"(error \"line 3\")\nunsat\n(h0)\n" + endMark + "\n",
	} {
		if answers, err := Ask(func(string) (string, error) { return output, nil }, []Query{query}); err == nil {
			t.Errorf("%q was read as %v", output, answers)
		}
	}
}
