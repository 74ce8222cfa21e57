//go:build unix

package files

import (
	"io/fs"
	"os"
	"regexp"
	"strconv"
	"sync"
	"syscall"
)

// descriptorPath matches a descriptor's path, once the links to its folder are resolved. Its groups
// are the process, if it names one, and the descriptor.
var descriptorPath = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^/(?:dev|proc/(\d+)(?:/task/\d+)?)/fd/(\d+)$`)
})

func isDescriptor(path string) bool { return descriptorPath().MatchString(path) }

// openDescriptor duplicates a descriptor of this process. Opening its path would give a position of
// its own, and the two writers would overwrite each other.
func openDescriptor(path string) (*os.File, error) {
	match := descriptorPath().FindStringSubmatch(path)
	if self, _ := os.Readlink("/proc/self"); match[1] != "" && match[1] != self {
		return openToAppend(path)
	}
	number, err := strconv.ParseInt(match[2], 10, 32)
	if err != nil {
		return nil, syscall.EBADF
	}
	duplicate, err := syscall.Dup(int(number))
	if err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(duplicate), path), nil
}

func hasOtherNames(info fs.FileInfo) bool { return info.Sys().(*syscall.Stat_t).Nlink > 1 }

func copyOwner(to *os.File, from fs.FileInfo) error {
	stat := from.Sys().(*syscall.Stat_t)
	return to.Chown(int(stat.Uid), int(stat.Gid))
}
