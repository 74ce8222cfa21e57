package lsp

import (
	"errors"
	"fmt"
	"math"
	"reflect"

	"go.lsp.dev/protocol"

	"piton-lsp/internal/config"
	"piton-lsp/syntax/limits"
)

// settings are immutable. docs/protocol.md describes each.
type settings struct {
	checkOnSave, runOnSave                             bool
	maxSteps                                           uint64
	stackHints, effectHints, resultHints, profileHints bool
	lints                                              config.Severities
}

func defaultSettings() *settings {
	return &settings{maxSteps: limits.DefaultSteps, stackHints: true, effectHints: true, resultHints: true, profileHints: true}
}

// update returns the settings with those that values has. It keeps the valid ones even with an error.
func (old *settings) update(values jsonTree) (*settings, error) {
	next := *old
	var problems []error
	wrong := func(name, want string) {
		problems = append(problems, fmt.Errorf("the setting %s is %s, not %.40s", name, want, encode(values.at(name))))
	}
	for name, field := range map[string]*bool{
		"runOnSave": &next.runOnSave, "hints.stack": &next.stackHints, "hints.effects": &next.effectHints,
		"hints.results": &next.resultHints, "hints.profile": &next.profileHints,
	} {
		if value, ok := values.at(name).(bool); ok {
			*field = value
		} else if values.at(name) != nil {
			wrong(name, "true or false")
		}
	}
	if check, _ := values.at("check").(string); check == "onType" || check == "onSave" {
		next.checkOnSave = check == "onSave"
	} else if values.at("check") != nil {
		wrong("check", `"onType" or "onSave"`)
	}
	if steps, ok := values.at("maxSteps").(float64); ok && steps >= 0 && steps == math.Trunc(steps) {
		next.maxSteps = uint64(min(steps, 1<<63))
	} else if values.at("maxSteps") != nil {
		wrong("maxSteps", "a whole number from 0 up")
	}
	if given := values.at("lints"); given != nil {
		// Lua has no way to tell an empty object from an empty list.
		object, _ := given.(map[string]any)
		lints := map[string]string{}
		for code, severity := range object {
			lints[code] = fmt.Sprint(severity)
		}
		var err error
		next.lints, err = config.ParseLints(lints)
		problems = append(problems, err)
	}
	return &next, errors.Join(problems...)
}

// configure takes settings in any of the forms that clients send, and checks again if they changed.
func (s *server) configure(given any) {
	values, _ := given.(map[string]any)
	if inner, ok := values["piton"].(map[string]any); ok {
		values = inner
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	next, err := s.settings.update(values)
	if err != nil {
		s.showMessage(protocol.MessageTypeWarning, "%v", err)
	}
	if len(next.lints) == 0 {
		next.lints = nil
	}
	if reflect.DeepEqual(next, s.settings) {
		return
	}
	s.settings = next
	for _, doc := range s.documents {
		s.recheck(doc)
	}
	if len(s.documents) > 0 {
		s.refresh()
	}
}

func (s *server) didChangeConfiguration(raw []byte) error {
	var params struct {
		Settings any `json:"settings"`
	}
	if err := decode(raw, &params); err != nil {
		return err
	}
	if values, _ := params.Settings.(map[string]any); len(values) > 0 {
		s.configure(values)
	} else {
		s.pullConfiguration()
	}
	return nil
}

func (s *server) pullConfiguration() {
	if !s.client.configuration {
		return
	}
	go func() {
		var sections []any
		params := &protocol.ConfigurationParams{Items: []protocol.ConfigurationItem{{Section: new("piton")}}}
		if s.ask(protocol.MethodWorkspaceConfiguration, params, &sections) == nil && len(sections) > 0 {
			s.configure(sections[0])
		}
	}()
}

// refresh asks the client to fetch again what changed without an edit.
func (s *server) refresh() {
	if s.client.refreshHints {
		s.tell(protocol.MethodWorkspaceInlayHintRefresh, nil)
	}
	if s.client.refreshLenses {
		s.tell(protocol.MethodWorkspaceCodeLensRefresh, nil)
	}
}
