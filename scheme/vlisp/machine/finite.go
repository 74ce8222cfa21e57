package machine

import (
	"errors"
	"io"
	"slices"

	"piton-lsp/scheme/vlisp/sbc"
)

// Finite is the machine of the report's chapter 4. Its store is the current half-space. It differs from
// the report's in two ways: the argument stack is outside the store, and images never move (see collect.go).
type Finite struct {
	state
	heap
	// body belongs to the template register. bodyAt finds any template's body by its address, without a search.
	body   *body
	bodyAt []*body

	// counts, unless it is nil, says how often the instruction at each site has run.
	counts []uint64
	fast   fastPath
}

// NewFinite returns a machine in its initial state, or says why the image cannot be loaded.
func NewFinite(image *sbc.Image, config Config) (*Finite, error) {
	if err := canStart(image, config); err != nil {
		return nil, err
	}
	m := &Finite{state: newState(config)}
	m.makeRoom = m.collectFor
	m.size = m.firstSize(len(image.Store) + startupWords)
	m.extendToHalfSpace()
	m.boot(image)
	m.fix(m.free)
	m.enter(m.template, 0)
	return m, nil
}

// Continue links another image and starts it, as the prompt does for each form. A run that has not
// ended is abandoned. The globals and the count of steps carry on, but a failure's message counts steps
// from here. The image's templates should be numbered from NextTemplate.
//
// After an error the machine has ended, and can be given another image.
func (m *Finite) Continue(image *sbc.Image) error { return m.start(image, nil) }

// start is Continue, with some values on the argument stack. Linking may move objects, and there they are kept up to date.
func (m *Finite) start(image *sbc.Image, kept []sbc.Word) error {
	m.clearRegisters()
	m.stack = append(m.stack, kept...)
	m.earlierSteps = m.steps
	m.failure = nil
	m.exited = false
	m.ended = true
	if err := m.canLink(image); err != nil {
		m.fail("%v", err)
		return err
	}
	root, ok := m.linkFixed(image)
	if !ok {
		return errors.New(m.failure.Message)
	}
	m.ended = false
	m.startLoading(image)
	m.ports.Reopen()
	m.useStandardPorts()
	m.enter(root, 0)
	return nil
}

// Clone returns an independent copy of the machine. It copies only the words in use, and no decoded
// code. The two machines share their streams and files, until Redirect gives one its own streams.
func (m *Finite) Clone() *Finite {
	copied := *m
	copied.makeRoom = copied.collectFor
	copied.store = slices.Clone(m.Store())
	// With no room, the copy's first allocation calls collectFor, which extends its store.
	copied.room = 0
	copied.spare = nil
	copied.stack = slices.Clone(m.stack)
	copied.scratch = nil
	copied.loadings = slices.Clone(m.loadings)
	copied.program = m.program.clone()
	copied.ports = m.ports.Clone()
	// These two are only ever appended to, so they can be shared. Clip makes the next append copy them.
	copied.bodyAt = slices.Clip(m.bodyAt)
	copied.mutable = slices.Clip(m.mutable)
	copied.history = slices.Clone(m.history)
	copied.fast = fastPath{}
	copied.counts = slices.Clone(m.counts)
	return &copied
}

// Transferred counts the bytes that the program has read from standard input, and written to standard output.
func (m *Finite) Transferred() (read, written int64) { return m.ports.Read, m.ports.Written }

// Redirect replaces the standard streams. The new input should start after the bytes that have been read.
func (m *Finite) Redirect(input io.Reader, output io.Writer) { m.ports.Redirect(input, output) }

func (m *Finite) enter(template sbc.Word, offset int) {
	m.template = template
	m.body = m.bodyAt[template.Address()]
	m.offset = offset
}
