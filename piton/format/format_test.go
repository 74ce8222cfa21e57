package format

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"piton-lsp/internal/testsupport/gen"
	"piton-lsp/piton/reader"
	"piton-lsp/syntax/source"
)

func formatted(name, text string) (string, bool) {
	file := source.NewFile(name, text)
	edits, problem := Edits(reader.Read(file))
	return source.Apply(file, edits), problem == nil
}

var layouts = map[string]string{
	"(:define (ZEROS A N)\n(FORALL (I 0 N)\n(= (CELL A I)\n0)))\n(:contract F\n(:invariant L (< I N)\n(< 0 I))\n(:invariant M\n(< I N)))\n": `
(:define (ZEROS A N)
  (FORALL (I 0 N)
    (= (CELL A I)
       0)))
(:contract F
  (:invariant L (< I N)
                (< 0 I))
  (:invariant M
    (< I N)))`,
	"(:contract REVERSE (:changes (A N)) (:invariant L (<= I K) (FORALL (P 0 N) (= (CELL A P) (IF (AND (<= I P) (< P K)) (OLD (CELL A P)) (OLD (CELL A (- THE-LENGTH-OF-A 1 P))))))))\n": `
(:contract REVERSE
  (:changes (A N))
  (:invariant L
    (<= I K)
    (FORALL (P 0 N)
      (= (CELL A P)
         (IF (AND (<= I P) (< P K)) (OLD (CELL A P)) (OLD (CELL A (- THE-LENGTH-OF-A 1 P))))))))`,
	"(:contract F (:takes (SUM NAT) (COUNT (NAT 0 9))) (:requires (< SUM 1000000) (< COUNT 1000000) (< SUM COUNT)))\n": `
(:contract F (:takes (SUM NAT) (COUNT (NAT 0 9))) (:requires (< SUM 1000000) (< COUNT 1000000) (< SUM COUNT)))`,
	"(main () () (dl a ()\n (pop)) ; one\n\n\n(push-constant ( nat 1 ) ) ; two\n (ret) )  (f () () (ret))\n": `
(main () ()
  (dl a () (pop))              ; one

      (push-constant (nat 1))  ; two
      (ret))
(f () ()
      (ret))`,
	"(:word-size 8)  (:entry F)\n(:data (A (NAT 1)\n(NAT 2)) (B (NAT 3)))\n": `
(:word-size 8) (:entry F)
(:data (A (NAT 1)
          (NAT 2))
       (B (NAT 3)))`,
	"(F () ()\n; above\n(DL L () (RET)) ; beside\n                ; continued\n)\n": `
(F () ()
  ; above
  (DL L () (RET))  ; beside
                   ; continued
      )`,
	"(P-STATE '(PC (M . 0)) '((NIL (PC (M . 0)))) NIL '((M NIL NIL (RET)) (N NIL NIL (RET))) '((A (NAT 0)) (B (NAT 0)))\n9\n9 32 'RUN)\n": `
(P-STATE '(PC (M . 0))
         '((NIL (PC (M . 0))))
         NIL
         '((M NIL NIL
                 (RET))
           (N NIL NIL
                 (RET)))
         '((A (NAT 0))
           (B (NAT 0)))
         9 9 32 'RUN)`,
}

func TestLayout(t *testing.T) {
	for text, want := range layouts {
		for _, newline := range []string{"\n", "\r\n", "\r"} {
			want := "\uFEFF" + strings.ReplaceAll(want[1:]+"\n", "\n", newline)
			if got, _ := formatted("a.piton", "\uFEFF"+strings.ReplaceAll(text, "\n", newline)); got != want {
				t.Errorf("got\n%s\nwant\n%s", got, want)
			}
		}
	}
}

func TestUnreadableTextIsLeftAlone(t *testing.T) {
	for _, text := range []string{"(F () ()   (RET)", "(F   #| x", "(F ()   () (RET)).", `(F   "x)`} {
		if got, readable := formatted("a.piton", text); readable || got != text {
			t.Errorf("%q became %q", text, got)
		}
	}
}

func TestExamplesAreFormatted(t *testing.T) {
	paths, _ := filepath.Glob("../../examples/*.piton")
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if got, _ := formatted(path, string(data)); err != nil || got != string(data) {
			t.Errorf("%s is not formatted: %v", path, err)
		}
	}
}

func tokens(text string) (list []string) {
	for token := range reader.Tokens(text) {
		list = append(list, text[token.Start:token.End])
	}
	return list
}

// checkKeeps requires the same tokens, so the same meaning and comments, and nothing left for a second pass.
func checkKeeps(t *testing.T, name, text string) {
	once, _ := formatted(name, text)
	if !slices.Equal(tokens(once), tokens(text)) {
		t.Fatalf("%q\nhas other tokens than\n%q", once, text)
	}
	if twice, _ := formatted(name, once); twice != once {
		t.Fatalf("%q\nbecomes\n%q\nand then\n%q", text, once, twice)
	}
}

func TestFormattingKeepsMeaningAndComments(t *testing.T) {
	gaps := rapid.SampledFrom([]string{" ", " ", " ", " ", "\n", "\n\n  ", "\t", " ; c )\n", "\n  ; d\n", " #| e |# ", "\n#| f\n( |#\n", " ; g\n    ; h\n"})
	for seed := range 60 {
		program := gen.Program(gen.Rand(seed), 6)
		name, wrapped := "a.piton", program
		switch body := program[strings.LastIndex(program, "(MAIN ("):]; seed % 3 {
		case 1:
			wrapped = "(P-STATE '(PC (MAIN . 0)) NIL NIL '(" + body + ") '((A (NAT 0))) 1 2 3 'RUN)"
		case 2:
			name, wrapped = "a.events", "(defn f () (list '"+body+" `"+body+")) (disable f)"
		}
		list := tokens(wrapped)
		var text strings.Builder
		for i, gap := range rapid.SliceOfN(gaps, len(list), len(list)).Example(seed) {
			text.WriteString(list[i] + gap)
		}
		if _, readable := formatted(name, text.String()); !readable {
			t.Fatalf("seed %d: unreadable", seed)
		}
		checkKeeps(t, name, text.String())
	}
}

func FuzzFormat(f *testing.F) {
	for text := range layouts {
		f.Add(text, false)
		f.Add("(defn f () '"+text+")", true)
	}
	f.Fuzz(func(t *testing.T, text string, events bool) {
		checkKeeps(t, map[bool]string{false: "a.piton", true: "a.events"}[events], text)
	})
}
