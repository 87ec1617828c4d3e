// Package picture chooses what to draw of a call's result: which nodes and edges,
// where, how large and in what colour. "perron plot" and the explorer only draw it.
package picture

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

const (
	defaultLimit = 10_000
	maxLimit     = 100_000
	// edgesPerNode, times the limit, is the most edges drawn.
	edgesPerNode = 5
	// wholeLayoutUpTo is the most nodes that are laid out together. Of a larger graph, only those drawn are.
	wholeLayoutUpTo = 100_000
)

// A Request asks for the picture of one call.
type Request struct {
	Procedure  string               `json:"procedure"`
	Parameters procedures.Arguments `json:"parameters,omitempty"`
	Limit      int                  `json:"limit,omitempty" doc:"The most nodes and rows, up to 100000; the default is 10000"`
}

// Check returns an [*procedures.ArgumentError] if the request is wrong whatever the graph.
func (r Request) Check() error {
	if r.Limit < 0 || r.Limit > maxLimit {
		return procedures.BadArguments("the limit must be from 1 to %d nodes, not %d", maxLimit, r.Limit)
	}
	p, err := procedures.Lookup(r.Procedure)
	if err == nil {
		_, err = p.Check(r.Parameters)
	}
	return err
}

// A Picture is a result with its graph, all at one version.
type Picture struct {
	Nodes    []Point `json:"nodes" nullable:"false" doc:"The most important first"`
	Edges    []Line  `json:"edges" nullable:"false"`
	Directed bool    `json:"directed"`
	Legend   string  `json:"legend" doc:"What sizes, colours and places mean"`
	Omitted  string  `json:"omitted,omitempty" doc:"Says so if not everything is drawn"`

	Columns []string        `json:"columns"`
	Rows    json.RawMessage `json:"rows" doc:"The call's first rows, up to the limit"`
	Total   int             `json:"total" doc:"How many rows the call has"`
	Meta    procedures.Meta `json:"meta"`
}

// A Point is a node as it is drawn. X and Y have the same scale, and Y grows upwards.
type Point struct {
	Node      string  `json:"node"`
	Label     string  `json:"label,omitempty"`
	X         float64 `json:"x"`
	Y         float64 `json:"y"`
	Score     float64 `json:"score" doc:"What its size shows"`
	Size      float64 `json:"size" doc:"From 0 to 1"`
	Community int64   `json:"community"`
	Color     string  `json:"color" doc:"As #rrggbb"`
	Marked    bool    `json:"marked,omitempty" doc:"It is on the route, or was chosen"`
}

// A Line is an edge as it is drawn.
type Line struct {
	Source int     `json:"source" doc:"An index into nodes"`
	Target int     `json:"target" doc:"An index into nodes"`
	Size   float64 `json:"size,omitempty" doc:"From 0 to 1, if the result scores edges"`
	Marked bool    `json:"marked,omitempty" doc:"It is on the route"`
}

// Compose makes a call, and those of layout and leiden that its picture needs, at one snapshot of the engine's source.
func Compose(
	ctx context.Context,
	e *procedures.Engine,
	at procedures.Snapshot,
	r Request,
	observer procedures.Observer,
) (*Picture, error) {
	if err := r.Check(); err != nil {
		return nil, err
	}
	p, _ := procedures.Lookup(r.Procedure) // Check has reported any error of these two.
	arguments, _ := p.Check(r.Parameters)
	c := composer{
		engine:    e.At(at),
		observer:  observer,
		procedure: p,
		arguments: arguments,
		limit:     cmp.Or(r.Limit, defaultLimit),
	}

	result, err := c.call(ctx, p.Name, arguments)
	if err != nil {
		return nil, err
	}
	c.view, err = c.engine.View(ctx, procedures.Request{Procedure: p.Name, Arguments: arguments, Observer: observer})
	if err != nil {
		return nil, err
	}
	return c.draw(ctx, result)
}

// A composer makes one picture.
type composer struct {
	engine    *procedures.Engine
	observer  procedures.Observer
	procedure *procedures.Procedure
	arguments procedures.Arguments
	limit     int
	view      *store.View
}

// draw chooses the nodes and edges, and gives them their sizes, colours and places.
func (c *composer) draw(ctx context.Context, result *procedures.Result) (*Picture, error) {
	g := c.view.Graph()
	s := c.read(result)
	drawn := s.ranking[:min(c.limit, len(s.ranking))]
	lines := s.lines(g, drawn)
	first := procedures.Result{Columns: result.Columns, Rows: result.Rows[:min(c.limit, len(result.Rows))]}

	p := &Picture{
		Nodes:    s.points(c.view, drawn),
		Edges:    thin(lines, len(drawn), edgesPerNode*max(c.limit, defaultLimit)),
		Directed: g.Directed(),
		Legend:   s.legend,
		Columns:  result.Columns,
		Rows:     first.RowsJSON(),
		Total:    result.Total,
		Meta:     result.Meta,
	}
	p.Omitted = omissions(p, g.Nodes(), len(lines))

	if err := c.color(ctx, p, drawn, result); err != nil {
		return nil, err
	}
	return p, c.place(ctx, p, drawn, result)
}

func (c *composer) call(ctx context.Context, name string, arguments procedures.Arguments) (*procedures.Result, error) {
	return c.engine.Call(ctx, procedures.Request{Procedure: name, Arguments: arguments, Observer: c.observer})
}

// sameView returns the arguments that give another procedure this call's nodes and edges.
func (c *composer) sameView() procedures.Arguments {
	shared := c.procedure.ViewArguments(c.arguments)
	shared["seed"], shared["save"] = c.arguments["seed"], c.arguments["save"]
	return shared
}

// hasOwn reports whether the call's result has a column, other than one that is only shown.
func (c *composer) hasOwn(r *procedures.Result, column string) bool {
	isDeclared := func(declared procedures.Column) bool { return declared.Name == column }
	return slices.Contains(r.Columns, column) && slices.ContainsFunc(c.procedure.Columns, isDeclared)
}

// cells returns a function that gives a node's value in a column of a result, or null.
func (c *composer) cells(r *procedures.Result) func(v int32, column string) procedures.Value {
	rows := make([][]procedures.Value, len(c.view.Nodes()))
	for row, v := range c.nodesOf(r) {
		if v != absent {
			rows[v] = r.Rows[row]
		}
	}
	return func(v int32, column string) procedures.Value {
		i := slices.Index(r.Columns, column)
		if i < 0 || rows[v] == nil {
			return procedures.Value{}
		}
		return rows[v][i]
	}
}

// nodesOf returns the number of each row's node in the view, or absent.
func (c *composer) nodesOf(r *procedures.Result) []int32 {
	numbers := make([]int32, len(r.Nodes))
	inOrder := slices.Equal(r.Nodes, c.view.Nodes()) // Then nothing need be looked up.
	for row, node := range r.Nodes {
		if inOrder {
			numbers[row] = int32(row)
		} else {
			numbers[row] = c.numberOf(node)
		}
	}
	return numbers
}

func (c *composer) numberOf(node store.Term) int32 {
	if v, found := c.view.Index(node); found {
		return v
	}
	if v, found := c.view.Find(node.String()); found {
		return v
	}
	return absent
}
