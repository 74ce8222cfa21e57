package topiton

import (
	_ "embed"
	"regexp"
	"slices"
	"strings"
	"sync"
)

var (
	//go:embed runtime.piton
	runtimeText string
	//go:embed patterns.piton
	patternsText string
)

// A subroutine is a program of runtime.piton or patterns.piton, with the comment above it.
type subroutine struct {
	name, text     string
	callees, areas []string
}

// subroutines returns them in the files' order. Blank lines part them, and :data and :include are only for checking the files alone.
var subroutines = sync.OnceValue(func() []*subroutine {
	heading := regexp.MustCompile(`(?m)^\(([A-Z]\S*) `)
	call := regexp.MustCompile(`\(CALL ([^)]+)\)`)
	area := regexp.MustCompile(`(?:-GLOBAL |\(ADDR \()([^ )]+)`)
	var all []*subroutine
	for text := range strings.SplitSeq(strings.ReplaceAll(runtimeText+"\n"+patternsText, "\r\n", "\n"), "\n\n") {
		name := heading.FindStringSubmatch(text)
		if name == nil {
			continue
		}
		s := &subroutine{name: name[1], text: strings.TrimSpace(text)}
		for _, match := range call.FindAllStringSubmatch(text, -1) {
			s.callees = append(s.callees, match[1])
		}
		for _, match := range area.FindAllStringSubmatch(text, -1) {
			s.areas = append(s.areas, match[1])
		}
		all = append(all, s)
	}
	return all
})

// needSubroutine notes that the current expression needs a subroutine, and all that it uses.
func (a *assembler) needSubroutine(name string) {
	if _, known := a.firstCalls[name]; known {
		return
	}
	a.firstCalls[name] = a.at
	all := subroutines()
	s := all[slices.IndexFunc(all, func(s *subroutine) bool { return s.name == name })]
	for _, area := range s.areas {
		a.mention(area)
	}
	for _, callee := range s.callees {
		a.needSubroutine(callee)
	}
}

func (a *assembler) subroutinesUsed() []*subroutine {
	var used []*subroutine
	for _, s := range subroutines() {
		if _, ok := a.firstCalls[s.name]; ok {
			used = append(used, s)
		}
	}
	return used
}
