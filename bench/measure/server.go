package main

import (
	"flag"
	"fmt"
	"os"
	"time"

	"piton-lsp/internal/testsupport/gen"
	"piton-lsp/syntax/words"
)

var edits = flag.Int("edits", 500, "the number of edits over which memory must stay flat")

func measureServer() error {
	header("Server", "piton-lsp", "Beside")
	for _, measure := range []func() error{measureRequests, measureOpening, measureMemory} {
		if err := measure(); err != nil {
			return err
		}
	}
	return nil
}

func openLarge(lines int) (*editor, error) {
	return openIn(*product, "large.piton", gen.Large(lines), "(JUMP ")
}

// measureRequests times each request as the first after an edit, and then during a run.
func measureRequests() error {
	e, err := openLarge(10_000)
	if err != nil {
		return err
	}
	defer e.close()
	names := []string{"Hover", "Completion", "Hints for 100 lines"}
	trials := []func() error{e.request("hover", "Label of"), e.request("completion", "DONE"), e.request("inlayHint", "NAT")}
	var fresh []time.Duration
	for _, trial := range trials {
		times, err := medians(21, e.keystroke, e.keystroke, trial)
		if err != nil {
			return err
		}
		fresh = append(fresh, times[2])
	}
	const endless = "untitled:endless.piton"
	e.Notify("textDocument/didOpen", object{"textDocument": object{"uri": endless, "version": 1, "text": "(MAIN () () (DL L () (JUMP L)))"}})
	e.Request("workspace/executeCommand", object{"command": "piton.run", "arguments": []object{{"uri": endless, "maxSteps": 0}}})
	running, err := medians(101, trials...)
	for i := 0; i < len(names) && err == nil; i++ {
		row(names[i]+", first after an edit", fresh[i], fmt.Sprintf("%.1f ms later, during a run", running[i].Seconds()*1000))
	}
	return err
}

func measureOpening() error {
	small, err := os.ReadFile("examples/sort.piton")
	if err != nil {
		return err
	}
	events, err := os.ReadFile("analysis/testdata/counter.events")
	if err != nil {
		return err
	}
	eventFile, err := write("large.events", gen.Events(string(events), 2<<20))
	if err != nil {
		return err
	}
	var e *editor
	var output []byte
	times, err := medians(11, func() (err error) {
		e, err = openIn(*product, "small.piton", string(small), "(JUMP ")
		return err
	}, func() error {
		e.close()
		return nil
	}, capture(&output, nil, *product, "check", eventFile))
	if err == nil {
		row("Start to the first diagnostics", times[0], "")
		row("`check` of a 2 MB event file", times[2], "")
	}
	return err
}

func measureMemory() error {
	e, err := openLarge(100_000)
	if err != nil {
		return err
	}
	defer e.close()
	opened := e.megabytes("VmRSS")
	early := 0
	for i := range *edits {
		if err := e.keystroke(); err != nil {
			return err
		}
		if i == *edits/10 {
			early = e.megabytes("VmHWM")
		}
	}
	peak := e.megabytes("VmHWM")
	row("Memory with 100,000 lines open", fmt.Sprint(opened, " MB"),
		fmt.Sprintf("peak %d MB after %s edits, %d MB after %s", early, words.Number(*edits/10), peak, words.Number(*edits)))
	return nil
}
