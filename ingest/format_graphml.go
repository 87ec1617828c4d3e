package ingest

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/perron-graph/perron/store"
)

// A graphMLReader flattens nested graphs into one. Of yEd's drawing it keeps labels and positions.
type graphMLReader struct {
	*xmlReader
	ofNodes, ofEdges attributeSet
	graphs           int
}

func readGraphML(p *parser) error {
	g := new(graphMLReader)
	err := readXML(p, "graphml", func(x *xmlReader, e element) error {
		g.xmlReader = x
		switch {
		case e.is("key"):
			return g.readKey(e)
		case !e.is("graph"):
			return nil
		}
		g.graphs++
		if g.graphs > 1 {
			return errSecondGraph
		}
		p.report.Direction = directionNamed(e.attribute("edgedefault"))
		return g.readGraph(e, Unstated)
	})
	if err == nil && g.graphs == 0 {
		return p.at(badInput("the file has no <graph> element"))
	}
	return err
}

func (g *graphMLReader) readKey(e element) error {
	id := e.attribute("id")
	a := attribute{name: cmp.Or(e.attribute("attr.name"), id), kind: e.attribute("attr.type")}
	if e.attribute("yfiles.type") != "" {
		a.name = ""
	}
	switch e.attribute("for") {
	case "node":
		return g.declare(id, a, &g.ofNodes)
	case "edge":
		return g.declare(id, a, &g.ofEdges)
	case "all", "":
		return g.declare(id, a, &g.ofNodes, &g.ofEdges)
	}
	return nil
}

func (g *graphMLReader) readGraph(graph element, outer Direction) error {
	usual := cmp.Or(directionNamed(graph.attribute("edgedefault")), outer)
	return g.children(func(e element) error {
		switch e.Name.Local {
		case "node":
			r, err := g.readRecord(e, &g.ofNodes, usual)
			if err != nil {
				return err
			}
			if labels := labelsOf(e); labels != "" {
				g.setClass(r, classOfLabels(labels))
			}
			return g.tolerate(g.nodeRecord(r))
		case "edge":
			r, err := g.readRecord(e, &g.ofEdges, usual)
			if err != nil {
				return err
			}
			r.direction = usual
			directed, err := strconv.ParseBool(e.attribute("directed"))
			if err == nil {
				r.direction = directionIf(directed)
			}
			return g.tolerate(g.edgeRecord(r))
		case "hyperedge":
			err := g.spelling.badInput("a hyperedge is no edge between two nodes; %s leaves such out", optSkipBad)
			return g.tolerate(err)
		case "locator":
			return g.tolerate(badInput("the graph is kept in another file, which is never opened; load that one"))
		}
		return nil
	})
}

func (g *graphMLReader) readRecord(of element, attributes *attributeSet, usual Direction) (*record, error) {
	r := attributes.start(of)
	repeated := r.readPropertyGraph(of)
	return r, g.children(func(e element) error {
		if e.is("graph") {
			return g.readGraph(e, usual)
		}
		if !e.is("data") {
			return nil
		}
		drawn := false
		text, err := g.content(true, func(inner element) error {
			drawn = true
			return g.readDrawing(r, inner)
		})
		if !drawn && (repeated == "" || e.attribute("key") != repeated) {
			attributes.put(r, e.attribute("key"), text)
		}
		return err
	})
}

// readPropertyGraph takes an edge's type from the element itself, where APOC and TinkerPop 2 write it.
// It returns the key of the data in which APOC repeats that, or a node's labels.
func (r *record) readPropertyGraph(e element) (repeated string) {
	kind := e.attribute("label")
	switch {
	case e.is("node") && labelsOf(e) != "":
		return "labels"
	case e.is("edge") && kind != "":
		r.ids[rolePredicate] = kind
		return "label"
	}
	return ""
}

// labelsOf returns a node's labels, if it has them as APOC writes them.
func labelsOf(node element) string {
	labels := node.attribute("labels")
	if !strings.HasPrefix(labels, ":") {
		return ""
	}
	return labels
}

func (g *graphMLReader) readDrawing(r *record, e element) error {
	switch e.Name.Local {
	case "Geometry":
		r.setPosition(e)
	case "NodeLabel", "EdgeLabel":
		text, err := g.ownText()
		text = strings.TrimSpace(text)
		if text != "" && !r.has(store.LabelProperty) {
			r.set(store.LabelProperty, store.Text(text))
		}
		return err
	}
	return g.children(func(inner element) error { return g.readDrawing(r, inner) })
}
