package conformance

import "testing"

// A ContractCase is a routine with one contract, which is true or false.
type ContractCase struct {
	Name, Source string
	// Status is "proved" or "refuted".
	Status string
	// Exact says that a true contract's clock must be found exactly.
	Exact bool
	Runs  []ContractRun
}

// A ContractRun is a legal call, and the steps from its CALL through its RET.
type ContractRun struct {
	// Values has the taken numbers, the one-cell areas and each (ROOM A), by their text.
	Values map[string]int64
	Steps  int64
}

// Contracts returns the cases of the file "contracts".
func Contracts(t testing.TB) []ContractCase {
	t.Helper()
	return load[ContractCase](t, "contracts")
}

// Results returns the cases of the file "results", whose contracts say what a routine computes. They
// have no runs, and the status of one that is not well formed is "rejected".
func Results(t testing.TB) []ContractCase {
	t.Helper()
	return load[ContractCase](t, "results")
}
