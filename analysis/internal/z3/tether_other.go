//go:build !unix && !playground

package z3

import "os/exec"

// runTethered runs a command. There are no process groups here, so if this process ends first, only
// the command's own time limit stops it.
func runTethered(cmd *exec.Cmd) error { return cmd.Run() }
