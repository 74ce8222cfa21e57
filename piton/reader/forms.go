package reader

import (
	"path/filepath"
	"slices"
	"strings"

	"piton-lsp/piton"
	"piton-lsp/syntax/sexp"
)

// events are the heads of the top-level forms of an Nqthm event file.
var events = []string{
	"DEFN", "PROVE-LEMMA", "LEMMA", "DISABLE", "ENABLE", "NOTE-LIB", "MAKE-LIB", "BOOT-STRAP", "ADD-SHELL",
	"ADD-AXIOM", "AXIOM", "CONSTRAIN", "DCL", "DEFTHEORY", "DISABLE-THEORY", "ENABLE-THEORY", "TOGGLE",
	"TOGGLE-DEFINED-FUNCTIONS", "FUNCTIONALLY-INSTANTIATE", "SET-STATUS", "COMMENT", "COMPILE-UNCOMPILED-DEFNS",
	"SETQ", "DEFMACRO", "DEFUN", "PROVEALL", "DO-EVENTS", "UBT",
}

// IsEvent reports whether a top-level form is for Nqthm, and not a part of Piton. In an event
// file that is anything not clearly Piton. Elsewhere a program may be named like an event.
func IsEvent(form *sexp.Node) bool {
	head := form.Head()
	if IsEventFile(form.File.Name) {
		return !strings.HasPrefix(head, ":") && !IsStateTerm(form) && !LooksLikeProgram(form.Unquoted())
	}
	return slices.Contains(events, head) && !LooksLikeProgram(form)
}

// IsStateTerm reports whether a top-level form is a call of P-STATE.
func IsStateTerm(form *sexp.Node) bool { return form.Head() == "P-STATE" && !LooksLikeProgram(form) }

func startsInstruction(head string) bool { return head == "DL" || piton.OpNamed(head) != piton.Invalid }

// LooksLikeProgram reports whether a datum is meant as a program, proper or not: a name, two
// lists, and then mostly instructions.
func LooksLikeProgram(node *sexp.Node) bool {
	items := node.Items()
	if len(items) < 4 || node.Head() == "" {
		return false
	}
	for _, list := range items[1:3] {
		if list.Kind == sexp.Number || list.Kind == sexp.Symbol && !list.IsNil() {
			return false
		}
	}
	instructions, others := 0, 0
	for i := range items[3:] {
		if item := &items[3+i]; startsInstruction(item.Head()) {
			instructions++
		} else if item.Kind != sexp.Bad {
			others++
		}
	}
	return instructions > 0 && instructions >= others
}

// IsEventFile reports whether a path has the extension of an Nqthm event file.
func IsEventFile(path string) bool { return strings.EqualFold(filepath.Ext(path), ".events") }
