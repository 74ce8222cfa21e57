package reader

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// lookalikes maps what typesetting and scanning put in place of ASCII to what was meant.
var lookalikes = func() map[rune]string {
	table := map[rune]string{}
	for meant, pasted := range map[string]string{
		"'": "‘’‛′´ʼ", `"`: "“”„‟″", "-": "−–—‐‑‒―", ".": "·•⋅∙", "*": "∗⁎", "": "\u00AD\u200B\u200C\u200D\u2060",
		"A": "АΑ", "B": "ВΒ", "C": "СϹ", "E": "ЕΕ", "H": "НΗ", "I": "ІΙ", "J": "Ј", "K": "КΚ", "M": "МΜ", "N": "Ν",
		"O": "ОΟ", "P": "РΡ", "S": "Ѕ", "T": "ТΤ", "X": "ХΧ", "Y": "УΥ", "Z": "Ζ",
		"a": "аα", "b": "в", "c": "с", "e": "е", "h": "н", "i": "іı", "j": "ј", "k": "к", "m": "м", "o": "оο",
		"p": "рρ", "s": "ѕ", "t": "т", "v": "ν", "x": "х", "y": "у",
	} {
		for _, r := range pasted {
			table[r] = meant
		}
	}
	return table
}()

// meantBy returns the ASCII that r probably stands for.
func meantBy(r rune) (string, bool) {
	if meant, ok := lookalikes[r]; ok {
		return meant, true
	}
	// Compatibility forms cover ligatures, full-width and mathematical letters.
	meant := norm.NFKC.String(string(r))
	return meant, !strings.ContainsFunc(meant, func(r rune) bool { return r > '~' || r <= ' ' })
}

// unpaste returns a word with its look-alike characters replaced, and the first of them.
// A word in another script is left alone, although some of its letters resemble ASCII.
func unpaste(word string) (meant string, culprit rune, ok bool) {
	var out strings.Builder
	letters, foreign := 0, 0
	for _, r := range word {
		if unicode.IsLetter(r) {
			letters++
		}
		if r < utf8.RuneSelf {
			out.WriteRune(r)
			continue
		}
		ascii, ok := meantBy(r)
		if !ok {
			return "", 0, false
		}
		if unicode.In(r, unicode.Cyrillic, unicode.Greek) {
			foreign++
		}
		if culprit == 0 {
			culprit = r
		}
		out.WriteString(ascii)
	}
	return out.String(), culprit, culprit != 0 && (foreign < letters || foreign <= 3)
}

// describe names a pasted character and what it stands for.
func describe(r rune) string {
	meant, _ := meantBy(r)
	kind := "look-alike character"
	switch {
	case meant == "":
		return fmt.Sprintf("invisible character U+%04X", r)
	case meant == "'" || meant == `"`:
		kind = "curly quote"
	case r == '−':
		kind = "Unicode minus sign"
	case meant == "-":
		kind = "Unicode dash"
	case len(meant) > 1:
		kind = "ligature"
	case unicode.Is(unicode.Cyrillic, r):
		kind = "look-alike Cyrillic letter"
	case unicode.Is(unicode.Greek, r):
		kind = "look-alike Greek letter"
	}
	return fmt.Sprintf("%s %c (U+%04X) in place of ASCII %s", kind, r, r, meant)
}
