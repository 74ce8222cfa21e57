package analysis

import (
	"testing"

	"piton-lsp/syntax/diag"
)

func TestSeverityOfASlipThatOnlySomeStatesMeet(t *testing.T) {
	const events = `
(defn system (flag)
  (p-state '(pc (main . 0)) '((nil (pc (main . 0)))) (list (list 'bool flag))
    '((main nil nil (test-bool-and-jump t end) (push-constant (int 1)) (add1-nat) (pop) (dl end () (ret))))
    nil 9 9 32 'run))
(defn safe () (system 't))
`
	const spared = `(MAIN () () (PUSH-CONSTANT (BOOL T)) (TEST-BOOL-AND-JUMP T END) (PUSH-CONSTANT (INT 1)) (ADD1-NAT) (DL END () (RET)))`
	for _, c := range []struct {
		name, text string
		set, want  diag.Severity
	}{
		{"raised.piton", spared, diag.Error, diag.Hint},
		{"off.piton", spared, diag.Off, diag.Off},
		{"both.events", events + "(defn unsafe () (system 'f))", diag.Warning, diag.Warning},
		{"lowered.events", events + "(defn unsafe () (system 'f))", diag.Info, diag.Info},
	} {
		got := diag.Off
		for _, d := range analyze(t, c.name, c.text, Options{Severities: map[diag.Code]diag.Severity{diag.TypeMismatch: c.set}}).Diagnostics {
			if d.Code == diag.TypeMismatch {
				got = d.Severity
			}
		}
		if got != c.want {
			t.Errorf("%s: got %v, want %v", c.name, got, c.want)
		}
	}
}
