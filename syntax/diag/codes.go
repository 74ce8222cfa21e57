package diag

import "slices"

// A Code names a kind of diagnostic. Codes never change, and each has an entry in
// docs/diagnostics.md.
type Code string

var (
	severities = map[Code]Severity{}
	faded      = map[Code]bool{}
)

func define(name Code, severity Severity) Code {
	severities[name] = severity
	return name
}

// lint defines a code for text that could be deleted. Editors show it faded.
func lint(name Code) Code {
	faded[name] = true
	return define(name, Hint)
}

// Unreadable text.
var (
	UnclosedParen   = define("unclosed-paren", Error)
	UnmatchedParen  = define("unmatched-paren", Error)
	UnclosedComment = define("unclosed-comment", Error)
	UnclosedString  = define("unclosed-string", Error)
	BadToken        = define("bad-token", Error)
	PastedCharacter = define("pasted-character", Error)
	LimitExceeded   = define("limit-exceeded", Error)
	BadForm         = define("bad-form", Error)
	BadDirective    = define("bad-directive", Error)
	BadContract     = define("bad-contract", Error)
	BadInclude      = define("bad-include", Error)
	BadTerm         = define("bad-term", Error)
)

// Improper states.
var (
	BadProgram        = define("bad-program", Error)
	BadName           = define("bad-name", Error)
	BadLabel          = define("bad-label", Error)
	BadInstruction    = define("bad-instruction", Error)
	UnknownOpcode     = define("unknown-opcode", Error)
	OperandCount      = define("operand-count", Error)
	BadOperand        = define("bad-operand", Error)
	UndefinedLabel    = define("undefined-label", Error)
	UndefinedLocal    = define("undefined-local", Error)
	UndefinedDataArea = define("undefined-data-area", Error)
	UndefinedProgram  = define("undefined-program", Error)
	FallsOffEnd       = define("falls-off-end", Error)
	BadObject         = define("bad-object", Error)
	OutOfRange        = define("out-of-range", Error)
	BitvLength        = define("bitv-length", Error)
	BadDataArea       = define("bad-data-area", Error)
	DuplicateDataArea = define("duplicate-data-area", Error)
	BadFrame          = define("bad-frame", Error)
	BadStack          = define("bad-stack", Error)
	StackTooLarge     = define("stack-too-large", Error)
	BadStackLimit     = define("bad-stack-limit", Error)
	BadWordSize       = define("bad-word-size", Error)
	ArgumentCount     = define("argument-count", Error)
)

// Proper, but surprising.
var (
	DuplicateProgram = define("duplicate-program", Warning)
	DuplicateLabel   = define("duplicate-label", Warning)
	DuplicateLocal   = define("duplicate-local", Warning)
	DuplicateTest    = define("duplicate-test", Warning)
	UnknownTest      = define("unknown-test", Warning)
	IgnoredElements  = define("ignored-elements", Warning)
	LabelNamedPC     = define("label-named-pc", Warning)
	UnportableName   = define("unportable-name", Warning)
	NotRunning       = define("not-running", Warning)
	NotLoadable      = define("not-loadable", Warning)
	OutsideDialect   = define("outside-dialect", Warning)
	BadSourceMap     = define("bad-source-map", Warning)
)

// Findings of the stack analysis.
var (
	StackUnderflow = define("stack-underflow", Warning)
	TypeMismatch   = define("type-mismatch", Warning)
	StackImbalance = define("stack-imbalance", Warning)
	StackOverflow  = define("stack-overflow", Warning)
	CertainFailure = define("certain-failure", Warning)
)

// Lints.
var (
	UnusedLabel    = lint("unused-label")
	UnusedLocal    = lint("unused-local")
	UnusedDataArea = lint("unused-data-area")
	UnusedProgram  = lint("unused-program")
	Unreachable    = lint("unreachable-instruction")
)

// Results of a run. The state is proper, so they are warnings.
var (
	RunFailed  = define("run-failed", Warning)
	TestFailed = define("test-failed", Warning)
)

// Severity returns how grave the code is unless a setting says otherwise, or 0 if there is no such code.
func (c Code) Severity() Severity { return severities[c] }

// Faded reports whether the code marks text that could be deleted.
func (c Code) Faded() bool { return faded[c] }

// Codes returns every code, sorted.
func Codes() []Code {
	codes := make([]Code, 0, len(severities))
	for code := range severities {
		codes = append(codes, code)
	}
	slices.Sort(codes)
	return codes
}
