package vlisplang

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"piton-lsp/internal/frontend/schemelang"
	"piton-lsp/internal/language"
	"piton-lsp/scheme"
	"piton-lsp/scheme/vlisp"
	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

const overview = `Type an expression to see its value, or a definition to keep it. A form may take several lines.

  (help NAME)     describes a form, a standard procedure, or one of yours
  (help "text")   lists those that mention the text; (help "") lists them all
  (load "FILE")   runs a file, and keeps its definitions
  (exit)          leaves, as Ctrl-D does

Tab completes a name, the arrow keys edit and recall lines, and Ctrl-C stops a run.
If you have defined help yourself, write ,help or ,help NAME. For the manual, run piton-lsp doc vlisp.`

// help answers a text that asks for help. Help is no procedure, so that it takes a keyword as well as
// a value, and a program that defines the name keeps it.
func (s *session) help(file *source.File) (answer language.Evaluation, isAsked bool) {
	text := strings.TrimSpace(file.Text)
	if strings.HasPrefix(text, schemelang.HelpCommand) {
		text = "(" + text[1:] + "\n)"
	} else if _, isDefined := s.global("help"); isDefined {
		return answer, false
	}
	read := scheme.Reader().Read(source.NewFile("", text))
	if len(read.Forms) != 1 || read.Forms[0].Name() != "help" && read.Forms[0].Head() != "help" {
		return answer, false
	}
	items := read.Forms[0].Items()
	if len(items) == 2 && items[1].Head() == "quote" && len(items[1].Items()) == 2 {
		items = items[1].Items()
	}
	switch {
	case len(items) <= 1:
		answer.Value = overview
	case len(items) == 2 && items[1].Kind == sexp.Symbol:
		answer.Value, answer.Err = s.describe(items[1].Name())
	case len(items) == 2 && items[1].Kind == sexp.String:
		answer.Value, answer.Err = search(scheme.StringValue(&items[1]))
	default:
		answer.Err = errors.New(`help takes one name, as in (help map), or a text to look for, as in (help "vector")`)
	}
	return answer, true
}

func (s *session) global(name string) (sbc.Word, bool) {
	if s.machine == nil {
		return sbc.Undefined, false
	}
	return s.machine.Global(name)
}

// describe tells what a name means now: the user's own definition comes before a standard one.
func (s *session) describe(name string) (string, error) {
	entries := editorDialect().Entries()
	index := slices.IndexFunc(entries, func(entry language.Entry) bool { return entry.Name == name })
	value, isDefined := s.global(name)
	if isDefined {
		own := s.describeProcedure(name, value)
		if own != "" {
			return own, nil
		}
	}
	switch advice := editorDialect().Advise(name); {
	case isDefined && (index < 0 || s.isRedefined(entries[index], value)):
		return fmt.Sprintf("%s is a global, whose value is %s", name, s.machine.Store().Brief(value, 200)), nil
	case index >= 0:
		return entries[index].Describe().Plain(), nil
	case name == "help":
		return overview, nil
	case advice != "":
		return "", errors.New(advice)
	}
	_, known := s.Complete("")
	if meant := words.Nearest(name, slices.Values(known)); meant != "" {
		return "", fmt.Errorf("nothing is named %s; did you mean %s?", name, meant)
	}
	return "", fmt.Errorf("nothing is named %s; (help %[1]q) looks for it in the descriptions", words.Clip(name, 80))
}

// isRedefined reports whether a standard procedure's name holds something that is no procedure.
func (s *session) isRedefined(entry language.Entry, value sbc.Word) bool {
	return strings.HasSuffix(entry.Kind, "procedure") && !s.machine.Store().Is(value, sbc.Closure)
}

// describeProcedure gives an editor's hover for one of the user's procedures, or else "". The procedure's
// own code leads to its text, which may be a form of this session or a file that was loaded.
func (s *session) describeProcedure(name string, value sbc.Word) string {
	store := s.machine.Store()
	if !store.Is(value, sbc.Closure) {
		return ""
	}
	at := s.machine.Source(store.Cells(value)[0]).At
	if at.File == nil {
		return ""
	}
	program := vlisp.Check(at.File)
	for _, binding := range program.Program.Bindings {
		if binding.Name == name && binding.Kind == scheme.Global && binding.Value() != nil && binding.Value().Place() == at {
			text, _ := newEditor(program, schemelang.Links{}, language.Options{ErrorsOnly: true}).Hover(int(binding.At.Start))
			text.Text("It is in %s.", at.File.Name)
			return text.Plain()
		}
	}
	return fmt.Sprintf("%s is a global, whose value is the procedure at %v", name, at)
}

// search lists the standard names that have a text in their spelling or their description.
func search(text string) (string, error) {
	const width = 78
	var lines []string
	for _, entry := range editorDialect().Entries() {
		last := len(lines) - 1
		switch {
		case !strings.Contains(strings.ToLower(entry.Describe().Plain()), strings.ToLower(text)):
		case last >= 0 && len(lines[last])+len(entry.Name)+2 <= width:
			lines[last] += "  " + entry.Name
		default:
			lines = append(lines, entry.Name)
		}
	}
	if lines == nil {
		return "", fmt.Errorf("no form or standard procedure mentions %q", words.Clip(text, 80))
	}
	return strings.Join(lines, "\n"), nil
}
