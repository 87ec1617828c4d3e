package call

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/internal/expr"
	"github.com/perron-graph/perron/store"
)

// properties are those of nodes that a query names. Before a clause is evaluated, they are read for its rows.
type properties struct {
	budget *budget
	named  []*property
	reader propertyReader
	held   int // Values, of all of them.
}

type propertyReader = func(name string, ids []string) ([]value, error)

type property struct {
	firstUse *expression
	byID     map[string]expr.Value // Of the nodes read so far.
}

// A propertyRead is a property of the nodes in one slot of a clause's input.
type propertyRead struct {
	*property
	slot int
}

func (ps *properties) called(name *expression) *property {
	i := slices.IndexFunc(ps.named, func(p *property) bool { return strings.EqualFold(p.firstUse.Name, name.Name) })
	if i >= 0 {
		return ps.named[i]
	}
	p := &property{firstUse: name, byID: map[string]expr.Value{}}
	ps.named = append(ps.named, p)
	return p
}

func (p *property) of(node value) expr.Value {
	if node.IsNull() {
		return expr.Value{}
	}
	return p.byID[node.String()]
}

// during makes the calls of use see the version at which the properties are read.
func (ps *properties) during(ctx context.Context, e *procedures.Engine, use func(*procedures.Engine) error) error {
	if len(ps.named) == 0 {
		return use(e)
	}
	if len(ps.named) > maxColumns {
		return ps.named[maxColumns].firstUse.Locate(fmt.Errorf("a query can read at most %d properties", maxColumns))
	}
	names := make([]string, len(ps.named))
	for i, p := range ps.named {
		names[i] = p.firstUse.Name
	}

	err := e.WithNodeProperties(ctx, names, func(at *procedures.Engine, reader propertyReader) error {
		ps.reader = reader
		return use(at)
	})
	if unknown, ok := errors.AsType[*store.UnknownError](err); ok && ps.reader == nil {
		if i := slices.Index(names, unknown.Name); i >= 0 {
			return ps.named[i].firstUse.Locate(err)
		}
	}
	return err
}

// load reads a property for the nodes in a slot of some rows, unless it has already.
func (ps *properties) load(p *property, rows []row, slot int) error {
	var ids []string
	for _, r := range rows {
		id := r[slot].String()
		if _, known := p.byID[id]; !known && !r[slot].IsNull() {
			p.byID[id] = expr.Value{}
			ids = append(ids, id)
		}
	}
	ps.held += len(ids)
	if err := ps.budget.allowTable(ps.held, 1); err != nil {
		return err
	}

	values, err := ps.reader(p.firstUse.Name, ids)
	for i, v := range values {
		p.byID[ids[i]] = operandOf(v)
	}
	return err
}
