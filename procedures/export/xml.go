package export

import (
	"encoding/xml"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/perron-graph/perron/store"
)

func escaped(text string) string {
	var safe strings.Builder
	_ = xml.EscapeText(&safe, []byte(text)) // A builder does not fail.
	return safe.String()
}

func isIllegalInXML(c rune) bool {
	isControl := c < ' ' && c != '\t' && c != '\n' && c != '\r'
	return isControl || c == 0xfffe || c == 0xffff
}

// prepareXML refuses text that XML has no way to spell, rather than change it.
func (x *exporter) prepareXML() (err error) {
	x.flatten()
	x.warnIfMixed()
	x.reserve(&x.nodeColumns, "labelv")
	check := func(text string) {
		if err == nil && (strings.ContainsFunc(text, isIllegalInXML) || !utf8.ValidString(text)) {
			err = fmt.Errorf("XML cannot hold the control characters in %.60q; JSON and N-Quads can", text)
		}
	}
	checkCells := func(cells []cell) {
		for _, c := range cells {
			check(c.column.name)
			if c.column.kind == textValues {
				check(c.value.String())
			}
		}
	}
	for _, n := range x.nodes {
		check(n.id.String())
		checkCells(n.cells)
	}
	if err == nil && len(x.edgeColumns.list) > 0 {
		if readErr := x.eachEdge(func(e edge) { checkCells(e.cells) }); readErr != nil {
			return readErr
		}
	}
	return err
}

func writeGraphML(x *exporter) error {
	if err := x.prepareXML(); err != nil {
		return err
	}
	x.put(xml.Header, `<graphml xmlns="http://graphml.graphdrawing.org/xmlns">`, "\n")
	keys := func(of string, columns []*column) {
		for _, c := range columns {
			x.put(`  <key id="`, of[:1], strconv.Itoa(c.place), `" for="`, of,
				`" attr.name="`, escaped(c.name), `" attr.type="`, c.xmlType(), "\"/>\n")
		}
	}
	finish := func(of string, cells []cell) {
		x.put(">")
		for _, c := range cells {
			x.put(`<data key="`, of[:1], strconv.Itoa(c.column.place), `">`, escaped(c.value.String()), "</data>")
		}
		x.put("</", of, ">\n")
	}
	keys("node", x.nodeColumns.list)
	keys("edge", x.edgeColumns.list)
	x.put(`  <graph edgedefault="`, directionWord(x.isDirected()), "\">\n")
	for _, n := range x.nodes {
		x.put(`    <node id="`, escaped(n.id.String()), `"`)
		finish("node", n.cells)
	}
	err := x.eachEdge(func(e edge) {
		x.put(`    <edge source="`, escaped(e.source), `" target="`, escaped(e.target), `"`)
		if e.undirected && x.isDirected() {
			x.put(` directed="false"`)
		}
		finish("edge", e.cells)
	})
	x.put("  </graph>\n</graphml>\n")
	return err
}

// writeGEXF writes version 1.2, the last that NetworkX 2 reads. Labels and weights have places of their own in it.
func writeGEXF(x *exporter) error {
	if err := x.prepareXML(); err != nil {
		return err
	}
	x.put(xml.Header, `<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">`, "\n")
	x.put(`  <graph mode="static" defaultedgetype="`, directionWord(x.isDirected()), "\">\n")
	label := x.nodeColumns.find(store.LabelProperty)
	weight := x.edgeColumns.find(store.WeightProperty)
	attributes := func(class string, columns []*column, builtIn *column) {
		x.put(`    <attributes class="`, class, "\" mode=\"static\">\n")
		for _, c := range columns {
			if c != builtIn {
				x.put(`      <attribute id="`, strconv.Itoa(c.place), `" title="`, escaped(c.name),
					`" type="`, c.xmlType(), "\"/>\n")
			}
		}
		x.put("    </attributes>\n")
	}
	finish := func(of string, cells []cell, builtIn *column) {
		x.put(">")
		opening, closing := "<attvalues>", ""
		for _, c := range cells {
			if c.column != builtIn {
				x.put(opening, `<attvalue for="`, strconv.Itoa(c.column.place),
					`" value="`, escaped(c.value.String()), `"/>`)
				opening, closing = "", "</attvalues>"
			}
		}
		x.put(closing, "</", of, ">\n")
	}
	attributes("node", x.nodeColumns.list, label)
	attributes("edge", x.edgeColumns.list, weight)

	x.put("    <nodes>\n")
	for _, n := range x.nodes {
		x.put(`      <node id="`, escaped(n.id.String()), `"`)
		name := n.get(label)
		if !name.IsZero() {
			x.put(` label="`, escaped(name.String()), `"`)
		}
		finish("node", n.cells, label)
	}
	x.put("    </nodes>\n    <edges>\n")
	var written, weighted int
	err := x.eachEdge(func(e edge) {
		x.put(`      <edge id="`, strconv.Itoa(written), `" source="`, escaped(e.source),
			`" target="`, escaped(e.target), `"`)
		written++
		if e.undirected && x.isDirected() {
			x.put(` type="undirected"`)
		}
		for _, c := range e.cells {
			if c.column == weight {
				x.put(` weight="`, escaped(c.value.String()), `"`)
				weighted++
			}
		}
		finish("edge", e.cells, weight)
	})
	x.put("    </edges>\n  </graph>\n</gexf>\n")
	if weighted > 0 && weighted < written {
		x.warn("edges without a weight, which GEXF takes to weigh 1: %d", written-weighted)
	}
	return err
}
