package soc

import (
	"cmp"
	"context"
	"fmt"
	"math/bits"
	"slices"

	"github.com/perron-graph/perron/algorithms/task"
)

const (
	// maxRingValues is a gibibyte of them.
	maxRingValues = 1 << 27
	// sweepBlock is how many nodes a thread takes at a time.
	sweepBlock = 1 << 13
)

// A sweeper computes, for the charges c from 0 up to the capacity,
//
//	x(v,c) = base + alpha * sum over arcs v->w with energy e <= c of (y(w) if w refills, else x(w, c-e))
//
// A node remembers only as many charges as its costliest incoming arc looks back.
type sweeper struct {
	*network
	runner     *task.Runner
	alpha      float64
	rings      []ring // By node. A refill node's has one slot, which holds y.
	values     []float64
	maxEnergy  int32
	hasFreeArc bool // An arc that uses no energy leads to a state of the same charge.
}

// A ring keeps x(v,c) at values[first + c&mask].
type ring struct {
	first, mask int32
}

func newSweeper(net *network, r *task.Runner, alpha float64, maxMemory int64) (*sweeper, error) {
	s := &sweeper{network: net, runner: r, alpha: alpha, rings: make([]ring, net.g.Nodes())}
	_, targets := net.g.Rows()
	for arc, e := range net.energy {
		if e > net.capacity {
			continue
		}
		s.maxEnergy = max(s.maxEnergy, e)
		if head := targets[arc]; !net.refill[head] {
			s.rings[head].mask |= 1<<bits.Len32(uint32(e)) - 1
			s.hasFreeArc = s.hasFreeArc || e == 0
		}
	}

	// Lay the rings end to end.
	size := 0
	limit := int(min(maxRingValues, cmp.Or(maxMemory/8, maxRingValues)))
	for v := range s.rings {
		s.rings[v].first = int32(size)
		size += int(s.rings[v].mask) + 1
		if size > max(limit, 2*len(s.rings)) {
			const format = "energies of up to %d units need more than the limit of %d partial sums; " +
				"choose a larger energy_unit"
			return nil, fmt.Errorf(format, s.maxEnergy, limit)
		}
	}
	s.values = make([]float64, size)
	return s, nil
}

// sweep sets x to the values at full charge.
func (s *sweeper) sweep(ctx context.Context, base float64, y, x []float64) error {
	for v, refills := range s.refill {
		if refills {
			s.values[s.rings[v].first] = y[v]
		}
	}
	clear(x)

	// Once nothing has moved for as far back as any arc looks, more charge changes nothing.
	for c, lastMove := int32(0), s.maxEnergy; c <= s.capacity && c <= lastMove+s.maxEnergy; c++ {
		moved, err := s.level(ctx, base, c, x)
		if err != nil {
			return err
		}
		if moved {
			lastMove = max(lastMove, c)
			if c%64 == 0 && !isFinite(total(x)) {
				break
			}
		}
	}
	if !isFinite(total(x)) {
		return errOverflow
	}
	return nil
}

// level raises x from the values at charge c-1 to those at c.
func (s *sweeper) level(ctx context.Context, base float64, c int32, x []float64) (moved bool, err error) {
	n := int32(len(x))
	if !s.hasFreeArc {
		blocks := make([]bool, (n+sweepBlock-1)/sweepBlock)
		err := s.runner.Each(ctx, len(blocks), func(_ context.Context, _, block int) error {
			first := int32(block) * sweepBlock
			blocks[block] = s.relax(base, c, x, first, min(first+sweepBlock, n))
			return nil
		})
		return slices.Contains(blocks, true), err
	}

	// The level depends on itself. Values only rise, so in floating point they come to rest or overflow.
	for v, r := range s.rings {
		if !s.refill[v] {
			s.values[r.first+c&r.mask] = x[v]
		}
	}
	for pass := 0; ctx.Err() == nil; pass++ {
		switch {
		case !s.relax(base, c, x, 0, n):
			return pass > 0, nil
		case !isFinite(total(x)):
			return false, errOverflow
		case pass == maxSweeps:
			return false, errTooSlow
		}
	}
	return false, ctx.Err()
}

func (s *sweeper) relax(base float64, c int32, x []float64, first, end int32) (moved bool) {
	offsets, targets := s.g.Rows()
	for v := first; v < end; v++ {
		sum := 0.0
		for arc := offsets[v]; arc < offsets[v+1]; arc++ {
			if left := c - s.energy[arc]; left >= 0 {
				r := s.rings[targets[arc]]
				sum += s.values[r.first+left&r.mask]
			}
		}
		value := base + s.alpha*sum
		moved = moved || value != x[v]
		x[v] = value
		if !s.refill[v] {
			s.values[s.rings[v].first+c&s.rings[v].mask] = value
		}
	}
	s.runner.AddWork(int64(offsets[end] - offsets[first]))
	return moved
}
