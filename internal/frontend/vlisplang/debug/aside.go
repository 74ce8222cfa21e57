package debug

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	schemedebug "piton-lsp/internal/frontend/schemelang/debug"
	"piton-lsp/scheme"
	"piton-lsp/scheme/vlisp"
	"piton-lsp/scheme/vlisp/machine"
	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/scheme/vlisp/standard"
	"piton-lsp/syntax/source"
)

// This file evaluates an expression that calls procedures or makes objects. It is compiled as the prompt
// compiles a form, and run on a copy of the machine. The frame's locals get there, and the value gets back,
// through globals of the copy's own. With a local n, (f n) becomes
//
//	(define %watch-value ((lambda (n) (f n)) %watch-local-n))

const (
	watchValue  = "%watch-value"
	watchPrefix = "%watch-local-"
)

// A watchImage is the last expression that was compiled. A breakpoint's condition needs the same one at each pass.
type watchImage struct {
	text  string
	image *sbc.Image
}

// A copied says whether an expression was evaluated on a copy, and what it printed there.
type copied struct {
	wasNeeded bool
	output    string
}

// OnCopy implements schemedebug.World.
func (w world) OnCopy(e scheme.Expr) (value, error) {
	if err := schemedebug.RefuseMutator(e, w.isStandard); err != nil {
		return value{}, err
	}
	names, locals, err := w.localsIn(e)
	if err != nil {
		return value{}, err
	}
	// An object means nothing in another machine's store, so locals that come from a replay take its machine along.
	m := w.run().machine
	for _, local := range locals {
		if w.isPast && local.IsPointer() {
			m = w.past
		}
	}
	image, err := w.compileWatch(e.Place().File.Text, names, m.NextTemplate())
	if err != nil {
		return value{}, err
	}
	var output strings.Builder
	aside, err := m.Aside(image, locals, &output, schemedebug.CopyOutput)
	if err != nil {
		return value{}, err
	}
	word, err := finishWatch(aside, image)
	w.lastCopy = copied{true, output.String()}
	return value{word, aside.Store()}, err
}

// isStandard reports whether a name means a standard procedure or constant in the frame.
func (w world) isStandard(name string) bool {
	_, isLocal := w.local(name)
	return standard.Has(name) && !isLocal && !slices.Contains(w.globals, name)
}

// localsIn returns the frame's locals that an expression names, and their values by the globals that will carry them.
func (w world) localsIn(e scheme.Expr) (names []string, values map[string]sbc.Word, err error) {
	values = map[string]sbc.Word{}
	scheme.Inspect(e, func(e scheme.Expr) bool {
		ref, ok := e.(*scheme.Ref)
		if !ok || ref.Binding.Kind != scheme.Global || err != nil || slices.Contains(names, ref.Binding.Name) {
			return err == nil
		}
		name := ref.Binding.Name
		_, isLocal := w.local(name)
		_, isGlobal := w.run().global(name)
		if !isLocal && (isGlobal || standard.Has(name)) {
			return true
		}
		var v value
		v, err = w.Variable(name)
		names = append(names, name)
		values[watchPrefix+name] = v.word
		return true
	})
	return names, values, err
}

func (t *target) compileWatch(expression string, locals []string, firstTemplate int) (*sbc.Image, error) {
	operands := ""
	for _, name := range locals {
		operands += " " + watchPrefix + name
	}
	// The expression may end in a comment.
	text := fmt.Sprintf("(define %s ((lambda (%s) %s\n)%s))", watchValue, strings.Join(locals, " "), expression, operands)
	if last := t.lastWatch; last.text == text && last.image.FirstTemplate == firstTemplate {
		return last.image, nil
	}
	image, err := vlisp.Check(source.NewFile("expression", text)).Compile(vlisp.Options{FirstTemplate: firstTemplate})
	if err == nil {
		t.lastWatch = watchImage{text, image}
	}
	return image, err
}

// finishWatch runs a copy that is at the start of an expression's image.
func finishWatch(aside *machine.Finite, image *sbc.Image) (sbc.Word, error) {
	ctx, cancel := schemedebug.CopyContext()
	defer cancel()
	aside.RunContext(ctx, schemedebug.CopySteps)
	_ = aside.Flush() // the output is kept in memory
	word, hasValue := aside.Global(watchValue)
	switch failure := aside.Failure(); {
	case hasValue:
		return word, nil
	case aside.Running() || ctx.Err() != nil:
		return 0, schemedebug.Unfinished(ctx)
	case failure != nil:
		// The count of steps would be taken for the program's.
		message := failure.Message
		if at := strings.LastIndex(message, " (at step "); at >= 0 {
			message = message[:at]
		}
		if file := failure.Span.File; file != nil && file != image.Templates[0].At.File {
			return 0, schemedebug.FailedAt(failure.Span, errors.New(message))
		}
		return 0, errors.New(message)
	case aside.Exited():
		return 0, schemedebug.ErrExits
	}
	return 0, errors.New("the expression has no value, because it jumps to a continuation of the program's")
}
