//go:build !windows

package console

import "os"

// enableEscapes has nothing to do, since only Windows has terminals that must be asked first.
func enableEscapes(*os.File) bool { return true }
