package machine

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"piton-lsp/scheme/prescheme/types"
)

// Correspond is the report's definition 1. It returns nil if a concrete state represents an abstract
// one, and else the first condition that does not hold. Machines that have halted correspond if their
// answers do too. After a failure of the abstract machine, any concrete state corresponds.
func Correspond(c *Concrete, a *Abstract) error {
	if a.failure != nil {
		return nil
	}
	return cmp.Or(
		condition(1, "the code", codeCorresponds(c, a)),
		condition(2, "the environment", environmentCorresponds(c, c.up, a.env)),
		condition(3, "the stack", stackCorresponds(c, a)),
		condition(4, "the heap", heapCorresponds(c, a)),
		condition(5, "the registers", registersAreInOrder(c)),
		condition(6, "the ground environment", groundCorresponds(c, a)),
	)
}

func condition(number int, subject string, err error) error {
	if err != nil {
		return fmt.Errorf("condition %d, on %s: %w", number, subject, err)
	}
	return nil
}

// codeCorresponds has little to do, since the concrete machine reads the same code and ignores its tags.
func codeCorresponds(c *Concrete, a *Abstract) error {
	switch {
	case c.program != a.program:
		return errors.New("the programs differ")
	case c.pc != a.pc:
		return fmt.Errorf("the concrete machine is at %d, and the abstract one at %d", c.pc, a.pc)
	case c.ended != a.ended || c.failure != nil:
		return errors.New("only one machine has ended, or they ended in different ways")
	case c.answer != a.answer:
		return fmt.Errorf("the answers are %d and %d", c.answer, a.answer)
	}
	return nil
}

// environmentCorresponds is (σ, up) ⊨U p ≃ u, of section 3.2.4.
func environmentCorresponds(c *Concrete, p int32, env []Value) error {
	if p > c.up || int(p) != len(env)-1 {
		return fmt.Errorf("the pointer %d, with up at %d, stands for an environment of %d", p, c.up, len(env))
	}
	for i, v := range env {
		if c.store[i] != v.Word() {
			return fmt.Errorf("word %d of the store is %d, not %d", i, c.store[i], v.Word())
		}
	}
	return nil
}

// stackCorresponds is (σ, up) ⊨Z ⟨sp, N⟩ ≃ ζ, of section 3.2.3, with the values of 3.2.2.
func stackCorresponds(c *Concrete, a *Abstract) error {
	if int(c.sp-c.n) != len(a.stack) {
		return fmt.Errorf("sp is %d and N is %d, for a stack of %d", c.sp, c.n, len(a.stack))
	}
	for i, v := range a.stack {
		word := c.store[int(c.n)+1+i]
		if v.Kind() != savedEnv {
			if word != v.Word() {
				return fmt.Errorf("value %d from the bottom is %d, not %s", i, word, a.brief(v))
			}
		} else if int(v.Word()) > len(a.env) {
			return fmt.Errorf("the environment saved at %d from the bottom dangles", i)
		} else if err := environmentCorresponds(c, word, a.env[:v.Word()]); err != nil {
			return err
		}
	}
	return nil
}

// heapCorresponds is section 3.2.6.
func heapCorresponds(c *Concrete, a *Abstract) error {
	switch {
	case !slices.EqualFunc(c.cells, a.cells, func(word int32, v Value) bool { return word == v.Word() }):
		return errors.New("the cells of the globals differ")
	case !slices.Equal(c.memory, a.heap.words):
		return errors.New("the vectors differ")
	case !c.ports.SameState(&a.ports.Table):
		return errors.New("the ports differ")
	}
	return nil
}

// registersAreInOrder is N0 ≤ up ≤ N ≤ sp. The prelude is what establishes the first part.
func registersAreInOrder(c *Concrete) error {
	if c.up < c.n0 && int(c.pc) >= c.program.Body || c.up > c.n || c.n > c.sp {
		return fmt.Errorf("N0, up, N and sp are %d, %d, %d and %d", c.n0, c.up, c.n, c.sp)
	}
	return nil
}

// groundCorresponds says that after the prelude the store starts with u0: each global's cell, and each procedure.
func groundCorresponds(c *Concrete, a *Abstract) error {
	if int(a.pc) < a.program.Body {
		return nil
	}
	var ground []Value
	for i := range a.program.Globals {
		ground = append(ground, NewValue(cell, int32(i)))
	}
	for _, procedure := range a.program.Procedures {
		ground = append(ground, NewValue(types.Procedure, int32(procedure.Entry)))
	}
	if !slices.Equal(ground, a.env[:a.ground]) {
		return errors.New("the abstract machine's has changed")
	}
	return environmentCorresponds(c, c.n0, ground)
}
