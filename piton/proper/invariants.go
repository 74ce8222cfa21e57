package proper

import (
	"maps"
	"slices"

	"piton-lsp/internal/shared/controlflow"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
	"piton-lsp/syntax/limits"
	"piton-lsp/syntax/sexp"
)

// An invariantScope is what the invariants of one routine can see.
type invariantScope struct {
	*scope
	routine *piton.Program
	// isStored marks the locals that the routine may store into. Those may come to hold another type
	// than they start with.
	isStored []bool
	// localSorts and stackSorts hold what the current invariant has shown so far, by index.
	localSorts, stackSorts map[int]*termSort
}

func (k *termChecker) checkInvariants(clauses []*sexp.Node) {
	program := k.contract.Program
	if len(clauses) == 0 || program < 0 {
		return
	}
	routine := k.state.Programs[program]
	k.invariant = &invariantScope{scope: k.firstScope(program, k.heads[program]), routine: routine, isStored: controlflow.StoredLocals(routine)}
	k.invariant.program = program
	for _, clause := range clauses {
		k.checkInvariant(clause)
	}
	k.invariant = nil
}

func (k *termChecker) checkInvariant(clause *sexp.Node) {
	k.clause = clause.Head()
	items, scope := clause.Items()[1:], k.invariant
	if len(items) == 0 || items[0].Name() == "" {
		k.fail(clause, ":invariant takes a label of the routine first, as in (:invariant LOOP (<= I N))")
		return
	}
	scope.localSorts, scope.stackSorts = map[int]*termSort{}, map[int]*termSort{}
	invariant := contract.Invariant{Span: clause.Span, Label: items[0].Name()}
	invariant.Offset = k.resolveInRoutine(&scope.labels, LabelName, &items[0])
	invariant.Terms = k.conditions(items[1:])
	// Where its uses do not say, a formal is taken to hold the type that it starts with.
	for _, index := range slices.Sorted(maps.Keys(scope.localSorts)) {
		if sort := scope.localSorts[index]; sort.is(openKind) && index < scope.routine.Formals {
			unify(sort, k.initialSort(index))
		}
	}
	k.settleComparisons()
	k.contract.Invariants = append(k.contract.Invariants, invariant)
}

// resolveInRoutine looks up a label or a local that an invariant names, and returns its index or -1.
func (k *termChecker) resolveInRoutine(table *nameTable, role Role, node *sexp.Node) int {
	// A slip in a contract does not break the routine's code.
	wasBroken := k.invariant.routine.Broken
	k.scope = k.invariant.scope
	index := k.resolve(table, role, node, false)
	k.scope, k.invariant.routine.Broken = nil, wasBroken
	if index < 0 {
		k.malformed = true
		return index
	}
	if k.namedInInvariants == nil {
		k.namedInInvariants = map[*sexp.Node]bool{}
	}
	k.namedInInvariants[table.find(node.Name()).node] = true
	return index
}

// findLocal returns the local that a name means, or nil. Under OLD, a taken name hides a temporary.
func (k *termChecker) findLocal(name string) *nameEntry {
	if k.invariant == nil {
		return nil
	}
	local, parameter := k.invariant.locals.find(name), k.parameters.find(name)
	if local != nil && k.isOld && int(local.index) >= k.invariant.routine.Formals && parameter != nil && !k.isReturned(parameter) {
		return nil
	}
	return local
}

func (k *termChecker) local(node *sexp.Node, entry *nameEntry) (*contract.Term, *termSort) {
	scope, index := k.invariant, int(entry.index)
	k.resolveInRoutine(&scope.locals, LocalName, node)
	if index >= len(scope.routine.Locals) || k.takenIndex(0) < 0 {
		k.malformed = true
		return broken()
	}
	term := &contract.Term{Op: contract.Local, Span: node.Span, Name: entry.name, Index: index}
	switch {
	case k.isOld && index < scope.routine.Formals:
		return k.taken(node, k.takenIndex(index))
	case k.isOld || !scope.isStored[index]:
		return term, k.initialSort(index)
	}
	return term, sortAt(scope.localSorts, index)
}

// takenIndex returns which taken value binds a formal. It is negative if too few are taken.
func (k *termChecker) takenIndex(formal int) int {
	return len(k.contract.Takes) - k.invariant.routine.Formals + formal
}

func (k *termChecker) initialSort(local int) *termSort {
	routine := k.invariant.routine
	if local < routine.Formals {
		return sortOfType(k.contract.Takes[k.takenIndex(local)].Type)
	}
	return sortOf(kindsOfTags[routine.Locals[local].Initial.Type])
}

func sortAt(sorts map[int]*termSort, index int) *termSort {
	if sorts[index] == nil {
		sorts[index] = sortOf(openKind)
	}
	return sorts[index]
}

func (k *termChecker) stack(term *contract.Term, node *sexp.Node) (*contract.Term, *termSort) {
	arg := &node.Items()[1]
	switch depth := arg.Big(); {
	case k.invariant == nil && k.definition != nil:
		k.fail(node, "STACK stands only in an invariant; pass %s to the definition as an argument", node.Brief())
	case k.invariant == nil:
		k.fail(node, "STACK stands only in an invariant; :takes and :returns name the stack on the call and on the return")
	case k.isOld:
		k.fail(node, "STACK cannot stand under OLD; :takes names the stack on the call")
	case depth == nil || depth.Sign() < 0 || !depth.IsInt64() || depth.Int64() >= limits.Words:
		k.fail(arg, "STACK takes a number of places under the top, written out, as in (STACK 0); found %s", arg.Brief())
	default:
		term.Index = int(depth.Int64())
		return term, sortAt(k.invariant.stackSorts, term.Index)
	}
	return broken()
}
