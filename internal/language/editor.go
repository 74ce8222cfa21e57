package language

import (
	"context"

	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
)

// Each interface here is a feature that a Document may have. They work on broken text too.

// Kind says what a symbol, a completion or a token is.
type Kind uint8

// The kinds. Those up to KindComment may be a token's.
const (
	KindKeyword Kind = iota
	KindDirective
	KindFunction
	KindParameter
	KindVariable
	KindGlobal
	KindLabel
	KindType
	KindConstant
	KindNumber
	KindString
	KindComment
	KindTarget
	KindTest
	KindSkeleton
)

// An Indenter is a Language that can indent a line while it is typed.
type Indenter interface {
	// Indent returns the column for a line, both from 0, or false if the line should stay as it is.
	Indent(file *source.File, line int) (int, bool)
}

// A Hoverer describes what is at an offset, and returns the span that it describes.
type Hoverer interface {
	Hover(offset int) (Markup, source.Span)
}

// A Completer helps with what is being typed at an offset.
type Completer interface {
	Complete(offset int) Completions
	// Signature returns nil if there is no help.
	Signature(offset int) *Signature
}

// Completions are the candidates for the word at Span, best first. If Partial, typing more may bring others.
type Completions struct {
	Span    source.Span
	Items   []Completion
	Partial bool
}

// A Completion is one thing that may be typed.
type Completion struct {
	Label, Detail string
	Kind          Kind
	Doc           Markup
	// Text replaces the word. Snippet does the same with tab stops, or is empty if it has none.
	Text, Snippet string
}

// A Signature is the form of the list being typed, with one of its parameters active.
type Signature struct {
	Label string
	Doc   Markup
	// Parameters holds the byte range of each in Label.
	Parameters [][2]int
	// Active is -1 if no parameter is being typed.
	Active int
}

// NewSignature joins parameters with spaces, between two texts.
func NewSignature(before string, parameters []string, after string, active int, doc Markup) *Signature {
	s := &Signature{Label: before, Doc: doc, Active: active}
	for _, parameter := range parameters {
		if len(s.Parameters) > 0 || before == "" || before[len(before)-1] != '(' {
			s.Label += " "
		}
		s.Parameters = append(s.Parameters, [2]int{len(s.Label), len(s.Label) + len(parameter)})
		s.Label += parameter
	}
	s.Label += after
	if active >= len(parameters) {
		s.Active = -1
	}
	return s
}

// Others returns the other documents that may use a file's names. It may be slow, so it is called
// only for a name that can be seen from outside. If it is nil, the file alone is searched.
type Others func() []Document

// A Navigator knows what the name at an offset refers to.
type Navigator interface {
	Definition(offset int) []source.Span
	Occurrences(offset int, others Others) []Occurrence
	// PrepareRename returns the name, or nowhere if there is none that can be renamed.
	PrepareRename(offset int) source.Span
	// Rename returns the edits that give the name a new spelling, or the reason not to.
	Rename(offset int, spelling string, others Others) ([]source.Edit, error)
}

// An Occurrence is one place where a name is written.
type Occurrence struct {
	Span            source.Span
	Defines, Writes bool
}

// A CallGraph knows which routines call which.
type CallGraph interface {
	// RoutineAt returns the routine that is named at an offset, or else the one whose text it is in.
	RoutineAt(offset int) (Symbol, bool)
	// Calls returns the calls into, or else out of, the routine with the name at a span.
	Calls(name source.Span, incoming bool, others Others) []Call
}

// A Call is the other routine in a call, and the places where the caller mentions the callee.
type Call struct {
	Routine Symbol
	Sites   []source.Span
}

// An Outliner knows the structure of the text.
type Outliner interface {
	// Outline returns the file's definitions, in order.
	Outline() []Symbol
	// Folds is sorted, and no two start on one line.
	Folds() []Fold
	// Selections returns ever larger spans around an offset, and at least one.
	Selections(offset int) []source.Span
	// Tokens returns those that touch a span, sorted and disjoint.
	Tokens(within source.Span) []Token
}

// A Symbol is an entry of the outline. Span contains NameSpan and the children.
type Symbol struct {
	Name, Detail   string
	Kind           Kind
	Span, NameSpan source.Span
	Children       []Symbol
}

// A Fold is a stretch of several lines that can be hidden.
type Fold struct {
	StartLine, EndLine int
	Comment            bool
}

// A Token is a stretch of one line with a meaning.
type Token struct {
	Span            source.Span
	Kind            Kind
	Defines, Writes bool
}

// A Hinter shows in the text what the analysis inferred.
type Hinter interface {
	// EffectHints say what each routine takes and gives.
	EffectHints(within source.Span) []Hint
	// StackHints say what is known inside the routines.
	StackHints(within source.Span) []Hint
}

// A Hint is a text to show at a place in the source.
type Hint struct {
	At             source.Span
	Label, Tooltip string
}

// A Fixer proposes edits.
type Fixer interface {
	// Fixes returns the ways to mend one of the document's diagnostics, best first.
	Fixes(problem diag.Diagnostic) []diag.Fix
	Refactorings(ctx context.Context, at source.Span) []diag.Fix
}

// An Actor offers the document's commands in the text.
type Actor interface {
	// Lenses may leave some out if the context ends.
	Lenses(ctx context.Context) []Action
	// Actions returns the commands at a span, for an editor without lenses.
	Actions(at source.Span) []Action
}

// An Action is a title that a user may see, with the command behind it if there is one.
type Action struct {
	At      source.Span
	Title   string
	Command CommandName
	// TitleIfWorkIsDue, unless it is empty, replaces a lens's Title if the document's background work
	// is about to start. Only the server knows that, since it may be waiting for a save.
	TitleIfWorkIsDue string
	// Target and Test say what the command applies to, where the file has several.
	Target, Test string
	// Edits are made before the command. Unless it is nil, the action counts as a fix.
	Edits []source.Edit
	// Format goes with the command Compile, and Machine with Emulate.
	Format, Machine string
	// Trial goes with the command TryCall.
	Trial *Trial
}

// TryCall is the editor's own command that lets the user edit a call, and then runs it.
const TryCall CommandName = "call"

// A Trial is a call of a routine with stand-ins for its arguments.
type Trial struct {
	Routine    string
	Parameters []string
	Call       string
}

// A BackgroundWorker has slow work to do, such as proofs, which must not delay its diagnostics.
type BackgroundWorker interface {
	HasBackgroundWork() bool
	// WorkInBackground does it, until it is done or the context ends. It calls changed whenever the
	// document's Local diagnostics, lenses or other answers have gained from it.
	WorkInBackground(ctx context.Context, changed func())
}

// A Watcher says which values a debugger should show beside the code, when it has stopped at an offset.
type Watcher interface {
	Watches(offset int) []Watch
}

// A Watch is a name that a debugger can look up, and the place beside which its value belongs.
type Watch struct {
	Span source.Span
	Name string
}
