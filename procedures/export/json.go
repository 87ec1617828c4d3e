package export

import (
	"encoding/json"
	"strconv"
	"strings"

	"github.com/perron-graph/perron/store"
)

func jsonString(text string) string {
	quoted, _ := json.Marshal(text) // A string always encodes.
	return string(quoted)
}

// jsonValue keeps the point of a whole float, so that it is read back as one.
func jsonValue(t store.Term) string {
	text := t.String()
	switch {
	case kindOf(t) == textValues:
		return jsonString(text)
	case kindOf(t) == floatValues && !strings.ContainsAny(text, ".e"):
		return text + ".0"
	default:
		return text
	}
}

// writeJSON writes the node-link form of NetworkX and D3.
func writeJSON(x *exporter) error {
	x.flatten()
	x.warnIfMixed()
	x.reserve(&x.nodeColumns, "id")
	x.reserve(&x.edgeColumns, "directed", "edgedirection")
	separator := ""
	finish := func(cells []cell) {
		for _, c := range cells {
			x.put(", ", jsonString(c.column.name), ": ", jsonValue(c.value))
		}
		x.put("}")
		separator = ","
	}
	x.put(`{"directed": `, strconv.FormatBool(x.isDirected()))
	x.put(`, "multigraph": `, strconv.FormatBool(x.parallel))
	x.put(", \"graph\": {},\n\"nodes\": [")
	for _, n := range x.nodes {
		x.put(separator, "\n", `{"id": `, jsonString(n.id.String()))
		finish(n.cells)
	}
	x.put("\n],\n\"links\": [")
	separator = ""
	types := x.edgeColumns.find("type")
	typeMisleads := types != nil && types.namesDirection
	err := x.eachEdge(func(e edge) {
		x.put(separator, "\n", `{"source": `, jsonString(e.source), `, "target": `, jsonString(e.target))
		if x.directed && x.undirected {
			x.put(`, "directed": `, strconv.FormatBool(!e.undirected))
		}
		if typeMisleads {
			x.put(`, "edge_direction": "`, directionWord(!e.undirected), `"`)
		}
		finish(e.cells)
	})
	x.put("\n]}\n")
	return err
}
