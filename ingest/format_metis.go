package ingest

import (
	"fmt"
	"hash/maphash"
	"slices"
	"strconv"
	"strings"

	"github.com/perron-graph/perron/store"
)

// A metisReader reads "n m [fmt [ncon]]", and then one line for each node: its
// size and weights if fmt says so, and its neighbours. An empty line is a lone node.
type metisReader struct {
	numbered
	nodeColumns []string
	perArc      int // Fields: the neighbour, and perhaps a weight.
	current     int
	seed        maphash.Seed
	asymmetry   uint64 // Each edge's hash is added at one end and taken away at the other.
}

// maxNodeWeights is far above the few constraints that partitioners use.
const maxNodeWeights = 1000

func readMETIS(p *parser) error {
	m := &metisReader{numbered: numbered{parser: p}, seed: maphash.MakeSeed()}
	p.report.Direction = Undirected
	if err := m.readHeader(); err != nil {
		return p.at(err)
	}
	if err := p.eachLine(m.readNode); err != nil {
		return err
	}
	err := m.finish()
	if err == nil && m.asymmetry != 0 {
		err = m.mismatch("an edge is listed at only one of its ends, or with two weights")
	}
	if err != nil {
		return err
	}
	// Editors drop the empty lines of lone nodes at the end.
	return m.declare("", m.nodes)
}

func (m *metisReader) readHeader() error {
	header, err := m.header('%')
	if err != nil {
		return err
	}
	size, err := counts(header, 2, 4, "the numbers of nodes and edges")
	if err != nil {
		return err
	}
	flags := fmt.Sprintf("%03d", size[2])
	if len(flags) > 3 || strings.Trim(flags, "01") != "" || size[3] > maxNodeWeights {
		return m.notMETIS(excerpt(m.line) + " is no METIS header")
	}
	m.nodes, m.entries = size[0], size[1]

	// The three flags say whether there are node sizes, node weights and edge weights.
	m.perArc = 1 + int(flags[2]-'0')
	if flags[0] == '1' {
		m.nodeColumns = append(m.nodeColumns, "size")
	}
	for i := 0; flags[1] == '1' && i < max(1, size[3]); i++ {
		name := store.WeightProperty
		if i > 0 {
			name += strconv.Itoa(i + 1)
		}
		m.nodeColumns = append(m.nodeColumns, name)
	}
	return nil
}

func (m *metisReader) readNode(line string) error {
	fields := strings.Fields(line)
	if len(fields) > 0 && fields[0][0] == '%' {
		return nil
	}
	m.current++
	if len(fields) == 0 {
		return nil
	}
	if m.current > m.nodes {
		return m.notMETIS(fmt.Sprintf("the header promises only %d nodes", m.nodes))
	}
	if len(fields) < len(m.nodeColumns) || (len(fields)-len(m.nodeColumns))%m.perArc != 0 {
		return badInput("a weight is missing from %s", excerpt(line))
	}
	id := strconv.Itoa(m.current)
	if len(m.nodeColumns) > 0 {
		node := Node{ID: store.IRI(id)}
		for i, name := range m.nodeColumns {
			node.Properties = append(node.Properties, store.Property{Name: name, Value: store.ParseValue(fields[i])})
		}
		if err := m.node(node); err != nil {
			return err
		}
	}
	for arcs := fields[len(m.nodeColumns):]; len(arcs) > 0; arcs = arcs[m.perArc:] {
		if err := m.readArc(id, arcs[:m.perArc]); err != nil {
			return err
		}
	}
	return nil
}

// readArc passes an edge on when it is met at its lower end.
func (m *metisReader) readArc(from string, arc []string) error {
	to, err := nodeNumber(arc[0], m.nodes)
	if err != nil {
		return err
	}
	type edge struct {
		low, high int
		weight    float64
	}
	e := edge{low: min(m.current, to), high: max(m.current, to)}
	if len(arc) > 1 {
		e.weight, _ = store.Text(arc[1]).Number() // A bad weight is reported below.
	}
	hash := maphash.Comparable(m.seed, e)
	switch {
	case to < m.current:
		m.asymmetry -= hash
		return nil
	case to > m.current:
		m.asymmetry += hash
	}
	m.read++
	return m.weightedEdge(from, strconv.Itoa(to), arc[1:])
}

func (m *metisReader) notMETIS(problem string) error {
	return m.spelling.badInput("%s; if this is an edge list, say %s", problem, optFormat.set("edgelist"))
}

// looksLikeMETIS wants a header, and each edge among the first nodes to be listed at both its ends.
func looksLikeMETIS(p *parser) bool {
	rows := raggedNumbers(p)
	if len(rows) == 0 || len(rows[0]) < 2 || len(rows[0]) > 4 {
		return false
	}
	header := append(slices.Clone(rows[0]), 0, 0)
	nodes, flags, weightsPerNode := header[0], header[2], header[3]
	if flags > 111 {
		return false
	}
	sizes, nodeWeights, edgeWeights := flags/100, flags/10%10, flags%10
	firstArc := sizes + nodeWeights*max(1, min(weightsPerNode, maxNodeWeights))

	arcs := map[[2]int]bool{}
	for from := 1; from < len(rows); from++ {
		for i := firstArc; i < len(rows[from]); i += 1 + edgeWeights {
			to := rows[from][i]
			if to < 1 || to > nodes || from > nodes {
				return false
			}
			if to < len(rows) && to != from {
				arcs[[2]int{from, to}] = true
			}
		}
	}
	for arc := range arcs {
		if !arcs[[2]int{arc[1], arc[0]}] {
			return false
		}
	}
	return len(arcs) > 0
}
