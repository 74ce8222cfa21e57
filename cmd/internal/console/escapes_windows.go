package console

import (
	"os"

	"golang.org/x/sys/windows"
)

// enableEscapes turns on a console's virtual-terminal mode, without which it prints escape sequences
// as text. A console from before Windows 10 refuses.
func enableEscapes(terminal *os.File) bool {
	handle := windows.Handle(terminal.Fd())
	var mode uint32
	if err := windows.GetConsoleMode(handle, &mode); err != nil {
		return false
	}
	mode |= windows.ENABLE_PROCESSED_OUTPUT | windows.ENABLE_VIRTUAL_TERMINAL_PROCESSING
	return windows.SetConsoleMode(handle, mode) == nil
}
