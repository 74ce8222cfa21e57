// Package loads finds the files that make one VLISP Scheme program, and checks a file among them.
//
// All files of a run share their globals. So a name in one file may be defined or used in a file
// that it loads, in one that loads it, or in a sibling that the same file loads. [Check] first reads
// downwards, which needs only the file's own text. Looking upwards means a search of the project,
// so it does that only if a warning is left that another file could remove.
//
// Only paths that are written out can be followed. If one is computed, the checker is told that
// there are unknown files, and keeps quiet about globals.
package loads

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"

	"piton-lsp/internal/frontend/schemelang"
	"piton-lsp/internal/language"
	"piton-lsp/scheme"
	"piton-lsp/scheme/vlisp"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
)

// maxFiles bounds the files that one analysis reads.
const maxFiles = 100

// Check checks a file as a part of its program, and says which other files that has.
func Check(file *source.File, options language.Options) (*vlisp.Program, schemelang.Links) {
	files := cmp.Or(options.Files, source.Disk)
	program := scheme.Parse(file, scheme.VLISP)
	paths, areAll := In(program)
	links := schemelang.Links{IsLibrary: onlyDefines(program)}
	resolved := map[string]string{}
	for _, path := range paths {
		if resolved[path.Text] == "" {
			resolved[path.Text] = resolve(files, file.Name, path.Text)
		}
		links.Includes = append(links.Includes, language.Include{Span: path.At, Path: resolved[path.Text]})
	}
	if options.ErrorsOnly {
		return vlisp.CheckAmong(program, vlisp.Others{Unknown: true}), links
	}
	own := &member{program: program, paths: paths}
	s := &search{own: own, members: map[string]*member{files.RealPath(file.Name): own}, failures: map[source.Span]error{}, found: map[source.Span]string{}, unknown: !areAll}
	s.run(files, file.Name, own)
	links.Loaded = s.programs
	checked := vlisp.CheckAmong(program, s.others())
	if options.Project == nil || !slices.ContainsFunc(checked.Diagnostics, dependsOnLoaders) {
		return checked, links
	}
	loaders := options.Project.Includers()
	if len(loaders) == 0 {
		return checked, links
	}
	for _, loader := range loaders {
		s.run(options.Project, loader, s.read(options.Project, loader))
	}
	links.Related = s.programs[len(links.Loaded):]
	links.IsLibrary = true
	for i, include := range links.Includes {
		links.Includes[i].Path = cmp.Or(s.found[include.Span], include.Path)
	}
	return vlisp.CheckAmong(program, s.others()), links
}

// resolve returns the file that a path means beside another file. As in a run, its ending .scm may be left out.
func resolve(files source.Files, from, path string) string {
	resolved := source.ResolveIn(files, from, path)
	if _, err := files.Stat(resolved); !errors.Is(err, fs.ErrNotExist) {
		return resolved
	}
	completed := source.ResolveIn(files, from, path+".scm")
	if _, err := files.Stat(completed); err == nil {
		return completed
	}
	return resolved
}

// dependsOnLoaders reports whether a diagnostic may be untrue of a file that another one loads.
func dependsOnLoaders(d diag.Diagnostic) bool {
	return d.Code == diag.UnboundName || d.Code == diag.UnusedDefinition || d.Code == diag.UnusedVariable || d.Code == diag.CertainFailure
}

// A member is a file of the program. Its program is nil if it was not read.
type member struct {
	program *scheme.Program
	paths   []Path
	// err is why it cannot be loaded.
	err error
}

// A search gathers the files of all the runs in which one file takes part.
type search struct {
	own *member
	// members has each file by its real path, and programs those that were read, except the own one.
	members  map[string]*member
	programs []*scheme.Program
	// failures has the result of each load that was met. A relative path starts beside the file that
	// is run, so one load may work in one run and fail in another. Then it counts as working: nil.
	failures map[source.Span]error
	// found has a file that each load has led to.
	found   map[source.Span]string
	unknown bool
}

// read parses a file, unless that has been done.
func (s *search) read(files source.Files, path string) *member {
	realPath := files.RealPath(path)
	if known := s.members[realPath]; known != nil {
		return known
	}
	m := new(member)
	if len(s.members) > maxFiles {
		s.unknown = true
		return m
	}
	s.members[realPath] = m
	file, err := files.ReadFile(path)
	if err != nil {
		m.err = err
		return m
	}
	m.program = scheme.Parse(file, scheme.VLISP)
	if d := vlisp.LoadError(m.program, append(slices.Clip(s.programs), s.own.program)...); d != nil {
		m.err = fmt.Errorf("%s: %s", fileAndLine(d.Span), d.Message)
	}
	s.programs = append(s.programs, m.program)
	paths, areAll := In(m.program)
	m.paths = paths
	// Where the reader has had to guess, a definition may be hidden in a string or in another form.
	s.unknown = s.unknown || !areAll || m.program.Syntax.Problems.Errors > 0
	return m
}

func fileAndLine(at source.Span) string {
	return fmt.Sprintf("%s:%d", filepath.Base(at.File.Name), at.Line()+1)
}

// run follows the loads of the run that starts with the file at mainPath.
func (s *search) run(files source.Files, mainPath string, main *member) {
	results := map[*member]error{}
	// Finding a file costs many calls of the system, so each path is looked up once.
	resolved, named := map[string]string{}, map[string]*member{}
	// chain has the files that lead to m by top-level loads alone. To meet one again is sure to fail.
	var follow func(m *member, chain []*member) error
	follow = func(m *member, chain []*member) error {
		if slices.Contains(chain, m) {
			return fmt.Errorf("%s loads itself", filepath.Base(m.program.Syntax.File.Name))
		}
		if result, isMet := results[m]; isMet {
			return result
		}
		results[m] = m.err
		if len(m.paths) == 0 {
			return m.err
		}
		isTopLevel := topLevelOperands(m.program)
		for _, path := range m.paths {
			if named[path.Text] == nil {
				resolved[path.Text] = resolve(files, mainPath, path.Text)
				named[path.Text] = s.read(files, resolved[path.Text])
			}
			next, nextPath := named[path.Text], resolved[path.Text]
			if m != main && errors.Is(next.err, fs.ErrNotExist) {
				nextPath = resolve(files, m.program.Syntax.File.Name, path.Text)
				next = s.read(files, nextPath)
			}
			if next.program != nil {
				s.found[path.At] = cmp.Or(s.found[path.At], nextPath)
			}
			var nextChain []*member
			if isTopLevel[path.At] {
				nextChain = append(slices.Clip(chain), m)
			}
			err := follow(next, nextChain)
			if earlier, isMet := s.failures[path.At]; !isMet || earlier != nil && err == nil {
				s.failures[path.At] = err
			}
			if err != nil && results[m] == nil && nextChain != nil {
				results[m] = &innerFailure{path, err}
			}
		}
		return results[m]
	}
	_ = follow(main, nil) // Each load has kept its own failure.
}

// topLevelOperands returns the place of the operand of each call that is a form of its own. A load
// with its path there runs whenever its file does.
func topLevelOperands(program *scheme.Program) map[source.Span]bool {
	places := map[source.Span]bool{}
	for _, form := range program.Body {
		if call, ok := form.(*scheme.Call); ok && len(call.Operands) == 1 {
			places[call.Operands[0].Place()] = true
		}
	}
	return places
}

// An innerFailure is that of a load in a loaded file.
type innerFailure struct {
	load Path
	err  error
}

func (f *innerFailure) Error() string {
	return fmt.Sprintf("%s cannot load %q: %v", fileAndLine(f.load.At), f.load.Text, f.err)
}

// others returns what the checker needs to know of the files that have been found so far.
func (s *search) others() vlisp.Others {
	others := vlisp.Others{Programs: s.programs, Unknown: s.unknown, Failures: map[source.Span]error{}}
	for _, m := range s.members {
		for _, path := range m.paths {
			err := s.failures[path.At]
			switch {
			case err == nil:
			case s.isWrittenFirst(path, err):
				others.Unknown = true
			default:
				others.Missing = others.Missing || s.found[path.At] == ""
				others.Failures[path.At] = err
			}
		}
	}
	return others
}

// isWrittenFirst reports whether a load fails only for want of a file that the program may create.
func (s *search) isWrittenFirst(load Path, err error) bool {
	if inner, ok := errors.AsType[*innerFailure](err); ok {
		return s.isWrittenFirst(inner.load, inner.err)
	}
	writes := func(program *scheme.Program) bool { return mayWrite(program, load.Text) }
	return errors.Is(err, fs.ErrNotExist) && (writes(s.own.program) || slices.ContainsFunc(s.programs, writes))
}
