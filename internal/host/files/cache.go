package files

import (
	"os"
	"path/filepath"
	"sync"
)

// caching keeps two writers from changing one file's permissions at once.
var caching sync.Mutex

// Cache writes a read-only file for an editor to show, and returns its path. That is in a folder
// of the user's cache or, if there is none, in a new temporary one.
func Cache(folder, name, text string) (string, error) {
	caching.Lock()
	defer caching.Unlock()
	dir, err := os.UserCacheDir()
	if err == nil {
		dir = filepath.Join(dir, "piton-lsp", folder)
		err = os.MkdirAll(dir, 0o700)
	}
	if err != nil {
		dir, err = os.MkdirTemp("", "piton-lsp-")
		if err != nil {
			return "", err
		}
	}
	path := filepath.Join(dir, name)
	_ = os.Chmod(path, 0o600) // Write refuses a read-only file, and there may be none yet
	if err := Write(path, []byte(text)); err != nil {
		return "", err
	}
	return path, os.Chmod(path, 0o444)
}
