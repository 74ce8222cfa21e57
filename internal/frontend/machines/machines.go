// Package machines holds the one table of the machines that a user can name, in the flag --machine
// or in a launch configuration.
//
// The flag's help, the errors for a wrong name and the editors' menus are all made from the table.
// To add a machine, give it a row, start it in its language's run or debug code, and run
// "go generate ./editors/grammar".
package machines

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"piton-lsp/internal/language"
	"piton-lsp/internal/shared/targetchoice"
	"piton-lsp/piton"
	"piton-lsp/syntax/words"
)

// The names that users type.
const (
	Interpreter = "piton"
	R           = "r"
	I           = "i"
	FM8502      = targetchoice.FM8502Name
	FM9001      = targetchoice.FM9001Name
	// Target stands for whichever processor the file is compiled for.
	Target     = "target"
	Abstract   = "abstract"
	Concrete   = "concrete"
	Finite     = "finite"
	Microcoded = "microcoded"
	// M68000 is the Motorola 68000, which PreScheme reaches without Piton.
	M68000 = "68000"
)

// The languages, by their IDs.
const (
	Piton     = "piton"
	PreScheme = "prescheme"
	VLISP     = "vlisp"
)

// A Use is a set of the commands in which a machine can be chosen.
type Use uint8

// The uses.
const (
	Run Use = 1 << iota
	Debug
	// Emulate is a choice only for the Schemes.
	Emulate
)

// A Machine is a row of the table.
type Machine struct {
	Name string
	// Language is the one whose programs the machine runs.
	Language string
	Uses     Use
	// Title names the machine in a menu. GeneratedTitle, if set, takes its place where the user's
	// program is first translated to Language.
	Title, GeneratedTitle string
	// IsProcessor is set if the machine runs a core image.
	IsProcessor bool
}

// Processor returns what to compile a program for so that it runs on the machine, given the choice that
// holds otherwise.
func (m Machine) Processor(choice piton.Target) piton.Target {
	if m.IsProcessor && m.Name != Target {
		choice.Name = m.Name
	}
	return choice
}

// RunsICode reports whether one of the machine's steps is one i-code, and so less than a Piton instruction.
func (m Machine) RunsICode() bool { return m.IsProcessor || m.Name == I }

// table is in the order of the menus. A language's default is the first machine that it can use.
var table = []Machine{
	{Name: Abstract, Language: PreScheme, Uses: Run | Debug, Title: "the abstract machine"},
	{Name: Concrete, Language: PreScheme, Uses: Run | Debug, Title: "the concrete machine"},
	{Name: Interpreter, Language: Piton, Uses: Run | Debug, Title: "the Piton interpreter", GeneratedTitle: "the generated Piton"},
	{Name: FM8502, Language: Piton, Uses: Debug, Title: "FM8502", IsProcessor: true},
	{Name: FM9001, Language: Piton, Uses: Debug, Title: "FM9001", IsProcessor: true},
	{Name: Target, Language: Piton, Uses: Debug | Emulate, Title: "the file's target processor", IsProcessor: true},
	{Name: M68000, Language: PreScheme, Uses: Emulate, Title: "the 68000, under QEMU"},
	{Name: R, Language: Piton, Uses: Run | Debug, Title: "the machine R (stacks in memory)"},
	{Name: I, Language: Piton, Uses: Run | Debug, Title: "the machine I (i-code)"},
	{Name: Finite, Language: VLISP, Uses: Run | Debug, Title: "the finite machine"},
	{Name: Microcoded, Language: VLISP, Uses: Run, Title: "the microcoded machine"},
}

// For returns the machines that a language offers for a use, the default first.
func For(languageID string, use Use) []Machine {
	var offered []Machine
	for _, m := range table {
		// PreScheme compiles to Piton, so it can be debugged on Piton's machines too.
		generated := languageID == PreScheme && use == Debug && m.Language == Piton
		if generated {
			m.Title = cmp.Or(m.GeneratedTitle, m.Title)
		}
		// Scheme's machine is a PreScheme program, so both are emulated on the same processors.
		if m.Uses&use != 0 && (m.Language == languageID || generated || use == Emulate && languageID != Piton) {
			offered = append(offered, m)
		}
	}
	return offered
}

// Names returns the names of the machines that For returns.
func Names(languageID string, use Use) []string {
	var names []string
	for _, m := range For(languageID, use) {
		names = append(names, m.Name)
	}
	return names
}

// ToRun checks the value of --machine, and returns it, or the default's name if it is empty.
func ToRun(languageID, name string) (string, error) {
	return language.Pick("--machine", name, Names(languageID, Run)...)
}

// ToEmulate is ToRun for the machine at the bottom of an emulation.
func ToEmulate(languageID, name string) (string, error) {
	return language.Pick("the machine", name, Names(languageID, Emulate)...)
}

// ToDebug returns the machine that a launch configuration names, in upper or lower case, or the
// default if it names none.
func ToDebug(languageID, name string) (Machine, error) {
	var choices []string
	for _, m := range For(languageID, Debug) {
		if name == "" || strings.EqualFold(name, m.Name) {
			return m, nil
		}
		choices = append(choices, strconv.Quote(m.Name))
	}
	if len(choices) == 1 {
		choices = append(choices, "is left out")
	}
	return Machine{}, fmt.Errorf(`"machine" is %s, not %q`, words.List(choices, "or"), words.Clip(name, 40))
}
