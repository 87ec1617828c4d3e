package soc

import (
	"context"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/tally"
	"github.com/perron-graph/perron/algorithms/state"
)

// A sample is what betweenness keeps when only some nodes are sources.
type sample struct {
	isSource []bool      // Nil if there is no sample.
	squares  tally.Tally // By node, the sum of the squares of each source's part in its score.
}

func (s *sample) fields() []state.Field {
	return append(s.squares.Fields(), state.Slice("sources", &s.isSource))
}

// after stores the sample, if there is one, behind an integer's bytes. Saved state must have
// the very fields that read it, so a field of its own would void every saved exact result.
func (s *sample) after(integer state.Field) state.Field {
	const size = 8
	return state.Field{
		Name: integer.Name,
		Encode: func() []byte {
			if s.isSource == nil {
				return integer.Encode()
			}
			return append(integer.Encode(), state.Marshal(s.fields())...)
		},
		Decode: func(data []byte) error {
			*s = sample{}
			if len(data) <= size {
				return integer.Decode(data)
			}
			if err := integer.Decode(data[:size]); err != nil {
				return err
			}
			return state.Unmarshal(data[size:], s.fields())
		},
	}
}

func (s *sample) size() (sources int) {
	for _, is := range s.isSource {
		if is {
			sources++
		}
	}
	return sources
}

// markSources returns nil for nil, which stands for every node.
func markSources(g *graph.Graph, sources []int32) ([]bool, error) {
	if sources == nil {
		return nil, nil
	}
	if err := checkNodes(g, sources...); err != nil {
		return nil, err
	}
	isSource := make([]bool, g.Nodes())
	for _, v := range sources {
		isSource[v] = true
	}
	return isSource, nil
}

// Variances returns, for each node, the sample variance of a source's part x in its score:
//
//	(sum of x^2 - (sum of x)^2 / k) / (k - 1)
//
// It is nil unless the options listed the k sources, and all zero if k < 2.
func (b *Betweenness) Variances() []float64 {
	if b.sample.isSource == nil {
		return nil
	}
	variances := make([]float64, len(b.scores.Value))
	k := float64(b.sample.size())
	if k < 2 {
		return variances
	}
	for v, sum := range b.scores.Value {
		spread := b.sample.squares.Value[v] - sum*sum/k
		// Equal parts leave only rounding, which a square root would blow up.
		noise := b.sample.squares.Error(v) + 2*sum/k*b.scores.Error(v)
		if spread > noise {
			variances[v] = spread / (k - 1)
		}
	}
	return variances
}

// squaredVisits adds each source's visits to a sum, and their squares to its second half.
type squaredVisits struct {
	singleVisits
	part []float64 // One source's visits and pairs; zero between sources.
}

func newSquaredVisits(j *visitsJob) *squaredVisits {
	return &squaredVisits{
		singleVisits: singleVisits{job: j, search: newSearch(&j.network)},
		part:         make([]float64, j.g.Nodes()+1),
	}
}

func (w *squaredVisits) add(ctx context.Context, sources []int32, sum []float64) (int64, error) {
	work, err := w.singleVisits.add(ctx, sources, w.part)
	if err != nil {
		return 0, err
	}
	n := len(w.part) - 1
	squares := sum[n+1:]
	for _, v := range w.search.reached {
		sum[v] += w.part[v]
		squares[v] += w.part[v] * w.part[v]
		w.part[v] = 0
	}
	sum[n] += w.part[n]
	w.part[n] = 0
	return work, nil
}
