package debugging

import (
	"fmt"
	"iter"
	"strconv"
	"strings"

	"piton-lsp/syntax/words"
)

// A List makes its elements when they are asked for, so that it can be very long.
type List[T any] struct {
	Len int
	At  func(index int) T
}

// All yields the elements in order.
func (l List[T]) All() iter.Seq2[int, T] {
	return func(yield func(int, T) bool) {
		for i := range l.Len {
			if !yield(i, l.At(i)) {
				return
			}
		}
	}
}

// A Scope is a group of variables at the top of the view.
type Scope struct {
	Variable
	Kind ScopeKind
}

// A ScopeKind marks the scopes that editors treat specially.
type ScopeKind uint8

// The kinds of scope.
const (
	OtherScope ScopeKind = iota
	LocalsScope
	RegistersScope
)

// A Variable is a value or a group of them, as the user sees it.
type Variable struct {
	Name, Value string
	// Type is empty for a group.
	Type string
	// Expression, if set, evaluates to it.
	Expression string
	// Address is the word of memory that it is in or points to, or NoAddress.
	Address int
	// Settable says that the target's Set takes it.
	Settable bool
	// Children are named [0], [1], … if Indexed is set. A remark may follow the bracket.
	Children List[Variable]
	Indexed  bool
	// Handle is the target's own, to know the variable again.
	Handle any

	// firstIndex is that of a page's first child.
	firstIndex int
}

// Group returns a variable that has children and no value.
func Group(name string, count int, child func(int) Variable) Variable {
	return Variable{Name: name, Address: NoAddress, Children: List[Variable]{Len: count, At: child}}
}

// Listed is Group for children that are at hand.
func Listed(name string, children ...Variable) Variable {
	return Group(name, len(children), func(i int) Variable { return children[i] })
}

// Plain returns a variable that has only a text.
func Plain(name, text string) Variable {
	return Variable{Name: name, Value: text, Address: NoAddress}
}

// Child returns the child with a name, in any case.
func (v Variable) Child(name string) (Variable, error) {
	if v.Indexed {
		index, _, _ := strings.Cut(name, "]")
		i, err := strconv.Atoi(strings.TrimPrefix(index, "["))
		if err == nil && i >= v.firstIndex && i-v.firstIndex < v.Children.Len {
			return v.Children.At(i - v.firstIndex), nil
		}
	} else {
		for _, child := range v.Children.All() {
			if strings.EqualFold(child.Name, name) {
				return child, nil
			}
		}
	}
	return v, fmt.Errorf("%s has no %s", v.Name, words.Clip(name, 80))
}

// Pages returns the children, in nested groups if there are more than size.
func (v Variable) Pages(size int) List[Variable] {
	all, perPage := v.Children, 1
	for all.Len > perPage*size {
		perPage *= size
	}
	if perPage == 1 {
		return all
	}
	return List[Variable]{Len: (all.Len + perPage - 1) / perPage, At: func(i int) Variable {
		from, count := i*perPage, min(perPage, all.Len-i*perPage)
		first := v.firstIndex + from
		page := Group(fmt.Sprintf("[%d..%d]", first, first+count-1), count, func(j int) Variable { return all.At(from + j) })
		page.Indexed = v.Indexed
		page.firstIndex = first
		return page
	}}
}
