package heapchart

import (
	"encoding/xml"
	"strings"
	"testing"
)

var twoCollections = Run{
	Start: Collection{Size: 1200}, End: Collection{Step: 3000, Before: 700, Kept: 700, Size: 1200}, Total: 2,
	Collections: []Collection{{1000, 1200, 100, 1200}, {2000, 1200, 600, 1200}},
}

func TestText(t *testing.T) {
	lines := twoCollections.Text()
	if want := "The heap: 2 collections, which kept up to 600 words; the half-space ends at 1200"; lines[0] != want {
		t.Errorf("the first line is %q", lines[0])
	}
	// Each row is 100 words: the first collection kept one row, and the second six.
	for row, want := range map[int]int{13: 43, 12: 22, 8: 22, 7: 0} {
		if got := strings.Count(lines[row], "█"); got != want {
			t.Errorf("row %d has %d kept cells, not %d:\n%s", row, got, want, strings.Join(lines, "\n"))
		}
	}
}

func TestSVG(t *testing.T) {
	for _, run := range []Run{twoCollections, {}} {
		var picture struct {
			Dots []struct{} `xml:"g>circle"`
		}
		text := run.SVG()
		if err := xml.Unmarshal([]byte(text), &picture); err != nil || len(picture.Dots) != len(run.Collections) || strings.Contains(text, "NaN") || strings.Contains(text, "%!") {
			t.Errorf("%d dots, %v, in %s", len(picture.Dots), err, text)
		}
	}
}
