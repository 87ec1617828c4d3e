package picture

import (
	"cmp"
	"context"
	"math"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

// place gives the points their positions and labels.
func (c *composer) place(ctx context.Context, p *Picture, drawn []int32, result *procedures.Result) (err error) {
	if c.procedure.Name != "layout" {
		result, err = c.layout(ctx, p.Nodes)
		if err != nil {
			return err
		}
		p.Meta.Warnings = append(p.Meta.Warnings, result.Meta.Warnings...)
	}

	cell := c.cells(result)
	label := labelColumn(result)
	for i, v := range drawn {
		p.Nodes[i].X = cell(v, "x").Float()
		p.Nodes[i].Y = cell(v, "y").Float()
		p.Nodes[i].Label = cmp.Or(cell(v, label).String(), cell(v, store.LabelProperty).String())
	}

	source := result.Meta.Summary["coordinates"].String()
	if source != "computed" {
		p.Legend += "; placed by " + source
	}
	if result.Meta.Summary["geographic"].Bool() {
		project(p.Nodes)
	}
	return nil
}

// labelColumn returns the first column that key or show gave a layout, or else the label's.
func labelColumn(layout *procedures.Result) string {
	p, _ := procedures.Lookup(layout.Meta.Procedure) // It has just been called.
	if shown := p.ShownColumns(layout.Meta.Parameters); len(shown) > 0 {
		return shown[0].Name
	}
	return store.LabelProperty
}

// layout lays out the whole view or, if that is too large, only the points.
func (c *composer) layout(ctx context.Context, points []Point) (*procedures.Result, error) {
	arguments := c.sameView()
	if len(c.procedure.ShownColumns(c.arguments)) > 0 {
		arguments["show"] = c.arguments["show"]
		if key := arguments["key"]; !key.IsNull() {
			arguments["show"] = procedures.List(key)
		}
	}
	if len(c.view.Nodes()) > wholeLayoutUpTo {
		names := make([]procedures.Value, len(points))
		for i, point := range points {
			names[i] = procedures.Text(point.Node)
		}
		arguments["nodes"] = procedures.List(names...)
		delete(arguments, "key")
		arguments["save"] = procedures.Bool(false)
	}
	return c.call(ctx, "layout", arguments)
}

// project is the equirectangular projection about the middle latitude. There a degree
// of longitude is shorter than one of latitude by the cosine of the latitude.
func project(points []Point) {
	south, north := 90.0, -90.0
	for _, point := range points {
		south = min(south, point.Y)
		north = max(north, point.Y)
	}
	shrink := math.Cos((south + north) / 2 * math.Pi / 180)
	for i := range points {
		points[i].X *= shrink
	}
}
