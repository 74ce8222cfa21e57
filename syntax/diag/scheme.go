package diag

// Errors in either Scheme.
var (
	BadSyntax            = define("bad-syntax", Error)
	Unsupported          = define("unsupported", Error)
	DuplicateName        = define("duplicate-name", Error)
	UnboundName          = define("unbound-name", Error)
	BadAssignment        = define("bad-assignment", Error)
	TypeError            = define("type-error", Error)
	CapturedVariable     = define("captured-variable", Error)
	UnboundedRecursion   = define("unbounded-recursion", Error)
	UsedBeforeDefinition = define("used-before-definition", Error)
)

// DuplicateKey is a key of a case that an earlier clause has taken.
var DuplicateKey = define("duplicate-key", Warning)

// Lints for either Scheme.
var (
	UnusedVariable   = lint("unused-variable")
	UnusedDefinition = lint("unused-definition")
)
