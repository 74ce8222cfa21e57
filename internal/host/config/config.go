// Package config reads the settings that the command line and the server share.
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
	"piton-lsp/syntax/words"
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
func For(view source.Files, path string, overrides Severities) (Severities, error) {
	file, err := find(view, path)
	if file == nil {
		return overrides, err
	}
	return merge(file, overrides)
}

// ForEditor is For, but also gives an error for keys that mean nothing in the settings file. Such a
// file is still valid, so that is for an editor to mention, and no reason to refuse it.
func ForEditor(view source.Files, path string, overrides Severities) (Severities, error) {
	file, err := find(view, path)
	if file == nil {
		return overrides, err
	}
	severities, err := merge(file, overrides)
	if err != nil {
		return severities, err
	}
	return severities, unused(file)
}

func merge(file *source.File, overrides Severities) (Severities, error) {
	severities, err := parse(file)
	if severities == nil {
		return overrides, err
	}
	maps.Copy(severities, overrides)
	return severities, err
}

// Candidates returns the places where a source file's settings may be, the nearest first.
func Candidates(path string) []string {
	var paths []string
	dir, err := filepath.Abs(path)
	for err == nil && dir != filepath.Dir(dir) {
		dir = filepath.Dir(dir)
		paths = append(paths, filepath.Join(dir, FileName))
	}
	return paths
}

// find returns the settings file of a source file, or nil.
func find(view source.Files, path string) (*source.File, error) {
	for _, candidate := range Candidates(path) {
		file, err := view.ReadFile(candidate)
		if !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, fs.ErrPermission) && !errors.Is(err, syscall.ENOTDIR) {
			return file, err
		}
	}
	return nil, nil
}

func unused(file *source.File) error {
	var settings map[string]any
	if json.Unmarshal([]byte(file.Text), &settings) != nil {
		return nil
	}
	maps.DeleteFunc(settings, func(key string, _ any) bool {
		return slices.Contains([]string{"lints", "target", "loadaddress"}, strings.ToLower(key)) || strings.HasPrefix(key, "$")
	})
	if len(settings) == 0 {
		return nil
	}
	keys := words.Clip(strings.Join(slices.Sorted(maps.Keys(settings)), ", "), 200)
	return fmt.Errorf(`%s: ignoring %s; this file takes only "lints", "target" and "loadAddress", and the other settings are the editor's`, file.Name, keys)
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
