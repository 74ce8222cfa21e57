// Package console answers the command line's questions about its standard streams: whether one is a
// terminal, whether that obeys escape sequences, and whether a message would land in the middle of a
// line that a program has written. What differs on Windows is in escapes_windows.go.
package console

import (
	"fmt"
	"io"
	"os"

	"golang.org/x/term"
)

// IsTerminal reports whether a reader or a writer is a terminal.
func IsTerminal(stream any) bool {
	file, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// EnableEscapes prepares a terminal for the sequences that set colours and move the cursor, and
// reports whether it will obey them. For any other stream it reports false.
func EnableEscapes(stream io.Writer) bool {
	return IsTerminal(stream) && os.Getenv("TERM") != "dumb" && enableEscapes(stream.(*os.File))
}

// An Output is a program's standard output. It notes where the last write left the line.
type Output struct {
	Stream io.Writer
	// MidLine is set while what has been written ends inside a line.
	MidLine bool
	// Err is the error of the last write that failed.
	Err error
	// madeRoom is set if MakeRoom has ended the line since the last write.
	madeRoom bool
}

func (o *Output) Write(data []byte) (int, error) {
	if len(data) > 0 {
		o.MidLine = data[len(data)-1] != '\n'
		o.madeRoom = false
	}
	count, err := o.Stream.Write(data)
	if err != nil {
		o.Err = err
	}
	return count, err
}

// MakeRoom keeps the next message on another stream from joining the program's last line. The line
// end goes on that other stream, so the program's output stays exactly as it was written.
func (o *Output) MakeRoom(messages io.Writer) {
	if o.MidLine && !o.madeRoom && areShownTogether(o.Stream, messages) {
		fmt.Fprintln(messages)
		o.madeRoom = true
	}
}

// areShownTogether reports whether output and messages end up in one place. They do after 2>&1. They
// usually do if the messages go to a terminal and the output into a pipe, as with | tee.
func areShownTogether(output, messages io.Writer) bool {
	outputInfo, messagesInfo := stat(output), stat(messages)
	if outputInfo == nil || messagesInfo == nil {
		return false
	}
	if IsTerminal(messages) {
		return IsTerminal(output) || outputInfo.Mode()&os.ModeNamedPipe != 0
	}
	return os.SameFile(outputInfo, messagesInfo)
}

// stat describes a stream, or returns nil if it is not an open file.
func stat(stream io.Writer) os.FileInfo {
	file, ok := stream.(*os.File)
	if !ok {
		return nil
	}
	info, err := file.Stat()
	if err != nil {
		return nil
	}
	return info
}
