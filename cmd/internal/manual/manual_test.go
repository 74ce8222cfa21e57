package manual

import (
	"regexp"
	"strings"
	"testing"

	"piton-lsp/internal/frontend/registry"
)

func TestEveryTopicIsFoundAndItsReferencesLeadSomewhere(t *testing.T) {
	languages := registry.All()
	reference := regexp.MustCompile(`\(piton-lsp doc ([^\s)]+)\)`)
	for _, topic := range Topics(languages) {
		text := topic.Text()
		if _, body, _ := strings.Cut(text, "\n"); strings.TrimSpace(body) == "" {
			t.Errorf("the %s %s has no description: %q", topic.Kind, topic.Name, text)
		}
		if _, err := Find(languages, strings.ToLower(topic.Name)); err != nil {
			t.Errorf("%s: %v", topic.Name, err)
		}
		for _, match := range reference.FindAllStringSubmatch(text, -1) {
			if _, err := Find(languages, match[1]); err != nil {
				t.Errorf("%s refers to %s: %v", topic.Name, match[1], err)
			}
		}
	}
}

func TestSectionEndsAtItsPeerAndNotInCode(t *testing.T) {
	const want = "## A `b`\n```sh\n# remark\n```\n### C\n"
	if got := section("# Top\n"+want+"## D\n", "a-b"); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
