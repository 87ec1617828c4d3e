package run

import (
	"slices"

	"github.com/perron-graph/perron/procedures/internal/expr"
)

// What is charged for a value in a slice that grows, and for an entry of a map, without their texts and items.
const (
	valueBytes = 64
	entryBytes = 96
)

// A holding is memory that one step has been charged, until it ends.
type holding struct {
	budget *expr.Budget
	bytes  int64
}

func (h *holding) keep(bytes int64) error {
	if err := h.budget.Keep(bytes); err != nil {
		return err
	}
	h.bytes += bytes
	return nil
}

func (h *holding) release() {
	h.budget.Release(h.bytes)
	h.bytes = 0
}

// A buffer holds some cells of many rows.
type buffer struct {
	holding
	cells  []*expr.Value
	values []expr.Value // Row by row.
	rows   int
}

func (x *Execution) newBuffer(cells []*expr.Value) *buffer {
	return &buffer{holding: holding{budget: x.Budget}, cells: cells}
}

func (b *buffer) row(i int) []expr.Value { return b.values[i*len(b.cells) : (i+1)*len(b.cells)] }

// save copies the present row. A list that stays the same from row to row, as after UNWIND, is charged once.
func (b *buffer) save() error {
	bytes := int64(valueBytes * len(b.cells))
	for i, cell := range b.cells {
		if size := cell.Bytes(); size > 0 && (b.rows == 0 || b.row(b.rows - 1)[i] != *cell) {
			bytes += size
		}
	}
	if err := b.keep(bytes); err != nil {
		return err
	}
	if cap(b.values)-len(b.values) < len(b.cells) {
		b.values = slices.Grow(b.values, len(b.values)+len(b.cells)) // Left to append, it would be copied five times.
	}
	for _, cell := range b.cells {
		b.values = append(b.values, *cell)
	}
	b.rows++
	return nil
}

// empty readies the buffer for other rows.
func (b *buffer) empty() {
	b.release()
	clear(b.values)
	b.values, b.rows = b.values[:0], 0
}

// restore makes a saved row the present one.
func (b *buffer) restore(i int) error {
	for column, v := range b.row(i) {
		*b.cells[column] = v
	}
	return b.budget.Tick()
}

func (b *buffer) replay(next emit) error {
	for i := range b.rows {
		if err := b.restore(i); err != nil {
			return err
		}
		if err := next(); err != nil {
			return err
		}
	}
	return nil
}

// A keyer spells the values of some cells so that equivalent ones are spelt the same.
type keyer struct {
	cells []*expr.Value
	space []byte
}

// key returns bytes that stand until the next call.
func (k *keyer) key() []byte {
	k.space = k.space[:0]
	for _, cell := range k.cells {
		k.space = expr.AppendKey(k.space, *cell)
	}
	return k.space
}
