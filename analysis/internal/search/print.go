package search

import (
	"fmt"
	"iter"
	"slices"
	"strings"
	"unicode"

	"piton-lsp/piton"
	"piton-lsp/syntax/words"
)

func (s *search) counterexample(testNames []string) *Counterexample {
	f := s.found
	name := s.testName(testNames)
	call := s.callText()
	test := "(:test " + name
	if areas := s.areasToWrite(); len(areas) > 0 {
		test += "\n  (:data " + strings.Join(areas, "\n"+dataIndent) + ")"
	}
	test += "\n  (:call " + call + "))"
	// The reader folds only ASCII's letters.
	if !strings.ContainsFunc(test, func(r rune) bool { return r > unicode.MaxASCII }) {
		test = words.InCaseOf(s.contract.NameSpan.Text(), test)
	}
	message := f.message
	if f.needsRoom {
		message += "; the run gets this far only with larger stack limits than the file's"
	}
	return &Counterexample{Test: test, Name: name, Call: call, At: f.at, Span: s.state.Instruction(f.at).Span(), Message: message}
}

func (s *search) callText() string {
	call := s.contract.Name
	for _, o := range s.found.input.takes {
		call += " " + s.found.state.Format(o)
	}
	return call
}

// inputText gives the failing input on one line: the call, and the areas that it needs.
func (s *search) inputText() string {
	const longest = 300
	text := s.callText()
	if areas := s.areasToWrite(); len(areas) > 0 {
		text += " with " + strings.Join(strings.Fields(strings.Join(areas, " and ")), " ")
	}
	return words.Clip(text, longest)
}

// testName avoids the given names, and any that the contract's file mentions.
func (s *search) testName(taken []string) string {
	text := strings.ToUpper(s.contract.Span.File.Text)
	return freeName(s.contract.Name+"-COUNTEREXAMPLE", func(name string) bool {
		return slices.Contains(taken, name) || strings.Contains(text, name)
	})
}

// dataIndent reaches the column of a test's first data area.
const dataIndent = "         "

// areasToWrite returns the text of the file's areas that the input changes, and of the new ones that it reaches.
func (s *search) areasToWrite() (texts []string) {
	in := s.found.input
	needed := make([]bool, len(in.areas))
	var reach func(objects []piton.Object)
	reach = func(objects []piton.Object) {
		for _, o := range objects {
			if o.Type == piton.Addr && !needed[o.Ref] {
				needed[o.Ref] = true
				reach(in.areas[o.Ref].cells)
			}
		}
	}
	reach(in.takes)
	for index := range s.state.Areas {
		needed[index] = true
		reach(in.areas[index].cells)
	}
	for index, a := range in.areas {
		if needed[index] && a.cells != nil {
			texts = append(texts, s.areaText(a))
		}
	}
	return texts
}

func (s *search) areaText(a area) string {
	const width, longestPlain = 100, 3
	var items []string
	for start, end := range stretches(a.cells) {
		text := s.found.state.Format(a.cells[start])
		if end-start > longestPlain {
			items = append(items, fmt.Sprintf("(:repeat %d %s)", end-start, text))
		} else {
			items = append(items, slices.Repeat([]string{text}, end-start)...)
		}
	}
	var text strings.Builder
	text.WriteString("(" + a.name)
	margin := len(dataIndent) + len([]rune(text.String()))
	column := margin
	for _, item := range items {
		if column > margin && column+len(item) >= width {
			text.WriteString("\n" + strings.Repeat(" ", margin))
			column = margin
		}
		text.WriteString(" " + item)
		column += 1 + len(item)
	}
	return text.String() + ")"
}

// stretches yields the start and the end of each run of equal cells.
func stretches(cells []piton.Object) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		start := 0
		for end := 1; end <= len(cells); end++ {
			if end < len(cells) && cells[end].Equal(cells[start]) {
				continue
			}
			if !yield(start, end) {
				return
			}
			start = end
		}
	}
}
