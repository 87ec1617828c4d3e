package run

import (
	"slices"

	"github.com/perron-graph/perron/procedures/cypher/internal/check"
	"github.com/perron-graph/perron/procedures/internal/expr"
)

// neo4jVersion is the one that Bolt claims to be compatible with. Tools choose their queries by it.
const neo4jVersion = "5.13.0"

// describeDatabase answers a call of one of the [check.Catalogue].
func (c *caller) describeDatabase() (*answer, error) {
	name := c.step.Name.Name
	rows, err := c.catalogueRows(name)
	a := new(answer)
	for _, all := range rows {
		var yielded []expr.Value
		for _, yield := range c.step.Yields {
			yielded = append(yielded, all[slices.Index(check.Catalogue[name], yield.Column.Name)])
		}
		a.rows = append(a.rows, yielded)
	}
	return a, err
}

func (x *Execution) catalogueRows(procedure string) (rows [][]expr.Value, err error) {
	var names []string
	switch procedure {
	case check.ComponentsProcedure:
		return [][]expr.Value{{expr.Text("Perron"), expr.List(expr.Text(neo4jVersion)), expr.Text("community")}}, nil
	case check.PingProcedure:
		return [][]expr.Value{{expr.Bool(true)}}, nil
	case check.LabelsProcedure:
		names, err = x.Graph.LabelNames()
	case check.TypesProcedure:
		names, err = x.Graph.TypeNames()
	case check.KeysProcedure:
		names = x.Graph.PropertyKeys()
	}
	for _, name := range names {
		rows = append(rows, []expr.Value{expr.Text(name)})
	}
	return rows, err
}
