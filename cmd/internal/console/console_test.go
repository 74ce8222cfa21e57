package console

import (
	"io"
	"os"
	"path/filepath"
	"testing"
)

func TestMakeRoom(t *testing.T) {
	for _, c := range []struct {
		written  string
		together bool
		want     string
	}{
		{"abc", true, "abc\ndone"}, {"abc\n", true, "abc\ndone"}, {"", true, "done"}, {"abc", false, "abc"},
	} {
		stream := create(t)
		messages := stream
		if !c.together {
			messages = create(t)
		}
		output := &Output{Stream: stream}
		_, _ = io.WriteString(output, c.written)
		output.MakeRoom(messages)
		output.MakeRoom(messages)
		_, _ = io.WriteString(messages, "done")
		if got, err := os.ReadFile(stream.Name()); err != nil || string(got) != c.want {
			t.Errorf("%+v: got %q, %v", c, got, err)
		}
	}
}

func create(t *testing.T) *os.File {
	file, err := os.Create(filepath.Join(t.TempDir(), "stream"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { file.Close() })
	return file
}
