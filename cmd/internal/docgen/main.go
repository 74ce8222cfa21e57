// Command docgen writes the parts of the manual that come from tables in the code. Run it with
// "go generate ./cmd/internal/docgen".
//
// Start at pages. The instruction reference has a row for each entry of the instruction table, with the
// size and cost that the compiler gives it. Each Scheme's page ends with a row for each procedure.
// A test fails if a committed page is out of date.
package main

//go:generate go run . ../../../docs

import (
	"cmp"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"piton-lsp/backend/icode"
	"piton-lsp/piton"
)

const preface = `# Instruction reference

<!-- Generated from the instruction table by "go generate ./...". -->

"The stack" is the temporary stack, which holds operands and results. The Stack column shows it before and
after the instruction, with the top on the right. So "m:NAT n:NAT → m-n:NAT" pops two naturals, of which n is
the top one, and pushes their difference.

An instruction stops the run with an error unless the stack holds operands of the types shown, the stack has
room for the results, and the further precondition is met.

Words is the size of the compiled instruction, and Cost is the number of FM8502 instructions that it executes.
A † marks the instructions that the [micro-gypsy dialect](language.md#a-file-of-programs) allows.
`

// pages has, for each file, what makes its new text from the old.
var pages = map[string]func(old string) string{
	"instructions.md": func(string) string { return reference() },
	"prescheme.md":    withProcedures,
	"vlisp.md":        withStandardProcedures,
}

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: docgen FOLDER")
	}
	for name, update := range pages {
		path := filepath.Join(os.Args[1], name)
		old, err := os.ReadFile(path)
		if err != nil {
			log.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(update(string(old))), 0o644); err != nil {
			log.Fatal(err)
		}
	}
}

func reference() string {
	var page strings.Builder
	page.WriteString(preface)
	group := ""
	for op := range piton.Ops() {
		info := op.Info()
		if info.Group != group {
			group = info.Group
			fmt.Fprintf(&page, "\n## %s\n\n| Instruction | Stack | Meaning | Further precondition | Words | Cost |\n|---|---|---|---|---|---|\n", group)
		}
		name, meaning := "`"+op.Syntax()+"`", info.Doc
		if info.MicroGypsy {
			name += " †"
		}
		if info.Tests != nil {
			meaning += " Tests: `" + strings.ReplaceAll(strings.Trim(fmt.Sprint(info.Tests), "[]"), " ", "`, `") + "`."
		}
		size, cost := measure(op)
		fmt.Fprintf(&page, "| %s | `%s` | %s | %s | %s | %s |\n", name, strings.ReplaceAll(op.Picture(), "|", `\|`), meaning, cmp.Or(info.Requires, "none"), size, cost)
	}
	return page.String()
}

// measure compiles an instruction with each of its tests.
func measure(op piton.Op) (size, cost string) {
	var sizes, costs []int
	for _, test := range append([]piton.Test{piton.Zero}, op.Info().Tests...) {
		program := &piton.Program{Body: []piton.Instruction{{Op: op, Test: test}}, Cases: [][]int32{nil}}
		sizes = append(sizes, icode.BlockSize(program, 0))
		costs = append(costs, icode.Cost(&program.Body[0], -1), icode.Cost(&program.Body[0], +1))
	}
	size, cost = span(sizes), span(costs)
	if op == piton.JumpCase {
		size += ", and 2 a label"
	} else if op.Info().Control == piton.Calls {
		cost += ", and 2 + the callee's locals"
	}
	return size, cost
}

func span(values []int) string {
	if least, most := slices.Min(values), slices.Max(values); least != most {
		return fmt.Sprintf("%d to %d", least, most)
	}
	return fmt.Sprint(values[0])
}
