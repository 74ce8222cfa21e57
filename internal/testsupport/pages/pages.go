// Package pages runs the examples in a Markdown page, so that the manual cannot drift from the tool.
//
// [Replay] goes through a page's fenced blocks in order, in one folder. The words after a fence
// say what a block is, and any language may come first:
//
//	lisp file=NAME     is the whole of a file
//	lisp append=NAME   is added to its end, after a blank line
//	diff file=NAME     changes it: the lines marked " " and "-" must occur together exactly once
//	sh script          is run by the shell, and must succeed
//	console            has commands after "$ ", each followed by all that it prints
//
// A command is piton-lsp with its arguments, quoted as for a shell, and may end in "| head -N" or
// "| tail -N". "echo $?" prints the last exit status. Other blocks are passed over.
package pages

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	fenced    = regexp.MustCompile("(?ms)^```([^\n]*)\n(.*?)^```$")
	namesFile = regexp.MustCompile(`^(\S+) (file|append)=(\S+)$`)
	filter    = regexp.MustCompile(` \| (head|tail) -(\d+)$`)
	argument  = regexp.MustCompile(`"([^"]*)"|'([^']*)'|(\S+)`)
)

// HasFiles reports whether a page has a block that names a file. Only such a page is self-contained.
func HasFiles(page string) bool {
	for _, block := range fenced.FindAllStringSubmatch(page, -1) {
		if namesFile.MatchString(block[1]) {
			return true
		}
	}
	return false
}

type reader struct {
	binary, folder string
	status         int
}

// Replay follows a page in a folder, and returns the page with what its commands really print.
func Replay(page, binary, folder string) (string, error) {
	r := &reader{binary: binary, folder: folder}
	var out strings.Builder
	done := 0
	for _, at := range fenced.FindAllStringSubmatchIndex(page, -1) {
		info, body := page[at[2]:at[3]], page[at[4]:at[5]]
		var err error
		if parts := namesFile.FindStringSubmatch(info); parts != nil {
			err = r.edit(parts[1], parts[2], parts[3], body)
		} else if info == "console" {
			body, err = r.console(body)
		} else if info == "sh script" {
			err = r.script(body)
		}
		if err != nil {
			return "", fmt.Errorf("the block at line %d: %w", strings.Count(page[:at[0]], "\n")+1, err)
		}
		out.WriteString(page[done:at[4]] + body)
		done = at[5]
	}
	return out.String() + page[done:], nil
}

func (r *reader) edit(language, verb, name, text string) error {
	if !filepath.IsLocal(name) {
		return fmt.Errorf("%s is outside the page's folder", name)
	}
	path := filepath.Join(r.folder, name)
	if language == "diff" || verb == "append" {
		old, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		if verb == "append" {
			text = string(old) + "\n" + text
		} else {
			text, err = patch(string(old), text)
		}
		if err != nil {
			return err
		}
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	return os.WriteFile(path, []byte(text), 0o644)
}

func patch(text, diff string) (string, error) {
	var before, after string
	for line := range strings.Lines(diff) {
		rest := line[min(1, len(line)-1):]
		if line[0] != '+' {
			before += rest
		}
		if line[0] != '-' {
			after += rest
		}
	}
	if count := strings.Count(text, before); count != 1 {
		return "", fmt.Errorf("the lines to change occur %d times", count)
	}
	return strings.Replace(text, before, after, 1), nil
}

func (r *reader) script(text string) error {
	cmd := exec.Command("sh", "-ec", text)
	cmd.Dir = r.folder
	output, err := cmd.CombinedOutput()
	if err != nil {
		return fmt.Errorf("%w: %s", err, output)
	}
	return nil
}

func (r *reader) console(block string) (string, error) {
	var out strings.Builder
	for line := range strings.Lines(block) {
		command, ok := strings.CutPrefix(line, "$ ")
		if !ok {
			continue
		}
		printed, err := r.run(strings.TrimSpace(command))
		if err != nil {
			return "", err
		}
		out.WriteString(line + printed)
	}
	return out.String(), nil
}

func (r *reader) run(command string) (string, error) {
	if command == "echo $?" {
		return fmt.Sprintln(r.status), nil
	}
	var args []string
	for _, parts := range argument.FindAllStringSubmatch(filter.ReplaceAllString(command, ""), -1) {
		args = append(args, parts[1]+parts[2]+parts[3])
	}
	if len(args) == 0 || args[0] != "piton-lsp" {
		return "", fmt.Errorf("cannot run %q", command)
	}
	cmd := exec.Command(r.binary, args[1:]...)
	cmd.Dir = r.folder
	output, err := cmd.CombinedOutput()
	if _, exited := errors.AsType[*exec.ExitError](err); err != nil && !exited {
		return "", err
	}
	r.status = cmd.ProcessState.ExitCode()
	const wrongUsage = 2
	if r.status == wrongUsage {
		return "", fmt.Errorf("%s: %s", command, output)
	}
	return clip(string(output), command), nil
}

// clip applies the head or tail at the end of a command.
func clip(output, command string) string {
	parts := filter.FindStringSubmatch(command)
	if parts == nil {
		return output
	}
	lines := slices.Collect(strings.Lines(output))
	count, _ := strconv.Atoi(parts[2])
	count = min(count, len(lines))
	if parts[1] == "head" {
		return strings.Join(lines[:count], "")
	}
	return strings.Join(lines[len(lines)-count:], "")
}
