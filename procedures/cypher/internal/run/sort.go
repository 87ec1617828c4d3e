package run

import (
	"cmp"
	"slices"

	"github.com/perron-graph/perron/procedures/cypher/internal/plan"
	"github.com/perron-graph/perron/procedures/engine"
	"github.com/perron-graph/perron/procedures/internal/expr"
)

// A sorting is one run of a Sort step. It is stable.
//
// Invariant: the rows that it holds include the first wanted ones of all that it has seen. When it has twice
// that many it keeps the better half, whose last then turns most later rows away with one comparison.
type sorting struct {
	step   *plan.Sort
	rows   *buffer // Each begins with its keys.
	wanted int64
	cutoff []expr.Value // The keys of the last wanted row, once there have been so many.
}

func (x *Execution) sort(input stream, step *plan.Sort) stream {
	keys := make([]expr.Value, len(step.Keys))
	evaluators := make([]evaluator, len(keys))
	var cells []*expr.Value
	for i, key := range step.Keys {
		evaluators[i] = x.compile(key.Value)
		cells = append(cells, &keys[i])
	}
	cells = append(cells, x.cellsOf(step.Keep)...)
	window, enough := x.window(step.Window), newStop()

	return func(next emit) error {
		_, wanted, err := window()
		if err != nil {
			return err
		}
		s := &sorting{step: step, rows: x.newBuffer(cells), wanted: wanted}
		defer s.rows.release()
		err = input(func() error {
			if err := evaluateAll(evaluators, keys); err != nil {
				return err
			}
			if err := s.add(keys); err != nil || !s.hasEnough(keys) {
				return err
			}
			return enough
		})
		if err = enough.ended(err); err == nil {
			err = s.trim()
		}
		if err != nil {
			return err
		}
		return s.rows.replay(next)
	}
}

func (s *sorting) compare(a, b []expr.Value) int {
	for i, key := range s.step.Keys {
		if order := expr.Order(a[i], b[i]); order != 0 {
			if key.Descending {
				return -order
			}
			return order
		}
	}
	return 0
}

func (s *sorting) add(keys []expr.Value) error {
	if s.wanted == 0 || (s.cutoff != nil && s.compare(keys, s.cutoff) >= 0) {
		return nil
	}
	if err := s.rows.save(); err != nil {
		return err
	}
	held := int64(s.rows.rows)
	if held/2 >= s.wanted || (held == s.wanted && s.cutoff == nil) {
		return s.trim()
	}
	return nil
}

// hasEnough reports whether no row after this one can be wanted. A procedure ranks to 12 digits.
func (s *sorting) hasEnough(keys []expr.Value) bool {
	if !s.step.IsRanked || s.cutoff == nil {
		return false
	}
	return len(keys) == 1 || engine.Significant(keys[0].Float()) < engine.Significant(s.cutoff[0].Float())
}

// trim puts the rows in order, and drops those that are not wanted.
func (s *sorting) trim() (err error) {
	old := *s.rows
	order := make([]int32, old.rows)
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortFunc(order, func(a, b int32) int {
		if err == nil {
			err = old.budget.Tick()
		}
		if err != nil {
			return 0 // Which ends the sort quickly.
		}
		return cmp.Or(s.compare(old.row(int(a)), old.row(int(b))), cmp.Compare(a, b))
	})
	if err != nil {
		return err
	}

	order = order[:min(int64(len(order)), s.wanted)]
	s.rows.values, s.rows.rows = make([]expr.Value, 0, len(order)*len(old.cells)), len(order)
	var bytes int64
	for _, i := range order {
		for _, v := range old.row(int(i)) {
			s.rows.values = append(s.rows.values, v)
			bytes += valueBytes + v.Bytes()
		}
	}
	if len(order) > 0 && int64(len(order)) == s.wanted {
		s.cutoff = s.rows.row(len(order) - 1)
	}
	s.rows.release()
	return s.rows.keep(min(bytes, old.bytes))
}
