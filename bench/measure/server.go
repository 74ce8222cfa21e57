package main

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"piton-lsp/internal/testsupport/gen"
	"piton-lsp/syntax/words"
)

var edits = flag.Int("edits", 10_000, "the number of edits over which memory must stay flat")

const goFunction = `
// sum%[1]d adds the table's first n cells to seed.
func sum%[1]d(seed, n int) int {
	result := seed
	for i := 0; i < n; i++ {
		result += table[i]
	}
	total = result
	return sum%[2]d(result, %[3]d)
}
`

// largeGo returns a Go file of the same shape as gen.Large, for gopls to check.
func largeGo(lines int) string {
	count := lines / strings.Count(goFunction, "\n")
	var text strings.Builder
	fmt.Fprintf(&text, "package main\n\nvar table [16]int\nvar total int\n\nfunc main() { println(sum%d(0, 8), total) }\n\nfunc sum0(seed, n int) int { return seed + n }\n", count)
	for i := 1; i <= count; i++ {
		fmt.Fprintf(&text, goFunction, i, i-1, i%16)
	}
	return text.String()
}

// typing returns the median time from a keystroke to its diagnostics: for those that misspell
// the name, and for those that mend it. A pause, as between real keystrokes, lets background work end.
func typing(e *editor, rounds int) (misspelt, mended time.Duration, err error) {
	var times [2][]time.Duration
	for i := range 2 * rounds {
		time.Sleep(50 * time.Millisecond)
		start := time.Now()
		if err := e.keystroke(); err != nil {
			return 0, 0, err
		}
		times[i%2] = append(times[i%2], time.Since(start))
	}
	return median(times[0]), median(times[1]), nil
}

func measureServer() error {
	header("Server", "piton-lsp", "Beside", "Target")
	for _, measure := range []func() error{measureTyping, measureRequests, measureStart, measureMemory} {
		if err := measure(); err != nil {
			return err
		}
	}
	return nil
}

func openLarge(lines int) (*editor, error) {
	return openIn(*product, "large.piton", gen.Large(lines), "(JUMP ")
}

func measureTyping() error {
	var times [3][2]time.Duration
	for i, open := range []func() (*editor, error){
		func() (*editor, error) { return openIn(*gopls, "large.go", largeGo(10_000), "+= ") },
		func() (*editor, error) { return openLarge(10_000) },
		func() (*editor, error) { return openLarge(100_000) },
	} {
		e, err := open()
		if err != nil {
			return err
		}
		times[i][0], times[i][1], err = typing(e, 40)
		e.close()
		if err != nil {
			return err
		}
	}
	for i, keystroke := range []string{"misspells a name", "mends it"} {
		theirs, small, large := times[0][i], times[1][i], times[2][i]
		row("Keystroke that "+keystroke+", 10,000 lines", small,
			fmt.Sprintf("%.2f of gopls's %.1f ms", ratio(small, theirs), theirs.Seconds()*1000), target("at most 0.5", ratio(small, theirs) <= 0.5))
		row("The same, 100,000 lines", large, fmt.Sprintf("%.1f times that", ratio(large, small)), target("at most 13", ratio(large, small) <= 13))
	}
	return nil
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
		row(names[i]+", first after an edit", fresh[i], fmt.Sprintf("%.1f ms later, during a run", running[i].Seconds()*1000),
			target("10 ms", max(fresh[i], running[i]) <= 10*time.Millisecond))
	}
	return err
}

func measureStart() error {
	small, err := os.ReadFile("examples/sort.piton")
	if err != nil {
		return err
	}
	events, err := os.ReadFile("analysis/testdata/counter.events")
	if err != nil {
		return err
	}
	eventFile := filepath.Join(scratch, "large.events")
	if err := os.WriteFile(eventFile, []byte(gen.Events(string(events), 2<<20)), 0o644); err != nil {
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
		row("Start to the first diagnostics", times[0], "", target("30 ms", times[0] <= 30*time.Millisecond))
		row("`check` of a 2 MB event file", times[2], "", target("500 ms", times[2] <= 500*time.Millisecond))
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
		fmt.Sprintf("peak %d MB after %s edits, %d MB after %s", early, words.Number(*edits/10), peak, words.Number(*edits)),
		target("250 MB, and flat", peak <= 250 && peak <= early*5/4))
	return nil
}
