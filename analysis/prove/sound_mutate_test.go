package prove_test

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"

	"piton-lsp/piton"
)

// A formTree is an s-expression that can be changed in place. It is an atom if it has text.
type formTree struct {
	text  string
	items []*formTree
}

var formTokens = regexp.MustCompile(`;.*|[()]|[^\s()]+`)

// readForms returns the list of the forms in a text, without its tests.
func readForms(text string) *formTree {
	open := []*formTree{{}}
	for _, token := range formTokens.FindAllString(strings.ToUpper(text), -1) {
		parent := open[len(open)-1]
		switch token[0] {
		case ';':
		case ')':
			open = open[:len(open)-1]
		case '(':
			open = append(open, &formTree{})
			parent.items = append(parent.items, open[len(open)-1])
		default:
			parent.items = append(parent.items, &formTree{text: token})
		}
	}
	open[0].items = slices.DeleteFunc(open[0].items, func(f *formTree) bool { return f.head() == ":TEST" })
	return open[0]
}

func readForm(format string, args ...any) *formTree {
	return readForms(fmt.Sprintf(format, args...)).items[0]
}

func (f *formTree) String() string {
	if f.text != "" {
		return f.text
	}
	return "(" + f.join(" ") + ")"
}

func (f *formTree) join(separator string) string {
	var texts []string
	for _, item := range f.items {
		texts = append(texts, item.String())
	}
	return strings.Join(texts, separator)
}

func (f *formTree) head() string {
	if len(f.items) == 0 {
		return ""
	}
	return f.items[0].text
}

func (f *formTree) number() *big.Int {
	n, _ := new(big.Int).SetString(f.text, 10)
	return n
}

// find returns the forms inside f that pass a test.
func (f *formTree) find(test func(*formTree) bool) (found []*formTree) {
	for _, item := range f.items {
		if test(item) {
			found = append(found, item)
		}
		found = append(found, item.find(test)...)
	}
	return found
}

func headedBy(heads ...string) func(*formTree) bool {
	return func(f *formTree) bool { return slices.Contains(heads, f.head()) }
}

func isNumberForm(f *formTree) bool { return f.number() != nil }

// A formMutator makes small changes to a file. Many leave it improper, and the caller drops those.
type formMutator struct {
	random *rand.Rand
	file   *formTree
}

func oneOf[T any](random *rand.Rand, choices ...T) (choice T) {
	if len(choices) == 0 {
		return choice
	}
	return choices[random.IntN(len(choices))]
}

func mutateText(random *rand.Rand, text string) string {
	m := &formMutator{random, readForms(text)}
	for range 1 + random.IntN(2)*random.IntN(4) {
		oneOf(random, m.changeProgram, m.changeProgram, m.changeProgram, m.changeContract, m.changeContract, m.changeWordSize)()
	}
	return m.file.join("\n")
}

func (m *formMutator) programs() []*formTree {
	return slices.DeleteFunc(slices.Clone(m.file.items), func(f *formTree) bool { return f.head()[0] == ':' })
}

func (m *formMutator) changeWordSize() {
	m.file.items = slices.DeleteFunc(m.file.items, headedBy(":WORD-SIZE", ":MAX-CTRL-STK-SIZE", ":MAX-TEMP-STK-SIZE"))
	size := oneOf(m.random, 2, 3, 4, 4, 5, 8, 63, 64, 65)
	m.file.items = append(m.file.items, readForm("(:WORD-SIZE %d)", size))
	for _, vector := range m.file.find(headedBy("BITV")) {
		if len(vector.items) == 2 && len(vector.items[1].items) > 0 {
			bits := slices.Concat(readForms(strings.Repeat("0 ", size)).items, vector.items[1].items)
			vector.items[1].items = bits[len(bits)-size:]
		}
	}
}

func (m *formMutator) changeNumber(inside *formTree) {
	if atom := oneOf(m.random, inside.find(isNumberForm)...); atom != nil {
		n := atom.number()
		one := big.NewInt(1)
		atom.text = oneOf(m.random, new(big.Int).Add(n, one), new(big.Int).Sub(n, one), new(big.Int).Lsh(n, 1), new(big.Int).Rsh(n, 1),
			big.NewInt(m.random.Int64N(16))).String()
	}
}

func (m *formMutator) changeProgram() {
	program := oneOf(m.random, m.programs()...)
	const start = 3 // after the name, the formals and the temporaries
	at := start + m.random.IntN(len(program.items)-start)
	next := min(at+1, len(program.items)-1)
	unlabelled := func(at int) *formTree {
		if element := program.items[at]; element.head() == "DL" {
			return element.items[3]
		}
		return program.items[at]
	}
	ins := unlabelled(at)
	op := piton.OpNamed(ins.head())
	switch m.random.IntN(10) {
	case 0:
		m.changeNumber(program)
	case 1, 2:
		*ins = *m.instruction(program, op)
	case 3, 4:
		*ins = *m.instruction(program, m.opcodeLike(op))
	case 5:
		other := unlabelled(next)
		*ins, *other = *other, *ins
	case 6:
		if len(program.items) > start+1 {
			program.items = slices.Delete(program.items, at, at+1)
		}
	case 7:
		// The label moves by one instruction.
		program.items[at], program.items[next] = program.items[next], program.items[at]
		first, second := unlabelled(at), unlabelled(next)
		*first, *second = *second, *first
	case 8:
		program.items = slices.Insert(program.items, at, m.instruction(program, oneOf(m.random, slices.Collect(piton.Ops())...)))
	default:
		program.items = slices.Insert(program.items, at, m.statement(program)...)
	}
}

// opcodeLike returns an opcode that takes and leaves as many values, and so has a chance to fit.
func (m *formMutator) opcodeLike(op piton.Op) piton.Op {
	info := op.Info()
	sameType := func(a, b piton.Slot) bool { return a.Type == b.Type }
	return oneOf(m.random, slices.DeleteFunc(slices.Collect(piton.Ops()), func(other piton.Op) bool {
		return !slices.EqualFunc(info.Pops, other.Info().Pops, sameType) || len(info.Pushes) != len(other.Info().Pushes)
	})...)
}

// statement returns a few instructions that leave the depth of the stack as it was.
func (m *formMutator) statement(program *formTree) (code []*formTree) {
	push := oneOf(m.random, piton.PushLocal, piton.PushLocal, piton.PushGlobal, piton.PushConstant)
	pop := oneOf(m.random, piton.PopLocal, piton.PopLocal, piton.PopGlobal, piton.TestNatAndJump, piton.Pop)
	for _, op := range oneOf(m.random,
		[]piton.Op{push, pop},
		[]piton.Op{push, oneOf(m.random, piton.Add1Nat, piton.Sub1Nat, piton.Mult2Nat, piton.Fetch), pop},
		[]piton.Op{push, piton.PushLocal, oneOf(m.random, piton.AddNat, piton.SubNat, piton.AddAddr), pop},
		[]piton.Op{push, piton.PushLocal, oneOf(m.random, piton.Eq, piton.LtNat), piton.TestBoolAndJump},
		[]piton.Op{push, piton.Div2Nat, piton.Pop, pop},
		[]piton.Op{push, piton.PushLocal, piton.Deposit}) {
		code = append(code, m.instruction(program, op))
	}
	return code
}

// instruction returns an opcode with operands that the file defines.
func (m *formMutator) instruction(program *formTree, op piton.Op) *formTree {
	nameIn := func(forms []*formTree, position int) string {
		form := oneOf(m.random, forms...)
		if form == nil {
			return "NONE"
		}
		if form.text != "" {
			return form.text
		}
		return form.items[position].text
	}
	var areas []*formTree
	for _, data := range m.file.find(headedBy(":DATA")) {
		areas = append(areas, data.items[1:]...)
	}
	labels := program.find(headedBy("DL"))
	operand := ""
	switch op.Info().Operand {
	case piton.ProgramOperand:
		operand = nameIn(m.programs(), 0)
	case piton.LocalOperand:
		operand = nameIn(slices.Concat(program.items[1].items, program.items[2].items), 0)
	case piton.AreaOperand:
		operand = nameIn(areas, 0)
	case piton.LabelOperand:
		operand = nameIn(labels, 1)
	case piton.LabelsOperand:
		operand = nameIn(labels, 1) + " " + nameIn(labels, 1)
	case piton.TestAndLabel:
		operand = fmt.Sprint(oneOf(m.random, op.Info().Tests...), " ", nameIn(labels, 1))
	case piton.CountOperand:
		operand = fmt.Sprint(m.random.IntN(3))
	case piton.ConstantOperand:
		operand = oneOf(m.random, "(NAT 0)", "(NAT 1)", "(NAT 2)", "(NAT 7)", "(INT -1)", "(INT 1)", "(BOOL T)", "(BOOL F)",
			"(ADDR ("+nameIn(areas, 0)+" . 0))", "(SUBR "+nameIn(m.programs(), 0)+")", nameIn(labels, 1))
	}
	return readForm("(%s %s)", op, operand)
}

var formComparisons = []string{"<", "<=", "=", ">=", ">"}

func (m *formMutator) changeContract() {
	c := oneOf(m.random, m.file.find(headedBy(":CONTRACT"))...)
	change := func(test func(*formTree) bool, edit func(*formTree)) {
		if form := oneOf(m.random, c.find(test)...); form != nil {
			edit(form)
		}
	}
	replaceHead := func(heads ...string) {
		change(headedBy(heads...), func(f *formTree) { f.items[0].text = oneOf(m.random, heads...) })
	}
	switch m.random.IntN(9) {
	case 0, 1:
		m.changeNumber(c)
	case 2:
		replaceHead(formComparisons...)
	case 3:
		replaceHead(oneOf(m.random, []string{"+", "-", "*"}, []string{"AND", "OR", "IMPLIES"}, []string{"ROOM", "OFFSET"})...)
	case 4:
		change(headedBy(":REQUIRES", ":ENSURES"), func(f *formTree) {
			if len(f.items) > 1 {
				at := 1 + m.random.IntN(len(f.items)-1)
				f.items = slices.Delete(f.items, at, at+1)
			}
		})
	case 5:
		isType := func(f *formTree) bool { return slices.Contains([]string{"NAT", "INT"}, f.text+f.head()) }
		change(isType, func(f *formTree) {
			tag := f.text + f.head()
			*f = *readForm(oneOf(m.random, "%s", "(%s 0 1)", "(%s 0 3)", "(%s 1 7)", "(%s 2 100)"), tag)
		})
	case 6:
		c.items = slices.DeleteFunc(c.items, headedBy(":RETURNS", ":ENSURES"))
	case 7:
		m.addCondition(c, ":REQUIRES", ":TAKES")
	default:
		m.addCondition(c, ":ENSURES", ":TAKES", ":RETURNS")
	}
}

// addCondition adds a comparison of the names that some clauses declare.
func (m *formMutator) addCondition(c *formTree, clause string, declaring ...string) {
	var names []string
	for _, declarations := range c.find(headedBy(declaring...)) {
		for _, parameter := range declarations.items[1:] {
			name := parameter.head()
			if parameter.items[1].head() == "ADDR" {
				name = fmt.Sprintf("(%s %s)", oneOf(m.random, "ROOM", "OFFSET"), name)
			}
			names = append(names, name)
		}
	}
	for _, data := range m.file.find(headedBy(":DATA")) {
		names = append(names, oneOf(m.random, data.items[1:]...).head())
	}
	comparison := func() string {
		left, right := oneOf(m.random, names...), oneOf(m.random, names...)
		small := fmt.Sprint(m.random.IntN(8))
		right = oneOf(m.random, right, small, "(+ "+right+" "+small+")", "(* "+right+" "+oneOf(m.random, small, left)+")")
		return fmt.Sprintf("(%s %s %s)", oneOf(m.random, formComparisons...), left, right)
	}
	term := oneOf(m.random, comparison(), comparison(), "(NOT "+comparison()+")", "(OR "+comparison()+" "+comparison()+")")
	if len(c.find(headedBy(clause))) == 0 {
		c.items = append(c.items, readForm("(%s)", clause))
	}
	target := c.find(headedBy(clause))[0]
	target.items = append(target.items, readForm("%s", term))
}
