// Package topiton compiles Pure PreScheme to the source text of a Piton program.
//
// The whole program becomes one Piton program, MAIN, in which each procedure is a label and each call
// a jump. Every variable is a data area of one cell, which FM8502 reaches sooner than a local. No call
// returns, so the procedures' variables of one name and type share a cell.
//
// A Bool is a BOOL, a procedure is a NAT for a JUMP-CASE, and every other value is an INT. Piton can
// halve only a NAT, and has no way from a NAT back to an INT but a table. So shifts, masks and bytes
// are worked out as NATs, and stay so while they serve as an index, a key or a side of a comparison.
//
// Start at Compile. facts.go finds what is known of each expression, and expression.go, branch.go and
// primitive.go generate the code, with help from arithmetic.go, bits.go and heap.go. print.go writes
// it out, with the subroutines of runtime.piton that it calls.
package topiton

import (
	"context"
	"fmt"
	"strings"

	"piton-lsp/analysis"
	"piton-lsp/piton"
	"piton-lsp/piton/format"
	"piton-lsp/piton/reader"
	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/limits"
	"piton-lsp/syntax/source"
)

// The room for what cannot be known before the run.
const (
	DefaultHeapWords   = 1 << 16
	DefaultOutputBytes = 1 << 16
)

// Options give the contents and sizes of the data areas. A size of 0 is the default.
type Options struct {
	Input                  []byte
	HeapWords, OutputBytes int
}

// A Program is a translation.
type Program struct {
	File  *source.File
	State *piton.State
	// Sources has the expression of each instruction of MAIN, and Callers the first expression that
	// needs each of the state's programs.
	Sources, Callers []source.Span
	// Added marks each instruction of MAIN that is not its expression's own.
	Added []bool
}

// A Refusal says why a program has no translation.
type Refusal struct{ diag.Diagnostic }

func (r *Refusal) Error() string { return r.Message }

func refuse(at source.Span, code diag.Code, format string, args ...any) *Refusal {
	return &Refusal{diag.New(at, code, format, args...)}
}

// Compile translates a program. Its error is a *Refusal unless the context ends or the options are wrong.
func Compile(ctx context.Context, program *pure.Program, options Options) (*Program, error) {
	if min(options.HeapWords, options.OutputBytes) < 0 || max(options.HeapWords, options.OutputBytes) > limits.Words {
		return nil, fmt.Errorf("the sizes of the heap and the output must be from 0 to %d", limits.Words)
	}
	g := newGenerator(program, options)
	code := g.generate()
	if g.refusal != nil {
		return nil, g.refusal
	}
	used := g.subroutinesUsed()
	text := g.print(code, used)
	file, state, err := finish(ctx, program, text, g.deepest)
	if err != nil {
		return nil, err
	}
	result := &Program{File: file, State: state, Callers: []source.Span{program.Body.Info().Site.At}}
	for _, ins := range code {
		result.Sources = append(result.Sources, ins.at)
		result.Added = append(result.Added, ins.isAdded)
	}
	for _, s := range used {
		result.Callers = append(result.Callers, g.firstCalls[s.name])
	}
	return result, nil
}

// subroutineCells is more than any chain of subroutines needs on either stack.
const subroutineCells = 48

func limitsText(ctrl, temp int) string {
	return fmt.Sprintf("(:max-ctrl-stk-size %d)\n(:max-temp-stk-size %d)\n", ctrl, temp)
}

// roomyLimits are safe for a MAIN that keeps so many values on the stack.
func roomyLimits(deepest int) string { return limitsText(subroutineCells, deepest+subroutineCells) }

// finish formats the text, lowers its stack limits to the analysis's bounds, and checks it.
func finish(ctx context.Context, program *pure.Program, text string, deepest int) (*source.File, *piton.State, error) {
	whole := program.Body.Info().Site.At
	if len(text) > limits.FileBytes {
		return nil, nil, refuse(whole, diag.LimitExceeded, "as Piton, the program and its input are %v", source.ErrTooLarge)
	}
	file := source.NewFile(program.File.Name+".piton", text)
	edits, _ := format.Edits(reader.Read(file)) // The check below reports unreadable text.
	file = source.NewFile(file.Name, source.Apply(file, edits))
	unit, err := check(ctx, file, analysis.Options{}, whole)
	if err != nil {
		return nil, nil, err
	}
	temp, ctrl := unit.Flow.Bounds()
	if !temp.Bounded || !ctrl.Bounded {
		return file, unit.State, nil
	}
	roomy := roomyLimits(deepest)
	file = source.NewFile(file.Name, strings.Replace(file.Text, roomy, limitsText(ctrl.Cells, temp.Cells), 1))
	unit, err = check(ctx, file, analysis.Options{ErrorsOnly: true}, whole)
	if err != nil {
		return nil, nil, err
	}
	return file, unit.State, nil
}

func check(ctx context.Context, file *source.File, options analysis.Options, at source.Span) (*analysis.Unit, error) {
	result, err := analysis.Analyze(ctx, file, options)
	if err != nil {
		return nil, err
	}
	if errors := result.Errors(); len(errors) > 0 {
		return nil, refuse(at, errors[0].Code, "as Piton, the program cannot be loaded: %s", errors[0].Message)
	}
	return result.Only()
}

// Refuse returns the refusal of a program that opens a file, or nil. It is much quicker than Compile.
func Refuse(program *pure.Program) error {
	g := newGenerator(program, Options{})
	g.generate()
	if g.refusal != nil {
		return g.refusal
	}
	return nil
}
