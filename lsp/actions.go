package lsp

import (
	"slices"
	"strings"

	"go.lsp.dev/protocol"

	"piton-lsp/internal/language"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

const (
	kindFix     = protocol.CodeActionKindQuickFix
	kindRewrite = protocol.CodeActionKindRefactorRewrite
	kindCommand = protocol.CodeActionKind("source.piton")
)

// commandApply carries an edit for a client that takes only commands as code actions.
const commandApply = "piton.applyEdit"

func (v *view) command(action language.Action) protocol.Command {
	command := protocol.Command{Title: action.Title}
	if action.Command == "" {
		return command
	}
	command.Command = commandID(action.Command)
	args := commandArgs{URI: v.URI, State: action.Target, To: action.Format, Machine: action.Machine}
	if action.Command == language.StartDebug || action.Command == language.ShowLadder {
		args.Test = action.Test
	} else if action.Test != "" {
		args.Tests = []string{action.Test}
	}
	if trial := action.Trial; trial != nil {
		args.Routine, args.Parameters, args.Call = trial.Routine, nonNil(trial.Parameters), trial.Call
	}
	command.Arguments = []protocol.LSPAny{encode(args)}
	return command
}

// lacks reports whether a command is one that clients carry out themselves, and this one cannot.
func (c *client) lacks(command language.CommandName) bool {
	switch command {
	case language.StartDebug:
		return !c.debug
	case language.TryCall:
		return !c.call
	case language.ShowLadder:
		return !c.ladder
	}
	return false
}

func (v *view) codeLenses(*protocol.CodeLensParams) (any, error) {
	lenses := []protocol.CodeLens{}
	var actions []language.Action
	if actor, ok := v.analyzed.(language.Actor); ok {
		actions = actor.Lenses(v.ctx)
	}
	if err := v.ctx.Err(); err != nil {
		return nil, err
	}
	isWorkDue := v.server.isBackgroundDue(v.URI)
	if outcome := v.outcome(); outcome != nil && !v.server.client.inlayHints {
		for _, hint := range outcome.Results {
			actions = append(actions, language.Action{At: hint.At, Title: words.Clip(hint.Tooltip, 300)})
		}
	}
	// Neovim orders a line's lenses by their columns alone, so each starts after the one before.
	free := map[uint32]uint32{}
	for _, action := range actions {
		if v.server.client.lacks(action.Command) {
			continue
		}
		if isWorkDue && action.TitleIfWorkIsDue != "" {
			action.Title = action.TitleIfWorkIsDue
		}
		at, lineEnd := v.rangeOf(action.At), v.rangeOf(v.File.LineSpan(action.At.Line())).End
		at.Start.Character = min(max(at.Start.Character, free[at.Start.Line]), lineEnd.Character)
		free[at.Start.Line] = at.Start.Character + 1
		if at.End.Line == at.Start.Line {
			at.End.Character = max(at.End.Character, at.Start.Character)
		}
		lenses = append(lenses, protocol.CodeLens{Range: at, Command: v.command(action)})
	}
	return lenses, nil
}

func (v *view) codeActions(params *protocol.CodeActionParams) (any, error) {
	wanted := func(kind protocol.CodeActionKind) bool {
		return len(params.Context.Only) == 0 || slices.ContainsFunc(params.Context.Only, func(only protocol.CodeActionKind) bool {
			return only == "" || kind == only || strings.HasPrefix(string(kind), string(only)+".")
		})
	}
	var actions []protocol.CodeAction
	at := v.span(params.Range)
	fixer, canFix := v.analyzed.(language.Fixer)
	if canFix && wanted(kindFix) {
		actions = v.quickFixes(fixer, at)
	}
	if canFix && wanted(kindRewrite) {
		for _, fix := range fixer.Refactorings(v.ctx, at) {
			actions = append(actions, protocol.CodeAction{Title: fix.Title, Kind: new(kindRewrite), Edit: v.workspaceEdit(fix.Edits)})
		}
	}
	if actor, ok := v.analyzed.(language.Actor); ok {
		commands := actor.Actions(at)
		if v.outcome() != nil {
			commands = append(commands, language.Action{Title: "Clear results", Command: language.ClearResults})
		}
		for _, action := range commands {
			out := protocol.CodeAction{Title: action.Title, Kind: new(kindCommand)}
			if action.Command != "" {
				out.Command = v.command(action)
			}
			if action.Edits != nil {
				out.Kind = new(kindFix)
			}
			if len(action.Edits) > 0 {
				out.Edit = v.workspaceEdit(action.Edits)
			}
			// Debugging is the client's own command, which has a lens unless it comes with a fix.
			offered := action.Command != language.StartDebug || action.Edits != nil
			if offered && !v.server.client.lacks(action.Command) && wanted(*out.Kind) {
				actions = append(actions, out)
			}
		}
	}
	if v.server.client.actionLiterals {
		return nonNil(actions), nil
	}
	return v.asCommands(actions), nil
}

// quickFixes returns the fixes of the diagnostics at a span or, if there are none, on its line.
func (v *view) quickFixes(fixer language.Fixer, at source.Span) []protocol.CodeAction {
	const maxProblems = 50
	known := v.Diagnostics
	if outcome := v.outcome(); outcome != nil {
		known = slices.Concat(outcome.Diagnostics, known)
	}
	touching := func(at source.Span) []diag.Diagnostic {
		return slices.DeleteFunc(slices.Clone(known), func(d diag.Diagnostic) bool { return !d.Span.Touches(at) })
	}
	problems := touching(at)
	if len(problems) == 0 {
		problems = touching(v.File.LineSpan(at.Line()))
	}
	var actions []protocol.CodeAction
	for i, problem := range problems[:min(len(problems), maxProblems)] {
		for j, fix := range fixer.Fixes(problem) {
			action := protocol.CodeAction{Title: fix.Title, Kind: new(kindFix), Diagnostics: v.diagnostics(problems[i : i+1]), Edit: v.workspaceEdit(fix.Edits)}
			if j == 0 && (len(problem.Fixes) == 1 || len(problem.Fixes) == 0 && problem.Severity == diag.Error) {
				action.IsPreferred = new(true)
			}
			actions = append(actions, action)
		}
	}
	return actions
}

func (v *view) asCommands(actions []protocol.CodeAction) []protocol.Command {
	commands := []protocol.Command{}
	for _, action := range actions {
		if action.Edit == nil {
			commands = append(commands, action.Command)
		} else if edit, err := protocol.Marshal(action.Edit); err == nil && v.server.client.applyEdit {
			commands = append(commands, protocol.Command{Title: action.Title, Command: commandApply, Arguments: []protocol.LSPAny{edit}})
		}
	}
	return commands
}
