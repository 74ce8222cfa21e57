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

// ExpectWideNumbers makes Run translate all arithmetic for boxed numbers. It comes after any StartTally.
func (m *Machine) ExpectWideNumbers() {
	t := m.borrowTranslation()
	defer m.returnTranslation(t)
	t.widenings = maxWidenings
	if m.tally != nil {
		m.tally.translation.widenings = maxWidenings
	}
}

// Boxes counts the boxed numbers, live or not.
func (m *Machine) Boxes() int { return m.boxes.count() }

// LowerToolLimit stands a small number in for 2^26, for the stacks of a machine that has not run.
func (m *Machine) LowerToolLimit(cells int) { m.toolLimit = cells }
