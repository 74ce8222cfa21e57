package main

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"piton-lsp/internal/frontend/machines"
	"piton-lsp/internal/frontend/preschemelang"
	"piton-lsp/internal/frontend/registry"
	"piton-lsp/internal/shared/target"
	"piton-lsp/internal/shared/targetchoice"
	"piton-lsp/piton"
	"piton-lsp/scheme"
	"piton-lsp/scheme/prescheme/primitive"
	"piton-lsp/scheme/vlisp/standard"
)

// A language is what the clients know of one of the server's. VS Code's package.json declares
// each by hand, and a test there holds it to this list.
type language struct {
	ID         string   `json:"id"`
	Title      string   `json:"title"`
	Extensions []string `json:"extensions"`
	// Features are those of "states", "call", "eval", "analyze", "memoryMap", "ladder", "sizes", "heap" and "repl" that it has.
	Features []string `json:"features,omitzero"`
	// Compile, Run and Debug list what it compiles to and the machines that it is on, the default first.
	Compile []choice `json:"compile,omitzero"`
	Run     []choice `json:"run,omitzero"`
	Debug   []choice `json:"debug,omitzero"`
	// Emulate lists the processors that a Scheme can be emulated on, the default first.
	Emulate []choice `json:"emulate,omitzero"`
	// Listings are the kinds of listing that the server makes of it.
	Listings []string `json:"listings"`
	// Scheme is nil for Piton.
	Scheme *vocabulary `json:"-"`
}

// A choice is a value of a command's argument, with its name in a menu.
type choice struct {
	ID    string `json:"id"`
	Title string `json:"title"`
}

// A vocabulary holds the names that a Scheme's grammars colour.
type vocabulary struct {
	forms                 scheme.Language
	procedures, constants []string
}

var languages = []language{
	{
		ID: "piton", Title: "Piton", Extensions: []string{"piton", "events"},
		Listings: listings("piton"),
		Features: []string{"states", "call", "eval", "analyze", "memoryMap", "ladder"},
		Debug:    machineChoices(machines.Piton, machines.Debug),
	},
	{
		ID: "prescheme", Title: "PreScheme", Extensions: []string{"prescheme"},
		Listings: listings("prescheme"),
		Features: []string{"memoryMap", "ladder"},
		Compile:  preSchemeOutputs(),
		Run:      machineChoices(machines.PreScheme, machines.Run),
		Debug:    machineChoices(machines.PreScheme, machines.Debug),
		Emulate:  machineChoices(machines.PreScheme, machines.Emulate),
		Scheme:   preSchemeVocabulary(),
	},
	{
		ID: "vlisp", Title: "VLISP Scheme", Extensions: []string{"vlisp"},
		Listings: listings("vlisp"),
		Features: []string{"sizes", "heap", "repl"},
		Compile:  []choice{{"bytecode", "byte code"}},
		Run:      machineChoices(machines.VLISP, machines.Run),
		Debug:    machineChoices(machines.VLISP, machines.Debug),
		Emulate:  machineChoices(machines.VLISP, machines.Emulate),
		Scheme:   vlispVocabulary(),
	},
}

func listings(languageID string) []string {
	return registry.Choose(languageID, "").Info().Listings
}

func targetChoices() (choices []choice) {
	for _, name := range targetchoice.Names {
		choices = append(choices, choice{name, target.Chosen(piton.Target{Name: name}).Name()})
	}
	return choices
}

func machineChoices(languageID string, use machines.Use) (choices []choice) {
	for _, m := range machines.For(languageID, use) {
		choices = append(choices, choice{m.Name, m.Title})
	}
	return choices
}

func preSchemeOutputs() (choices []choice) {
	for _, output := range preschemelang.Outputs {
		choices = append(choices, choice{output.Name, output.Title})
	}
	return choices
}

func preSchemeVocabulary() *vocabulary {
	v := &vocabulary{forms: scheme.PreScheme}
	for op := range primitive.All() {
		v.procedures = append(v.procedures, op.String(), "%"+op.String())
	}
	for name := range primitive.Constants() {
		v.constants = append(v.constants, name)
	}
	return v
}

func vlispVocabulary() *vocabulary {
	v := &vocabulary{forms: scheme.VLISP}
	for procedure := range standard.All() {
		v.procedures = append(v.procedures, procedure.Name)
	}
	for constant := range standard.Constants() {
		if constant.IsForm() {
			v.procedures = append(v.procedures, constant.Name)
		} else {
			v.constants = append(v.constants, constant.Name)
		}
	}
	return v
}

// definers returns the keywords that define a name.
func (v *vocabulary) definers() []string {
	return slices.DeleteFunc(v.keywords(), func(name string) bool { return !strings.HasPrefix(name, "define") })
}

func (v *vocabulary) keywords() []string {
	var names []string
	for form := range scheme.Forms(v.forms) {
		names = append(names, form.Name)
	}
	for _, clause := range scheme.TestClauses() {
		names = append(names, clause.Name)
	}
	return names
}

// luaLanguages returns the list as a Lua module.
func luaLanguages() []byte {
	var text bytes.Buffer
	fmt.Fprintf(&text, "-- %s\n%s", notice, luaHead)
	for _, l := range languages {
		fmt.Fprintf(&text, "  %s = {\n    id = %q,\n    title = %q,\n    features = %s,\n    choices = {\n", l.ID, l.ID, l.Title, luaSet(l.Features))
		choices := func(command string, all []choice) {
			if len(all) == 0 {
				return
			}
			fmt.Fprintf(&text, "      %s = {\n", command)
			for _, c := range all {
				fmt.Fprintf(&text, "        { id = %q, title = %q },\n", c.ID, c.Title)
			}
			text.WriteString("      },\n")
		}
		choices("compile", l.Compile)
		choices("run", l.Run)
		choices("debug", l.Debug)
		choices("emulate", l.Emulate)
		text.WriteString("    },\n")
		if l.Scheme != nil {
			text.WriteString("    bodies = {\n")
			for form := range scheme.Forms(scheme.PreScheme | scheme.VLISP) {
				if form.Body >= 0 {
					fmt.Fprintf(&text, "      [%q] = %d,\n", form.Name, form.Body)
				}
			}
			text.WriteString("    },\n")
		}
		text.WriteString("  },\n")
	}
	text.WriteString("}\n")
	return text.Bytes()
}

func luaSet(names []string) string {
	if len(names) == 0 {
		return "{}"
	}
	return "{ " + strings.Join(names, " = true, ") + " = true }"
}

const luaHead = `
---@class piton.Language
---@field id string
---@field title string
---@field features table<'states'|'call'|'eval'|'analyze'|'memoryMap'|'ladder'|'sizes'|'heap'|'repl', boolean>
---@field choices table<'compile'|'run'|'debug'|'emulate', { id: string, title: string }[]?> Formats and machines, the default first.
---@field bodies? table<string, integer> In a Scheme, how many items stand between a keyword and its body.

--- The server's languages, by file type.
---@type table<string, piton.Language>
return {
`

// luaFileTypes requires no module, since a plugin manager may read it before it loads the plugin.
func luaFileTypes() []byte {
	var text bytes.Buffer
	fmt.Fprintf(&text, "-- %s\nvim.filetype.add({\n  extension = {\n", notice)
	for _, l := range languages {
		for _, extension := range l.Extensions {
			fmt.Fprintf(&text, "    %s = '%s',\n", extension, l.ID)
		}
	}
	text.WriteString("    ['piton-listing'] = 'pitonlisting',\n  },\n})\n")
	return text.Bytes()
}
