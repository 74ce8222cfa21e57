package idiom

import (
	"slices"
	"strings"
	"sync"

	"piton-lsp/piton"
	"piton-lsp/syntax/words"
)

var opcodes = sync.OnceValue(func() []string {
	names := []string{"DL"}
	for op := range piton.Ops() {
		names = append(names, op.String())
	}
	return names
})

// vocabulary holds the words that mean something in an opcode, here or elsewhere.
var vocabulary = sync.OnceValue(func() map[string]bool {
	known := map[string]bool{}
	names := slices.Concat(opcodes(), pushes, loads, stores, strings.Fields("BIT BYTE UINT CTRL CELL CALLER LOCALS"))
	for name := range families() {
		names = append(names, name)
	}
	for _, name := range names {
		for word := range strings.SplitSeq(name, "-") {
			known[word] = true
		}
	}
	return known
})

var unhyphenate = strings.NewReplacer("-", "", "_", "")

// Same returns the opcode that a name is but for its hyphens or a shortening, or "".
func Same(name string) string { return byLetters()[unhyphenate.Replace(name)] }

var byLetters = sync.OnceValue(func() map[string]string {
	names := map[string]string{}
	for _, opcode := range opcodes() {
		for _, short := range [][2]string{{"", ""}, {"-AND-", "-"}, {"-WITH-", "-"}, {"-OUT", ""}, {"-JUMP", "-JMP"}, {"STK", "STACK"}, {"BITV", "BV"}} {
			names[unhyphenate.Replace(strings.Replace(opcode, short[0], short[1], 1))] = opcode
		}
	}
	return names
})

// Respellings returns the opcodes from which a slip of the fingers could have made a name.
func Respellings(name string) []string {
	typed := strings.Split(strings.ReplaceAll(name, "_", "-"), "-")
	var found []string
	for _, opcode := range opcodes() {
		if strings.Count(opcode, "-") == len(typed)-1 && slices.EqualFunc(typed, strings.Split(opcode, "-"), couldBe) {
			found = append(found, opcode)
		}
	}
	return found
}

// couldBe reports whether a word is the meant one, or a slip for it that has no meaning of its own.
func couldBe(typed, meant string) bool {
	if typed == meant {
		return true
	}
	// Other languages make variants with a last letter, as in RETI and CALLZ.
	suffix, extends := strings.CutPrefix(typed, meant)
	if vocabulary()[typed] || extends && !strings.HasSuffix(meant, suffix) {
		return false
	}
	return words.Nearest(typed, slices.Values([]string{meant})) != ""
}
