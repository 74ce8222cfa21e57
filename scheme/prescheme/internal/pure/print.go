package pure

// String returns the program as text.
func (p *Program) String() string { panic("not written yet") }
