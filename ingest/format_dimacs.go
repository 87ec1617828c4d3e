package ingest

import "strings"

// readDIMACS reads "p sp n m" with arcs "a from to length", as in the 9th DIMACS
// Challenge, and "p edge n m" with undirected edges "e from to".
func readDIMACS(p *parser) error {
	n := &numbered{parser: p}
	header, err := n.header('c')
	if err != nil {
		return err
	}
	if len(header) < 2 || header[0] != "p" {
		return p.at(badInput(`expected "p sp NODES ARCS", but found %s`, excerpt(p.line)))
	}
	size, err := counts(header[2:], 2, 2, "the numbers of nodes and arcs")
	if err != nil {
		return p.at(err)
	}
	n.nodes, n.entries = size[0], size[1]
	tag := "a"
	p.report.Direction = Directed
	if header[1] == "edge" || header[1] == "col" {
		tag = "e"
		p.report.Direction = Undirected
	}

	err = p.eachLine(func(line string) error {
		fields := strings.Fields(line)
		if len(fields) == 0 || fields[0][0] == 'c' {
			return nil
		}
		n.read++
		if fields[0] != tag || len(fields) < 3 || len(fields) > 4 {
			return badInput(`expected "%s FROM TO LENGTH", but found %s`, tag, excerpt(line))
		}
		return n.entry(fields[1:])
	})
	if err == nil {
		err = n.finish()
	}
	if err != nil {
		return err
	}
	return n.declare("", n.nodes)
}
