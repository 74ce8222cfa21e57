// Package manual finds what "piton-lsp doc" prints: the pages of docs/, the diagnostic codes that
// one of them describes, and each language's own names. Start with Topics, and search them with Find.
package manual

import (
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"piton-lsp/docs"
	"piton-lsp/internal/language"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/words"
)

// The kinds of topic that belong to no language.
const (
	PageKind       = "page"
	SectionKind    = "section"
	diagnosticKind = "diagnostic code"
)

// A Topic is one thing that can be looked up.
type Topic struct {
	Kind, Name string
	// Language is the ID of the language that has the name, if one does. Title is a page's.
	Language, Title string
	Text            func() string

	aliases []string
}

// Topics returns the pages, then the languages' names, then the diagnostic codes.
func Topics(languages []language.Language) []Topic {
	var topics []Topic
	files, _ := fs.Glob(docs.Pages(), "*.md") // the pattern is well formed
	for _, file := range files {
		name := strings.TrimSuffix(file, ".md")
		title, _, _ := strings.Cut(page(name), "\n")
		text := func() string { return forTerminal(name, page(name)) }
		topics = append(topics, Topic{Kind: PageKind, Name: name, Title: strings.TrimPrefix(title, "# "), Text: text})
	}
	for _, lang := range languages {
		reference, ok := lang.(language.Reference)
		if !ok {
			continue
		}
		for _, entry := range reference.Entries() {
			text := func() string { return entry.Describe().Plain() }
			topics = append(topics, Topic{Kind: entry.Kind, Name: entry.Name, Language: lang.Info().ID, Text: text, aliases: entry.Aliases})
		}
	}
	for _, code := range diag.Codes() {
		text := func() string {
			_, body, _ := strings.Cut(section(page("diagnostics"), string(code)), "\n")
			return fmt.Sprintf("%s (%v)\n%s", code, code.Severity(), forTerminal("diagnostics", body))
		}
		topics = append(topics, Topic{Kind: diagnosticKind, Name: string(code), Text: text})
	}
	return topics
}

// Find returns the topics with a name, in any letter case. The name may be written as it is met:
// (ADD-NAT), [unused-label], docs/testing.md, or command-line#limits for a section.
// A word that is no name finds the sections that have it in a heading or in a defined term.
// The error for an unknown name says what may have been meant.
func Find(languages []language.Language, name string) ([]Topic, error) {
	name = strings.Trim(name, "()[] \t")
	pageName, anchor, inPage := strings.Cut(strings.ToLower(name), "#")
	pageName = strings.TrimSuffix(path.Base(pageName), ".md")
	if inPage && page(pageName) != "" {
		if section(page(pageName), anchor) == "" {
			return nil, fmt.Errorf("the page %s has no section %s; piton-lsp doc %[1]s prints it whole", pageName, words.Clip(anchor, 80))
		}
		return []Topic{sectionTopic(pageName, anchor)}, nil
	}
	topics := Topics(languages)
	isName := func(other string) bool { return strings.EqualFold(other, name) }
	var found []Topic
	for _, topic := range topics {
		if isName(topic.Name) || slices.ContainsFunc(topic.aliases, isName) || topic.Kind == PageKind && topic.Name == pageName {
			found = append(found, topic)
		}
	}
	if len(found) == 0 {
		found = sectionsAbout(topics, name)
	}
	if len(found) == 0 {
		return nil, fmt.Errorf("%s\npiton-lsp doc lists every name", advise(languages, topics, name))
	}
	return found, nil
}

// advise helps with a name that no topic has.
func advise(languages []language.Language, topics []Topic, name string) string {
	for _, lang := range languages {
		if reference, ok := lang.(language.Reference); ok {
			if advice := reference.Advise(name); advice != "" {
				return advice
			}
		}
	}
	unknown := fmt.Sprintf("nothing is named %q", words.Clip(name, 80))
	wanted := letters(name)
	spellings := map[string][]string{}
	var all, containing []string
	for _, topic := range topics {
		key := letters(topic.Name)
		// A name such as < has no letters to compare.
		if key == "" {
			continue
		}
		spellings[key] = append(spellings[key], topic.Name)
		if len(wanted) >= 3 && strings.Contains(key, wanted) {
			containing = append(containing, topic.Name)
		}
		// A language judges for itself which of its plain names are near: a look-alike may mean something else.
		if topic.Language == "" || strings.Contains(topic.Name, "_") {
			all = append(all, key)
		}
	}
	near := spellings[wanted]
	if near == nil {
		near = containing
	}
	if near == nil {
		near = spellings[words.Nearest(wanted, slices.Values(all))]
	}
	const shown = 8
	switch {
	case len(near) == 0:
		return unknown
	case len(near) > shown:
		return fmt.Sprintf("%s; it is part of %s and %d more", unknown, strings.Join(near[:shown], ", "), len(near)-shown)
	}
	return fmt.Sprintf("%s; did you mean %s?", unknown, words.List(slices.Compact(near), "or"))
}

// letters returns a name in upper case without its punctuation, which is easy to lose in a shell.
func letters(name string) string {
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune("-_<>{} ", r) {
			return -1
		}
		return r
	}, strings.ToUpper(name))
}
