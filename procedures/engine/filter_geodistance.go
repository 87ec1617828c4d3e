package engine

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/perron-graph/perron/procedures/internal/expr"
	"github.com/perron-graph/perron/store"
)

// earthRadius is the mean, in kilometres.
const earthRadius = 6371.0088

// coordinateNames are the properties that may hold a latitude and a longitude, the likeliest first.
var coordinateNames = [][2]string{{"lat", "lon"}, {"latitude", "longitude"}, {"y", "x"}}

// A position is in radians.
type position struct {
	latitude, longitude float64
}

// geodistance is null for an edge with an end that has no coordinates.
func (b *filterBuilder) geodistance(call *expr.Node) (evaluator, error) {
	if len(call.Operands) > 0 {
		return nil, errors.New("geodistance takes no arguments; it is the length of the edge")
	}
	// All are read, so that the filter stays the same as pairs come and go.
	var places [][2]int
	for _, names := range coordinateNames {
		places = append(places, [2]int{placeIn(&b.NodeProperties, names[0]), placeIn(&b.NodeProperties, names[1])})
		b.coordinates = append(b.coordinates, names[:]...)
	}
	exists := func(names [2]string) bool { return b.hasNodeProperty(names[0]) && b.hasNodeProperty(names[1]) }
	if !slices.ContainsFunc(coordinateNames, exists) {
		return nil, errors.New("geodistance needs the node properties lat and lon, latitude and longitude, or y and x")
	}
	b.ReadsEnds = true

	return func(facts *store.Facts) (expr.Value, error) {
		from, found, err := positionIn(facts.Source, places)
		if !found {
			return expr.Value{}, call.Locate(err)
		}
		to, found, err := positionIn(facts.Target, places)
		if !found {
			return expr.Value{}, call.Locate(err)
		}
		return expr.Float(from.distanceTo(to)), nil
	}, nil
}

// positionIn reads the first pair of coordinates that a node has.
func positionIn(values []store.Term, places [][2]int) (_ position, found bool, err error) {
	for _, pair := range places {
		first, second := values[pair[0]], values[pair[1]]
		if first.IsZero() || second.IsZero() {
			continue
		}
		latitude, hasLatitude := first.Number()
		longitude, hasLongitude := second.Number()
		if !hasLatitude || !hasLongitude || math.Abs(latitude) > 90 || math.Abs(longitude) > 360 {
			return position{}, false, fmt.Errorf(
				"%.40q and %.40q are no latitude and longitude in degrees",
				first,
				second,
			)
		}
		return position{latitude * math.Pi / 180, longitude * math.Pi / 180}, true, nil
	}
	return position{}, false, nil
}

// distanceTo is along a great circle, by the haversine formula, which keeps its digits for near points:
// hav(d/R) = hav(φ2 - φ1) + cos φ1 cos φ2 hav(λ2 - λ1), where hav θ = sin²(θ/2).
func (p position) distanceTo(q position) float64 {
	north := math.Sin((q.latitude - p.latitude) / 2)
	east := math.Sin((q.longitude - p.longitude) / 2)
	haversine := north*north + math.Cos(p.latitude)*math.Cos(q.latitude)*east*east
	return 2 * earthRadius * math.Asin(math.Sqrt(min(1, haversine)))
}
