package picture

import (
	"context"
	"math"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

// place gives the points their positions and labels.
func (c *composer) place(ctx context.Context, p *Picture, drawn []int32, result *procedures.Result) (err error) {
	if c.procedure.Name != "layout" {
		arguments := c.sameView()
		if len(c.view.Nodes()) > wholeLayoutUpTo {
			names := make([]procedures.Value, len(p.Nodes))
			for i, point := range p.Nodes {
				names[i] = procedures.Text(point.Node)
			}
			arguments["nodes"], arguments["save"] = procedures.List(names...), procedures.Bool(false)
		}
		if result, err = c.call(ctx, "layout", arguments); err != nil {
			return err
		}
		p.Meta.Warnings = append(p.Meta.Warnings, result.Meta.Warnings...)
	}
	cell, south, north := c.cells(result), 90.0, -90.0
	for i, v := range drawn {
		point := &p.Nodes[i]
		point.X, point.Y, point.Label = cell(
			v,
			"x",
		).Float(),
			cell(
				v,
				"y",
			).Float(),
			cell(
				v,
				store.LabelProperty,
			).String()
		south, north = min(south, point.Y), max(north, point.Y)
	}
	if source := result.Meta.Summary["coordinates"].String(); source != "computed" {
		p.Legend += "; placed by " + source
	}
	if result.Meta.Summary["geographic"].Bool() {
		// A degree of longitude is shorter than one of latitude by the cosine of the latitude.
		shrink := math.Cos((south + north) / 2 * math.Pi / 180)
		for i := range p.Nodes {
			p.Nodes[i].X *= shrink
		}
	}
	return nil
}
