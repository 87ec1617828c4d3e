package builtin

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/layout"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/procedures/engine"
	"github.com/perron-graph/perron/store"
)

var (
	// coordinateNames are the pairs of node properties that are tried, in order.
	coordinateNames = [][2]string{
		{"x", "y"},
		{"lon", "lat"},
		{"lng", "lat"},
		{"long", "lat"},
		{"longitude", "latitude"},
		{"easting", "northing"},
	}
	latitudeNames = map[string]bool{"lat": true, "latitude": true}
)

// largestCoordinate keeps squared distances finite.
const largestCoordinate = 1e100

func init() {
	var optional []string
	for _, pair := range coordinateNames {
		optional = append(optional, pair[:]...)
	}
	engine.Register(engine.Procedure{
		Name:    "layout",
		Summary: "A place in the plane for each node",
		Details: "Stored coordinates are used if at least half of the nodes have them, as x and y; lon, lng or " +
			"long and lat; longitude and latitude; or easting and northing. Other nodes go beside their neighbours. " +
			"Without coordinates the layout is force-directed, components are kept apart, and a change moves only " +
			"the nodes near it. Direction is ignored. The summary has coordinates, which names the properties or is " +
			"computed, and geographic.",
		Parameters: []engine.Parameter{
			{
				Name:    "x",
				Type:    engine.NodePropertyType,
				Summary: "the node property that gives x, if it has none of the usual names",
			},
			{Name: "y", Type: engine.NodePropertyType, Summary: "the node property that gives y"},
			{
				Name:    "stored",
				Type:    engine.BoolType,
				Default: engine.Bool(true),
				Summary: "use stored coordinates, if there are any",
			},
		},
		Columns: []engine.Column{
			nodeColumn,
			{Name: "x", Type: engine.FloatType, Summary: "rightwards; the longitude, if geographic"},
			{Name: "y", Type: engine.FloatType, Summary: "upwards; the latitude, if geographic"},
		},
		IgnoresDirection:   true,
		OptionalProperties: optional,
		Memory:             func(c *engine.Call) int64 { return 400*int64(c.Graph.Nodes()) + 80*int64(c.Graph.Arcs()) },
	}, engine.Algorithm[*placement]{
		Compute: func(ctx context.Context, c *engine.Call) (*placement, error) {
			stored, err := storedCoordinates(c)
			if err != nil {
				return nil, err
			}
			if stored != nil {
				return stored.place(c), nil
			}
			computed, err := layout.New(ctx, c.Runner, c.Graph, layout.Options{Seed: c.Seed()})
			if err != nil {
				return nil, err
			}
			return &placement{Layout: *computed}, nil
		},
		Resume: func(ctx context.Context, c *engine.Call, p *placement, d *graph.Delta) error {
			switch stored, err := storedCoordinates(c); {
			case err != nil:
				return err
			case stored != nil:
				*p = *stored.place(c)
				return nil
			case p.stored:
				return state.Restart("too few nodes have stored coordinates now")
			}
			return p.Resume(ctx, c.Runner, d, layout.Options{Seed: c.Seed()})
		},
		Rows: layoutRows,
	})
}

type placement struct {
	layout.Layout
	stored bool
}

func (p *placement) Fields() []state.Field {
	return append(p.Layout.Fields(), state.Value("stored", &p.stored))
}

func layoutRows(c *engine.Call, p *placement) (*engine.Table, error) {
	x, y := p.Coordinates()
	t := c.PerNode().Floats("x", x).Floats("y", y)
	stored, err := storedCoordinates(c)
	if stored == nil {
		return t.Summarize("coordinates", engine.Text("computed")).Summarize("geographic", engine.Bool(false)), err
	}
	if missing := len(x) - stored.count; missing > 0 {
		t.Warn("%d of %d nodes lack a number for %s or %s, so their places are made up",
			missing, len(x), stored.names[0], stored.names[1])
	}
	return t.Summarize("coordinates", engine.Text(stored.names[0]+", "+stored.names[1])).
			Summarize("geographic", engine.Bool(stored.geographic)),
		nil
}

// coordinates are the numbers in two node properties, with NaN where a node lacks either.
type coordinates struct {
	names      [2]string
	x, y       []float64
	count      int
	geographic bool
}

func (s *coordinates) place(c *engine.Call) *placement {
	return &placement{*layout.Complete(c.Graph, s.x, s.y, layout.Options{Seed: c.Seed()}), true}
}

// storedCoordinates returns nil if the layout is to be computed.
func storedCoordinates(c *engine.Call) (*coordinates, error) {
	switch {
	case c.Has("x") != c.Has("y"):
		return nil, engine.BadArguments("give both x and y, or neither")
	case c.Has("x") && !c.Bool("stored"):
		return nil, engine.BadArguments("x and y name stored coordinates, which stored=false turns off")
	case c.Has("x"):
		found := readCoordinates([2]string{c.Text("x"), c.Text("y")}, c.NodeValues("x"), c.NodeValues("y"))
		if found.count == 0 {
			return nil, fmt.Errorf("no node has a number for both %q and %q", c.Text("x"), c.Text("y"))
		}
		return found, nil
	case !c.Bool("stored"):
		return nil, nil
	}
	for _, names := range coordinateNames {
		if x, y := c.OptionalValues(names[0]), c.OptionalValues(names[1]); x != nil && y != nil {
			if found := readCoordinates(names, x, y); found.count > 0 && 2*found.count >= c.Graph.Nodes() {
				return found, nil
			}
		}
	}
	return nil, nil
}

func readCoordinates(names [2]string, xs, ys []store.Term) *coordinates {
	found := &coordinates{names: names, geographic: latitudeNames[strings.ToLower(names[1])]}
	for v := range xs {
		x, hasX := xs[v].Number()
		y, hasY := ys[v].Number()
		if hasX && hasY && max(math.Abs(x), math.Abs(y)) <= largestCoordinate {
			found.count++
			found.geographic = found.geographic && math.Abs(y) <= 90
		} else {
			x, y = math.NaN(), math.NaN()
		}
		found.x = append(found.x, x)
		found.y = append(found.y, y)
	}
	return found
}
