package call

import (
	"cmp"
	"context"
	"fmt"

	"github.com/dustin/go-humanize"

	"github.com/perron-graph/perron/procedures"
)

const (
	maxBytes  = 1 << 30
	cellBytes = 64 // The size of a value in memory, without its text.
)

// A budget ends a query that is cancelled or grows too large. A short query can
// repeat a long text or list in every row, so what is kept is counted as if written out.
type budget struct {
	ctx          context.Context
	limit, spent int64
}

func newBudget(ctx context.Context, limit int64) *budget {
	return &budget{ctx: ctx, limit: min(maxBytes, cmp.Or(limit, maxBytes))}
}

func (b *budget) allow(bytes int64) error {
	if bytes > b.limit {
		return fmt.Errorf(
			"the query would need over %s of memory; join on node, narrow it with WHERE, or return less",
			humanize.IBytes(uint64(b.limit)),
		)
	}
	return b.ctx.Err()
}

// allowTable checks the cells of a table before it is made.
func (b *budget) allowTable(rows, columns int) error {
	return b.allow(int64(rows) * int64(columns) * cellBytes)
}

// keep counts the texts and lists of values that are held until the query ends.
func (b *budget) keep(values ...value) error {
	b.spent += contentBytes(values, b.limit-b.spent)
	return b.allow(b.spent)
}

// keepNames counts the columns' names, which JSON repeats in every row.
func (b *budget) keepNames(names []string, rows int) error {
	for _, name := range names {
		b.spent += int64(len(name)) * int64(rows)
	}
	return b.allow(b.spent)
}

// contentBytes stops counting once it is past enough.
func contentBytes(values []value, enough int64) (bytes int64) {
	for _, v := range values {
		switch v.Type() {
		case procedures.TextType, procedures.NodeType:
			bytes += int64(len(v.String()))
		case procedures.ListType:
			bytes += cellBytes * int64(len(v.List()))
			bytes += contentBytes(v.List(), enough-bytes)
		}
		if bytes > enough {
			break
		}
	}
	return bytes
}
