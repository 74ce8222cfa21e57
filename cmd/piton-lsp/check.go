package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"piton-lsp/internal/host/config"
	"piton-lsp/internal/language"
	"piton-lsp/internal/output/report"
	"piton-lsp/internal/output/terminal"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

func init() { subcommands = append(subcommands, checkCommand) }

func checkCommand(a *app) *cobra.Command {
	var (
		format string
		lints  map[string]string
		strict bool
	)
	cmd := &cobra.Command{Use: "check PATH...", Short: "Report what is ill-formed or suspicious in files or folders", Args: somePaths}
	cmd.Flags().StringVar(&format, "format", "text", "print text, json, sarif or github (workflow annotations)")
	cmd.Flags().StringToStringVar(&lints, "lint", nil, "set a diagnostic's severity, as in `unused-label=off`")
	cmd.Flags().BoolVar(&strict, "strict", false, "exit with status 1 on a warning too")
	cmd.Flags().BoolVar(&a.noIgnore, "no-ignore", false, "take no notice of piton:ignore comments, or of the lints in settings files")
	a.addStateFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if a.json && !cmd.Flags().Changed("format") {
			format = "json"
		}
		print, ok := checkFormats[format]
		if !ok {
			return fmt.Errorf("--format is text, json, sarif or github, not %q", format)
		}
		overrides, err := config.ParseLints(lints)
		if err != nil {
			return fmt.Errorf("--lint: %w", err)
		}
		found, unreadable := a.checkAll(cmd, args, overrides)
		// A CI system reads the log alone, so it gets one even if no file could be read.
		if found.files > 0 || format == "sarif" || format == "github" {
			err = print(a, found)
		}
		if err := errors.Join(unreadable, err); err != nil {
			return err
		}
		if strict && found.warned {
			return &exit{status: statusFault}
		}
		return found.verdict
	}
	return cmd
}

var checkFormats = map[string]func(*app, *findings) error{
	"text":   (*app).printFindings,
	"json":   func(a *app, f *findings) error { return a.printJSON(f.report()) },
	"sarif":  func(a *app, f *findings) error { return a.printJSON(report.NewSARIF(f.report(), release)) },
	"github": func(a *app, f *findings) error { return report.WriteAnnotations(a.out, f.report()) },
}

// findings are the diagnostics of several files.
type findings struct {
	diag.List
	files  int
	unread []report.Unread
	// warned says that there was a warning, even if the list had no room for it.
	warned bool
	// verdict is the exit for the last improper file, or nil.
	verdict error
	// states counts what was checked, and skipped the DEFNs that need definitions from elsewhere.
	states, skipped int
}

func (f *findings) report() report.Check {
	check := report.NewCheck(f.verdict == nil, f.Items, f.Omitted)
	check.Unread = f.unread
	return check
}

// addUnread notes why a file, or with no path a folder, was not checked.
func (f *findings) addUnread(path string, err error) {
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		for _, err := range joined.Unwrap() {
			f.addUnread(path, err)
		}
	} else if err != nil {
		f.unread = append(f.unread, report.Unread{File: path, Message: err.Error()})
	}
}

func (f *findings) count(severity diag.Severity) (n int) {
	for _, d := range f.Items {
		if d.Severity == severity {
			n++
		}
	}
	return n
}

// checkAll goes on past a file that it cannot read.
func (a *app) checkAll(cmd *cobra.Command, paths []string, overrides config.Severities) (*findings, error) {
	type slip struct {
		path  string
		start int32
		code  diag.Code
	}
	files, err := expand(paths)
	found, problems, seen := new(findings), []error{err}, map[slip]bool{}
	found.addUnread("", err)
	projectOf := projects(cmd.Context(), paths)
	for _, path := range files {
		doc, err := a.checkOne(cmd, path, overrides, projectOf(path))
		if err != nil {
			problems = append(problems, err)
			found.addUnread(path, err)
			continue
		}
		result := doc.Findings()
		found.files++
		found.states += result.Checked
		found.skipped += result.Skipped
		found.Omitted += result.Omitted
		if !result.Proper {
			found.verdict = improper(result.Errors)
		}
		// An included file is met again by itself, and through each file that includes it.
		realPaths := map[*source.File]string{}
		for _, d := range result.Diagnostics {
			if realPaths[d.Span.File] == "" {
				realPaths[d.Span.File] = source.RealPath(d.Span.File.Name)
			}
			if id := (slip{realPaths[d.Span.File], d.Span.Start, d.Code}); !seen[id] {
				seen[id] = true
				found.Append(d)
				found.warned = found.warned || d.Severity == diag.Warning
			}
		}
	}
	return found, errors.Join(problems...)
}

func (a *app) checkOne(cmd *cobra.Command, path string, overrides config.Severities, project language.Project) (language.Document, error) {
	if a.noIgnore {
		return a.analyze(cmd.Context(), path, language.Options{Severities: overrides, NoIgnore: true, Project: project})
	}
	severities, err := config.For(source.Disk, path, overrides)
	if err != nil {
		return nil, err
	}
	return a.analyze(cmd.Context(), path, language.Options{Severities: severities, Project: project})
}

func (a *app) printFindings(f *findings) error {
	a.printer(a.out).Diagnostics(f.Items, f.Omitted)
	parts := []string{a.paint(terminal.Green, "proper")}
	if f.verdict != nil {
		parts[0] = a.paint(terminal.Red, "not proper")
	} else if f.states == 0 {
		parts[0] = "no Piton state or program found"
	}
	for severity, noun := range []string{diag.Error: "error", diag.Warning: "warning", diag.Info: "note", diag.Hint: "hint"} {
		if n := f.count(diag.Severity(severity)); n > 0 {
			parts = append(parts, words.Count(n, noun))
		}
	}
	if f.Omitted > 0 {
		parts = append(parts, words.Number(f.Omitted)+" more")
	}
	if f.skipped > 0 {
		parts = append(parts, words.Count(f.skipped, "DEFN")+" not checked (--state NAME says why)")
	}
	a.printf("%s: %s\n", words.Count(f.files, "file"), strings.Join(parts, ", "))
	return nil
}
