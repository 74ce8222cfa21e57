//go:build !windows

package process

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"syscall"
)

func isAlive(id int) bool {
	if errors.Is(syscall.Kill(id, 0), syscall.ESRCH) {
		return false
	}
	// A process that has ended still takes signals until its parent collects it. Linux shows it as Z.
	stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", id))
	afterName := stat[bytes.LastIndexByte(stat, ')')+1:]
	return !bytes.HasPrefix(afterName, []byte(" Z"))
}
