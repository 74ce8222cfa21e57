package tower

import (
	"flag"
	"fmt"
	"testing"

	"piton-lsp/internal/testsupport/schemegen"
)

var seeds = flag.Uint64("seeds", 10, "run so many random programs on the machine in PreScheme")

// TestRandomPrograms compares programs, half of which may fail, with their runs in Go.
func TestRandomPrograms(t *testing.T) {
	collected := false
	for seed := range *seeds {
		generate := schemegen.Program
		if seed%2 == 1 {
			generate = schemegen.Slipped
		}
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			got, ended := compareWithGo(t, runAbstract, compile(t, generate(seed)), 1e7)
			if !ended {
				t.Error("the program does not end")
			}
			collected = collected || got.Collections > 0
		})
	}
	if !collected {
		t.Error("no program collected")
	}
}

func TestRandomProgramsOnFM8502(t *testing.T) {
	for seed := range *seeds / 10 {
		if e := emulate(t, schemegen.Program(seed), Options{}); !e.Agrees {
			t.Errorf("seed %d gives %+v", seed, e)
		}
	}
}
