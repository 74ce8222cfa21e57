// Package targetchoice reads and combines the flags, directives and settings that choose a processor.
// It knows the processors only by name, so that the command line and the server can use it.
package targetchoice

import (
	"fmt"
	"math/big"
	"strings"

	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/words"
)

// The names that users type.
const (
	FM8502Name = "fm8502"
	FM9001Name = "fm9001"
)

// Names lists the targets, the default first.
var Names = []string{FM8502Name, FM9001Name}

// A Choice says which processor to compile for. It has the fields of piton.Target, and no name of its
// own, so that each can be assigned to the other.
type Choice = struct {
	Name           string
	LoadAddress    int
	HasLoadAddress bool
}

// Combine fills in what a choice leaves open from weaker ones, the strongest first: a flag, then a
// directive, then a setting. Once FM8502 is chosen, the weaker load addresses do not count, since they
// were meant for FM9001.
func Combine(choices ...Choice) (combined Choice) {
	for _, choice := range choices {
		if !combined.HasLoadAddress && combined.Name != FM8502Name {
			combined.LoadAddress, combined.HasLoadAddress = choice.LoadAddress, choice.HasLoadAddress
		}
		if combined.Name == "" {
			combined.Name = choice.Name
		}
	}
	return combined
}

// Check refuses a load address for a processor that has none.
func Check(choice Choice) error {
	if choice.Name != FM9001Name && choice.LoadAddress != 0 {
		return fmt.Errorf("FM8502 loads only at address 0, not %d; a load address needs the target fm9001", choice.LoadAddress)
	}
	return nil
}

// SetName puts a name, in upper or lower case, into a choice.
func SetName(choice *Choice, name string) error {
	for _, known := range Names {
		if strings.EqualFold(name, known) {
			choice.Name = known
			return nil
		}
	}
	return fmt.Errorf("the target is %s, not %q", words.List(Names, "or"), words.Clip(name, 40))
}

// SetLoadAddress puts a number, in decimal or in hexadecimal after 0x or #x, into a choice.
func SetLoadAddress(choice *Choice, text string) error {
	// An address somewhat past the end of memory is let through, because CheckLoadable can say more
	// about it: which is the highest that fits.
	const mostBits = 62
	digits, base := strings.ToLower(text), 10
	if strings.HasPrefix(digits, "0x") || strings.HasPrefix(digits, "#x") {
		digits, base = digits[2:], 16
	}
	address, ok := new(big.Int).SetString(words.Clip(digits, 100), base)
	if !ok || address.Sign() < 0 || address.BitLen() > mostBits {
		return fmt.Errorf("the load address is a whole number from 0 up and below 2^32, not %s", words.Clip(text, 40))
	}
	choice.LoadAddress, choice.HasLoadAddress = int(address.Int64()), true
	return nil
}

// IsDirective reports whether a form is (:target …) or (:load-address …).
func IsDirective(form *sexp.Node) bool {
	return strings.EqualFold(form.Head(), ":target") || strings.EqualFold(form.Head(), ":load-address")
}

// ForFile returns the choice for a file in any of the languages, given its top-level forms, and what is
// wrong with its directives. They give way to a flag, and override a setting.
func ForFile(forms []sexp.Node, flag, setting Choice) (Choice, []diag.Diagnostic) {
	var written Choice
	var problems []diag.Diagnostic
	first := map[string]*sexp.Node{}
	report := func(form *sexp.Node, err error) {
		if err != nil && !form.HasBad() && form.Flags&sexp.Unclosed == 0 {
			problems = append(problems, diag.New(form.FirstLine(), diag.BadDirective, "%v", err))
		}
	}
	for i := range forms {
		form := &forms[i]
		if !IsDirective(form) {
			continue
		}
		word := strings.ToLower(form.Head())
		if earlier := first[word]; earlier != nil {
			report(form, fmt.Errorf("%s comes twice, first on line %d; delete one", word, earlier.Line()+1))
			continue
		}
		first[word] = form
		report(form, readDirective(&written, word, form))
	}
	// A setting covers many files, so its load address is for those of them that are compiled for FM9001.
	if Combine(flag, written, setting).Name != FM9001Name {
		setting = Choice{Name: setting.Name}
	}
	combined := Combine(flag, written, setting)
	if written.HasLoadAddress && !flag.HasLoadAddress && len(problems) == 0 {
		report(first[":load-address"], Check(combined))
	}
	return combined, problems
}

// Directives returns a proper file's directives as lines of text, or "" if it has none. A compiler
// adds them to the Piton that it generates, which then runs on the same processor as its source.
func Directives(forms []sexp.Node) string {
	written, _ := ForFile(forms, Choice{}, Choice{})
	text := ""
	if written.Name != "" {
		text += fmt.Sprintf("(:target %s)\n", strings.ToLower(written.Name))
	}
	if written.HasLoadAddress {
		text += fmt.Sprintf("(:load-address %d)\n", written.LoadAddress)
	}
	return text
}

func readDirective(choice *Choice, word string, form *sexp.Node) error {
	items := form.Items()
	switch {
	case len(items) != 2 || form.Tail() != nil:
		return fmt.Errorf("%s takes one value, as in (:target fm9001) (:load-address 4096)", word)
	case word == ":target":
		return SetName(choice, items[1].Brief())
	case items[1].Big() != nil:
		return SetLoadAddress(choice, items[1].Big().String())
	}
	return fmt.Errorf("the load address is a natural number without a tag; found %s", items[1].Brief())
}
