package preschemelang

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"hash"
	"io"

	"piton-lsp/internal/frontend/machines"
	"piton-lsp/internal/frontend/schemelang/schemerun"
	"piton-lsp/internal/language"
	"piton-lsp/scheme/prescheme"
	"piton-lsp/scheme/prescheme/machine"
	"piton-lsp/syntax/words"
)

// emulate68000 runs the program on the abstract machine and then, if that gives an answer, on the 68000.
// Neither run may open files, since the first could change what the second reads.
func (d *document) emulate68000(ctx context.Context, pure *prescheme.Pure, request language.Request) (*language.Result, error) {
	streams := schemerun.NewStreams(ctx, request)
	var input bytes.Buffer
	expected := newTranscript(streams.MaxOutput)
	m := machine.NewAbstract(pure.ByteCode(), machine.Config{Input: io.TeeReader(streams.Input, &input), Output: expected, NoFiles: true})
	schemerun.Drive(ctx, m, request)
	if err := cmp.Or(ctx.Err(), m.Close()); err != nil {
		return nil, err
	}
	run := schemerun.Run{Failure: m.Failure(), StoppedAt: schemerun.StoppedAt(ctx, m), Steps: m.Steps(), Output: string(expected.kept), Omitted: expected.omitted}
	answer, halted := m.Answer()
	if halted {
		run.Answer = new(fmt.Sprint(answer))
	}
	out := schemerun.Emulation{Run: run, Levels: []schemerun.Level{{Name: "abstract machine", Steps: run.Steps, Answer: run.Answer, Agrees: halted}}}
	if !halted {
		return out.Result(d.tree()), nil
	}
	// The abstract machine's heap grows, so only the 68000 can find the user's size too small.
	if request.HeapWords != 0 && request.HeapWords < m.HeapWords()-1 {
		return nil, language.Usagef("the program needs a heap of %s, which is more than --heap gives it", words.Count(m.HeapWords()-1, "word"))
	}

	assembly, _ := pure.M68000Listing(request.HeapWords)
	written := newTranscript(streams.MaxOutput)
	ending, err := schemerun.RunOn68000(ctx, assembly, &input, written, request)
	if err != nil {
		return nil, err
	}
	if ending.Complaint == "" {
		out.Answer, out.Output = new(fmt.Sprint(ending.Answer)), string(written.kept)
		out.Agrees = ending.Answer == answer && bytes.Equal(written.digest.Sum(nil), expected.digest.Sum(nil))
	}
	out.Levels = append(out.Levels, schemerun.Level{Name: machines.M68000, Answer: out.Answer, Agrees: out.Agrees, Uncounted: true})
	return out.Result(d.tree()), nil
}

// A transcript keeps the start of a run's output, and a digest by which all of it can be compared.
type transcript struct {
	kept    []byte
	room    int
	omitted int64
	digest  hash.Hash
}

func newTranscript(room int) *transcript { return &transcript{room: room, digest: sha256.New()} }

func (t *transcript) Write(data []byte) (int, error) {
	fits := min(len(data), t.room-len(t.kept))
	t.kept = append(t.kept, data[:fits]...)
	t.omitted += int64(len(data) - fits)
	return t.digest.Write(data)
}
