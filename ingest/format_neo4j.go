package ingest

import (
	"context"
	"path/filepath"
	"slices"
	"strings"
)

// A sharedHeader is a file such as people_header.csv, which neo4j-admin reads as the
// first line of people_1.csv and the like.
type sharedHeader struct {
	stem      string
	columns   []string
	predicate string // From a name such as relationships_KNOWS_header.csv.
}

func stemOf(in Input) string {
	name := withoutPacking(in.Name)
	return strings.TrimSuffix(name, filepath.Ext(name))
}

// headerStem returns X for a file named X_header or X_headers, with any of _-. between.
func headerStem(in Input) (stem string, ok bool) {
	stem, ok = strings.CutSuffix(strings.TrimSuffix(stemOf(in), "s"), "header")
	if !ok || strings.TrimRight(stem, "_-.") == stem {
		return "", false
	}
	return stem[:len(stem)-1], true
}

// readHeaders returns the headers among the inputs, and the other inputs.
func readHeaders(
	ctx context.Context,
	inputs []Input,
	opts ReadOptions,
) (headers []sharedHeader, rest []Input, err error) {
	for _, in := range inputs {
		stem, named := headerStem(in)
		if !named || !sharesStem(inputs, in, stem) {
			rest = append(rest, in)
			continue
		}
		h := sharedHeader{stem: stem}
		if kind, found := strings.CutPrefix(filepath.Base(h.stem), "relationships_"); found {
			h.predicate = kind
		}
		if _, err := parse(ctx, in, opts, h.read); err != nil {
			return nil, nil, err
		}
		headers = append(headers, h)
	}
	return headers, rest, nil
}

func (h *sharedHeader) read(p *parser) error {
	sample := sampleOf(p)
	if len(sample) == 1 {
		h.columns, _ = split(nil, sample[0].text, detectDelimiter(sample, "csv"))
	}
	_, understood := columnsFrom(h.columns)
	if !understood {
		const problem = "its name makes this the header of other files, so it must be one line that names ids; " +
			"if it is not, load it by itself"
		return p.in(badInput(problem))
	}
	return nil
}

func hasStem(in Input, stem string) bool {
	rest, found := strings.CutPrefix(stemOf(in), stem)
	return found && (rest == "" || strings.ContainsAny(rest[:1], "_-."))
}

func sharesStem(inputs []Input, header Input, stem string) bool {
	for _, in := range inputs {
		if in.Name != header.Name && hasStem(in, stem) {
			return true
		}
	}
	return false
}

// under returns the options for an input, given the header whose name is most like its own.
func (o ReadOptions) under(headers []sharedHeader, in Input) ReadOptions {
	longest := -1
	for _, h := range headers {
		if len(h.stem) > longest && hasStem(in, h.stem) {
			longest = len(h.stem)
			o.Columns = h.columns
			o.predicate = h.predicate
			o.headless = true
		}
	}
	return o
}

// apocColumns reads the header of apoc.export.csv, which puts nodes and relationships in one table: _id,
// _labels and the nodes' properties, then _start, _end, _type and the relationships'. Each kind skips the other's.
func apocColumns(header []string) (edges, nodes []column, ok bool) {
	names := make([]string, len(header))
	for i, heading := range header {
		names[i], _, _ = strings.Cut(heading, ":") // With useTypes, it writes _id:id.
	}
	start := slices.Index(names, "_start")
	if start < 0 || !slices.Contains(names, "_end") {
		return nil, nil, false
	}

	edges, nodes = skippedColumns(len(header)), skippedColumns(len(header))
	hasNodes := slices.Contains(names[:start], "_id")
	for i, name := range names {
		switch {
		case name == "_start":
			edges[i].role = roleSource
		case name == "_end":
			edges[i].role = roleTarget
		case name == "_type":
			edges[i].role = rolePredicate
		case name == "_id":
			nodes[i].role = roleNode
		case name == "_labels":
			nodes[i] = column{name: classProperty, isText: true, isLabels: true}
		case hasNodes && i < start:
			nodes[i] = apocProperty(header[i])
		default:
			edges[i] = apocProperty(header[i])
		}
	}
	if !hasNodes {
		nodes = nil
	}
	return edges, nodes, true
}

func apocProperty(heading string) column {
	c := columnHeaded(heading, true)
	if c.role != roleSkipped && c.role != roleProperty {
		return column{name: heading}
	}
	return c
}

// classOfLabels spells APOC's :Actor:Director as neo4j-admin would, Actor;Director.
func classOfLabels(labels string) string {
	return strings.ReplaceAll(strings.TrimPrefix(labels, ":"), ":", ";")
}
