package to68000

import "slices"

// tidy removes the jumps and the code that the generator's simple patterns leave over.
func tidy(lines []line) []line {
	for range 2 {
		lines = shorten(dropUnreached(thread(lines)))
	}
	return shorten(dropUnreached(copyTests(lines)))
}

// condition returns a conditional branch's condition, such as "eq" for jeq. For any other line it
// returns "".
func (l line) condition() string {
	if l.op == "" || l.op[0] != 'j' || opposite[l.op[1:]] == "" {
		return ""
	}
	return l.op[1:]
}

func (l line) isJump() bool { return l.op == "jra" || l.condition() != "" }

func (l line) jumping(op, label string) line {
	return line{op: op, args: label, target: label, at: l.at}
}

// instructionsAt gives, for each label, the index of the first instruction after it.
func instructionsAt(lines []line) map[string]int {
	at := map[string]int{}
	next := len(lines)
	for i, l := range slices.Backward(lines) {
		if l.label == "" {
			next = i
		} else {
			at[l.label] = next
		}
	}
	return at
}

// thread sends a jump that lands on another straight to where that one goes. Most jumps go forward,
// so working backward finds each chain already shortened.
func thread(lines []line) []line {
	at := instructionsAt(lines)
	for i, l := range slices.Backward(lines) {
		next, ok := at[l.target]
		if ok && (l.isJump() || l.op == ".long") && next < len(lines) && lines[next].op == "jra" {
			lines[i] = l.jumping(l.op, lines[next].target)
		}
	}
	return lines
}

// dropUnreached drops the labels that nothing names, and the instructions that then nothing leads to.
func dropUnreached(lines []line) []line {
	named := map[string]bool{}
	for _, l := range lines {
		named[l.target] = true
	}
	kept := lines[:0]
	reached := true
	// A procedure that is entered only past its first test keeps its label, for the reader.
	var entry []line
	for _, l := range lines {
		reached = reached || l.label != "" && named[l.label]
		if l.heading != "" {
			entry = []line{l}
		}
		if reached {
			kept = append(kept, entry...)
			entry = nil
		}
		if reached && l.heading == "" && (l.label == "" || named[l.label]) {
			kept = append(kept, l)
		}
		reached = reached && l.op != "jra" && l.op != "jmp"
	}
	return kept
}

// shorten drops a jump to the next instruction, and turns a branch around a jump into the opposite branch.
func shorten(lines []line) []line {
	at := instructionsAt(lines)
	// leadsPast reports whether a label stands between a line and the instruction after it.
	leadsPast := func(i int, label string) bool {
		next, ok := at[label]
		return ok && i+1 < len(lines) && lines[i+1].label != "" && at[lines[i+1].label] == next
	}
	// kept can share the memory of lines, because it never grows past the line that is being read.
	kept := lines[:0]
	for i := 0; i < len(lines); i++ {
		l := lines[i]
		switch {
		case l.isJump() && leadsPast(i, l.target):
		case l.condition() != "" && i+1 < len(lines) && lines[i+1].op == "jra" && leadsPast(i+1, l.target):
			kept = append(kept, l.jumping("j"+opposite[l.condition()], lines[i+1].target))
			i++
		default:
			kept = append(kept, l)
		}
	}
	return kept
}

// copyTests replaces a jump to a short test by a copy of the test. A loop then takes one branch each
// time round, and not two.
func copyTests(lines []line) []line {
	at := instructionsAt(lines)
	out := make([]line, 0, len(lines)+len(lines)/4)
	// A copy of a test must be able to jump to just after the original's branch. after has the label to
	// put there, by the index of that branch.
	after := map[int]string{}
	copies := map[int][]line{}
	for i, l := range lines {
		start, ok := at[l.target]
		if l.op != "jra" || !ok {
			continue
		}
		end, ok := endOfTest(lines, start)
		if !ok {
			continue
		}
		branch := lines[end]
		if after[end] == "" {
			after[end] = l.target + ".tested"
		}
		copies[i] = slices.Clone(lines[start:end])
		// The path that leads back to this jump is the likely one, so it gets the single branch.
		if taken := at[branch.target]; end < i && (i < taken || taken <= end) {
			copies[i] = append(copies[i], branch.jumping("j"+opposite[branch.condition()], after[end]), l.jumping("jra", branch.target))
		} else {
			copies[i] = append(copies[i], branch, l.jumping("jra", after[end]))
		}
	}
	for i, l := range lines {
		if copies[i] != nil {
			out = append(out, copies[i]...)
			continue
		}
		out = append(out, l)
		if after[i] != "" {
			out = append(out, line{label: after[i], at: l.at})
		}
	}
	return out
}

// endOfTest returns the index of a conditional branch that follows start within a few plain instructions.
func endOfTest(lines []line, start int) (int, bool) {
	const longest = 10
	for i := start; i < min(start+longest, len(lines)); i++ {
		switch l := lines[i]; {
		case l.condition() != "":
			return i, true
		case l.label != "" || l.target != "" || l.op == "jmp":
			return 0, false
		}
	}
	return 0, false
}
