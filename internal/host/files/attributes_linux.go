package files

import (
	"errors"
	"strings"
	"syscall"
)

// copyAttributes copies a file's extended attributes, among which is its access control list.
func copyAttributes(to, from string) error {
	// Linux allows no longer list of names, and no longer value.
	buffer := make([]byte, 64<<10)
	size, err := syscall.Listxattr(from, buffer)
	if errors.Is(err, errors.ErrUnsupported) {
		return nil
	}
	if err != nil {
		return err
	}
	// The copy may have inherited a list from its folder.
	_ = syscall.Removexattr(to, "system.posix_acl_access")
	for name := range strings.FieldsFuncSeq(string(buffer[:size]), func(r rune) bool { return r == 0 }) {
		length, err := syscall.Getxattr(from, name, buffer)
		if err != nil {
			return err
		}
		if err := syscall.Setxattr(to, name, buffer[:length], 0); err != nil {
			return err
		}
	}
	return nil
}
