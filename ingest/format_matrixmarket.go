package ingest

import (
	"cmp"
	"strconv"
	"strings"
)

// readMatrixMarket reads a sparse matrix, whose entry (i, j) is an edge from i to j.
// One that is not square is a bipartite graph of rows and columns.
func readMatrixMarket(p *parser) error {
	values, err := readBanner(p)
	if err != nil {
		return p.at(err)
	}
	n := &numbered{parser: p}
	header, err := n.header('%')
	if err != nil {
		return err
	}
	size, err := counts(header, 3, 3, "the numbers of rows, columns and entries")
	if err != nil {
		return p.at(err)
	}
	rows, columns := size[0], size[1]
	n.nodes, n.entries = rows, size[2]

	err = p.eachLine(func(line string) error {
		fields := strings.Fields(line)
		if len(fields) == 0 || fields[0][0] == '%' {
			return nil
		}
		n.read++
		if len(fields) != 2+values {
			return badInput("expected %d numbers, but found %s", 2+values, excerpt(line))
		}
		if rows == columns {
			return n.entry(fields)
		}
		row, rowErr := nodeNumber(fields[0], rows)
		column, columnErr := nodeNumber(fields[1], columns)
		if err := cmp.Or(rowErr, columnErr); err != nil {
			return err
		}
		return n.weightedEdge("row:"+strconv.Itoa(row), "column:"+strconv.Itoa(column), fields[2:])
	})
	if err == nil {
		err = n.finish()
	}
	if err != nil {
		return err
	}
	if rows == columns {
		return n.declare("", rows)
	}
	p.warn("the matrix is not square, so nodes are named row:N and column:N")
	return cmp.Or(n.declare("row:", rows), n.declare("column:", columns))
}

// readBanner returns how many values each entry has.
func readBanner(p *parser) (values int, err error) {
	for p.next() && strings.TrimSpace(p.line) == "" {
		continue
	}
	words := strings.Fields(strings.ToLower(strings.TrimLeft(p.line, "% \t")))
	if len(words) != 5 || words[0] != "matrixmarket" {
		return 0, badInput(
			`expected a banner such as "%%%%MatrixMarket matrix coordinate real general", but found %s`,
			excerpt(p.line),
		)
	}
	storage, field, symmetry := words[2], words[3], words[4]
	switch {
	case storage != "coordinate":
		return 0, badInput("only a coordinate matrix is a graph, and this is %s; save it as a sparse one",
			excerpt(storage))
	case field == "complex":
		return 0, badInput("complex values cannot be weights")
	case symmetry == "general":
		p.report.Direction = Directed
	case symmetry == "symmetric":
		p.report.Direction = Undirected
	default:
		return 0, badInput("only a general or symmetric matrix is a graph, and this is %s", excerpt(symmetry))
	}
	if field == "pattern" {
		return 0, nil
	}
	return 1, nil
}
