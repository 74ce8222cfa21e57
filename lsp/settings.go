package lsp

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"go.lsp.dev/protocol"

	"piton-lsp/internal/host/config"
	"piton-lsp/internal/shared/targetchoice"
	"piton-lsp/syntax/limits"
	"piton-lsp/syntax/words"
)

// settings are immutable. docs/editors.md describes each.
type settings struct {
	checkOnSave, runOnSave                             bool
	maxSteps                                           uint64
	stackHints, effectHints, resultHints, profileHints bool
	lints                                              config.Severities
	processor                                          targetchoice.Choice
}

func defaultSettings() *settings {
	return &settings{maxSteps: limits.DefaultSteps, stackHints: true, effectHints: true, resultHints: true, profileHints: true}
}

// A section holds the settings that a client gave, by their dotted names, as in hints.stack.
type section map[string]any

const sectionName = "piton"

// readSection takes settings that are nested, dotted or both, and bare or under the section's name.
// It reports whether they are meant for this server, since some clients send every server's.
func readSection(given any) (values section, ours bool) {
	all, named := section{}, section{}
	all.add("", given)
	for name, value := range all {
		if inner, ok := strings.CutPrefix(name, sectionName+"."); ok {
			named[inner] = value
		}
	}
	if top, _ := given.(map[string]any); top[sectionName] != nil || len(named) > 0 {
		return named, true
	}
	return all, len(all) == 0 || slices.ContainsFunc(slices.Collect(maps.Keys(all)), isSetting)
}

func (s section) add(name string, value any) {
	switch value := value.(type) {
	case nil:
	case map[string]any:
		for key, inner := range value {
			s.add(strings.TrimPrefix(name+"."+key, "."), inner)
		}
	default:
		// Lua has no way to tell an empty object from an empty list.
		if list, isList := value.([]any); !isList || len(list) > 0 {
			s[name] = value
		}
	}
}

var settingNames = []string{"check", "runOnSave", "maxSteps", "target", "loadAddress", "hints.stack", "hints.effects", "hints.results", "hints.profile"}

func isSetting(name string) bool {
	return slices.Contains(settingNames, name) || strings.HasPrefix(name, "lints.")
}

// isClientsOwn reports whether a name is one that an editor's extension keeps in the same section.
func isClientsOwn(name string) bool {
	group, _, _ := strings.Cut(name, ".")
	return group == "server" || group == "trace" || group == "files"
}

// parse returns the defaults, changed by the section. It keeps the valid ones even with an error.
func (s section) parse() (*settings, error) {
	next, lints := defaultSettings(), map[string]string{}
	var problems []error
	for _, name := range slices.Sorted(maps.Keys(s)) {
		if code, isLint := strings.CutPrefix(name, "lints."); isLint {
			lints[code] = fmt.Sprint(s[name])
		} else if !isClientsOwn(name) {
			problems = append(problems, next.set(name, s[name]))
		}
	}
	severities, err := config.ParseLints(lints)
	if len(severities) > 0 {
		next.lints = severities
	}
	return next, errors.Join(append(problems, err)...)
}

func (s *settings) set(name string, value any) error {
	switches := map[string]*bool{
		"runOnSave": &s.runOnSave, "hints.stack": &s.stackHints, "hints.effects": &s.effectHints,
		"hints.results": &s.resultHints, "hints.profile": &s.profileHints,
	}
	var want string
	switch {
	case switches[name] != nil:
		if on, ok := value.(bool); ok {
			*switches[name] = on
			return nil
		}
		want = "true or false"
	case name == "check":
		if check, _ := value.(string); check == "onType" || check == "onSave" {
			s.checkOnSave = check == "onSave"
			return nil
		}
		want = `"onType" or "onSave"`
	case name == "maxSteps":
		if steps, ok := value.(float64); ok && steps >= 0 && steps == math.Trunc(steps) {
			s.maxSteps = uint64(min(steps, 1<<63))
			return nil
		}
		want = "a whole number from 0 up"
	case name == "target":
		// An editor's form has no way to leave a choice out, so it sends an empty name.
		if text, ok := value.(string); ok && (text == "" || targetchoice.SetName(&s.processor, text) == nil) {
			return nil
		}
		want = `"fm8502" or "fm9001"`
	case name == "loadAddress":
		if address, ok := value.(float64); ok && targetchoice.SetLoadAddress(&s.processor, strconv.FormatFloat(address, 'f', -1, 64)) == nil {
			return nil
		}
		want = "a whole number from 0 up"
	case name == "hints" || name == "lints":
		want = "an object"
	default:
		return fmt.Errorf("no setting is named %s; there are %s, and lints", words.Clip(name, 60), strings.Join(settingNames, ", "))
	}
	return fmt.Errorf("the setting %s is %s, not %.40s", name, want, encode(value))
}

// configure takes the whole of the client's section, and checks again if that changes anything.
// What it leaves out has its value from the initialization options, or else its default. The lock is held.
func (s *server) configure(values section) {
	// Clients often send one table as both, so a name that the section has once held is the section's.
	maps.DeleteFunc(s.initialSettings, func(name string, _ any) bool { return values[name] != nil })
	merged := section{}
	maps.Copy(merged, s.initialSettings)
	maps.Copy(merged, values)
	next, err := merged.parse()
	if problem := fmt.Sprint(err); problem != s.settingsProblem {
		s.settingsProblem = problem
		if err != nil {
			s.showMessage(protocol.MessageTypeWarning, "%v", err)
		}
	}
	if reflect.DeepEqual(next, s.world.settings) {
		return
	}
	s.changeWorld(func(w *world) { w.settings = next })
	s.dropStaleResults(everything)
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
	values, ours := readSection(params.Settings)
	// A client that can be asked sends nothing, as a sign that it should be.
	if top, _ := params.Settings.(map[string]any); !ours || params.Settings == nil || len(top) == 0 && s.client.configuration {
		s.pullConfiguration()
		return nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.settingsTurn++
	s.configure(values)
	return nil
}

func (s *server) pullConfiguration() {
	if !s.client.configuration {
		return
	}
	s.mu.Lock()
	s.settingsTurn++
	turn := s.settingsTurn
	s.mu.Unlock()
	go func() {
		var sections []any
		params := &protocol.ConfigurationParams{Items: []protocol.ConfigurationItem{{Section: new(sectionName)}}}
		if s.ask(protocol.MethodWorkspaceConfiguration, params, &sections) != nil || len(sections) == 0 {
			return
		}
		values, _ := readSection(sections[0])
		s.mu.Lock()
		defer s.mu.Unlock()
		if turn == s.settingsTurn {
			s.configure(values)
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
