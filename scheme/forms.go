package scheme

import "iter"

// A Language is one of the two Schemes.
type Language uint8

// The languages. Their sum stands for both.
const (
	PreScheme Language = 1 << iota
	VLISP
)

// A Form describes a keyword.
type Form struct {
	Name, Syntax, Doc string
	In                Language
	// Body is how many items stand between the keyword and a body that is indented by two, or -1
	// if the items are aligned as a call's are.
	Body int
}

const both = PreScheme | VLISP

var forms = []Form{
	{"define", "(define name value) or (define (name parameter …) body …)", "Gives a name its value, at top level or at the start of a body.", both, 1},
	{"define-integrable", "(define-integrable (name parameter …) body …)", "Defines a procedure, and asks for its calls to be inlined.", PreScheme, 1},
	{"lambda", "(lambda (parameter …) body …)", "Makes a procedure.", both, 1},
	{"if", "(if test then else)", "Evaluates one of two arms. The second may be left out.", both, -1},
	{"cond", "(cond (test expression …) … (else expression …))", "Takes the first clause whose test is true.", both, -1},
	{"case", "(case key ((constant …) expression …) … (else expression …))", "Takes the clause that lists the key's value.", both, 1},
	{"choose", "(choose index (expression …))", "Evaluates the expression at an index, from 0. It is the 1992 spelling of a case.", PreScheme, 1},
	{"and", "(and expression …)", "Evaluates from the left until a value is false.", both, -1},
	{"or", "(or expression …)", "Evaluates from the left until a value is true.", both, -1},
	{"when", "(when test expression …)", "Evaluates the expressions if the test is true.", both, 1},
	{"unless", "(unless test expression …)", "Evaluates the expressions if the test is false.", both, 1},
	{"begin", "(begin expression …)", "Evaluates in order, and gives the last value.", both, 0},
	{"let", "(let ((name value) …) body …) or (let loop ((name value) …) body …)", "Binds names for a body. With a name of its own, the body can call itself with new values.", both, 1},
	{"let*", "(let* ((name value) …) body …)", "Binds names one after another, so that each value can use those before it.", both, 1},
	{"letrec", "(letrec ((name procedure) …) body …)", "Binds names to procedures that can call each other.", both, 1},
	{"do", "(do ((name start step) …) (test result …) command …)", "Repeats the commands and the steps until the test is true.", both, 2},
	{"set!", "(set! name value)", "Gives a variable a new value.", both, -1},
	{"quote", "(quote datum) or 'datum", "Gives the datum itself, as a constant.", both, -1},
	{"quasiquote", "(quasiquote template) or `template", "Gives the template, with the value of each ,expression put in and each ,@list spliced in.", VLISP, -1},
	{"delay", "(delay expression)", "Makes a promise, which force evaluates once.", VLISP, -1},
	{":target", "(:target fm9001)", "Chooses the processor, at top level: fm9001, or the default, fm8502.", both, 1},
	{":load-address", "(:load-address address)", "Says where FM9001 has the image's first word, at top level.", both, 1},
	{":test", "(:test name expression expected clause …)", "Declares a test, at top level. A run passes over it. The clauses are :input, :output, :fails and :max-steps. With :output the expected value may be left out, and with :fails it must be.", both, 1},
}

// Forms yields the keywords of a language.
func Forms(language Language) iter.Seq[Form] {
	return func(yield func(Form) bool) {
		for _, form := range forms {
			if form.In&language != 0 && !yield(form) {
				return
			}
		}
	}
}

func formNamed(name string) *Form {
	for i := range forms {
		if forms[i].Name == name {
			return &forms[i]
		}
	}
	return nil
}

// foreignForms are keywords of other Schemes, each with what this one lacks.
var foreignForms = map[string]string{
	"define-syntax": "macros", "let-syntax": "macros", "letrec-syntax": "macros", "define-macro": "macros", "defmacro": "macros",
	"import": "modules", "require": "modules", "use-modules": "modules", "define-library": "modules", "define-module": "modules",
	"define-record-type": "records", "define-values": "multiple values", "let-values": "multiple values", "let*-values": "multiple values",
}
