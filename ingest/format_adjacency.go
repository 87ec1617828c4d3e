package ingest

import (
	"slices"
	"strings"

	"github.com/perron-graph/perron/store"
)

// readAdjacency reads lines of a node and its neighbours, as NetworkX and Graphalytics write them.
func readAdjacency(p *parser) error {
	if p.opts.Format == "" && !strings.Contains(p.bytes.name, ".adj") {
		p.warn("the lines differ in length, so each is read as a node and its neighbours; %s says otherwise", optFormat)
	}
	var fields []string
	delimiter := byte(anySpace)
	if delimiters := detectDelimiter(sampleOf(p), ""); delimiters != '\t' {
		delimiter = delimiters
	}
	return p.eachLine(func(line string) (err error) {
		if isComment(line) {
			return nil
		}
		if fields, err = split(fields[:0], line, delimiter); err != nil {
			return err
		}
		if end := slices.Index(fields, "#"); end >= 0 {
			fields = fields[:end]
		}
		fields = slices.DeleteFunc(fields, func(field string) bool { return field == "" })
		if len(fields) == 0 {
			return nil
		}
		from := fields[0]
		if len(from) > 1 {
			from = strings.TrimSuffix(from, ":")
		}
		err = p.node(Node{ID: store.IRI(from)})
		for i := 1; i < len(fields) && err == nil; i++ {
			err = p.edge(between(from, fields[i], nil))
		}
		return err
	})
}

// readVertices reads a Graphalytics .v file: one id on each line.
func readVertices(p *parser) error {
	if len(p.opts.Columns) > 0 &&
		!slices.ContainsFunc(
			p.opts.Columns,
			func(c string) bool { return slices.Contains(roleNames[roleSource], plainName(c)) },
		) {
		return readTable(p)
	}
	return p.eachLine(func(line string) error {
		fields, err := split(nil, line, anySpace)
		switch {
		case isComment(line) || (len(fields) == 0 && err == nil):
			return nil
		case err != nil || len(fields) > 1 || fields[0] == "":
			return p.spelling.badInput("expected one id, but found %s; %s reads more",
				excerpt(line), optColumns.set("id,NAME"))
		}
		return p.node(Node{ID: store.IRI(fields[0])})
	})
}

// raggedNumbers returns the first lines, if they hold only whole numbers and are of
// lengths too varied for an edge list.
func raggedNumbers(p *parser) (rows [][]int) {
	const most = 1000
	lines := strings.Split(firstLines(p.opening, most), "\n")
	if !p.complete || len(lines) > most { // The last lines are cut short, or are none.
		lines = lines[:max(0, len(lines)-2)]
	}
	lengths := map[int]bool{}
	for _, line := range lines {
		if isComment(line) {
			continue
		}
		var row []int
		for word := range strings.FieldsSeq(line) {
			row = append(row, wholeNumber(word))
			if row[len(row)-1] < 0 {
				return nil
			}
		}
		rows = append(rows, row)
		if len(row) > 0 {
			lengths[len(row)] = true
		}
	}
	if len(lengths) < 3 || len(p.opts.Columns) > 0 {
		return nil
	}
	return rows
}

// looksLikeAdjacency wants no node to start two lines.
func looksLikeAdjacency(p *parser) bool {
	seen := map[int]bool{}
	for _, row := range raggedNumbers(p) {
		if len(row) > 0 {
			if seen[row[0]] {
				return false
			}
			seen[row[0]] = true
		}
	}
	return len(seen) > 0
}

// looksLikeMETIS wants a header, and each edge among the first nodes to be listed at both its ends.
func looksLikeMETIS(p *parser) bool {
	rows := raggedNumbers(p)
	if len(rows) == 0 || len(rows[0]) < 2 || len(rows[0]) > 4 {
		return false
	}
	header := append(slices.Clone(rows[0]), 0, 0)
	step, skip := 1+header[2]%10, header[2]/100+header[2]/10%10*max(1, min(header[3], maxNodeWeights))
	arcs := map[[2]int]bool{}
	for from := 1; from < len(rows) && header[2] <= 111; from++ {
		for i := skip; i < len(rows[from]); i += step {
			to := rows[from][i]
			if to < 1 || to > header[0] || from > header[0] {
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
