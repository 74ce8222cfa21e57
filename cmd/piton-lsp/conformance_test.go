package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"piton-lsp/internal/testsupport/conformance"
)

func decode(t *testing.T, data []byte) map[string]any {
	t.Helper()
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	var value map[string]any
	if err := decoder.Decode(&value); err != nil {
		t.Fatalf("not JSON: %v: %.200s", err, data)
	}
	return value
}

func ask(t *testing.T, input string, args ...string) map[string]any {
	t.Helper()
	var stdout, stderr bytes.Buffer
	run(t.Context(), append(args, "--json"), strings.NewReader(input), &stdout, &stderr)
	return decode(t, stdout.Bytes())
}

// difference returns the first place where got lacks something of want.
func difference(want, got any, path string) string {
	switch want := want.(type) {
	case map[string]any:
		object, _ := got.(map[string]any)
		for key := range want {
			if d := difference(want[key], object[key], path+"."+key); d != "" {
				return d
			}
		}
		return ""
	case []any:
		if list, ok := got.([]any); ok && len(list) == len(want) {
			for i := range want {
				if d := difference(want[i], list[i], fmt.Sprintf("%s[%d]", path, i)); d != "" {
					return d
				}
			}
			return ""
		}
	default:
		if want == got {
			return ""
		}
	}
	return fmt.Sprintf("%s: want %.200v, got %.200v", path, fmt.Sprint(want), fmt.Sprint(got))
}

func targetFlags(c conformance.Case) []string {
	if c.Target == "" {
		return nil
	}
	return []string{"--target=" + c.Target, fmt.Sprint("--load-address=", c.LoadAddress)}
}

func TestConformanceOfStates(t *testing.T) {
	for _, c := range conformance.Load(t, "instructions", "word-sizes", "programs", "resumed", "edges", "mutations", "fm9001-programs") {
		checked := ask(t, c.Source, "check", "-")
		errors := 0
		for _, d := range checked["diagnostics"].([]any) {
			if d.(map[string]any)["severity"] == "error" {
				errors++
			}
		}
		if checked["proper"] != *c.Proper || (errors == 0) != *c.Proper {
			t.Errorf("%s: want proper %v, got %v", c.Name, *c.Proper, checked)
			continue
		}
		for command, answer := range map[string]json.RawMessage{"size": c.Size, "compile": c.Compile, "link": c.Link, "run": c.Run, "emulate": c.Emulate} {
			if answer == nil {
				continue
			}
			want, args := decode(t, answer), append(targetFlags(c), command, "-")
			if command == "run" || command == "emulate" {
				args = append(args, "--max-steps", fmt.Sprint(c.MaxSteps))
			}
			if command == "emulate" {
				want["data"], want["agrees"] = decode(t, c.Run)["data"], true
			}
			if d := difference(want, ask(t, c.Source, args...), command); d != "" {
				t.Errorf("%s: %s", c.Name, d)
			}
		}
	}
}

func TestConformanceOfImages(t *testing.T) {
	for _, c := range conformance.Load(t, "fm8502", "fm9001") {
		want := decode(t, c.Emulate)
		got := ask(t, string(c.Image), append(targetFlags(c), "emulate", "--image", "-", "--instructions", fmt.Sprint(want["instructions"]))...)
		if d := difference(want, got, "emulate"); d != "" {
			t.Errorf("%s: %s", c.Name, d)
		}
	}
}

func TestPrintedTermIsTheSameState(t *testing.T) {
	for _, c := range conformance.Load(t, "programs", "resumed", "edges") {
		if c.Run == nil {
			continue
		}
		term := ask(t, c.Source, "state", "-")["term"].(string)
		if d := difference(decode(t, c.Run), ask(t, term, "run", "-", "--max-steps", fmt.Sprint(c.MaxSteps)), "run"); d != "" {
			t.Errorf("%s: %s", c.Name, d)
		}
	}
}
