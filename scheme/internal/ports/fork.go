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
