package ingest

import (
	"strings"

	"github.com/perron-graph/perron/store"
)

const lglFormat = "lgl"

// lglSource reads the line that heads a node's neighbours in LGL.
func lglSource(line string) (id string, ok bool) {
	id, ok = strings.CutPrefix(strings.TrimSpace(line), "# ")
	id = strings.TrimSpace(id)
	return id, ok && !strings.ContainsAny(id, " \t")
}

// looksLikeLGL wants every comment to be one name, and either no row to be an edge, or a name to be in the rows.
func (l *layout) looksLikeLGL() bool {
	if l.opts.Comments != "" || l.delimiter != anySpace || len(l.preamble) == 0 || len(l.sample) == 0 {
		return false
	}
	var source string
	sources, neighbours := map[string]bool{}, map[string]bool{}
	weighted, namesNode := false, false
	for number, line := range l.linesBelow(l.number, chunkBytes) {
		fields := l.splitAhead(number, line).fields
		id, isSource := lglSource(line)
		switch {
		case isSource:
			source, sources[id] = id, true
			namesNode = namesNode || neighbours[id]
		case len(fields) == 0:
		case isComment(line) || len(fields) > 2 || (len(fields) == 2 && (!isNumber(fields[1]) || fields[0] == source)):
			return false
		default:
			neighbours[fields[0]] = true
			namesNode = namesNode || sources[fields[0]]
			weighted = weighted || len(fields) == 2
		}
	}
	return namesNode || (!weighted && len(sources) > 1)
}

// readLGL reads igraph's and the Large Graph Layout's format: "# source", then a line for each target and any weight.
func readLGL(l *layout) error {
	l.report.Format = lglFormat
	var source string
	return l.eachLine(func(line string) error {
		if id, ok := lglSource(line); ok {
			source = id
			return l.node(Node{ID: store.IRI(id)})
		}
		switch fields := strings.Fields(line); {
		case len(fields) == 0:
			return nil
		case source == "" || len(fields) > 2 || fields[0] == "#":
			return badInput(`expected "# source", or below that a target and any weight, but found %s`, excerpt(line))
		case len(fields) == 1:
			return l.edge(between(source, fields[0], nil))
		default:
			weight, err := ParseWeight(fields[1])
			if err != nil {
				return err
			}
			return l.edge(between(source, fields[0], []store.Property{{Name: store.WeightProperty, Value: weight}}))
		}
	})
}
