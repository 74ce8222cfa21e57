package vlisplang

import (
	"fmt"
	"strings"
	"testing"
)

func TestClausesAreCompletedWhereTheyCanStand(t *testing.T) {
	for text, want := range map[string]string{
		`(:test a (f) |)`:                 "(:input) (:output) (:fails) (:max-steps)",
		`(:test a (f) 1 (:input "") (|))`: ":output :fails :max-steps",
		`(:test a (f) (:output|))`:        ":input :output :fails :max-steps",
		`(:test a (|))`:                   "",
		`(:test a (f) (:output |))`:       "",
		`(:test a (f) (g (|)))`:           "",
		`(list a (f) (|))`:                "",
	} {
		var offered []string
		for _, item := range editorOf(strings.Replace(text, "|", "", 1)).Complete(strings.Index(text, "|")).Items {
			if strings.Contains(":input :output :fails :max-steps", item.Label) && item.Label[0] == ':' {
				offered = append(offered, item.Text)
			}
		}
		if got := strings.Join(offered, " "); got != want {
			t.Errorf("%s offers %q, want %q", text, got, want)
		}
	}
}

func TestClausesAreExplained(t *testing.T) {
	const text = `(:test a (car 1) (:fails "pair"))`
	d := editorOf(text)
	if hover, _ := d.Hover(strings.Index(text, "fails")); !strings.Contains(fmt.Sprint(hover), "expects the expression to fail") {
		t.Errorf("the hover is %v", hover)
	}
	if signature := d.Signature(strings.Index(text, "pair")); !strings.Contains(fmt.Sprint(signature), "(:fails string)") {
		t.Errorf("the signature is %v", signature)
	}
}
