package main

import (
	"math"
	"slices"
)

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

func total(values []float64) (sum float64) {
	for _, x := range values {
		sum += x
	}
	return sum
}

func mean(values []float64) float64 { return total(values) / float64(len(values)) }

func geometricMean(values []float64) float64 {
	product := 1.0
	for _, x := range values {
		product *= x
	}
	return math.Pow(product, 1/float64(len(values)))
}
