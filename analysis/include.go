package analysis

import (
	"errors"
	"fmt"
	"io/fs"
	"strings"

	"piton-lsp/internal/shared/includegraph"
	"piton-lsp/internal/shared/includepath"
	"piton-lsp/piton"
	"piton-lsp/piton/nqthm"
	"piton-lsp/piton/proper"
	"piton-lsp/piton/reader"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/limits"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// An Include is one (:include "path") directive.
type Include struct {
	// Span is the path as written, and Root that of the directive in the analysed file that led here.
	Span, Root source.Span
	Path       string
	// Syntax is nil if the file could not be read, or had been included already.
	Syntax *reader.Syntax
}

// A loader gathers the programs, data and contracts of a file and of those it includes, in textual order.
type loader struct {
	*analyzer
	src *proper.Source
	// loading says of each file met, by its real path, whether it is still being read.
	loading map[string]bool
	// files holds each included file that could be read, by its real path.
	files map[string]*source.File
	bytes int
}

func newLoader(a *analyzer, src *proper.Source) *loader {
	src.Includes = map[*source.File][]*source.File{}
	return &loader{analyzer: a, src: src, files: map[string]*source.File{}, bytes: len(a.File.Text)}
}

// RealPath returns the name that all paths to a file share.
func RealPath(path string) string { return source.RealPath(path) }

// load takes the forms of the analysed file, or of the file that via includes.
func (l *loader) load(c *contents, via *Include) {
	for _, form := range c.module {
		switch head, items := form.Head(), form.Items(); {
		case head == ":INCLUDE":
			l.include(form, via)
		case head == ":DATA":
			if tail := form.Tail(); tail != nil {
				l.reportNode(tail, diag.BadDirective, "a directive cannot be a dotted list")
			}
			if len(items) > 2 && items[1].Name() != "" {
				l.reportNode(&items[1], diag.BadDataArea, "each data area has its own parentheses, as in (:data (%s (NAT 0)))", items[1].Brief())
				l.src.Partial = true
				continue
			}
			for i := range items[1:] {
				l.src.Areas = append(l.src.Areas, &items[1+i])
			}
		case head == ":CONTRACT":
			l.src.Contracts = append(l.src.Contracts, form)
		case head == ":DEFINE":
			l.src.Definitions = append(l.src.Definitions, form)
		case !strings.HasPrefix(head, ":"):
			l.src.Programs = append(l.src.Programs, form.Unquoted())
		case via == nil:
			l.ownDirective(l.src, form)
		}
	}
}

func (l *loader) include(form *sexp.Node, via *Include) {
	items := form.Items()
	if len(items) != 2 || items[1].Kind != sexp.String || len(items[1].Atom()) <= len(`""`) || form.Tail() != nil {
		l.src.Partial = true
		l.reportNode(form, diag.BadInclude, `:include takes one path in double quotes, as in (:include "arith.piton")`)
		return
	}
	path := source.ResolveIn(l.options.Files, form.File.Name, includepath.Of(items[1].Atom()))
	include := &Include{Span: items[1].Span, Root: items[1].Span, Path: path}
	if via != nil {
		include.Root = via.Root
	}
	l.Includes = append(l.Includes, include)
	if err := l.follow(include); err != nil {
		l.src.Partial = true
		code := diag.BadInclude
		if errors.Is(err, source.ErrTooLarge) {
			code = diag.LimitExceeded
		}
		l.reportNode(&items[1], code, "cannot include %s: %v", words.Clip(items[1].Atom(), 200), err)
	}
}

func (l *loader) follow(include *Include) error {
	if l.loading == nil {
		l.loading = map[string]bool{l.options.Files.RealPath(l.File.Name): true}
	}
	key, includer := l.options.Files.RealPath(include.Path), include.Span.File
	if busy, met := l.loading[key]; busy {
		return errors.New("it is already being included, so the includes form a cycle")
	} else if met {
		l.src.Includes[includer] = append(l.src.Includes[includer], l.files[key])
		return nil
	}
	file, err := l.options.Open(include.Path)
	if errors.Is(err, fs.ErrNotExist) {
		return errors.New("no such file; the path is relative to the folder of the file that has the directive")
	} else if err != nil {
		return err
	}
	l.bytes += len(file.Text)
	if l.bytes > limits.FileBytes {
		return fmt.Errorf("with it, the text would be %w", source.ErrTooLarge)
	}
	l.files[key] = file
	l.src.Includes[includer] = append(l.src.Includes[includer], file)
	l.loading[key] = true
	defer func() { l.loading[key] = false }()

	include.Syntax = reader.Read(file)
	c := l.classify(include.Syntax)
	if len(c.events) > 0 && len(c.module)+len(c.terms) == 0 {
		return errors.New("it is an event file, with no programs or data of its own")
	}
	l.reportList(&include.Syntax.Problems)
	l.src.Partial = l.src.Partial || include.Syntax.Cut
	defer func() { l.includedWorlds = append(l.includedWorlds, c.world) }()
	if len(c.terms) > 0 {
		return l.loadTerm(c)
	}
	l.load(c, include)
	return nil
}

// markDisplaced notes each program that has taken the place of a different one in a file that includes
// it. A run goes by the first definition, but a test or a proof must not vouch for code that the
// including file did not mean. That file can allow it, by silencing the warning on its own definition.
func (l *loader) markDisplaced(programs []*piton.Program) {
	files := includegraph.New(l.File, l.src.Includes)
	for _, hidden := range programs {
		first := programs[hidden.First]
		if !files.Outranks(hidden.Form.File, first.Form.File) || hidden.Form.String() == first.Form.String() {
			continue
		}
		if !l.silenced(diag.Diagnostic{Span: hidden.NameSpan, Code: diag.DuplicateProgram}) {
			first.Displaces = hidden.NameSpan
		}
	}
}

// loadTerm takes the programs and data of an included P-STATE term.
func (l *loader) loadTerm(c *contents) error {
	if len(c.terms[0].Items()) != 1+proper.ArgCount {
		return errors.New("its P-STATE term does not have 9 arguments")
	}
	args := l.evaluateArguments(c, c.terms[0], map[*nqthm.Defn]bool{})
	for segment, forms := range map[int]*[]*sexp.Node{proper.ArgPrograms: &l.src.Programs, proper.ArgData: &l.src.Areas} {
		items := args[segment].Items()
		for i := range items {
			*forms = append(*forms, &items[i])
		}
	}
	return nil
}
