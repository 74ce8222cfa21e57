package topiton

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
)

// The data areas that are not the user's variables.
const (
	answerArea       = "ANSWER"
	statusArea       = "STATUS"
	outputArea       = "OUTPUT"
	outputLengthArea = "OUTPUT-LENGTH"
	outputSizeArea   = "OUTPUT-SIZE"
	inputArea        = "INPUT"
	inputNextArea    = "INPUT-NEXT"
	heapArea         = "HEAP"
	heapFreeArea     = "HEAP-FREE"
	heapSizeArea     = "HEAP-SIZE"
	stringsArea      = "STRINGS"
	integersArea     = "INTEGERS"
	integersSizeArea = "INTEGERS-SIZE"
	powersArea       = "POWERS-OF-TEN"
	// A scratch cell holds a value for a few instructions, and never while another expression is evaluated.
	intScratch     = "AN-INT"
	operandScratch = "AN-OPERAND"
	natScratch     = "A-NAT"
	addressScratch = "AN-ADDR"
)

var runtimeAreas = []string{
	answerArea, statusArea, outputArea, outputLengthArea, outputSizeArea, inputArea, inputNextArea,
	heapArea, heapFreeArea, heapSizeArea, stringsArea, integersArea, integersSizeArea, powersArea,
	intScratch, operandScratch, natScratch, addressScratch,
}

// mostIntegers bounds the table from NATs to INTs, which otherwise covers every address of the heap.
const mostIntegers = 1 << 20

// A stringTable is the area STRINGS: each literal's length, and then its bytes.
type stringTable struct {
	cells   []string
	offsets map[string]int
}

// pushString pushes a literal as -1 less its offset, which tells it from an address in the heap.
func (g *generator) pushString(text string) {
	t := &g.strings
	if _, known := t.offsets[text]; !known {
		t.offsets[text] = len(t.cells)
		t.cells = append(t.cells, nat(len(text)))
		for _, b := range []byte(text) {
			t.cells = append(t.cells, nat(b))
		}
	}
	g.pushInt(int64(-1 - t.offsets[text]))
	g.note(strconv.QuoteToASCII(text))
}

func nat[N byte | int | int64](n N) string { return fmt.Sprintf("(NAT %d)", n) }

func integer[N byte | int | int64](n N) string { return fmt.Sprintf("(INT %d)", n) }

func repeat(count int64, object string) string { return fmt.Sprintf("(:repeat %d %s)", count, object) }

// printData writes the areas that the code names. Any other would be reported as unused.
func (g *generator) printData(out *strings.Builder) {
	var entries []string
	area := func(name, comment string, objects ...string) {
		if !g.mentioned[name] {
			return
		}
		const perLine = 8
		var text strings.Builder
		if comment != "" {
			text.WriteString("; " + comment + "\n  ")
		}
		text.WriteString("(" + name)
		for i, object := range objects {
			text.WriteString(pick(i > 0 && i%perLine == 0, "\n   ", " "))
			text.WriteString(object)
		}
		entries = append(entries, text.String()+")")
	}
	if g.mentioned[inputNextArea] {
		g.mentioned[inputArea] = true
	}
	if g.mentioned[addressScratch] {
		g.mentioned[heapArea] = true
	}
	area(answerArea, "The answer, or the code given to err.", integer(0))
	area(statusArea, "0: no failure, 1: err, 2: no clause, 3: heap full, 4: output full, 5: operand out of range.", nat(0))
	// The stack analysis follows only the first cells closely, and these must be among them.
	area(intScratch, "", integer(0))
	area(operandScratch, "", integer(0))
	area(natScratch, "", nat(0))
	area(addressScratch, "", "(ADDR (HEAP . 0))")
	for _, c := range g.cells {
		area(c.name, "", c.initial)
	}
	outputBytes := int64(cmp.Or(g.options.OutputBytes, DefaultOutputBytes))
	area(outputArea, "The output is the first OUTPUT-LENGTH bytes.", repeat(outputBytes, nat(0)))
	area(outputLengthArea, "", nat(0))
	area(outputSizeArea, "", nat(outputBytes))
	area(inputArea, "The input's bytes, and then -1.", g.inputCells()...)
	area(inputNextArea, "", "(ADDR (INPUT . 0))")
	area(heapArea, "The vectors. A pointer is an index here.", repeat(g.heapWords, integer(0)))
	area(heapFreeArea, "", integer(g.Heap.Free))
	area(heapSizeArea, "", integer(g.heapWords))
	area(stringsArea, "Each string's length and bytes. The one at offset n is the INT -1-n.", g.stringCells()...)
	integers := min(max(g.heapWords, 2*(largestByte+1)), mostIntegers)
	area(integersArea, "The INT for each NAT, or -1 until it is needed.", g.integerCells(integers)...)
	area(integersSizeArea, "", nat(integers))
	area(powersArea, "", powersOfTen()...)
	if len(entries) > 0 {
		fmt.Fprintf(out, "\n(:data\n  %s)\n", strings.Join(entries, "\n  "))
	}
}

func (g *generator) inputCells() []string {
	var cells []string
	for _, b := range g.options.Input {
		cells = append(cells, integer(b))
	}
	return append(cells, integer(-1))
}

// stringCells has at least two, or the analysis would see that WRITE-LITERAL cannot take a step.
func (g *generator) stringCells() []string {
	cells := g.strings.cells
	for len(cells) < 2 {
		cells = append(cells, nat(0))
	}
	return cells
}

func (g *generator) integerCells(size int64) []string {
	_, converts := g.firstCalls["NAT-TO-INT"]
	_, looksUp := g.firstCalls["BYTE-TO-INT"]
	var cells []string
	for n := range pick(looksUp, largestByte, g.largestLookup) + 1 {
		cells = append(cells, integer(n))
	}
	if converts {
		cells = append(cells, repeat(size-int64(len(cells)), integer(-1)))
	}
	return cells
}

func powersOfTen() []string {
	var cells []string
	for power := int64(1); power <= 1e9; power *= 10 {
		cells = append(cells, nat(power))
	}
	return cells
}
