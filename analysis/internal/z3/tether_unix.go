//go:build unix

package z3

import (
	"fmt"
	"os/exec"
	"syscall"
)

// runTethered runs a command so that neither it nor its children outlive the call, or this process.
//
// A process that is killed cannot clean up, so a small shell does it. The shell leads a new process
// group, which the command joins, and waits on a pipe that only this process can write to. However
// that pipe comes to be closed, the shell then kills its group. The group matters because the z3 on
// a PATH is often a script that starts the real one.
func runTethered(cmd *exec.Cmd) error {
	guard := exec.Command("/bin/sh", "-c", "read line; kill -s KILL 0")
	guard.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	tether, err := guard.StdinPipe()
	if err != nil {
		return err
	}
	if err := guard.Start(); err != nil {
		return fmt.Errorf("cannot start the shell that would stop it: %w", err)
	}
	defer func() {
		tether.Close()
		_ = guard.Wait() // It always ends by its own signal.
	}()
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pgid: guard.Process.Pid}
	return cmd.Run()
}
