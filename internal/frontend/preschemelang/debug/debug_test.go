package debug

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	schemedebug "piton-lsp/internal/frontend/schemelang/debug"
	"piton-lsp/internal/language/debugging"
	"piton-lsp/internal/language/travel"
	"piton-lsp/internal/testsupport/pregen"
	"piton-lsp/scheme/prescheme/bytecode"
)

func launch(t testing.TB, text string, launch debugging.Launch) *target {
	t.Helper()
	launch.Path = filepath.Join(t.TempDir(), "main.prescheme")
	if err := os.WriteFile(launch.Path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	opened, err := Open(t.Context(), nil, launch)
	if err != nil {
		t.Fatal(err)
	}
	return opened.(*target)
}

// view is all that the user sees of the frames and their locals.
func view(d *target) string {
	var out strings.Builder
	for i, frame := range d.Frames().All() {
		fmt.Fprintf(&out, "%s at %d-%d:", frame.Name, frame.At.Start, frame.At.End)
		for _, scope := range d.Scopes(i) {
			for _, v := range scope.Children.All() {
				if scope.Kind == debugging.LocalsScope {
					fmt.Fprintf(&out, " %s=%s", v.Name, v.Value)
				}
			}
		}
		out.WriteByte('\n')
	}
	return out.String()
}

func TestRandomProgramsLookTheSameInBothDirections(t *testing.T) {
	for seed := range uint64(60) {
		program := pregen.Generate(seed)
		want := pregen.Evaluate(launch(t, program.Source, debugging.Launch{}).source.Program, "", 1_000_000)
		if want.TooLong {
			continue
		}
		var output strings.Builder
		d := launch(t, program.Source, debugging.Launch{Output: &output, Machine: []string{"abstract", "concrete"}[seed%2]})
		travelling := d.Travel()
		var views []string
		for len(views) < 300 && travelling.StepIn(travel.ByStatement)(t.Context()).Reason == travel.Stepped {
			views = append(views, view(d))
			if seen := views[len(views)-1]; strings.Contains(seen, "=<") {
				t.Fatalf("seed %d: a local in scope has no value:\n%s\n%s", seed, seen, program.Source)
			}
		}
		if travelling.Ended() && len(views) > 0 {
			travelling.StepBack(travel.ByStatement)(t.Context())
		}
		for _, seen := range slices.Backward(views[:slices.Index(append(views, view(d)), view(d))]) {
			travelling.StepBack(travel.ByStatement)(t.Context())
			if got := view(d); got != seen {
				t.Fatalf("seed %d: going back shows\n%sand going forwards showed\n%s", seed, got, seen)
			}
		}
		travelling.Continue()(t.Context())
		answer, halted := d.run().abstract.Answer()
		if output.String() != want.Output || halted == want.Failed || halted && answer != want.Answer {
			t.Errorf("seed %d: got %d and %q, want %+v", seed, answer, output.String(), want)
		}
	}
}

// In a run that reaches its end, each call is stepped onto just as often as it is made.
func TestRandomProgramsStopOnceAtEachCall(t *testing.T) {
	checked := 0
	for seed := range uint64(100) {
		program := pregen.Generate(seed)
		d := launch(t, program.Source, debugging.Launch{})
		if want := pregen.Evaluate(d.source.Program, "", 1_000_000); want.Failed || want.Exited || want.TooLong {
			continue
		}
		r, stops := d.run(), map[int]uint64{}
		r.abstract.StartCounting()
		for ; !r.Ended(); r.Step() {
			stops[r.Site()]++
		}
		made := map[int]uint64{}
		for address, f := range d.facts {
			if op := d.program.Code[address].Op; f.statement != none && (op == bytecode.TailCall || op == bytecode.PrimApply || op == bytecode.PrimApplyIgnore) {
				made[d.statements.StatementSite(f.statement)] += r.abstract.Counts()[address]
			}
		}
		for site, times := range made {
			checked++
			if stops[site] != times {
				t.Fatalf("seed %d: %d stops at %s, which ran %d times", seed, stops[site], d.SpanOf(site).Text(), times)
			}
		}
	}
	if checked < 1000 {
		t.Errorf("only %d calls were checked", checked)
	}
}

func TestEachExpressionIsOneStep(t *testing.T) {
	d := launch(t, `(define *n* 0)
(define (five) 5)
(define (apply1 f x) (f x))
(five)
(do ((i 0 (+ i 1))) ((= i 1)) (set! *n* (+ *n* (five))))
(let* ((a (apply1 abs -2)) (b (if (and (> a 0) (< (five) 9)) a 0)))
  (case b ((7) 0) (else (apply1 (lambda (y) (* y 2)) b))))`, debugging.Launch{})
	var steps []string
	for ended := false; !ended; {
		top := d.Frames().At(0)
		steps = append(steps, fmt.Sprintf("%d %.14s", d.Frames().Len, top.At.Text()))
		ended = d.Travel().StepIn(travel.ByStatement)(t.Context()).Reason == travel.Ended
	}
	const want = `1 (define *n* 0)|1 (five)|2 5|1 (do ((i 0 (+ i|1 ((= i 1))|1 (= i 1)|1 (set! *n* (+ *|1 (+ *n* (five))|1 (five)|2 5|` +
		`1 ((i 0 (+ i 1))|1 (+ i 1)|1 ((= i 1))|1 (= i 1)|1 (let* ((a (app|1 (apply1 abs -2|2 (f x)|1 (if (and (> a |1 (and (> a 0) (|` +
		`1 (> a 0)|1 (< (five) 9)|1 (five)|2 5|1 a|1 (case b ((7) 0|1 (apply1 (lambd|2 (f x)|2 (* y 2)`
	if got := strings.Join(steps, "|"); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestOutputIsBounded(t *testing.T) {
	var output strings.Builder
	d := launch(t, `(do ((i 0 (+ i 1))) ((= i 30000) 4) (write "0123456789"))`, debugging.Launch{Output: &output})
	d.Travel().Continue()(t.Context())
	d.Travel().ReverseContinue()(t.Context())
	d.Travel().Continue()(t.Context())
	shown, note, _ := strings.Cut(output.String(), "\n")
	if len(shown) != 256<<10 || note != "[the output past 262,144 bytes is not shown]\n" || !strings.HasPrefix(d.Outcome().Report[0].Text, "answer 4") {
		t.Errorf("got %d bytes, %q and %v", len(shown), note, d.Outcome().Report)
	}
}

func BenchmarkContinue(b *testing.B) {
	d := launch(b, "(define (spin n) (spin (low-bits (+ n 1) 20)))\n(spin 0)", debugging.Launch{})
	b.ResetTimer()
	d.Travel().Machine().Run(uint64(b.N))
}

// A watch interprets the source, so it must give what the compiled code goes on to give.
func TestAWatchAgreesWithTheMachineOnRandomPrograms(t *testing.T) {
	compared := 0
	for seed := range uint64(150) {
		program := pregen.Generate(seed)
		d := launch(t, program.Source, debugging.Launch{Input: program.Input})
		r, body := d.run(), d.source.Program.Body
		last := body[len(body)-1]
		for !r.Ended() && !(r.AtStatement() && d.SpanOf(r.Site()) == last.Place()) {
			r.Step()
		}
		if r.Ended() {
			continue
		}
		got, err := d.WorldOf(0).OnCopy(last)
		r.Run(1_000_000)
		answer, halted := r.abstract.Answer()
		if errors.Is(err, schemedebug.ErrExits) {
			continue
		}
		compared++
		if halted != (err == nil) || halted && (got.Word() != answer || answer != program.Answer) {
			t.Errorf("seed %d: the watch gives %d and %v, the machine %d, and the oracle %d", seed, got.Word(), err, answer, program.Answer)
		}
	}
	if compared < 75 {
		t.Errorf("only %d programs were compared", compared)
	}
}
