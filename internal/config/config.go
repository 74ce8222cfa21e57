// Package config reads the lint settings that the command line and the server share.
package config

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
)

// FileName is the settings file. The nearest one in a source file's folder or above applies.
const FileName = ".piton-lsp.json"

// Severities says how grave each named code is.
type Severities = map[diag.Code]diag.Severity

// ParseLints checks settings such as {"unused-label": "off"}. It returns the valid ones even with an error.
func ParseLints(lints map[string]string) (Severities, error) {
	severities := Severities{}
	var problems []error
	for _, name := range slices.Sorted(maps.Keys(lints)) {
		code := diag.Code(name)
		switch severity, ok := diag.ParseSeverity(strings.ToLower(lints[name])); {
		case code.Severity() == 0:
			problems = append(problems, fmt.Errorf("no diagnostic has the code %q", name))
		case code.Severity() == diag.Error:
			problems = append(problems, fmt.Errorf("%s is an error, whose severity is fixed", name))
		case !ok || severity == diag.Error:
			problems = append(problems, fmt.Errorf("the severity of %s is warning, info, hint or off, not %q; only an improper state is an error", name, lints[name]))
		default:
			severities[code] = severity
		}
	}
	return severities, errors.Join(problems...)
}

// For returns the settings for a source file: those of its settings file, then the overrides.
// It returns the valid ones even with an error.
func For(path string, overrides Severities) (Severities, error) {
	severities, err := nearest(path)
	if severities == nil {
		return overrides, err
	}
	maps.Copy(severities, overrides)
	return severities, err
}

func nearest(path string) (Severities, error) {
	dir, err := filepath.Abs(path)
	for err == nil && dir != filepath.Dir(dir) {
		dir = filepath.Dir(dir)
		file, _, err := source.ReadFile(filepath.Join(dir, FileName))
		if err == nil {
			return parse(file)
		} else if !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, fs.ErrPermission) && !errors.Is(err, syscall.ENOTDIR) {
			return nil, err
		}
	}
	return nil, nil
}

func parse(file *source.File) (Severities, error) {
	var settings struct{ Lints map[string]string }
	if err := json.Unmarshal([]byte(file.Text), &settings); err != nil {
		at := 0
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			at = int(syntax.Offset) - 1
		}
		return nil, fmt.Errorf(`%v: %v; the form is {"lints": {"unused-label": "off"}}`, file.Span(max(at, 0), max(at, 0)), err)
	}
	severities, err := ParseLints(settings.Lints)
	if err != nil {
		err = fmt.Errorf("%s: %w", file.Name, err)
	}
	return severities, err
}
