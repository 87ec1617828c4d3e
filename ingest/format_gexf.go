package ingest

import (
	"cmp"
	"strings"

	"github.com/perron-graph/perron/store"
)

// A gexfReader reads Gephi's format, versions 1.0 to 1.3. It flattens a hierarchy of
// nodes, and the history of a dynamic graph.
type gexfReader struct {
	*xmlReader
	ofNodes, ofEdges attributeSet
	usual            Direction
	mutual           bool // Edges run both ways unless they say otherwise.
	weights          unitWeights
}

func readGEXF(p *parser) error {
	var g *gexfReader
	err := readXML(p, "gexf", func(x *xmlReader, e element) error {
		if !e.is("graph") {
			return nil
		}
		if g != nil {
			return errSecondGraph
		}
		kind := e.attribute("defaultedgetype")
		g = &gexfReader{xmlReader: x, mutual: kind == "mutual"}
		g.usual = directionIf(g.mutual || directionNamed(kind) == Directed)
		p.report.Direction = g.usual
		if e.attribute("mode") == "dynamic" {
			p.warn(
				"the graph is dynamic: all that it ever holds is read, each attribute with its last value, " +
					"and an edge's start as its time",
			)
		}
		if err := x.children(g.readPart); err != nil {
			return err
		}
		return g.weights.release(p)
	})
	if err == nil && g == nil {
		return p.at(badInput("the file has no <graph> element"))
	}
	return err
}

func (g *gexfReader) readPart(e element) error {
	switch e.Name.Local {
	case "attributes":
		set := &g.ofNodes
		if e.attribute("class") == "edge" {
			set = &g.ofEdges
		}
		return g.children(func(a element) error {
			id := a.attribute("id")
			return g.declare(id, attribute{name: cmp.Or(a.attribute("title"), id), kind: a.attribute("type")}, set)
		})
	case "nodes", "edges":
		return g.children(g.readPart)
	case "node":
		r, err := g.readRecord(e, &g.ofNodes)
		if err != nil {
			return err
		}
		return g.tolerate(g.nodeRecord(r))
	case "edge":
		r, err := g.readRecord(e, &g.ofEdges)
		if err != nil {
			return err
		}
		return g.tolerate(g.addEdge(e, r))
	}
	return nil
}

func (g *gexfReader) readRecord(of element, attributes *attributeSet) (*record, error) {
	r := attributes.start(of)
	label := of.attribute("label")
	if label != "" {
		r.set(store.LabelProperty, store.Text(label))
	}
	weight := of.attribute("weight")
	if weight != "" {
		r.set(store.WeightProperty, store.Text(weight))
	}
	return r, g.children(func(e element) error {
		switch e.Name.Local {
		case "position":
			r.setPosition(e)
		case "attvalues":
			return g.children(func(value element) error {
				attributes.put(r, cmp.Or(value.attribute("for"), value.attribute("id")), value.attribute("value"))
				return nil
			})
		case "nodes", "edges":
			return g.readPart(e)
		}
		return nil
	})
}

func (g *gexfReader) addEdge(of element, r *record) error {
	kind := strings.ToLower(of.attribute("type"))
	mutual := kind == "mutual" || (kind == "" && g.mutual)
	r.direction = cmp.Or(directionNamed(kind), g.usual)
	start := cmp.Or(of.attribute("start"), of.attribute("timestamp"))
	if start != "" && !r.has(store.TimeProperty) {
		r.set(store.TimeProperty, store.Text(start))
	}
	if r.ids[rolePredicate] == "" {
		r.ids[rolePredicate] = of.attribute("kind")
	}
	e, err := g.edgeOf(r)
	if err == nil {
		err = g.weights.add(g.parser, e)
	}
	if err != nil || !mutual || r.direction == Undirected || e.Subject == e.Object {
		return err
	}
	// A mutual edge is two directed ones.
	e.Subject, e.Object = e.Object, e.Subject
	return g.weights.add(g.parser, e)
}
