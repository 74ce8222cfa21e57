package ports

import (
	"bufio"
	"io"
)

// A section is an [io.SectionReader], or a file that embeds one.
type section interface {
	io.Seeker
	Outer() (whole io.ReaderAt, start, size int64)
}

// forkInput gives the copy of a port its own reader, at the same byte, if it reads a section.
func (p *port) forkInput() {
	shared, ok := p.origin.(section)
	if !ok {
		return
	}
	whole, start, size := shared.Outer()
	fetched, _ := shared.Seek(0, io.SeekCurrent) // this cannot fail in a section
	taken := fetched - int64(p.reader.Buffered())
	p.origin = io.NewSectionReader(whole, start+taken, size-taken)
	p.reader = bufio.NewReader(p.origin)
}

// Isolate cuts a copy of a table off from the world. It can still read what it has its own readers for.
// What it writes to files is dropped, and up to so many bytes of its standard output go to a writer.
func (t *Table) Isolate(output io.Writer, maxOutput int) {
	for i := range t.ports {
		p := &t.ports[i]
		p.writer, p.pending, p.file, p.writeErr = nil, nil, nil, nil
		if _, isOwn := p.origin.(section); !isOwn {
			p.reader = nil
		}
	}
	t.ports[StandardOutput].writer, t.ports[StandardOutput].closed = output, false
	t.config.MaxOutput, t.Written, t.Omitted = maxOutput, 0, 0
	t.transcript, t.isIsolated = transcript{}, true
}
