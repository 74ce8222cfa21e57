package testreport

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"strings"

	"piton-lsp/internal/output/report"
)

type junitCounts struct {
	Tests    int `xml:"tests,attr"`
	Failures int `xml:"failures,attr"`
	Errors   int `xml:"errors,attr"`
}

type junitSuite struct {
	Name string `xml:"name,attr"`
	junitCounts
	Cases []junitCase `xml:"testcase"`
}

type junitCase struct {
	Name    string        `xml:"name,attr"`
	Class   string        `xml:"classname,attr"`
	File    string        `xml:"file,attr"`
	Line    int           `xml:"line,attr"`
	Time    string        `xml:"time,attr"`
	Failure *junitProblem `xml:"failure"`
	Error   *junitProblem `xml:"error"`
}

type junitProblem struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

func (c *junitCounts) count(test junitCase) {
	c.Tests++
	if test.Failure != nil {
		c.Failures++
	} else if test.Error != nil {
		c.Errors++
	}
}

// WriteJUnit writes the summary as JUnit XML, with a suite for each file.
func (s Summary) WriteJUnit(w io.Writer) error {
	var root struct {
		XMLName xml.Name `xml:"testsuites"`
		junitCounts
		Suites []*junitSuite `xml:"testsuite"`
	}
	byFile := map[string]*junitSuite{}
	add := func(file string, test junitCase) {
		suite := byFile[file]
		if suite == nil {
			suite = &junitSuite{Name: file}
			byFile[file] = suite
			root.Suites = append(root.Suites, suite)
		}
		test.Class = file
		suite.Cases = append(suite.Cases, test)
		suite.count(test)
		root.count(test)
	}
	placed := func(at report.Place, message string) string {
		return fmt.Sprintf("%s:%d:%d: %s", at.File, at.Line, at.Column, message)
	}
	// Readers of JUnit know a test by its class and name, and many keep only the last of two that share
	// them. So a repeated name gets a number.
	uses := map[[2]string]int{}
	for _, test := range s.Tests {
		name, key := test.Name, [2]string{test.File, test.Name}
		uses[key]++
		if uses[key] > 1 {
			name = fmt.Sprintf("%s (%d)", name, uses[key])
		}
		c := junitCase{Name: name, File: test.File, Line: test.Line, Time: fmt.Sprintf("%.3f", test.seconds)}
		var lines []string
		for _, f := range test.Failures {
			lines = append(lines, placed(f.Place, f.Message))
			for _, note := range f.Related {
				lines = append(lines, "  "+placed(note.Place, note.Message))
			}
		}
		if !test.Passed {
			c.Failure = &junitProblem{test.Failures[0].Message, strings.Join(lines, "\n")}
		}
		add(test.File, c)
	}
	// An error goes in the suite of the file that it kept from being checked, even if it is in an included
	// one. Otherwise a reader would see nothing wrong with that file.
	for _, u := range s.Unchecked {
		for _, d := range u.Errors {
			add(u.File, junitCase{Name: fmt.Sprintf("%s at %d:%d", d.Code, d.Line, d.Column), File: d.File, Line: d.Line, Time: "0", Error: &junitProblem{d.Message, placed(d.Place, d.Message)}})
		}
		if len(u.Errors) == 0 {
			add(cmp.Or(u.File, "folders"), junitCase{Name: "not checked", File: u.File, Time: "0", Error: &junitProblem{u.Message, u.Message}})
		}
	}
	text, err := xml.MarshalIndent(root, "", "  ")
	if err == nil {
		_, err = fmt.Fprintf(w, "%s%s\n", xml.Header, text)
	}
	return err
}
