package words

import (
	"slices"
	"testing"
)

func TestNearestTakesOnlySlips(t *testing.T) {
	known := []string{"LOOP", "X1", "SET-SUM", "NUM", "COUNT", "FACTORIAL", "LOOP-MIN", "HI"}
	for name, want := range map[string]string{
		"LOPO": "LOOP", "LOP": "LOOP", "LOOOP": "LOOP", "LOIP": "LOOP", "L0OP": "LOOP", "SET_SUM": "SET-SUM", "CONT": "COUNT", "FACTORAIL": "FACTORIAL", "FCTORAL": "",
		"LOOP2": "", "X2": "", "GET-SUM": "", "SUM": "", "MOUNT": "", "LOOP-MAX": "", "HJ": "",
	} {
		if got := Nearest(name, slices.Values(known)); got != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}
