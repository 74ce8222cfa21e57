package travel

import (
	"slices"
	"strconv"
	"strings"

	"piton-lsp/syntax/source"
)

// A toy runs a list of words, each of which is a site. A word may start with a label and a colon.
//
//	call=L tail=L ret   calls; a ret with no caller halts
//	save=L throw        keep the calls in progress, to go on at L; go on there
//	read write          a byte from the input to the register; from the register to the output
//
// Any other word does nothing.
type toy struct {
	code     []string
	streams  *Streams
	time     uint64
	ended    bool
	pc       int
	register byte
	top      *call
	saved    *call
	savedPC  int
}

type call struct {
	caller          *call
	depth, returnTo int
}

func (m *toy) label(name string) int {
	return slices.IndexFunc(m.code, func(word string) bool { return strings.HasPrefix(word, name+":") })
}

func (m *toy) decode(site int) (op, operand string) {
	word := m.code[site]
	op, operand, _ = strings.Cut(word[strings.Index(word, ":")+1:], "=")
	return op, operand
}

func (m *toy) Step() (e Effect) {
	next := m.pc + 1
	switch op, operand := m.decode(m.pc); op {
	case "call":
		m.top = &call{m.top, m.top.depth + 1, next}
		next = m.label(operand)
		e.Events = Entered
	case "tail":
		next = m.label(operand)
		e.Events = Entered | TailCalled
	case "ret":
		if m.top.caller == nil {
			m.ended = true
			return e
		}
		next = m.top.returnTo
		m.top = m.top.caller
	case "save":
		m.saved, m.savedPC = m.top, m.label(operand)
	case "throw":
		e = Effect{Events: Jumped, SharedDepth: sharedDepth(m.top, m.saved)}
		m.top, next = m.saved, m.savedPC
	case "read":
		m.register, _ = m.streams.ReadByte()
		e.Events = Wrote
	case "write":
		m.streams.Write([]byte{m.register})
	}
	m.pc = next
	m.time++
	return e
}

func sharedDepth(a, b *call) int {
	for a != b {
		if a.depth < b.depth {
			a, b = b, a
		}
		a = a.caller
	}
	return a.depth
}

func (m *toy) Run(n uint64) {
	for ; n > 0 && !m.ended; n-- {
		m.Step()
	}
}

func (m *toy) Time() uint64          { return m.time }
func (m *toy) Ended() bool           { return m.ended }
func (m *toy) Site() int             { return m.pc }
func (m *toy) AtStatement() bool     { return m.code[m.pc] != "-" }
func (m *toy) Depth() int            { return m.top.depth }
func (m *toy) DepthOf(frame int) int { return m.top.depth - frame }
func (m *toy) Bytes() int            { return 1 }
func (m *toy) Clone() Machine        { return new(*m) }

// A watchingToy is a toy that is a Watcher. It takes a procedure to end at the next ret or tail.
type watchingToy struct{ *toy }

func (m watchingToy) Clone() Machine { return watchingToy{new(*m.toy)} }

func (m watchingToy) RunWatching(n uint64, sites []int) bool {
	passed := slices.Contains(sites, m.pc)
	for ; n > 0 && !m.ended; n-- {
		m.Step()
		passed = passed || slices.Contains(sites, m.pc)
	}
	return passed
}

func (m watchingToy) sitesOf(ops ...string) (sites []int) {
	for site := range m.code {
		if op, _ := m.decode(site); slices.Contains(ops, op) {
			sites = append(sites, site)
		}
	}
	return sites
}

func (m watchingToy) BodySites() (sites []int) {
	ends := m.sitesOf("ret", "tail")
	for site := m.pc; !slices.Contains(ends, site-1) || site == m.pc; site++ {
		sites = append(sites, site)
	}
	return sites
}

func (m watchingToy) ExitSites() []int     { return append(m.sitesOf("throw"), m.top.returnTo) }
func (m watchingToy) EntrySites(int) []int { return m.sitesOf("call", "tail", "throw") }

// toySource names a site by its label. A condition is a letter for the register to hold.
type toySource struct{ d *Debugger }

func toyOf(m Machine) *toy {
	if watching, ok := m.(watchingToy); ok {
		return watching.toy
	}
	return m.(*toy)
}

func (s *toySource) toy() *toy                 { return toyOf(s.d.Machine()) }
func (s *toySource) SpanOf(int) source.Span    { return source.Span{} }
func (s *toySource) DescribeWrite(Cell) string { return "read " + string(s.toy().register) }

func (s *toySource) Bind(b *Breakpoint) (Binding, error) {
	if b.Kind == OnWrite {
		return Binding{Sites: watchingToy{s.toy()}.sitesOf("read")}, nil
	}
	return Binding{Sites: []int{s.toy().label(b.Name)}}, nil
}

func (s *toySource) CompileCondition(text string) (func() (bool, error), error) {
	return func() (bool, error) { return s.toy().register == text[0], nil }, nil
}

func (s *toySource) CompileValue(string) (func() (string, error), error) {
	return func() (string, error) { return strconv.Quote(string(s.toy().register)), nil }, nil
}
