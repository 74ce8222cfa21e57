package sparse

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestArraysAndTheirClonesActAsMaps(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	arrays, models := []*Array[int]{{}}, []map[int]int{{}}
	for value := 1; value < 3000; value++ {
		k := r.IntN(len(arrays))
		if r.IntN(150) == 0 {
			clone := arrays[k].Clone()
			arrays, models = append(arrays, &clone), append(models, maps.Clone(models[k]))
		}
		index := r.IntN(2 << r.IntN(1+value/100))
		arrays[k].Set(index, value)
		models[k][index] = value
	}
	for k, model := range models {
		both := maps.Clone(model)
		maps.Copy(both, models[0])
		var want, got []int
		for _, index := range slices.Sorted(maps.Keys(both)) {
			if arrays[k].Get(index) != model[index] {
				t.Fatalf("array %d has %d at %d, want %d", k, arrays[k].Get(index), index, model[index])
			}
			if model[index] != models[0][index] {
				want = append(want, index)
			}
		}
		Differences(*arrays[0], *arrays[k], func(index int) { got = append(got, index) })
		if !slices.Equal(got, want) {
			t.Fatalf("array %d differs from the first at %v, want %v", k, got, want)
		}
	}
}
