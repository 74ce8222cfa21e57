package machine_test

import (
	"maps"
	"slices"
	"testing"

	"piton-lsp/internal/testsupport/schemegen"
	"piton-lsp/scheme/vlisp/machine"
)

func TestCountingChangesNoCollectionAndCountsAsStepDoes(t *testing.T) {
	texts := []string{"(define (f n) (if (not (< n 2)) (cons (f (- n 1)) (f (- n 2))) (make-vector 50 n))) (f 16) 0"}
	for seed := range uint64(40) {
		texts = append(texts, schemegen.Program(seed), schemegen.Slipped(seed))
	}
	collections := 0
	for _, text := range texts {
		image := compile(t, text)
		config := machine.Config{HeapWords: len(image.Store) + 20_000}
		uncounted, counted, plain := start(t, image, config), start(t, image, config), start(t, image, config)
		counted.StartCounting()
		plain.StartCounting()
		for range 20 {
			uncounted.Run(10_007)
			counted.Run(10_007)
		}
		catchUp(t, plain, counted, counted.Steps())
		if !slices.Equal(counted.History(), uncounted.History()) {
			t.Fatalf("counting changes the collections from %v to %v in\n%s", uncounted.History(), counted.History(), text)
		}
		if plain.Steps() == counted.Steps() && !maps.Equal(counted.Counts(), plain.Counts()) {
			t.Fatalf("Run and Step count differently in\n%s", text)
		}
		collections += counted.Collections()
	}
	if collections == 0 {
		t.Error("no run collected")
	}
}
