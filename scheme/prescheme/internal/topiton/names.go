package topiton

import (
	"strconv"
	"strings"
)

// A namespace gives out legal Piton names, each once. It maps a name to the last number put after it.
type namespace map[string]int

func newNamespace(reserved ...string) namespace {
	names := namespace{"NIL": 1, "PC": 1}
	for _, name := range reserved {
		names[name] = 1
	}
	return names
}

func (names namespace) fresh(wish string) string {
	base := legalName(wish)
	name := base
	for names[name] > 0 {
		names[base]++
		name = base + "-" + strconv.Itoa(names[base])
	}
	names[name] = 1
	return name
}

// legalName keeps what Piton allows of a name: *sp* becomes SP*, and push! becomes PUSH.
func legalName(name string) string {
	isLetter := func(r rune) bool { return 'A' <= r && r <= 'Z' }
	name = strings.Map(func(r rune) rune {
		switch {
		case isLetter(r) || strings.ContainsRune("0123456789$^&*_-+=~?<>", r):
			return r
		case r == '!':
			return -1
		}
		return '-'
	}, strings.ToUpper(strings.TrimLeft(name, "*%")))
	if name == "" || !isLetter(rune(name[0])) {
		return "X" + name
	}
	return name
}
