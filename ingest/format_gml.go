package ingest

import (
	"html"
	"slices"
	"strings"

	"github.com/perron-graph/perron/store"
)

// maxGMLDepth is far above the three or four levels that drawing programs write.
const maxGMLDepth = 64

// A gmlReader reads nested lists of keys and values (Himsolt, "GML: A portable Graph File Format").
type gmlReader struct {
	*parser
	rest string // Of the present line.
}

type gmlToken struct {
	text   string
	quoted bool
	end    bool // Of the file.
}

func (t gmlToken) is(mark string) bool { return !t.quoted && t.text == mark }

// A gmlPair has a value, or opens a list.
type gmlPair struct {
	key   string
	value gmlToken
}

func readGML(p *parser) error {
	g := &gmlReader{parser: p}
	graphs := 0
	err := g.list(0, func(pair gmlPair) error {
		if !strings.EqualFold(pair.key, "graph") || !pair.value.is("[") {
			return g.skip(pair, 1)
		}
		graphs++
		if graphs > 1 {
			return errSecondGraph
		}
		p.report.Direction = Undirected
		return g.list(1, g.graphItem)
	})
	if err == nil && graphs == 0 {
		err = badInput(`the file has no "graph ["`)
	}
	return p.at(err)
}

func (g *gmlReader) token() (gmlToken, error) {
	// Move past blank lines and comments.
	g.rest = strings.TrimSpace(g.rest)
	for g.rest == "" || g.rest[0] == '#' {
		if !g.next() {
			return gmlToken{end: true}, nil
		}
		if err := g.checkText(g.line, false); err != nil {
			return gmlToken{}, err
		}
		g.rest = strings.TrimSpace(g.line)
	}
	if g.rest[0] == '"' {
		return g.quoted()
	}
	end := strings.IndexAny(g.rest, " \t[]\"")
	if end < 0 {
		end = len(g.rest)
	}
	text := g.rest[:max(end, 1)]
	g.rest = g.rest[len(text):]
	return gmlToken{text: text}, nil
}

func (g *gmlReader) quoted() (gmlToken, error) {
	var lines []string
	for rest := g.rest[1:]; len(lines) <= maxQuotedLines; rest = g.line {
		text, after, closed := strings.Cut(rest, `"`)
		lines = append(lines, text)
		if closed {
			g.rest = after
			text = strings.Join(lines, "\n")
			return gmlToken{text: html.UnescapeString(text), quoted: true}, g.checkText(text, false)
		}
		if !g.next() {
			break
		}
	}
	return gmlToken{}, errOpenQuote
}

// list passes each pair to item, which must consume a list that the pair opens.
func (g *gmlReader) list(depth int, item func(gmlPair) error) error {
	if depth > maxGMLDepth {
		return badInput("lists are nested more than %d deep", maxGMLDepth)
	}
	for {
		key, err := g.token()
		switch {
		case err != nil:
			return err
		case (key.end && depth == 0) || (key.is("]") && depth > 0):
			return nil
		case key.end:
			return badInput(`the file ends before a "]"`)
		case key.quoted || key.is("[") || key.is("]") || isNumber(key.text):
			return badInput("expected a key, but found %s", excerpt(key.text))
		}
		value, err := g.token()
		if err == nil && (value.end || value.is("]")) {
			err = badInput("the key %s has no value", excerpt(key.text))
		}
		if err == nil {
			err = item(gmlPair{key.text, value})
		}
		if err != nil {
			return err
		}
	}
}

func (g *gmlReader) skip(pair gmlPair, depth int) error {
	if !pair.value.is("[") {
		return nil
	}
	return g.list(depth, func(inner gmlPair) error { return g.skip(inner, depth+1) })
}

func (g *gmlReader) graphItem(pair gmlPair) error {
	key := strings.ToLower(pair.key)
	switch {
	case key == "directed" && pair.value.text == "1":
		g.report.Direction = Directed
	case key == "directed" && pair.value.text != "0":
		return badInput("directed must be 0 or 1, not %s", excerpt(pair.value.text))
	case key == "node" && pair.value.is("["):
		return g.readNode()
	case key == "edge" && pair.value.is("["):
		return g.readEdge()
	}
	return g.skip(pair, 2)
}

// record reads a node's or edge's list: the values of the given keys, and the rest as properties.
// Of a drawing's details only the position is kept.
func (g *gmlReader) record(what string, keys ...string) (ids []string, properties []store.Property, err error) {
	ids = make([]string, len(keys))
	keep := func(pair gmlPair) {
		value := store.Text(pair.value.text)
		if !pair.value.quoted {
			value = store.ParseValue(pair.value.text)
		}
		name := propertyName(pair.key)
		if pair.value.is("NAN") && name != store.WeightProperty { // How NetworkX writes a gap in a table.
			return
		}
		// NetworkX writes a list as one key several times over.
		if last := len(properties) - 1; last >= 0 && properties[last].Name == name {
			g.warn("the key %s holds a list, of which only the last item is read", excerpt(pair.key))
			properties = properties[:last]
		}
		properties = append(properties, store.Property{Name: name, Value: value})
	}
	err = g.list(2, func(pair gmlPair) error {
		i := slices.Index(keys, strings.ToLower(pair.key))
		switch {
		case pair.value.is("[") && strings.EqualFold(pair.key, "graphics"):
			return g.list(3, func(detail gmlPair) error {
				if (detail.key == "x" || detail.key == "y") && !detail.value.is("[") {
					keep(detail)
				}
				return g.skip(detail, 4)
			})
		case pair.value.is("["):
			return g.skip(pair, 3)
		case i >= 0:
			ids[i] = pair.value.text
		default:
			keep(pair)
		}
		return nil
	})
	missing := slices.Index(ids, "")
	if err == nil && missing >= 0 {
		err = badInput("this %s has no %s", what, keys[missing])
	}
	return ids, properties, err
}

func (g *gmlReader) readNode() error {
	ids, properties, err := g.record("node", "id")
	if err != nil {
		return err
	}
	return g.node(Node{ID: store.IRI(ids[0]), Properties: nodeProperties(properties)})
}

func (g *gmlReader) readEdge() error {
	ids, properties, err := g.record("edge", "source", "target")
	if err != nil {
		return err
	}
	weight := slices.IndexFunc(properties, isWeight)
	if weight < 0 {
		weight = slices.IndexFunc(properties, isNumericValue)
	}
	if weight >= 0 {
		value, err := ParseWeight(properties[weight].Value.String())
		if err != nil {
			return err
		}
		properties[weight] = store.Property{Name: store.WeightProperty, Value: value}
	}
	return g.edge(between(ids[0], ids[1], properties))
}

// isNumericValue knows the key in which older files keep an edge's weight.
func isNumericValue(p store.Property) bool {
	return strings.EqualFold(p.Name, "value") && isNumber(p.Value.String())
}
