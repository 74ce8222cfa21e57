package lower

import (
	"cmp"
	"slices"

	"piton-lsp/internal/shared/intliteral"
	"piton-lsp/scheme"
	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/scheme/prescheme/primitive"
)

// An entry is a key of a case, with the index of its clause.
type entry struct {
	key int32
	arm int
}

// A selection is a case on its way to Ifs and Cases.
type selection struct {
	*converter
	node pure.Node
	// key is a stable leaf.
	key pure.Expr
	// arms has those of the clauses, and last the one for a key that none has.
	arms    []pure.Expr
	hasElse bool
	// places has, for each arm, the slots of the search that lead to it.
	places [][]*pure.Expr
}

func (c *converter) caseOf(e *scheme.Case, node pure.Node) pure.Expr {
	key := c.expr(e.Key)
	entries := entriesOf(e)
	if known := c.folds(key); known != nil {
		if at := slices.IndexFunc(entries, func(n entry) bool { return n.key == known.Value }); at >= 0 {
			return c.expr(e.Clauses[entries[at].arm].Body)
		}
		if e.Else != nil {
			return c.expr(e.Else)
		}
	}
	callsBefore := c.calls
	s := &selection{converter: c, node: node, hasElse: e.Else != nil}
	for _, clause := range e.Clauses {
		s.arms = append(s.arms, c.expr(clause.Body))
	}
	if !s.hasElse && countsFromZero(entries, len(s.arms)) {
		return &pure.Case{Node: node, Key: key, Arms: s.arms}
	}
	var held locals
	s.key = c.hold(&held, node.Site, nil, key)
	s.node = added(node.Site, node.Type)
	if s.hasElse {
		s.arms = append(s.arms, c.expr(e.Else))
	} else {
		why := &pure.Const{Node: added(node.Site, stringType), Text: pure.NoClause}
		s.arms = append(s.arms, c.apply(s.node, primitive.Err, c.copy(s.key), why))
	}
	return c.bind(held, s.build(entries, c.calls > callsBefore))
}

// entriesOf returns a case's keys in rising order. Of two that are equal, the first counts.
func entriesOf(e *scheme.Case) []entry {
	var entries []entry
	for arm, clause := range e.Clauses {
		for i := range clause.Keys {
			key, _ := intliteral.Value(&clause.Keys[i])
			entries = append(entries, entry{key, arm})
		}
	}
	slices.SortStableFunc(entries, func(a, b entry) int { return cmp.Compare(a.key, b.key) })
	return slices.CompactFunc(entries, func(a, b entry) bool { return a.key == b.key })
}

// countsFromZero reports whether each of so many clauses has just its own index as a key.
func countsFromZero(entries []entry, clauses int) bool {
	for i, n := range entries {
		if int(n.key) != i || n.arm != i {
			return false
		}
	}
	return len(entries) == clauses
}

// isDense reports whether some keys are worth a table.
func isDense(entries []entry) bool {
	count := int64(len(entries))
	if count < 2 {
		return false
	}
	first, last := int64(entries[0].key), int64(entries[count-1].key)
	return first == 0 && last == count-1 || count > 2 && last-first < 3*count
}

// build makes the code that finds an arm. No arm is copied unless it is tiny. One that several keys
// lead to is jumped to, if the arms make calls anyway. Otherwise the search gives the arm's index to a Case.
func (s *selection) build(entries []entry, makesCalls bool) pure.Expr {
	const longestChain = 4
	if len(entries) <= longestChain && !isDense(entries) {
		return s.chain(entries)
	}
	s.places = make([][]*pure.Expr, len(s.arms))
	var root pure.Expr
	s.search(&root, entries)
	for arm, places := range s.places {
		if len(places) < 2 || isTiny(s.arms[arm]) {
			continue
		}
		if !makesCalls || s.noInline {
			return s.byIndex(&root)
		}
		s.arms[arm] = s.outline(s.arms[arm])
	}
	for arm, places := range s.places {
		for i, place := range places {
			*place = s.arms[arm]
			if i > 0 {
				*place = s.copy(s.arms[arm])
			}
		}
	}
	return root
}

// byIndex makes a search give the index of an arm, and takes that arm.
func (s *selection) byIndex(root *pure.Expr) pure.Expr {
	for arm, places := range s.places {
		for _, place := range places {
			*place = integer(s.node.Site, int32(arm))
		}
	}
	retype(*root)
	return &pure.Case{Node: s.node, Key: *root, Arms: s.arms}
}

// chain tests the keys of one clause after another.
func (s *selection) chain(entries []entry) pure.Expr {
	miss := len(s.arms) - 1
	rest := s.arms[miss]
	for arm := miss - 1; arm >= 0; arm-- {
		var tests []pure.Expr
		for _, n := range entries {
			if n.arm == arm {
				tests = append(tests, s.compare(primitive.Equal, n.key))
			}
		}
		if len(tests) > 0 {
			rest = &pure.If{Node: s.node, Test: s.logical(added(s.node.Site, boolType), false, tests), Then: s.arms[arm], Else: rest}
		}
	}
	return rest
}

func (s *selection) compare(op primitive.Op, key int32) pure.Expr {
	return s.apply(added(s.node.Site, boolType), op, s.use(s.key, s.node.Site), integer(s.node.Site, key))
}

func (s *selection) leadTo(arm int, slot *pure.Expr) { s.places[arm] = append(s.places[arm], slot) }

// search fills a slot with a binary search among some keys, whose own slots for the arms stay empty.
func (s *selection) search(slot *pure.Expr, entries []entry) {
	const shortestSplit = 4
	switch {
	case len(entries) == 0:
		s.leadTo(len(s.arms)-1, slot)
	case isDense(entries):
		s.table(slot, entries)
	case len(entries) < shortestSplit:
		test := &pure.If{Node: s.node, Test: s.compare(primitive.Equal, entries[0].key)}
		s.leadTo(entries[0].arm, &test.Then)
		s.search(&test.Else, entries[1:])
		*slot = test
	default:
		middle := len(entries) / 2
		test := &pure.If{Node: s.node, Test: s.compare(primitive.Less, entries[middle].key)}
		s.search(&test.Then, entries[:middle])
		s.search(&test.Else, entries[middle:])
		*slot = test
	}
}

// table fills a slot with a Case that has an arm for every number from the first key to the last.
func (s *selection) table(slot *pure.Expr, entries []entry) {
	miss := len(s.arms) - 1
	first, last := entries[0].key, entries[len(entries)-1].key
	table := &pure.Case{Node: s.node, Key: s.use(s.key, s.node.Site), Arms: make([]pure.Expr, last-first+1)}
	for i := range table.Arms {
		arm := miss
		if entries[0].key == first+int32(i) {
			arm = entries[0].arm
			entries = entries[1:]
		}
		s.leadTo(arm, &table.Arms[i])
	}
	if first == 0 && !s.hasElse {
		*slot = table
		return
	}
	if first != 0 {
		table.Key = s.apply(added(s.node.Site, intType), primitive.Subtract, table.Key, integer(s.node.Site, first))
	}
	bounds := []pure.Expr{s.compare(primitive.GreaterOrEqual, first), s.compare(primitive.LessOrEqual, last)}
	guard := &pure.If{Node: s.node, Test: s.logical(added(s.node.Site, boolType), true, bounds), Then: table}
	s.leadTo(miss, &guard.Else)
	*slot = guard
}
