package machine

import (
	"fmt"
	"reflect"
	"slices"
)

// Difference names a part of the state in which two machines differ, or is empty.
func Difference(got, want *Abstract) string {
	switch {
	case got.pc != want.pc || got.steps != want.steps || got.ended != want.ended || got.answer != want.answer:
		return fmt.Sprintf("at %d after %d steps, want %d after %d", got.pc, got.steps, want.pc, want.steps)
	case !slices.Equal(got.env, want.env) || !slices.Equal(got.stack, want.stack) || !slices.Equal(got.cells, want.cells):
		return fmt.Sprintf("the environment, stack and cells are %x %x %x, want %x %x %x", got.env, got.stack, got.cells, want.env, want.stack, want.cells)
	case !slices.Equal(got.heap.words, want.heap.words) || !slices.Equal(got.heap.vectors, want.heap.vectors):
		return "the heaps differ"
	case !slices.Equal(got.calls, want.calls):
		return fmt.Sprintf("the calls are %v, want %v", got.calls, want.calls)
	case !reflect.DeepEqual(got.failure, want.failure):
		return fmt.Sprintf("the failure is %v, want %v", got.failure, want.failure)
	}
	return ""
}
