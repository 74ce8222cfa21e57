package interp

// TranslateAtOnce makes Run translate code the first time it meets it, so that short programs
// test the translator. It comes after any StartTally.
func (m *Machine) TranslateAtOnce() {
	t := m.borrowTranslation()
	defer m.returnTranslation(t)
	t.warmUp = 0
	if m.tally != nil {
		m.tally.translation.warmUp = 0
	}
}

// Boxes counts the boxed numbers, live or not.
func (m *Machine) Boxes() int { return len(m.boxes.values) }

// LowerToolLimit stands a small number in for 2^26, for the stacks of a machine that has not run.
func (m *Machine) LowerToolLimit(cells int) { m.toolLimit = cells }
