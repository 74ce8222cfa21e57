//go:build !linux

package files

// copyAttributes does nothing: package syscall reads extended attributes only on Linux.
func copyAttributes(_, _ string) error { return nil }
