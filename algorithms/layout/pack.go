package layout

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"
	"slices"
)

// A disc holds a component, with a margin.
type disc struct {
	centre point
	radius float64
}

const margin = 0.75

func discsOf(at []point, parts [][]int32) []disc {
	discs := make([]disc, len(parts))
	for i, nodes := range parts {
		own := gather(at, nodes)
		low, high := bounds(own)
		d := disc{centre: (low + high) / 2}
		for _, p := range own {
			d.radius = max(d.radius, cmplx.Abs(p-d.centre)+margin)
		}
		discs[i] = d
	}
	return discs
}

// meets forgives the rounding in discs that were put edge to edge.
func (d disc) meets(other disc) bool {
	return cmplx.Abs(d.centre-other.centre) < d.radius+other.radius-margin/2
}

func shift(at []point, nodes []int32, by point) {
	for _, v := range nodes {
		at[v] += by
	}
}

// pack puts the first component at the origin, and the others in rings round it.
func pack(at []point, parts [][]int32) {
	var inner, outer, angle float64
	for i, d := range discsOf(at, parts) {
		var centre point
		if i == 0 {
			inner, outer = d.radius, d.radius
		} else {
			half := math.Asin(d.radius / (inner + d.radius)) // Of the sector that it takes.
			if angle+2*half > 2*math.Pi {                    // The ring is full.
				inner, angle = outer, 0
				half = math.Asin(d.radius / (inner + d.radius))
			}
			centre = cmplx.Rect(inner+d.radius, angle+half)
			outer = max(outer, inner+2*d.radius)
			angle += 2 * half
		}
		shift(at, parts[i], centre-d.centre)
	}
}

// separate slides outwards each component that meets a larger one. Two that have not changed are apart already.
func separate(ctx context.Context, at []point, parts [][]int32, changed []bool) error {
	discs := discsOf(at, parts)
	var altered []disc
	for i, d := range discs {
		if err := ctx.Err(); err != nil {
			return err
		}
		rivals := altered
		if changed[i] {
			rivals = discs[:i]
		}
		if slices.ContainsFunc(rivals, d.meets) {
			by := escape(discs, i)
			shift(at, parts[i], by)
			discs[i].centre += by
		}
		if changed[i] {
			altered = append(altered, discs[i])
		}
	}
	return nil
}

// escape returns the shortest move, straight away from the first disc, that takes disc i clear of all others.
func escape(discs []disc, i int) point {
	heading := cmplx.Rect(1, cmplx.Phase(discs[i].centre-discs[0].centre))

	// Along that line, each other disc blocks a stretch of distances.
	type stretch struct{ from, to float64 }
	var blocked []stretch
	for j, other := range discs {
		ahead := (other.centre - discs[i].centre) * cmplx.Conj(heading)
		reach := other.radius + discs[i].radius
		chord2 := reach*reach - imag(ahead)*imag(ahead)
		if j != i && chord2 > 0 {
			blocked = append(blocked, stretch{real(ahead) - math.Sqrt(chord2), real(ahead) + math.Sqrt(chord2)})
		}
	}

	// Go to the first gap between them.
	slices.SortFunc(blocked, func(a, b stretch) int { return cmp.Compare(a.from, b.from) })
	distance := 0.0
	for _, b := range blocked {
		if b.from < distance {
			distance = max(distance, b.to)
		}
	}
	return scaled(heading, distance)
}
