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
	usual            edgeType // Of the edges that do not say.
	undecided        []Edge   // Mutual edges that came before any other had shown the graph's direction.
	weights          unitWeights
}

type edgeType uint8

const (
	untypedEdge edgeType = iota
	undirectedEdge
	directedEdge
	mutualEdge
)

// edgeTypes has the short names of version 1.0 too.
var edgeTypes = map[string]edgeType{
	"":           untypedEdge,
	"undirected": undirectedEdge,
	"und":        undirectedEdge,
	"simple":     undirectedEdge,
	"sim":        undirectedEdge,
	"directed":   directedEdge,
	"dir":        directedEdge,
	"mutual":     mutualEdge,
	"double":     mutualEdge,
	"dou":        mutualEdge,
}

func edgeTypeNamed(name string) (edgeType, error) {
	kind, known := edgeTypes[strings.ToLower(strings.TrimSpace(name))]
	if !known {
		return kind, badInput("an edge's type must be directed, undirected or mutual, not %s", excerpt(name))
	}
	return kind, nil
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
		usual, err := edgeTypeNamed(e.attribute("defaultedgetype"))
		if err != nil {
			return err
		}
		g = &gexfReader{xmlReader: x, usual: usual}
		p.report.Direction = directionIf(usual >= directedEdge)
		if e.attribute("mode") == "dynamic" {
			p.warn(
				"the graph is dynamic: all that it ever holds is read, each attribute with its last value, " +
					"and an edge's start as its time",
			)
		}
		if err := x.children(g.readPart); err != nil {
			return err
		}
		for _, e := range g.undecided {
			if err := g.addMutual(e); err != nil {
				return err
			}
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
	weight := cmp.Or(of.attribute("weight"), of.attribute("cardinal")) // The latter in version 1.0.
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
	kind, err := edgeTypeNamed(of.attribute("type"))
	if err != nil {
		return err
	}
	kind = cmp.Or(kind, g.usual)
	if kind != mutualEdge {
		r.direction = directionIf(kind == directedEdge)
	}
	start := cmp.Or(of.attribute("start"), of.attribute("timestamp"))
	if start != "" && !r.has(store.TimeProperty) {
		r.set(store.TimeProperty, store.Text(start))
	}
	if r.ids[rolePredicate] == "" {
		r.ids[rolePredicate] = of.attribute("kind")
	}
	e, err := g.edgeOf(r)
	switch {
	case err != nil:
		return err
	case kind != mutualEdge:
		return g.weights.add(g.parser, e)
	case g.usual < directedEdge && g.report.stated[e.Predicate] == Unstated:
		g.undecided = append(g.undecided, e)
		return nil
	}
	return g.addMutual(e)
}

// addMutual adds an arc each way or, among undirected edges, one of those.
func (g *gexfReader) addMutual(e Edge) error {
	direction := cmp.Or(g.report.stated[e.Predicate], directionIf(g.usual != undirectedEdge))
	err := g.state(e.Predicate, direction)
	if err == nil {
		err = g.weights.add(g.parser, e)
	}
	if err != nil || direction == Undirected || g.opts.undirected || e.Subject == e.Object {
		return err
	}
	e.Subject, e.Object = e.Object, e.Subject
	return g.weights.add(g.parser, e)
}
