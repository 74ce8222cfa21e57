package pitonlang

import (
	"strings"

	"piton-lsp/internal/frontend/pitonlang/machine"
	"piton-lsp/internal/language"
	"piton-lsp/internal/shared/emulation"
	"piton-lsp/internal/shared/runtext"
	"piton-lsp/piton"
	"piton-lsp/syntax/words"
)

// returnedShown is how many of the values that a call returns fit in its line.
const returnedShown = 8

// call returns the call at which the target was started, or "" if it has its own start.
func (t target) call() string {
	form := t.unit.Checked.Source.Call
	if form == nil {
		return ""
	}
	text := form.String()
	return words.Printable(words.Clip(text[1:len(text)-1], 120))
}

// returned says what the target's call left on a stack, which is given from the top.
// It is empty if there was no call, or if the run did not halt.
func (t target) returned(final *piton.State, stack piton.Array[piton.Object]) string {
	call := t.call()
	switch {
	case call == "" || final.PSW != piton.Halt:
		return ""
	case stack.Len == 0:
		return call + " returned nothing"
	case stack.Len == 1:
		return call + " returned " + words.Printable(final.Brief(stack.At(0)))
	}
	return call + " returned, from the top, " + words.Printable(runtext.Values(final, stack, returnedShown))
}

// emulatedStack reads the temporary stack from FM8502's memory, from the top, with the interpreter's types.
func emulatedStack(e *emulation.Emulation) piton.Array[piton.Object] {
	stack, typed := machine.TempStack(e.Tables, e.Execution.Final), e.Run.Final.Temp.Reversed()
	return piton.Array[piton.Object]{
		Len: min(len(stack), typed.Len),
		At:  func(i int) piton.Object { return e.Tables.Unlink(typed.At(i).Type, stack[i]) },
	}
}

// withCall makes an outcome speak of the target's call, if it has one. Returned is what that
// method gave, and detail follows it.
func (t target) withCall(o *language.Outcome, returned, detail string) *language.Outcome {
	plain := o.Summary
	if returned != "" {
		o.Summary = returned + "; " + detail
	} else if call := t.call(); call != "" {
		o.Summary = call + ": " + plain
	}
	for i := range o.Results {
		if hint := &o.Results[i]; hint.Tooltip == plain {
			hint.Label = strings.Replace(hint.Label, plain, o.Summary, 1)
			hint.Tooltip = o.Summary
		}
	}
	return o
}
