package lsp

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"piton-lsp/internal/host/files"
	"piton-lsp/syntax/source"
)

func TestALargeFileIsReadOncePerVersion(t *testing.T) {
	path := filepath.Join(t.TempDir(), "large.events")
	var cache fileCache
	write := func(letter string, age time.Duration) {
		if err := os.WriteFile(path, []byte(strings.Repeat(letter, 1<<18)), 0o666); err != nil {
			t.Fatal(err)
		}
		if err := os.Chtimes(path, time.Time{}, time.Now().Add(-age)); err != nil {
			t.Fatal(err)
		}
	}
	read := func() *source.File {
		file, err := cache.read(source.Disk, path, files.StampOf(source.Disk, path))
		if err != nil {
			t.Fatal(err)
		}
		return file
	}
	write("a", time.Hour)
	if first := read(); read() != first {
		t.Error("an unchanged file was read again")
	}
	for letter, age := range map[string]time.Duration{"b": time.Minute, "c": 0} {
		write(letter, age)
		if got := read().Text[:1]; got != letter {
			t.Errorf("got %s after writing %s", got, letter)
		}
	}
}
