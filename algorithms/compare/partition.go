package compare

import (
	"fmt"
	"math"
)

// PartitionAgreement compares two partitions. Both measures are 1 when the
// partitions differ only in what their groups are called.
type PartitionAgreement struct {
	// NMI is the normalised mutual information 2*I(a,b)/(H(a)+H(b)) (Danon and
	// others, "Comparing community structure identification").
	NMI float64
	// AdjustedRand is (T-E)/((A+B)/2-E), where A, B and T count the pairs that
	// are together in a, in b and in both, and E = A*B/pairs is what chance gives
	// (Hubert and Arabie, "Comparing partitions").
	AdjustedRand float64
}

// Partitions compares the groups a[i] and b[i] of the same items in O(n).
func Partitions[Group comparable](a, b []Group) (PartitionAgreement, error) {
	if len(a) != len(b) {
		return PartitionAgreement{}, fmt.Errorf("cannot compare a partition of %d items with one of %d", len(a), len(b))
	}

	both := make([][2]Group, len(a))
	for i := range a {
		both[i] = [2]Group{a[i], b[i]}
	}
	entropyA, togetherA := summarise(a)
	entropyB, togetherB := summarise(b)
	entropyBoth, togetherBoth := summarise(both)
	if togetherA == togetherBoth && togetherB == togetherBoth {
		// This covers every case in which a formula would be 0/0.
		return PartitionAgreement{NMI: 1, AdjustedRand: 1}, nil
	}

	n := float64(len(a))
	chance := togetherA * togetherB / (n * (n - 1) / 2)
	return PartitionAgreement{
		NMI:          max(0, 2*(entropyA+entropyB-entropyBoth)/(entropyA+entropyB)),
		AdjustedRand: (togetherBoth - chance) / ((togetherA+togetherB)/2 - chance),
	}, nil
}

// summarise returns a partition's entropy and its number of pairs within groups.
// It sums in order of first appearance, so that rounding is the same every run.
func summarise[Group comparable](groups []Group) (entropy, together float64) {
	index := map[Group]int{}
	var sizes []float64
	for _, group := range groups {
		at, known := index[group]
		if !known {
			at = len(sizes)
			index[group] = at
			sizes = append(sizes, 0)
		}
		sizes[at]++
	}

	for _, size := range sizes {
		share := size / float64(len(groups))
		entropy -= share * math.Log(share)
		together += size * (size - 1) / 2
	}
	return entropy, together
}
