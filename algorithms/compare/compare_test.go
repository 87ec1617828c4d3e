package compare

import (
	"math"
	"math/rand/v2"
	"testing"
)

func sign(difference, tie float64) float64 {
	if math.Abs(difference) <= tie {
		return 0
	}
	return math.Copysign(1, difference)
}

func TestRanksAgainstEveryPair(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		n := 2 + random.IntN(30)
		a := make([]float64, n)
		b := make([]float64, n)
		for i := range a {
			a[i] = float64(random.IntN(8)) / 10
			b[i] = float64(random.IntN(8)) / 10
		}
		opts := RankOptions{TieA: float64(random.IntN(3)) / 10, TieB: float64(random.IntN(3)) / 10}
		var lead, untiedA, untiedB, kept, pairs float64
		for i := range a {
			for j := range i {
				x, y := sign(a[i]-a[j], opts.TieA), sign(b[i]-b[j], opts.TieB)
				lead += x * y
				untiedA += x * x
				untiedB += y * y
				pairs++
				kept += 1 + min(0, x*y)
			}
		}
		want := RankAgreement{lead / pairs, lead / max(1, math.Sqrt(untiedA*untiedB)), kept / pairs}
		got, err := Ranks(a, b, opts)
		wrong := math.Abs(got.TauA-want.TauA) +
			math.Abs(got.TauB-want.TauB) +
			math.Abs(got.OrderingAccuracy-want.OrderingAccuracy)
		if err != nil || !(wrong < 1e-12) {
			t.Fatalf("%v, %v, %+v: got %+v, %v; want %+v", a, b, opts, got, err, want)
		}
	}
}

func TestTopOverlap(t *testing.T) {
	a, b := []float64{4, 3, 3, 1}, []float64{1, 4, 2, 3}
	for k, want := range map[int]float64{1: 0, 2: 0.5, 3: 2.0 / 3, 9: 1} {
		if got, err := TopOverlap(a, b, k); err != nil || got != want {
			t.Errorf("top %d: got %v, %v; want %v", k, got, err, want)
		}
	}
}

func TestPartitions(t *testing.T) {
	for _, c := range []struct {
		a, b      string
		nmi, rand float64
	}{
		{"", "", 1, 1}, {"aaa", "bbb", 1, 1}, {"abc", "cab", 1, 1}, {"aaaa", "abcd", 0, 0},
		{"aabb", "abab", 0, -0.5}, {"aabc", "aabb", 0.8, 4.0 / 7},
	} {
		got, err := Partitions([]byte(c.a), []byte(c.b))
		if err != nil || !(math.Abs(got.NMI-c.nmi)+math.Abs(got.AdjustedRand-c.rand) < 1e-12) {
			t.Errorf("%+v: got %+v, %v", c, got, err)
		}
	}
}

func TestBadInputIsRefused(t *testing.T) {
	for _, b := range [][]float64{{1}, {1, math.NaN()}, {1, math.Inf(1)}} {
		if _, err := Ranks([]float64{1, 2}, b, RankOptions{}); err == nil {
			t.Errorf("%v was accepted", b)
		}
	}
}
