package ingest

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/perron-graph/perron/store"
)

// A pajekReader reads "*Vertices n", then sections of arcs or edges: as pairs, as lists of neighbours or as a matrix.
type pajekReader struct {
	numbered
	section   string
	predicate store.Term // Of a section that names its relation, as in *Arcs :2 "likes".
	firstMode int        // How many nodes are on the first side of a two-mode network.
	cells     int        // Of a matrix, so far.
	sized     bool
	described map[int]bool
	weights   unitWeights
}

func readPajek(p *parser) error {
	j := &pajekReader{numbered: numbered{parser: p}, described: map[int]bool{}}
	if err := p.eachLine(j.readLine); err != nil {
		return err
	}
	if !j.sized {
		asEdgeList := optFormat.set("edgelist")
		return p.at(p.spelling.badInput(`the file has no "*Vertices"; if it is an edge list, say %s`, asEdgeList))
	}
	if err := errors.Join(j.endSection(), j.weights.release(p)); err != nil {
		return p.at(err)
	}
	return j.declareBut("", j.nodes, j.described)
}

// pajekFields splits at spaces. A quoted field has no escapes, but igraph writes a quotation mark as an entity.
func pajekFields(line string) (fields []string, err error) {
	for line = strings.TrimSpace(line); line != ""; line = strings.TrimSpace(line) {
		var field string
		if line[0] == '"' {
			var closed bool
			field, line, closed = strings.Cut(line[1:], `"`)
			if !closed {
				return nil, errOpenQuote
			}
			field = strings.ReplaceAll(field, "&#34;", `"`)
		} else {
			end := strings.IndexAny(line, " \t")
			if end < 0 {
				end = len(line)
			}
			field, line = line[:end], line[end:]
		}
		fields = append(fields, field)
	}
	return fields, nil
}

func (j *pajekReader) readLine(line string) error {
	line = strings.TrimSpace(line)
	if line == "" || isComment(line) || (line[0] != '*' && j.section == "") {
		return nil
	}
	fields, err := pajekFields(line)
	switch {
	case err != nil:
		return err
	case line[0] == '*':
		// The lines below a heading depend on it, so a bad one cannot be skipped.
		if err := j.startSection(fields); err != nil {
			return errors.New(err.Error())
		}
		return nil
	case j.section == "*vertices":
		return j.readVertex(fields)
	case j.section == "*matrix":
		return j.readCells(fields)
	case j.section == "*arcs" || j.section == "*edges":
		if len(fields) < 2 {
			return badInput("an edge needs a source and a target, but the line is %s", excerpt(line))
		}
		return j.add(fields[0], fields[1], pajekWeight(fields[2:]))
	case strings.HasSuffix(j.section, "list"):
		for _, to := range fields[1:] {
			if err := j.add(fields[0], to, ""); err != nil {
				return err
			}
		}
	}
	return nil
}

// pajekWeight takes the fields after an edge's ends. A word with more behind it starts the drawing options.
func pajekWeight(fields []string) string {
	if len(fields) == 0 {
		return ""
	}
	startsNumber := strings.IndexAny(fields[0], "+-."+digits) == 0
	if startsNumber || len(fields) == 1 {
		return fields[0]
	}
	return ""
}

func (j *pajekReader) startSection(fields []string) error {
	if err := j.endSection(); err != nil {
		return err
	}
	heading := strings.ToLower(fields[0])
	switch {
	case heading == "*network" && j.sized:
		return errSecondGraph
	case heading == "*network":
		j.section = ""
	case heading == "*vertices" && j.section == "*other":
	case heading == "*vertices" && j.sized:
		return errSecondGraph
	case heading == "*vertices":
		size, err := counts(fields[1:], 1, 2, "the number of nodes")
		if err != nil {
			return err
		}
		if size[1] > size[0] {
			return badInput("the first mode has more nodes than the network")
		}
		j.section = heading
		j.sized = true
		j.nodes, j.firstMode = size[0], size[1]
	case slices.Contains([]string{"*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix"}, heading):
		if !j.sized {
			return badInput(`%s comes before "*Vertices"`, fields[0])
		}
		j.section = heading
		j.predicate = store.Term{}
		j.cells = 0
		if len(fields) > 1 && len(fields[1]) > 1 && fields[1][0] == ':' {
			j.predicate = store.IRI(fields[1][1:])
			if len(fields) > 2 && fields[2] != "" {
				j.predicate = store.IRI(fields[2])
			}
		}
	case slices.Contains([]string{"*partition", "*vector", "*permutation", "*cluster", "*hierarchy"}, heading):
		j.section = "*other"
		j.warn("the sections %s are not read", heading)
	default:
		return badInput("%s is no Pajek section", excerpt(fields[0]))
	}
	return nil
}

// matrixSize is square, unless the network has two modes.
func (j *pajekReader) matrixSize() (rows, columns int) {
	if j.firstMode > 0 {
		return j.firstMode, j.nodes - j.firstMode
	}
	return j.nodes, j.nodes
}

func (j *pajekReader) endSection() error {
	rows, columns := j.matrixSize()
	if j.section == "*matrix" && columns > 0 && j.cells/columns != rows {
		return badInput("the matrix should have %d rows of %d numbers, but has %d numbers", rows, columns, j.cells)
	}
	return nil
}

func (j *pajekReader) readCells(cells []string) error {
	rows, columns := j.matrixSize()
	for _, cell := range cells {
		if columns == 0 || j.cells/columns >= rows {
			return errors.New("the matrix has too many numbers")
		}
		from := 1 + j.cells/columns
		to := 1 + j.firstMode + j.cells%columns
		j.cells++
		x, ok := store.Text(cell).Number()
		if ok && x == 0 {
			continue
		}
		err := j.add(strconv.Itoa(from), strconv.Itoa(to), cell)
		if err := j.tolerate(err); err != nil {
			return err
		}
	}
	return nil
}

// readVertex reads "number [label [x y [z]]]", and leaves the drawing options.
func (j *pajekReader) readVertex(fields []string) error {
	v, err := nodeNumber(fields[0], j.nodes)
	if err != nil {
		return err
	}
	r := record{ids: [roleType]string{roleNode: strconv.Itoa(v)}}
	if len(fields) > 1 && fields[1] != "" {
		r.set(store.LabelProperty, store.Text(fields[1]))
	}
	if len(fields) > 3 && isNumber(fields[2]) && isNumber(fields[3]) {
		r.set("x", store.ParseValue(fields[2]))
		r.set("y", store.ParseValue(fields[3]))
	}
	j.described[v] = true
	j.read++
	return j.nodeRecord(&r)
}

func (j *pajekReader) add(source, target, weight string) error {
	directed := strings.HasPrefix(j.section, "*arcs") || (j.section == "*matrix" && j.firstMode == 0)
	r := record{direction: directionIf(directed)}
	for i, text := range [...]string{source, target} {
		v, err := nodeNumber(text, j.nodes)
		if err != nil {
			return err
		}
		r.ids[roleSource+role(i)] = strconv.Itoa(v)
	}
	r.ids[rolePredicate] = j.predicate.String()
	if weight != "" {
		r.set(store.WeightProperty, store.Text(weight))
	}
	e, err := j.edgeOf(&r)
	if err != nil {
		return err
	}
	j.read++
	return j.weights.add(j.parser, e)
}
