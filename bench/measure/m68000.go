package main

import "path/filepath"

// m68000Workloads are the programs that bench/scheme has in both PreScheme and C, with what each prints.
var m68000Workloads = []struct{ name, prints string }{
	{"fib-stack", fibStackPrints}, {"primes", "148933"}, {"heap-sort", "46177"},
}

func measure68000() error {
	header("PreScheme's `compile --to 68000`", "Its code", "gcc -m68000 -O2", "Ratio")
	for _, w := range m68000Workloads {
		path := "bench/scheme/" + w.name
		object, ours, theirs := filepath.Join(scratch, "68000.o"), filepath.Join(scratch, "68000"), filepath.Join(scratch, "68000-gcc")
		var assembly, ignored []byte
		if err := capture(&assembly, nil, *product, "compile", "--to", "68000", path+".prescheme")(); err != nil {
			return err
		}
		for _, build := range []func() error{
			capture(&ignored, assembly, "m68k-linux-gnu-as", "-m68000", "-o", object),
			capture(&ignored, nil, "m68k-linux-gnu-ld", "-o", ours, object),
			capture(&ignored, nil, "m68k-linux-gnu-gcc", "-m68000", "-O2", "-static", "-o", theirs, path+".c"),
		} {
			if err := build(); err != nil {
				return err
			}
		}
		// The C library needs a later processor than the 68000, so both run on QEMU's default one.
		times, err := medians(11, printing(w.prints, "", "qemu-m68k", ours), printing(w.prints, "", "qemu-m68k", theirs))
		if err != nil {
			return err
		}
		row(w.name, times[0], times[1], ratio(times[0], times[1]))
	}
	return nil
}
