// Package files has the views of the user's files other than the disk itself, [Overlay] and [Memory].
// It also finds the source files in a folder ([Walk]), and writes a file safely ([Write]).
package files

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

var (
	errReadOnly = errors.New("the file is read-only")
	// errNoSubstitute says that a new file cannot take an old one's place without some loss.
	errNoSubstitute = errors.New("the file cannot be replaced")
)

// Write gives a file new contents, and changes nothing else about it: its owner, mode, extended
// attributes and other names stay. It follows links, and refuses a read-only file even for root.
//
// Where it can, it renames a finished copy over the file, so that a reader or a crash sees the old
// bytes or the new. A device, a pipe or an open descriptor such as /dev/stdout is written through.
func Write(path string, data []byte) error {
	if err := write(path, data); err != nil {
		return pathError(path, err)
	}
	return nil
}

func write(path string, data []byte) error {
	path, err := followLinks(path)
	if err != nil {
		return err
	}
	if isDescriptor(path) {
		return writeThrough(openDescriptor, path, data)
	}
	old, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return replace(path, nil, data)
	case err != nil:
		return err
	case !old.Mode().IsRegular():
		return writeThrough(openToAppend, path, data)
	case old.Mode()&0o200 == 0:
		return errReadOnly
	}
	// A rename needs no right to write the file, so ask for that first.
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	file.Close()
	if hasOtherNames(old) {
		return overwrite(path, data)
	}
	err = replace(path, old, data)
	if errors.Is(err, errNoSubstitute) {
		return overwrite(path, data)
	}
	return err
}

// followLinks returns the name that a path's links end at, which need not exist. It stops at a
// descriptor, whose link leads to a file that someone else is writing.
func followLinks(path string) (string, error) {
	const mostLinks = 40
	for range mostLinks {
		// Split, unlike Dir and Join, leaves a ".." for the links before it to decide.
		dir, name := filepath.Split(path)
		dir, err := filepath.EvalSymlinks(dir + ".")
		if err != nil {
			return "", err
		}
		path = filepath.Join(dir, name)
		target, err := os.Readlink(path)
		if err != nil || isDescriptor(path) {
			return path, nil
		}
		path = target
		if !filepath.IsAbs(target) {
			path = dir + string(filepath.Separator) + target
		}
	}
	return "", errors.New("too many levels of symbolic links")
}

// IsDescriptor reports whether a path names an open descriptor, as /dev/stdin and /dev/fd/3 do.
func IsDescriptor(path string) bool {
	path, err := followLinks(path)
	return err == nil && isDescriptor(path)
}

func openToAppend(path string) (*os.File, error) {
	return os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
}

func writeThrough(open func(string) (*os.File, error), path string, data []byte) error {
	file, err := open(path)
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	return errors.Join(err, file.Close())
}

// replace renames a finished copy to path. old is nil if there is no file yet.
func replace(path string, old fs.FileInfo, data []byte) error {
	// The umask narrows a new file's mode. A copy stays private until it has the old one's.
	mode := fs.FileMode(0o666)
	if old != nil {
		mode = 0o600
	}
	name := filepath.Join(filepath.Dir(path), ".piton-"+rand.Text()+".tmp")
	temp, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if old != nil && errors.Is(err, fs.ErrPermission) {
		return errNoSubstitute
	}
	if err != nil {
		return err
	}
	defer os.Remove(name)
	_, err = temp.Write(data)
	if err == nil && old != nil {
		err = imitate(temp, path, old)
	}
	err = errors.Join(err, temp.Sync(), temp.Close())
	if err != nil {
		return err
	}
	err = os.Rename(name, path)
	if err != nil && old != nil {
		// A file that is mounted into a container, for one.
		return errNoSubstitute
	}
	return err
}

// imitate gives a copy all that the old file has besides its contents. The mode comes last, because
// a change of owner clears its set-id bits.
func imitate(temp *os.File, path string, old fs.FileInfo) error {
	err := errors.Join(copyOwner(temp, old), copyAttributes(temp.Name(), path), temp.Chmod(old.Mode()))
	if err != nil {
		return errNoSubstitute
	}
	return nil
}

// overwrite changes a file in place. If that fails, as on a full disk, it puts the old bytes back.
func overwrite(path string, data []byte) error {
	// A file that may be written but not read has nothing to put back.
	old, unreadable := os.ReadFile(path)
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	err = fill(file, data)
	if err != nil && unreadable == nil {
		err = errors.Join(err, fill(file, old))
	}
	return errors.Join(err, file.Close())
}

// fill truncates last, so that the old bytes keep their room on the disk until the new are written.
func fill(file *os.File, data []byte) error {
	if _, err := file.WriteAt(data, 0); err != nil {
		return err
	}
	return errors.Join(file.Truncate(int64(len(data))), file.Sync())
}

// pathError names the file once, and not the system call.
func pathError(path string, err error) error {
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	return fmt.Errorf("%s: %w", path, err)
}

// WriteBefore writes a file, and then calls rest to write what belongs with it. If that fails, the
// file is put back as it was.
func WriteBefore(path string, data []byte, rest func() error) error {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return pathError(path, errors.New("not a regular file"))
	}
	old, err := os.ReadFile(path)
	isNew := errors.Is(err, fs.ErrNotExist)
	if err != nil && !isNew {
		return pathError(path, err)
	}
	err = Write(path, data)
	if err != nil {
		return err
	}
	err = rest()
	switch {
	case err == nil:
		return nil
	case isNew:
		return errors.Join(err, os.Remove(path))
	}
	return errors.Join(err, Write(path, old))
}
