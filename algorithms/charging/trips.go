package charging

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"sort"
)

// A Trip is demand for travel one way. An end whose number is beyond the graph's nodes is off the roads.
type Trip struct {
	Source, Target int32
	Volume         float64
}

// distinct returns the trips by source and then target, with repeats added up, and no loop or volume of 0.
func distinct(trips []Trip) (merged []Trip) {
	trips = slices.Clone(trips)
	slices.SortFunc(trips, func(a, b Trip) int {
		return cmp.Or(cmp.Compare(a.Source, b.Source), cmp.Compare(a.Target, b.Target), cmp.Compare(a.Volume, b.Volume))
	})
	for _, trip := range trips {
		last := len(merged) - 1
		switch {
		case trip.Source == trip.Target || trip.Volume == 0:
		case last >= 0 && merged[last].Source == trip.Source && merged[last].Target == trip.Target:
			merged[last].Volume += trip.Volume
		default:
			merged = append(merged, trip)
		}
	}
	return merged
}

// A span is the trips from one source: first up to, but not including, end.
type span struct {
	first, end int
}

func bySource(trips []Trip) (spans []span) {
	for i, trip := range trips {
		if i == 0 || trip.Source != trips[i-1].Source {
			spans = append(spans, span{first: i})
		}
		spans[len(spans)-1].end = i + 1
	}
	return spans
}

// Draw makes up trips from a mass for each node. If there are no more ordered pairs than samples, each is a trip of
// volume mass(s)·mass(t). Otherwise that many pairs s ≠ t are drawn, with chances in proportion to the product, and
// each has the volume 1. There are none unless two nodes have mass.
func Draw(masses []float64, samples int, seed uint64) (trips []Trip, drawn bool) {
	n := len(masses)
	if int64(n)*int64(n-1) > int64(samples) {
		return drawPairs(masses, samples, seed), true
	}
	for s, from := range masses {
		for t, to := range masses {
			trips = append(trips, Trip{Source: int32(s), Target: int32(t), Volume: from * to})
		}
	}
	return distinct(trips), false
}

// drawPairs draws s by mass(s) times the mass of the others, and then t among those. The others' mass is summed
// from both ends, since subtracting a great mass from the total would lose the small ones.
func drawPairs(masses []float64, samples int, seed uint64) []Trip {
	n := len(masses)
	before, after := make([]float64, n), make([]float64, n)
	for v := 1; v < n; v++ {
		before[v] = before[v-1] + masses[v-1]
		after[n-1-v] = after[n-v] + masses[n-v]
	}
	upTo := make([]float64, n)
	total := 0.0
	for v, mass := range masses {
		total += mass * (before[v] + after[v])
		upTo[v] = total
	}
	if total == 0 {
		return nil
	}

	rng := rand.New(rand.NewPCG(seed, 0))
	pointIn := func(sum float64) float64 { return max(sum*(1-rng.Float64()), math.SmallestNonzeroFloat64) }
	trips := make([]Trip, samples)
	for i := range trips {
		s := sort.SearchFloat64s(upTo, pointIn(total))
		var t int
		if pointIn(before[s]+after[s]) <= before[s] {
			t = sort.SearchFloat64s(before, pointIn(before[s])) - 1
		} else {
			point := pointIn(after[s])
			t = sort.Search(n, func(v int) bool { return after[v] < point })
		}
		trips[i] = Trip{Source: int32(s), Target: int32(t), Volume: 1}
	}
	return distinct(trips)
}
