package tower

import (
	"fmt"
	"strings"
)

// readReport takes apart all that the machine in PreScheme has written: the program's output, a line
// end if that lacks one, the answer or the failure, and a last line of counts.
func readReport(written string) (level Level) {
	lastLine := strings.LastIndex(strings.TrimSuffix(written, "\n"), "\n")
	var outputBytes int
	_, err := fmt.Sscanf(written[lastLine+1:], "%d steps, %d collections, %d bytes of output\n",
		&level.ByteCodeSteps, &level.Collections, &outputBytes)
	if err != nil || outputBytes < 0 || outputBytes >= lastLine {
		return Level{Output: written, Stopped: "the machine wrote no report"}
	}
	level.Output = written[:outputBytes]
	outcome := strings.TrimPrefix(written[outputBytes:lastLine], "\n")
	if answer, ok := strings.CutPrefix(outcome, "answer: "); ok {
		level.Answer = answer
	} else {
		level.Stopped = strings.TrimPrefix(outcome, "failure: ")
	}
	return level
}

// cutLike shortens an answer that was cut short to another such answer, if it starts as that does.
// The machine in PreScheme cannot count the bytes that it prints, so it goes on for longer than the one in Go.
func cutLike(answer, model string) string {
	const cut = "…"
	start, modelIsCut := strings.CutSuffix(model, cut)
	if modelIsCut && strings.HasSuffix(answer, cut) && strings.HasPrefix(answer, start) {
		return model
	}
	return answer
}
