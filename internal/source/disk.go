package source

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"piton-lsp/internal/limits"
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

// WriteFile replaces a file atomically: a reader or a crash sees the old bytes or the new.
// It follows a symbolic link and keeps the permissions.
func WriteFile(path string, data []byte) error {
	if err := replace(path, data); err != nil {
		return pathError(path, err)
	}
	return nil
}

func replace(path string, data []byte) error {
	mode := fs.FileMode(0o644)
	if info, err := os.Stat(path); err == nil {
		if !info.Mode().IsRegular() {
			// Renaming over a device such as /dev/stdout would destroy it.
			return os.WriteFile(path, data, mode)
		}
		mode = info.Mode().Perm()
		if path, err = filepath.EvalSymlinks(path); err != nil {
			return err
		}
	}
	temp, err := os.CreateTemp(filepath.Dir(path), ".piton-*.tmp")
	if err != nil {
		return err
	}
	defer os.Remove(temp.Name())
	_, err = temp.Write(data)
	if err = errors.Join(err, temp.Chmod(mode), temp.Sync(), temp.Close()); err != nil {
		return err
	}
	return os.Rename(temp.Name(), path)
}

// IsPiton reports whether a path has the extension of a source file or an event file.
func IsPiton(path string) bool { return hasExtension(path, ".piton") || IsEvents(path) }

// IsEvents reports whether a path has the extension of an Nqthm event file.
func IsEvents(path string) bool { return hasExtension(path, ".events") }

func hasExtension(path, extension string) bool {
	return strings.EqualFold(filepath.Ext(path), extension)
}

// Walk calls visit with each Piton file below root, in lexical order, until it returns false.
// It passes over hidden folders and node_modules, and gives visit what it cannot list as an error.
func Walk(root string, visit func(path string, err error) bool) {
	// The trailing separator makes WalkDir enter a root that is a symbolic link.
	start := root + string(filepath.Separator)
	_ = filepath.WalkDir(start, func(path string, entry fs.DirEntry, err error) error {
		more := true
		switch {
		case err != nil:
			more = visit(path, pathError(path, err))
		case entry.IsDir():
			if path != start && (entry.Name()[0] == '.' || entry.Name() == "node_modules") {
				return fs.SkipDir
			}
		case IsPiton(path) && entry.Name()[0] != '.':
			more = visit(path, nil)
		}
		if !more {
			return fs.SkipAll
		}
		return nil
	})
}
