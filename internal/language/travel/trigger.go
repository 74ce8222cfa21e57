package travel

import (
	"fmt"
	"strconv"
	"strings"

	"piton-lsp/syntax/words"
)

// A trigger decides what a breakpoint does when the machine comes to it.
type trigger struct {
	condition func() (bool, error)
	// conditionErr says why the condition had no value at the last pass, which then counts as a hit.
	conditionErr error
	// hits counts the passes that met the condition, before the debugger's countedUntil.
	hits    int64
	hitTest func(hits int64) bool
	// message is set for a logpoint.
	message func() string
}

// fires reports whether the last hit is one that the user asked for.
func (t *trigger) fires() bool { return t.hitTest == nil || t.conditionErr != nil || t.hitTest(t.hits) }

func compileTrigger(b *Breakpoint, src Source) (t trigger, err error) {
	if strings.TrimSpace(b.Condition) != "" {
		t.condition, err = src.CompileCondition(b.Condition)
		if err != nil {
			return t, fmt.Errorf("in the condition: %w", err)
		}
	}
	if b.LogMessage != "" {
		t.message, err = compileMessage(b.LogMessage, src)
		if err != nil {
			return t, fmt.Errorf("in the message: %w", err)
		}
	}
	t.hitTest, err = parseHitCondition(b.HitCondition)
	return t, err
}

// compileMessage reads a logpoint's message, in which braces enclose expressions.
func compileMessage(text string, src Source) (func() string, error) {
	type part struct {
		before string
		value  func() (string, error)
	}
	var parts []part
	for {
		before, rest, _ := strings.Cut(text, "{")
		inside, after, closed := strings.Cut(rest, "}")
		if !closed {
			break
		}
		value, err := src.CompileValue(inside)
		if err != nil {
			return nil, err
		}
		parts = append(parts, part{before, value})
		text = after
	}
	return func() string {
		var out strings.Builder
		for _, p := range parts {
			value, err := p.value()
			if err != nil {
				value = fmt.Sprintf("<%v>", err)
			}
			out.WriteString(p.before + value)
		}
		return out.String() + text
	}, nil
}

var hitTests = map[string]func(hits, n int64) bool{
	"":   func(hits, n int64) bool { return hits == n },
	"=":  func(hits, n int64) bool { return hits == n },
	"==": func(hits, n int64) bool { return hits == n },
	"!=": func(hits, n int64) bool { return hits != n },
	"<":  func(hits, n int64) bool { return hits < n },
	"<=": func(hits, n int64) bool { return hits <= n },
	">":  func(hits, n int64) bool { return hits > n },
	">=": func(hits, n int64) bool { return hits >= n },
	"%":  func(hits, n int64) bool { return hits%n == 0 },
}

func parseHitCondition(text string) (func(int64) bool, error) {
	text = strings.TrimSpace(text)
	if text == "" {
		return nil, nil
	}
	digits := strings.TrimLeft(text, "<>=!% ")
	operator := strings.TrimSpace(strings.TrimSuffix(text, digits))
	test := hitTests[operator]
	n, err := strconv.ParseInt(digits, 10, 64)
	if err != nil || test == nil || n < 0 || n == 0 && operator == "%" {
		return nil, fmt.Errorf("a hit count is written as 5, >= 5 or %% 5, not %q", words.Clip(text, 40))
	}
	return func(hits int64) bool { return test(hits, n) }, nil
}
