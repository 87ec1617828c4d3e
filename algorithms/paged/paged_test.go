package paged

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestEveryVersionStaysAsAMapWould(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	base := make([]int, 1000)
	model := map[int32]int{}
	for i := range base {
		base[i] = i + 1
		model[int32(i)] = i + 1
	}
	indexes := []int32{0, 63, 64, 999, 1000, 1<<14 - 1, 1 << 14, 1 << 22, math.MaxInt32}
	for range 200 {
		indexes = append(indexes, rng.Int32N(1<<(1+rng.IntN(30))))
	}
	slices.Sort(indexes)
	indexes = slices.Compact(indexes)

	versions := []Array[int]{Of(base)}
	models := []map[int32]int{model}
	for range 100 {
		parent := rng.IntN(len(versions))
		editor := versions[parent].Edit()
		model := maps.Clone(models[parent])
		for range rng.IntN(20) {
			i, item := indexes[rng.IntN(len(indexes))], rng.IntN(3)
			editor.Set(i, item)
			model[i] = item
		}
		versions = append(versions, editor.Array)
		models = append(models, model)
	}

	for v := range versions {
		other := rng.IntN(len(versions))
		var want []int32
		for _, i := range indexes {
			if got := versions[v].At(i); got != models[v][i] {
				t.Fatalf("version %d has %d at %d, want %d", v, got, i, models[v][i])
			}
			if models[v][i] != models[other][i] {
				want = append(want, i)
			}
		}
		if got := slices.Collect(versions[v].Differences(&versions[other])); !slices.Equal(got, want) {
			t.Fatalf("versions %d and %d differ at %v, want %v", v, other, got, want)
		}
	}
}
