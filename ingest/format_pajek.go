package ingest

import (
	"errors"
	"fmt"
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

	hasEdgeSection bool
	isDrawn        bool     // Some node has a position other than the origin.
	atOrigin       []record // Until then. NetworkX puts every node there if it has no positions.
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
	if len(j.described) > 0 && len(j.described) < j.nodes && !j.hasEdgeSection {
		const problem = "the header promises %d nodes, but the file ends after %d, before any edges"
		if err := j.mismatch(fmt.Sprintf(problem, j.nodes, len(j.described))); err != nil {
			return err
		}
	}
	return j.declareBut("", j.nodes, j.described)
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
		weight, options := pajekWeight(fields[2:])
		return j.add(fields[0], fields[1], weight, options...)
	case strings.HasSuffix(j.section, "list"):
		for _, to := range fields[1:] {
			if err := j.add(fields[0], to, ""); err != nil {
				return err
			}
		}
	}
	return nil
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
		j.hasEdgeSection = true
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
	return j.releaseOrigin()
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

// readVertex reads "number [label [x y [z] [shape [name value]...]]]".
func (j *pajekReader) readVertex(fields []string) error {
	v, err := nodeNumber(fields[0], j.nodes)
	if err != nil {
		return err
	}
	r := record{ids: [roleType]string{roleNode: strconv.Itoa(v)}}
	if len(fields) > 1 && fields[1] != "" {
		r.set(store.LabelProperty, store.Text(fields[1]))
	}
	j.described[v] = true
	j.read++
	if len(fields) > 3 && isNumber(fields[2]) && isNumber(fields[3]) {
		r.set("x", store.ParseValue(fields[2]))
		r.set("y", store.ParseValue(fields[3]))
		if len(fields) > 4 && slices.Contains(pajekShapes, fields[4]) {
			setPajekAttributes(&r, fields[5:])
		}
		j.isDrawn = j.isDrawn || strings.Trim(fields[2]+fields[3], "0.") != ""
		if !j.isDrawn {
			j.atOrigin = append(j.atOrigin, r)
			return nil
		}
		if err := j.releaseOrigin(); err != nil {
			return err
		}
	}
	return j.nodeRecord(&r)
}

// releaseOrigin passes on the nodes at the origin, with that position only if others have one.
func (j *pajekReader) releaseOrigin() error {
	held := j.atOrigin
	j.atOrigin = nil
	for _, r := range held {
		if !j.isDrawn {
			isPosition := func(p store.Property) bool { return p.Name == "x" || p.Name == "y" }
			r.properties = slices.DeleteFunc(r.properties, isPosition)
		}
		if err := j.nodeRecord(&r); err != nil {
			return err
		}
	}
	return nil
}

func (j *pajekReader) add(source, target, weight string, options ...string) error {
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
	setPajekAttributes(&r, options)
	e, err := j.edgeOf(&r)
	if err != nil {
		return err
	}
	j.read++
	return j.weights.add(j.parser, e)
}
