// Package compare measures how far two rankings, or two partitions, of the same
// items agree.
package compare

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
)

// RankOptions says which scores count as tied.
type RankOptions struct {
	// TieA and TieB are the largest differences that are still ties, in the
	// first and the second list. At 0 only equal scores tie.
	TieA, TieB float64
}

// RankAgreement compares two rankings. Of the P pairs of items, C are ordered
// alike by both, D are ordered in opposite ways, and A and B are not tied in the
// first and the second (Kendall, "The treatment of ties in ranking problems").
type RankAgreement struct {
	// TauA is (C-D)/P, or 0 with no pairs.
	TauA float64
	// TauB is (C-D)/sqrt(A*B), or 0 when either ranking is constant.
	TauB float64
	// OrderingAccuracy is 1-D/P. Ties are free, so a constant ranking scores 1.
	OrderingAccuracy float64
}

// Ranks compares the scores a[i] and b[i] of the same items in O(n log n).
func Ranks(a, b []float64, opts RankOptions) (RankAgreement, error) {
	if err := checkScores(a, b); err != nil {
		return RankAgreement{}, err
	}
	if !(opts.TieA >= 0 && opts.TieB >= 0) {
		return RankAgreement{}, errors.New("the width of a tie must be 0 or more")
	}
	n := len(a)
	if n < 2 {
		return RankAgreement{OrderingAccuracy: 1}, nil
	}
	byA, byB := ascending(a), ascending(b)

	// In b's order, item i stands at place[i]; the places before under[i] hold
	// clearly lower scores, and those from over[i] on clearly higher ones.
	place := make([]int, n)
	under := make([]int, n)
	over := make([]int, n)
	var untiedA, untiedB, alike, opposite int64
	low, high := 0, 0
	for at, i := range byB {
		for b[i]-b[byB[low]] > opts.TieB {
			low++
		}
		for high < n && b[byB[high]]-b[i] <= opts.TieB {
			high++
		}
		place[i] = at
		under[i] = low
		over[i] = high
		untiedB += int64(low)
	}

	// Invariant: lower holds the places of the items clearly below i in a.
	lower := make(fenwick, n+1)
	count := 0
	for _, i := range byA {
		for ; a[i]-a[byA[count]] > opts.TieA; count++ {
			lower.add(place[byA[count]])
		}
		untiedA += int64(count)
		alike += int64(lower.before(under[i]))
		opposite += int64(count - lower.before(over[i]))
	}

	pairs := float64(n) * float64(n-1) / 2
	lead := float64(alike - opposite)
	agreement := RankAgreement{TauA: lead / pairs, OrderingAccuracy: 1 - float64(opposite)/pairs}
	if untiedA > 0 && untiedB > 0 {
		agreement.TauB = lead / math.Sqrt(float64(untiedA)*float64(untiedB))
	}
	return agreement, nil
}

// TopOverlap returns the share of a's k highest items that are among b's k
// highest. Ties go to the earlier item, and k is cut to the number of items.
func TopOverlap(a, b []float64, k int) (float64, error) {
	if err := checkScores(a, b); err != nil {
		return 0, err
	}
	if k < 1 {
		return 0, fmt.Errorf("the top must hold at least 1 item, not %d", k)
	}
	k = min(k, len(a))
	if k == 0 {
		return 1, nil
	}

	inTop := make([]bool, len(a))
	shared := 0
	for _, i := range ascending(a)[len(a)-k:] {
		inTop[i] = true
	}
	for _, i := range ascending(b)[len(b)-k:] {
		if inTop[i] {
			shared++
		}
	}
	return float64(shared) / float64(k), nil
}

func checkScores(a, b []float64) error {
	if len(a) != len(b) {
		return fmt.Errorf("cannot compare %d scores with %d", len(a), len(b))
	}
	for i := range a {
		if math.IsNaN(a[i]-a[i]) || math.IsNaN(b[i]-b[i]) {
			return fmt.Errorf("item %d has scores %v and %v; both must be finite", i, a[i], b[i])
		}
	}
	return nil
}

// ascending orders items from worst to best; of two that tie, the earlier is better.
func ascending(scores []float64) []int {
	order := make([]int, len(scores))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Or(cmp.Compare(scores[i], scores[j]), j-i) })
	return order
}

// fenwick is a set of places that counts those before a given one in O(log n).
type fenwick []int

func (f fenwick) add(place int) {
	for i := place + 1; i < len(f); i += i & -i {
		f[i]++
	}
}

func (f fenwick) before(place int) (count int) {
	for i := place; i > 0; i -= i & -i {
		count += f[i]
	}
	return count
}
