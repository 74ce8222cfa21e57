package manual

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// definedTerm matches a term where the manual defines it, in bold or in italics.
var definedTerm = regexp.MustCompile(`(?:^|[\s(])\*{1,2}(\pL[\pL\d '-]*)[.:]?\*`)

// sectionsAbout returns the sections whose heading is a phrase. If there are none, it returns those
// that have the phrase in their heading, and then those that have it in a term that they define.
func sectionsAbout(topics []Topic, phrase string) []Topic {
	wanted := singularWords(phrase)
	if strings.TrimSpace(wanted) == "" {
		return nil
	}
	hasPhrase := func(text string) bool { return strings.Contains(singularWords(text), wanted) }
	var exact, inHeading, inTerm []Topic
	for _, topic := range topics {
		if topic.Kind != PageKind {
			continue
		}
		for _, h := range headingsOf(page(topic.Name)) {
			switch {
			case singularWords(h.title) == wanted:
				exact = append(exact, sectionTopic(topic.Name, anchorOf(h.title)))
			case hasPhrase(h.title):
				inHeading = append(inHeading, sectionTopic(topic.Name, anchorOf(h.title)))
			case slices.ContainsFunc(h.terms, hasPhrase):
				inTerm = append(inTerm, sectionTopic(topic.Name, anchorOf(h.title)))
			}
		}
	}
	if len(exact) > 0 {
		return exact
	}
	return append(inHeading, inTerm...)
}

func sectionTopic(pageName, anchor string) Topic {
	text := func() string { return forTerminal(pageName, section(page(pageName), anchor)) }
	return Topic{Kind: SectionKind, Name: pageName + "#" + anchor, Text: text}
}

// A heading has the terms that are defined between it and the next.
type heading struct {
	title string
	terms []string
}

func headingsOf(text string) []heading {
	var headings []heading
	fenced := false
	for line := range strings.Lines(text) {
		fenced = fenced != strings.HasPrefix(line, "```")
		title := strings.TrimLeft(line, "#")
		switch {
		case fenced:
		case title != line && strings.HasPrefix(title, " "):
			headings = append(headings, heading{title: title})
		case len(headings) > 0:
			last := &headings[len(headings)-1]
			for _, match := range definedTerm.FindAllStringSubmatch(line, -1) {
				last.terms = append(last.terms, match[1])
			}
		}
	}
	return headings
}

// singularWords returns a text's words in lower case and without a final s. There is a space on
// each side of each, so that only whole words match.
func singularWords(text string) string {
	all := strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	for i, word := range all {
		all[i] = strings.TrimSuffix(word, "s")
	}
	return " " + strings.Join(all, " ") + " "
}
