// Package process notices when another process ends, so that a server does not outlive its editor.
package process

import (
	"context"
	"time"
)

// AfterExit calls ended once the process is gone, unless the context ends first. It does nothing
// for a process that cannot be seen now: in a container, the editor's number means nothing.
func AfterExit(ctx context.Context, id int, ended func()) {
	if id <= 0 || !isAlive(id) {
		return
	}
	go func() {
		ticker := time.NewTicker(500 * time.Millisecond)
		defer ticker.Stop()
		for isAlive(id) {
			select {
			case <-ctx.Done():
				return
			case <-ticker.C:
			}
		}
		ended()
	}()
}
