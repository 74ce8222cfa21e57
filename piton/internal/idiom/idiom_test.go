package idiom

import (
	"os"
	"strings"
	"testing"
)

func TestThePageShowsTheSubroutinesThatFixesAdd(t *testing.T) {
	page, err := os.ReadFile("../../../docs/idioms.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range []Subroutine{multiply, divide} {
		if !strings.Contains(strings.ReplaceAll(string(page), "\r", ""), strings.Replace(s.Text, Routine, s.Name, 1)) {
			t.Errorf("the page lacks %s", s.Name)
		}
	}
}

func TestNoForeignNameIsRespelledAsAnother(t *testing.T) {
	for name := range families() {
		for _, suffix := range []string{"", "-NAT", "-INT", "-BOOL", "-BITV", "-ADDR"} {
			for _, near := range Respellings(name + suffix) {
				if near != name+suffix {
					t.Errorf("%s%s is taken for %s", name, suffix, near)
				}
			}
		}
	}
}
