package topiton

import "piton-lsp/piton"

// A Status is the number in the data area STATUS: how the run ended.
type Status int

// The statuses. runtime.piton has the same numbers.
const (
	Answered Status = iota
	Erred
	NoClause
	HeapFull
	OutputFull
	Failed
)

var statusTexts = [...]string{
	Answered:   "the program gave its answer",
	Erred:      "the program called err",
	NoClause:   "a case had no clause for its key",
	HeapFull:   "the heap is full",
	OutputFull: "the output is full",
	Failed:     "an operand was out of range",
}

func (s Status) String() string {
	if s < 0 || int(s) >= len(statusTexts) {
		return "the status is unknown"
	}
	return statusTexts[s]
}

// An Outcome is what a run has left in the data areas.
type Outcome struct {
	Status Status
	Answer int32
	Output []byte
}

// ReadOutcome reads a data segment. A program has only the areas that it uses.
func ReadOutcome(areas []*piton.Area) Outcome {
	var outcome Outcome
	var output piton.Array[piton.Object]
	length := 0
	for _, area := range areas {
		switch first := area.Values.At(0).Small; area.Name {
		case statusArea:
			outcome.Status = Status(first)
		case answerArea:
			outcome.Answer = int32(first)
		case outputLengthArea:
			length = int(first)
		case outputArea:
			output = area.Values
		}
	}
	for i := range min(length, output.Len) {
		outcome.Output = append(outcome.Output, byte(output.At(i).Small))
	}
	return outcome
}
