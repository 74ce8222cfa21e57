package report

import (
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"piton-lsp/syntax/source"
)

type object = map[string]any

// workingFolder is the id of the base that relative URIs have.
const workingFolder = "%SRCROOT%"

// NewSARIF converts a check to SARIF 2.1.0.
func NewSARIF(check Check, version string) any {
	var codes []string
	rules, results := []object{}, []object{}
	for _, d := range check.Diagnostics {
		if !slices.Contains(codes, d.Code) {
			codes = append(codes, d.Code)
			rules = append(rules, object{"id": d.Code})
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
	base := strings.TrimSuffix(fileURI(source.RealPath(".")), "/") + "/"
	return object{
		"$schema": "https://json.schemastore.org/sarif-2.1.0.json",
		"version": "2.1.0",
		"runs": []object{{
			"tool":               object{"driver": object{"name": "piton-lsp", "version": version, "rules": rules}},
			"invocations":        []object{invocation(check)},
			"originalUriBaseIds": object{workingFolder: object{"uri": base}},
			"columnKind":         "unicodeCodePoints",
			// SARIF's default lacks the lone CR. The first that matches counts, so CR LF leads.
			"newlineSequences": []string{"\r\n", "\n", "\r"},
			"results":          results,
		}},
	}
}

// invocation says what the results leave out.
func invocation(check Check) object {
	notifications := []object{}
	for _, unread := range check.Unread {
		notification := object{"level": "error", "message": sarifMessage(unread.Message)}
		if unread.File != "" {
			notification["locations"] = []object{{"physicalLocation": object{"artifactLocation": artifactLocation(unread.File)}}}
		}
		notifications = append(notifications, notification)
	}
	if check.Omitted > 0 {
		notifications = append(notifications, object{"level": "warning", "message": sarifMessage(check.omission())})
	}
	return object{"executionSuccessful": len(check.Unread) == 0, "toolExecutionNotifications": notifications}
}

// sarifMessage escapes what SARIF would take for a link or a placeholder.
func sarifMessage(text string) object {
	return object{"text": strings.NewReplacer("[", `\[`, "]", `\]`, "{", "{{", "}", "}}").Replace(text)}
}

func physicalLocation(p Place) object {
	return object{
		"artifactLocation": artifactLocation(p.File),
		"region":           object{"startLine": p.Line, "startColumn": p.Column, "endLine": p.EndLine, "endColumn": p.EndColumn},
	}
}

// artifactLocation gives a relative path inside the working folder a relative URI, and any other an
// absolute one, so that none has a "..".
func artifactLocation(path string) object {
	switch {
	case path == "<stdin>" || path == "-":
		return object{"uri": "file:///dev/stdin", "description": sarifMessage("standard input")}
	case filepath.IsAbs(path):
		return object{"uri": fileURI(filepath.Clean(path))}
	case !filepath.IsLocal(path):
		return object{"uri": fileURI(source.RealPath(path))}
	}
	relative := url.URL{Path: filepath.ToSlash(filepath.Clean(path))}
	// What stands before a colon would be read as a scheme.
	return object{"uri": strings.ReplaceAll(relative.EscapedPath(), ":", "%3A"), "uriBaseId": workingFolder}
}

func fileURI(absolute string) string {
	location := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/")}
	return location.String()
}
