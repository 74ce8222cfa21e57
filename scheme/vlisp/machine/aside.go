package machine

import (
	"io"
	"maps"
	"slices"

	"piton-lsp/scheme/vlisp/sbc"
)

// Aside returns a copy of the machine that is about to run another image, as a debugger's watch does.
// Some of the copy's globals are first given values, which are this machine's. Nothing that the copy does
// can be seen from here: it reads ahead in the same inputs, sends up to so many bytes of its standard output
// to the given writer, drops what it writes to files, and can open or load none.
func (m *Finite) Aside(image *sbc.Image, globals map[string]sbc.Word, output io.Writer, maxOutput int) (*Finite, error) {
	aside := m.Clone()
	aside.ports.Isolate(output, maxOutput)
	aside.config.Note, aside.config.Test = nil, nil
	if m.config.HeapWords == 0 {
		// Making two half-spaces of the usual size would be most of a small watch's cost. They grow if they must.
		aside.size = min(m.size, sizePerLiveWord*(m.free+len(image.Store)))
	}
	names := slices.Sorted(maps.Keys(globals))
	var values []sbc.Word
	for _, name := range names {
		values = append(values, globals[name])
	}
	if err := aside.start(image, values); err != nil {
		return nil, err
	}
	for i, name := range names {
		if location, isNamed := aside.locations[name]; isNamed {
			aside.SetCell(location, 0, aside.stack[i])
		}
	}
	aside.stack = aside.stack[:0]
	return aside, nil
}
