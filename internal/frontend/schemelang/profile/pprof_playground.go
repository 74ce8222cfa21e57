//go:build playground

package profile

import (
	"errors"
	"io"
)

// WritePprof is only for the command line, so the playground leaves its library out.
func (p *Profile) WritePprof(io.Writer) error { return errors.ErrUnsupported }
