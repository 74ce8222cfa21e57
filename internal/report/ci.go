package report

import (
	"fmt"
	"io"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
)

type object = map[string]any

// NewSARIF converts a check to SARIF 2.1.0.
func NewSARIF(check Check, version string) any {
	var codes []string
	rules, results := []object{}, []object{}
	for _, d := range check.Diagnostics {
		if !slices.Contains(codes, d.Code) {
			codes, rules = append(codes, d.Code), append(rules, object{"id": d.Code})
		}
		related := []object{}
		for i, note := range d.Related {
			related = append(related, object{"id": i, "physicalLocation": physicalLocation(note.Place), "message": sarifMessage(note.Message)})
		}
		results = append(results, object{
			"ruleId": d.Code, "ruleIndex": slices.Index(codes, d.Code), "level": level(d, "note"), "message": sarifMessage(d.Message),
			"locations": []object{{"physicalLocation": physicalLocation(d.Place)}}, "relatedLocations": related,
		})
	}
	return object{
		"$schema": "https://json.schemastore.org/sarif-2.1.0.json",
		"version": "2.1.0",
		"runs": []object{{
			"tool":       object{"driver": object{"name": "piton-lsp", "version": version, "rules": rules}},
			"columnKind": "unicodeCodePoints",
			"results":    results,
		}},
	}
}

// sarifMessage escapes what SARIF would take for a link or a placeholder.
func sarifMessage(text string) object {
	return object{"text": strings.NewReplacer("[", `\[`, "]", `\]`, "{", "{{", "}", "}}").Replace(text)}
}

// level returns the severity in a format that has one name for all below a warning.
func level(d Diagnostic, lowest string) string {
	if d.Severity == "error" || d.Severity == "warning" {
		return d.Severity
	}
	return lowest
}

func physicalLocation(p Place) object {
	location := url.URL{Path: filepath.ToSlash(p.File)}
	if filepath.IsAbs(p.File) {
		location.Scheme, location.Path = "file", "/"+strings.TrimPrefix(location.Path, "/")
	}
	return object{
		"artifactLocation": object{"uri": location.String()},
		"region":           object{"startLine": p.Line, "startColumn": p.Column, "endLine": p.EndLine, "endColumn": p.EndColumn},
	}
}

// WriteAnnotations prints a check as GitHub workflow commands.
func WriteAnnotations(w io.Writer, check Check) error {
	escapes := []string{"%", "%25", "\r", "%0D", "\n", "%0A"}
	data, property := strings.NewReplacer(escapes...), strings.NewReplacer(append(escapes, ":", "%3A", ",", "%2C")...)
	for _, d := range check.Diagnostics {
		_, err := fmt.Fprintf(w, "::%s file=%s,line=%d,col=%d,endLine=%d,endColumn=%d,title=%s::%s\n", level(d, "notice"),
			property.Replace(filepath.ToSlash(d.File)), d.Line, d.Column, d.EndLine, d.EndColumn, d.Code, data.Replace(d.Message))
		if err != nil {
			return err
		}
	}
	return nil
}
