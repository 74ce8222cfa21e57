// Package machine runs a processor one instruction at a time, for a user who wants to watch it.
// Trace prints each instruction, and Force goes on where the Piton interpreter has failed.
package machine

import (
	"context"
	"fmt"
	"io"
	"strings"

	"piton-lsp/internal/shared/target"
	"piton-lsp/syntax/words"
)

// instructionsPerCheck is how often a run looks at its context.
const instructionsPerCheck = 1024

// A Describer returns the i-code at an address and, if a block starts there, its heading.
type Describer func(address uint32) (icode, heading string)

// Trace runs an image for count instructions, and writes a line for each: its number and address,
// its i-code, its assembly form and what it changed. Describe is nil for an image without a source.
// Trace returns how many ran. A fault ends it without an error, which is the context's or the writer's.
func Trace(ctx context.Context, image target.Image, count uint64, describe Describer, w io.Writer) (done uint64, err error) {
	cpu := image.Target.NewCPU(image)
	for ; done < count; done++ {
		if done%instructionsPerCheck == 0 && ctx.Err() != nil {
			return done, ctx.Err()
		}
		before := cpu.Image()
		at := before.PC()
		word := before.Word(at)
		address, stores := cpu.NextStore()
		if fault := cpu.Step(); fault != nil {
			break
		}
		changed := changes(before, cpu.Image())
		if stores {
			changed = append(changed, fmt.Sprintf("[%d]=%d", address, cpu.Image().Word(address)))
		}
		code, heading := fmt.Sprintf("#x%08X", word), ""
		if describe != nil {
			code, heading = describe(at)
			code = fmt.Sprintf("%-24s", words.Printable(code))
		}
		if heading != "" {
			heading = "; " + words.Printable(heading) + "\n"
		}
		line := fmt.Sprintf("%s%7d  %5d  %s  %-28s  %s", heading, done+1, at, code, image.Target.Disassemble(word), strings.Join(changed, " "))
		if _, err := fmt.Fprintln(w, strings.TrimRight(line, " ")); err != nil {
			return done, err
		}
	}
	return done, nil
}

// changes lists the registers and flags that differ. The pc is left out where it only moved on by one word.
func changes(before, after target.Image) []string {
	var changed []string
	before.Registers[before.Target.PC()]++
	for i, name := range before.Target.RegisterNames() {
		if before.Registers[i] != after.Registers[i] {
			changed = append(changed, fmt.Sprintf("%s=%d", name, after.Registers[i]))
		}
	}
	flag := func(name string, was, is bool) {
		if is && !was {
			changed = append(changed, name+"=1")
		} else if was && !is {
			changed = append(changed, name+"=0")
		}
	}
	flag("C", before.Flags.C, after.Flags.C)
	flag("V", before.Flags.V, after.Flags.V)
	flag("N", before.Flags.N, after.Flags.N)
	flag("Z", before.Flags.Z, after.Flags.Z)
	return changed
}
