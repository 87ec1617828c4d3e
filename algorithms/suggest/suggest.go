// Package suggest finds the name that a misspelt one was meant to be.
package suggest

import (
	"iter"
	"strings"
)

// maxRunes is the longest name that is worth comparing.
const maxRunes = 256

// Nearest returns the candidate that the fewest edits turn name into, letter case aside, and the first
// of those that tie. It returns "" if none is near enough to be a fair guess. It reads every candidate.
func Nearest(name string, candidates iter.Seq[string]) (nearest string) {
	wanted := []rune(strings.ToLower(name))
	best := 2 + len(wanted)/3 // From this far off, a guess would mislead.
	for candidate := range candidates {
		other := []rune(strings.ToLower(candidate))
		longer := max(len(wanted), len(other))
		lengthGap := longer - min(len(wanted), len(other))
		if lengthGap >= best || len(wanted) > maxRunes {
			continue
		}
		distance := editDistance(wanted, other)
		if distance < best && distance < longer {
			best, nearest = distance, candidate
		}
	}
	return nearest
}

// editDistance counts insertions, deletions, replacements and swaps of neighbours (the optimal string
// alignment distance). With d(i, j) that of the first i runes of a and the first j of b, it is the least of
// d(i-1, j) + 1, d(i, j-1) + 1, d(i-1, j-1) + [the runes differ], and after a swap d(i-2, j-2) + 1.
func editDistance(a, b []rune) int {
	twoBack, previous, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		twoBack, previous, row = previous, row, twoBack
		row[0] = i + 1
		for j := range b {
			replace := previous[j]
			if a[i] != b[j] {
				replace++
			}
			row[j+1] = min(replace, previous[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], twoBack[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
