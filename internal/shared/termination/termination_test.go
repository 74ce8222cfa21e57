package termination_test

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"piton-lsp/internal/shared/terms"
	"piton-lsp/internal/testsupport/contracttext"
	"piton-lsp/piton/contract"
)

const preamble = "(:data (LIMIT (NAT 0))) (:define (DONE N) (<= N 0)) (:define (LESS N) (- N 1)) (:define (FIRST) (CELL LIMIT 0))\n"

func TestDefinitionsThatEnd(t *testing.T) {
	for _, definition := range []string{
		"(R N) (IF (<= N 0) 1 (* N (R (- N 1))))",
		"(R N) (IF (< N 2) N (+ (R (- N 1)) (R (- N 2))))",
		"(R N) (IF (< N 1) 0 (+ (REMAINDER N 2) (R (QUOTIENT N 2))))",
		"(R N B) (IF (OR (< N 1) (< B 2)) 0 (+ 1 (R (QUOTIENT N B) B)))",
		"(R N) (IF (< N 1) 0 (+ 1 (R (LOG2 N))))",
		"(R X Y) (IF (= Y 0) X (R Y (REMAINDER X Y)))",
		"(R X Y) (IF (<= Y 0) X (R Y (REMAINDER X Y)))",
		"(R X Y) (IF (OR (< X 1) (< Y 1) (= X Y)) X (IF (< X Y) (R X (- Y X)) (R (- X Y) Y)))",
		"(R X Y) (IF (<= Y 0) X (IF (< X Y) (R Y X) (R (- X Y) Y)))",
		"(R X Y) (IF (OR (<= X 0) (<= Y 0)) (+ X Y) (R (MIN X Y) (- (MAX X Y) (MIN X Y))))",
		"(R I N) (IF (>= I N) 0 (+ I (R (+ I 1) N)))",
		"(R I N) (IF (OR (< I 1) (>= I N)) 0 (+ 1 (R (* 2 I) N)))",
		"(R I N) (IF (> (* I I) N) I (R (+ I 1) N))",
		"(R I N) (IF (< I (* N N)) (R (+ I 1) N) 0)",
		"(R I) (IF (< I LIMIT) (R (+ I 1)) 0)",
		"(R A I) (IF (< I (ROOM A)) (+ (CELL A I) (R A (+ I 1))) 0)",
		"(R A I) (IF (= (CELL A I) 0) 0 (+ 1 (R A (+ I 1))))",
		"(R A N) (IF (<= N 0) (OFFSET A) (R (CELL A 0) (- N 1)))",
		"(R A N) (OR (<= N 1) (AND (<= (CELL A (- N 2)) (CELL A (- N 1))) (R A (- N 1))))",
		"(R N) (IMPLIES (< 0 N) (NOT (R (- N 1))))",
		"(R N) (FORALL (I 0 N) (R I))",
		"(R N) (IF (DONE N) 0 (LET ((N (LESS N))) (R N)))",
		"(R N) (LET ((STOP (<= N 0))) (IF STOP 0 (R (- N 1))))",
		"(R N) (IF (= N 0) 0 (IF (< N 0) (R (+ N 1)) (R (- N 1))))",
		"(R X N) (IF (<= N 0) 1 (IF (= (REMAINDER N 2) 0) (R (* X X) (QUOTIENT N 2)) (* X (R X (- N 1)))))",
		"(R N K) (IF (OR (<= K 0) (>= K N)) 1 (+ (R (- N 1) (- K 1)) (R (- N 1) K)))",
		"(R M N) (IF (<= M 0) (+ N 1) (IF (<= N 0) (R (- M 1) 1) (R (- M 1) (R M (- N 1)))))",
		"(R A L H X) (IF (>= L H) L (LET ((M (QUOTIENT (+ L H) 2))) (IF (< (CELL A M) X) (R A (+ M 1) H X) (R A L M X))))",
	} {
		if checked := contracttext.Check(preamble + "(:define " + definition + ")"); checked.State() == nil {
			t.Errorf("%s: %s", definition, checked.Problems.Items[0].Message)
		}
	}
}

func TestDefinitionsThatMayNotEnd(t *testing.T) {
	for _, definition := range []string{
		"(R) (NOT (R))",
		"(R X) (+ 1 (R X))",
		"(R N) (IF (= N 0) 1 (* N (R (- N 1))))",
		"(R N) (IF (= N 0) 0 (+ 1 (R (QUOTIENT N 2))))",
		"(R N) (IF (< N 0) 0 (+ 1 (R (QUOTIENT N 2))))",
		"(R N B) (IF (OR (< N 1) (< B 1)) 0 (+ 1 (R (QUOTIENT N B) B)))",
		"(R X Y) (IF (= X Y) X (IF (< X Y) (R X (- Y X)) (R (- X Y) Y)))",
		"(R X Y) (IF (< Y 0) X (R Y (REMAINDER X Y)))",
		"(R X Y) (IF (OR (< X 1) (< Y 1)) 0 (+ (R (- X 1) (+ Y 1)) (R (+ X 1) (- Y 1))))",
		"(R I N) (IF (>= I N) 0 (+ 1 (R (* 2 I) N)))",
		"(R I N) (IF (< I (* N N)) (R (+ I 1) (+ N 1)) 0)",
		"(R I N) (IF (< I (EXPT 2 N)) (LET ((N (+ N 1))) (R (+ I 1) N)) 0)",
		"(R N) (AND (R (- N 1)) (< 0 N))",
		"(R N) (IF (R (- N 1)) (< 0 N) F)",
		"(R N) (LET ((X (R (- N 1)))) (IF (<= N 0) 0 X))",
		"(R N) (IF (<= N 0) 0 (LET ((N (+ N 1))) (R (- N 1))))",
		"(R N) (FORALL (I 0 (+ N 1)) (R I))",
		"(R N) (SUM (I 0 (R N)) 1)",
		"(R N) (LESS (R N))",
		"(R LIMIT) (IF (= (CELL LIMIT 0) (FIRST)) 0 (R LIMIT))",
		"(R A I) (IF (= (CELL A I) 1) 0 (+ 1 (R A (+ I 1))))",
		"(R A I) (IF (= (CELL A I) 0) 0 (+ 1 (R A (CELL A I))))",
		"(R I) (IF (< I LIMIT) (R (+ I (- LIMIT (OLD LIMIT)))) 0)",
		"(R N) (IF (<= N 1) 0 (+ 1 (R (IF (= (REMAINDER N 2) 0) (QUOTIENT N 2) (+ (* 3 N) 1)))))",
	} {
		problems := contracttext.Check(preamble + "(:define " + definition + ")").Problems.Items
		if len(problems) != 1 || !strings.HasPrefix(problems[0].Message, "R may call itself for ever") {
			t.Errorf("%s: %v", definition, problems)
		}
	}
}

// fill replaces each n, c and r in a pattern with a random number, condition and result.
func fill(random *rand.Rand, pattern string, depth int) string {
	choices := map[rune][]string{
		'n': {"X", "Y", "X", "Y", "0", "1", "-1", "2", "(- X 1)", "(+ Y 1)", "(- n n)", "(+ n n)", "(QUOTIENT n 2)", "(QUOTIENT n -2)", "(QUOTIENT n n)",
			"(REMAINDER n n)", "(MIN n n)", "(MAX n n)", "(LOG2 n)", "(IF c n n)", "(- n)"},
		'c': {"(< X 1)", "(< Y 1)", "(= Y 0)", "(<= X Y)", "(< n n)", "(= n n)", "(>= n n)", "(OR c c)", "(AND c c)", "(NOT c)", "(IMPLIES c c)", "(= c c)"},
		'r': {"0", "(R (- X 1) Y)", "(R Y X)", "(R n n)", "(R n n)", "(R n Y)", "(IF c r r)", "(LET ((X n)) r)"},
	}
	var text strings.Builder
	for _, letter := range pattern {
		options := choices[letter]
		if options == nil {
			text.WriteRune(letter)
			continue
		}
		if depth == 0 {
			options = options[:3]
		}
		text.WriteString(fill(random, options[random.IntN(len(options))], depth-1))
	}
	return text.String()
}

func TestWhatIsAcceptedEnds(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	accepted := 0
	for range 500 {
		text := "(:define (R X Y) " + fill(random, "(IF c 0 (IF c r r))", 2) + ")"
		definitions := contracttext.Check(text).Definitions
		if len(definitions) == 0 || !terms.IsRecursive(definitions[0]) {
			continue
		}
		accepted++
		for i := range 121 {
			call := &contract.Term{Op: contract.Call, Definition: definitions[0], Args: []*contract.Term{terms.Constant(i/11 - 5), terms.Constant(i%11 - 5)}}
			e := terms.Evaluator{Budget: 100_000}
			if value, err := e.Eval(call); err != nil || value.Number.Cmp(new(big.Int)) != 0 {
				t.Fatalf("%s was accepted, but %s gives %v, %v", text, call, value.Number, err)
			}
		}
	}
	if accepted < 40 {
		t.Errorf("only %d recursive definitions were accepted", accepted)
	}
}

func TestHugeDefinitionsAreRefused(t *testing.T) {
	var doubling, chain strings.Builder
	for i := range 100 {
		fmt.Fprintf(&doubling, "(:define (D%d N) (D%d (D%[2]d N)))\n", i+1, i)
	}
	for i := 6000; i > 0; i-- {
		fmt.Fprintf(&chain, "(:define (D%d N) (D%d N))\n", i, i-1)
	}
	const first = "(:define (D0 N) (* N N))"
	for text, want := range map[string]string{
		first + doubling.String(): "past the limit of 10,000 terms",
		first + chain.String():    "past the limit of 10,000 terms",
		"(:define (R N) (LET ((X 99))" + strings.Repeat("(LET ((X (* X X)))", 60) + "(R (- N X))" + strings.Repeat(")", 62): "too many cases",
		"(:define (R N) (R " + strings.Repeat("(MAX 0 (- 9 (QUOTIENT ", 200) + "N" + strings.Repeat(" N)))", 200) + "))":    "too many cases",
	} {
		problems := contracttext.Check(text).Problems.Items
		if len(problems) != 1 || !strings.Contains(problems[0].Message, want) {
			t.Errorf("%.60s: %v", text, problems)
		}
	}
}
