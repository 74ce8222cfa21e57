package files

import (
	"time"

	"piton-lsp/syntax/source"
)

// A Stamp is what a folder's listing says of a file. It is a cheap way to tell that the file has
// not changed. The zero Stamp is that of a missing file.
type Stamp struct {
	Size     int64
	modified time.Time
	// settled is set if the file was old enough, when the stamp was taken, for any later write to
	// change its time. Some file systems count only in steps of two seconds.
	settled bool
}

// StampOf takes the stamp of a file.
func StampOf(view source.Files, path string) Stamp {
	const clockStep = 3 * time.Second
	info, err := view.Stat(path)
	if err != nil {
		return Stamp{}
	}
	return Stamp{info.Size(), info.ModTime(), time.Since(info.ModTime()).Abs() > clockStep}
}

// Equal reports whether two stamps have the same size and time.
func (s Stamp) Equal(other Stamp) bool {
	return s.Size == other.Size && s.modified.Equal(other.modified)
}

// StillHolds reports whether a later stamp shows that the file is as it was. If not, it may or may not be.
func (s Stamp) StillHolds(later Stamp) bool { return s.settled && s.Equal(later) }
