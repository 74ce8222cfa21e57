package config

import (
	"encoding/json"
	"errors"
	"fmt"

	"piton-lsp/internal/shared/targetchoice"
	"piton-lsp/syntax/source"
)

// TargetKeys are the settings that choose a processor, as JSON has them.
type TargetKeys struct {
	Target      string      `json:"target"`
	LoadAddress json.Number `json:"loadAddress"`
}

// Parse returns the choice that the settings make.
func (keys TargetKeys) Parse() (choice targetchoice.Choice, err error) {
	if keys.Target != "" {
		err = targetchoice.SetName(&choice, keys.Target)
	}
	if keys.LoadAddress != "" {
		err = errors.Join(err, targetchoice.SetLoadAddress(&choice, keys.LoadAddress.String()))
	}
	return choice, err
}

// Target returns the processor that the settings choose for a source file: the editor's choice, over
// that of its settings file. A settings file that is not JSON is passed over, and left for For to report.
func Target(view source.Files, path string, editor targetchoice.Choice) (targetchoice.Choice, error) {
	var written targetchoice.Choice
	file, _ := find(view, path)
	if file != nil {
		var err error
		written, err = parseTarget(file)
		if err != nil {
			return editor, fmt.Errorf("%s: %w", file.Name, err)
		}
	}
	return targetchoice.Combine(editor, written), nil
}

func parseTarget(file *source.File) (targetchoice.Choice, error) {
	var object map[string]json.RawMessage
	if json.Unmarshal([]byte(file.Text), &object) != nil {
		return targetchoice.Choice{}, nil
	}
	var keys TargetKeys
	if json.Unmarshal([]byte(file.Text), &keys) != nil {
		return targetchoice.Choice{}, errors.New(`the form is {"target": "fm9001", "loadAddress": 4096}`)
	}
	return keys.Parse()
}
