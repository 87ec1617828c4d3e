package picture

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/perron-graph/perron/procedures"
)

var palette = []string{
	"#2f6fde", "#f08a24", "#1fa774", "#d9467c", "#8458d8", "#12a5c4",
	"#d4b106", "#a2623a", "#7bb532", "#e583d8", "#3b4d8f", "#0f766e",
}

// color gives the points the result's own communities, or else Leiden's.
func (c *composer) color(ctx context.Context, p *Picture, drawn []int32, result *procedures.Result) (err error) {
	if c.hasOwn(result, "community") {
		p.Legend += "; coloured by community"
	} else {
		p.Legend += "; coloured by Leiden community"
		result, err = c.leiden(ctx)
		if err != nil {
			return err
		}
	}

	cell := c.cells(result)
	members := map[int64]int{}
	for i, v := range drawn {
		community := cell(v, "community").Int()
		p.Nodes[i].Community = community
		members[community]++
	}
	colors := colorsOf(members)
	for i := range p.Nodes {
		p.Nodes[i].Color = colors[p.Nodes[i].Community]
	}
	return nil
}

func (c *composer) leiden(ctx context.Context) (*procedures.Result, error) {
	arguments := c.sameView()
	if c.procedure.Edges == procedures.Strengths { // Lengths would mean the opposite.
		arguments["weight"] = c.arguments["weight"]
	}
	return c.call(ctx, "leiden", arguments)
}

// colorsOf shares the palette among the largest communities, and gives the rest
// paler colours. Both go by id, so that a community keeps its colour through a change.
func colorsOf(members map[int64]int) map[int64]string {
	ids := slices.Sorted(maps.Keys(members))
	slices.SortStableFunc(ids, func(a, b int64) int { return cmp.Compare(members[b], members[a]) })
	largest := ids[:min(len(ids), len(palette))]
	slices.Sort(largest)

	colors := map[int64]string{}
	taken := make([]bool, len(palette))
	for _, id := range largest {
		slot := int(uint64(id) % uint64(len(palette)))
		for taken[slot] {
			slot = (slot + 1) % len(palette)
		}
		taken[slot] = true
		colors[id] = palette[slot]
	}
	for _, id := range ids[len(largest):] {
		colors[id] = paleColor(id)
	}
	return colors
}

// paleColor turns the hue by the golden angle for each id, so that near ids look unlike.
func paleColor(id int64) string {
	const goldenAngle = 2 * math.Pi / (math.Phi * math.Phi)
	channel := func(third float64) int {
		return int(165 + 50*math.Cos(goldenAngle*float64(id)+third*2*math.Pi/3))
	}
	return fmt.Sprintf("#%02x%02x%02x", channel(0), channel(1), channel(2))
}
