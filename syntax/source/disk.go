package source

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"piton-lsp/syntax/limits"
)

// ErrTooLarge refuses a file past the limit.
var ErrTooLarge = fmt.Errorf("larger than the limit of %d MiB for a file", limits.FileBytes>>20)

// Read decodes all of r as the file called name.
func Read(name string, r io.Reader) (*File, Encoding, error) {
	data, err := io.ReadAll(io.LimitReader(r, limits.FileBytes+1))
	if err == nil && len(data) > limits.FileBytes {
		err = ErrTooLarge
	}
	if err != nil {
		return nil, Encoding{}, pathError(name, err)
	}
	text, enc := Decode(data)
	return NewFile(name, text), enc, nil
}

// ReadFile reads a regular file. Anything else is refused unopened: a pipe or a device
// could block for ever.
func ReadFile(path string) (*File, Encoding, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
	case info.IsDir():
		err = errors.New("a directory, not a regular file")
	case !info.Mode().IsRegular():
		err = errors.New("not a regular file")
	case info.Size() > limits.FileBytes:
		err = ErrTooLarge
	}
	if err != nil {
		return nil, Encoding{}, pathError(path, err)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, Encoding{}, pathError(path, err)
	}
	defer file.Close()
	return Read(path, file)
}

// pathError names the file once, and not the system call.
func pathError(path string, err error) error {
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	return fmt.Errorf("%s: %w", path, err)
}
