package files

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func oldFile(t *testing.T) string {
	path := filepath.Join(t.TempDir(), "file")
	must(t, os.WriteFile(path, []byte("old text"), 0o644))
	return path
}

func wantText(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); string(got) != want {
		t.Errorf("%s holds %q, want %q (%v)", path, got, want, err)
	}
}

func TestDescriptorsAreWrittenThrough(t *testing.T) {
	for _, pattern := range []string{"/dev/fd/%d", "/proc/self/fd/%d", "/proc/thread-self/fd/%d"} {
		log, err := os.Create(oldFile(t))
		must(t, err)
		name, link := fmt.Sprintf(pattern, log.Fd()), log.Name()+".link"
		must(t, os.Symlink(name, link))
		fmt.Fprint(log, "1")
		must(t, errors.Join(Write(name, []byte("2")), Write(link, []byte("3"))))
		fmt.Fprint(log, "4")
		must(t, log.Close())
		wantText(t, log.Name(), "1234")
	}
}

func TestReadOnlyFileIsRefused(t *testing.T) {
	path := oldFile(t)
	must(t, os.Chmod(path, 0o444))
	if err := Write(path, nil); !errors.Is(err, errReadOnly) {
		t.Errorf("got %v", err)
	}
	wantText(t, path, "old text")
}

func TestHardLinkIsKept(t *testing.T) {
	path := oldFile(t)
	must(t, os.Link(path, path+"2"))
	must(t, Write(path, []byte("new")))
	wantText(t, path+"2", "new")
}

func TestFailedWriteLosesNothing(t *testing.T) {
	alone, linked := oldFile(t), oldFile(t)
	must(t, os.Link(linked, linked+"2"))
	var limit syscall.Rlimit
	must(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit))
	const most = 1 << 20
	for _, path := range []string{alone, linked} {
		must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: most, Max: limit.Max}))
		err := Write(path, []byte(strings.Repeat("x", most+1)))
		must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit))
		if err == nil {
			t.Error("a write past the limit succeeded")
		}
		wantText(t, path, "old text")
	}
}

func TestOwnerAndModeAreKept(t *testing.T) {
	path := oldFile(t)
	if err := os.Chown(path, 1234, 5678); err != nil {
		t.Skip("giving a file away needs root: ", err)
	}
	must(t, syscall.Chmod(path, 0o2775))
	must(t, Write(path, []byte("new")))
	var stat syscall.Stat_t
	must(t, syscall.Stat(path, &stat))
	if stat.Uid != 1234 || stat.Gid != 5678 || stat.Mode&0o7777 != 0o2775 {
		t.Errorf("got %d:%d, mode %o", stat.Uid, stat.Gid, stat.Mode)
	}
}

func TestAttributesAreKept(t *testing.T) {
	path := oldFile(t)
	if err := syscall.Setxattr(path, "user.note", []byte("kept"), 0); err != nil {
		t.Skip("no extended attributes here: ", err)
	}
	must(t, Write(path, []byte("new")))
	value := make([]byte, 4)
	if _, err := syscall.Getxattr(path, "user.note", value); string(value) != "kept" {
		t.Errorf("got %q, %v", value, err)
	}
}

func TestNewFileBehindADanglingLinkHonoursTheUmask(t *testing.T) {
	dir := t.TempDir()
	defer syscall.Umask(syscall.Umask(0o007))
	must(t, os.MkdirAll(dir+"/real/inner", 0o700))
	must(t, errors.Join(os.Symlink("real/inner", dir+"/alias"), os.Symlink("../new", dir+"/alias/link")))
	must(t, Write(dir+"/alias/link", []byte("new")))
	wantText(t, dir+"/real/new", "new")
	if info, err := os.Stat(dir + "/real/new"); err != nil || info.Mode() != 0o660 {
		t.Errorf("got %v, %v", info, err)
	}
}
