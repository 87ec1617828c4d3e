package expr

import (
	"context"

	"github.com/dustin/go-humanize"
)

// A Budget ends a query that is cancelled or grows too large. It is for one goroutine.
type Budget struct {
	ctx         context.Context
	limit, kept int64
	ticksLeft   int
}

// ticksPerLook is how many ticks pass between two looks at the context.
const ticksPerLook = 256

// NewBudget returns a budget of so many bytes.
func NewBudget(ctx context.Context, limit int64) *Budget {
	return &Budget{ctx: ctx, limit: min(limit, mostBytes-1)}
}

// Tick is for each turn of a loop. Now and then it returns the context's error, and from then on always.
func (b *Budget) Tick() error {
	b.ticksLeft--
	if b.ticksLeft > 0 {
		return nil
	}
	return b.look()
}

// look is kept out of line so that [Budget.Tick] is small enough to inline.
//
//go:noinline
func (b *Budget) look() error {
	err := b.ctx.Err()
	b.ticksLeft = ticksPerLook
	if err != nil {
		b.ticksLeft = 0
	}
	return err
}

// Keep counts memory that is about to be held. Past the limit it counts nothing, and returns a [MemoryFault].
func (b *Budget) Keep(bytes int64) error {
	if bytes > b.limit-b.kept {
		return b.exceeded()
	}
	b.kept += bytes
	return nil
}

// Release gives back what was kept.
func (b *Budget) Release(bytes int64) { b.kept = max(0, b.kept-bytes) }

// Kept returns the bytes that are held.
func (b *Budget) Kept() int64 { return b.kept }

func (b *Budget) allow(bytes int64) error {
	if bytes > b.limit-b.kept {
		return b.exceeded()
	}
	return nil
}

func (b *Budget) exceeded() error {
	return MemoryFault.Errorf(
		"the query would need over %s of memory; narrow it with WHERE or LIMIT, or make smaller lists",
		humanize.IBytes(uint64(max(0, b.limit))),
	)
}
