package ingest

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/perron-graph/perron/store"
)

// A role is what a table's column holds.
type role uint8

const (
	roleProperty role = iota
	roleSource
	roleTarget
	roleNode
	rolePredicate
	roleType // Gephi's Directed or Undirected.
	roleSkipped
)

type column struct {
	role role
	name string
}

// roleNames are matched in lower case, without spaces and punctuation. Earlier ones win if a header has several.
var roleNames = map[role][]string{
	roleSource:    {"source", "from", "src", "sourceid", "fromid", "srcid", "startid", "fromnodeid", "sourcenode", "fromnode", "node1", "id1", "origin"},
	roleTarget:    {"target", "to", "dst", "targetid", "toid", "dstid", "endid", "tonodeid", "targetnode", "tonode", "node2", "id2", "dest", "destination", "tgt"},
	rolePredicate: {"predicate"},
	roleType:      {"type"},
	roleNode:      {"id", "node", "nodeid", "vertex"},
}

func findRole(header []string, r role) int {
	for _, name := range roleNames[r] {
		i := slices.IndexFunc(header, func(field string) bool {
			return name == strings.Map(func(c rune) rune {
				if strings.ContainsRune(" _-~:.#", c) {
					return -1
				}
				return c
			}, strings.ToLower(field))
		})
		if i >= 0 {
			return i
		}
	}
	return -1
}

// columnsFrom reads a header. It reports whether that names an edge's ends, or else a node.
func columnsFrom(header []string) (columns []column, understood bool) {
	columns = make([]column, len(header))
	for i, name := range header {
		if columns[i].name = propertyName(name); name == "" || name == "-" {
			columns[i].role = roleSkipped
		}
	}
	roles := []role{roleSource, roleTarget, rolePredicate, roleType}
	source, target := findRole(header, roleSource), findRole(header, roleTarget)
	if understood = source >= 0 && target >= 0; !understood {
		roles, understood = []role{roleNode}, findRole(header, roleNode) >= 0
	}
	for _, r := range roles {
		if i := findRole(header, r); i >= 0 {
			columns[i].role = r
		}
	}
	return columns, understood
}

var headerlessColumns = []column{{role: roleSource}, {role: roleTarget}, {name: store.WeightProperty}, {name: store.TimeProperty}}

// A layout is how a table is to be read.
type layout struct {
	delimiter byte
	columns   []column
	named     bool // By a header or the user.
	headerEnd int  // The line number of the header, or 0.
	// pointsUnclear is set where commas may mark decimals, and nothing shows that points do.
	pointsUnclear bool
}

func (l *layout) has(r role) bool {
	return slices.ContainsFunc(l.columns, func(c column) bool { return c.role == r })
}

const (
	sampleRows = 30
	// maxPreamble bounds the search for rows among comments.
	maxPreamble = 10_000
	// maxTitleRows is how many rows may stand above a header.
	maxTitleRows = 5
)

type sampleRow struct {
	line   int
	text   string
	fields []string
}

func isComment(line string) bool {
	line = strings.TrimLeft(line, " \t")
	return line != "" && (line[0] == '#' || line[0] == '%')
}

// detectLayout looks at the first rows without consuming them.
func detectLayout(p *parser) (*layout, error) {
	var sample []sampleRow
	for i := 0; len(sample) < sampleRows && i < maxPreamble; i++ {
		line, ok := p.peek(i)
		if !ok {
			break
		}
		if !isComment(line) && strings.Trim(line, " \t,;") != "" {
			sample = append(sample, sampleRow{line: p.number + i + 1, text: line})
		}
	}
	l := &layout{delimiter: detectDelimiter(sample, p.report.Format), columns: headerlessColumns}
	for i, row := range sample {
		sample[i].fields, _ = split(nil, row.text, l.delimiter) // A bad row is reported when it is read.
	}

	l.pointsUnclear = l.delimiter == ';' && !slices.ContainsFunc(sample, func(row sampleRow) bool {
		return slices.ContainsFunc(row.fields, func(f string) bool { return isNumber(f) && strings.Contains(f, ".") && !mayBeThousands(f, ".") })
	})

	understood := l.findHeader(p, sample)
	if p.opts.timed && !l.named && !slices.ContainsFunc(sample, func(row sampleRow) bool { return len(row.fields) > 3 }) {
		l.columns = []column{{role: roleSource}, {role: roleTarget}, {name: store.TimeProperty}}
	}
	if len(p.opts.Columns) > 0 {
		l.columns, l.named = columnsFrom(p.opts.Columns)
	} else if l.headerEnd > 0 && !understood {
		p.warn("line %d is taken for a header, and its first two columns for source and target; --columns says otherwise", l.headerEnd)
	}
	for i, c := range l.columns {
		if c.role == roleProperty && slices.ContainsFunc(l.columns[:i], func(other column) bool { return strings.EqualFold(other.name, c.name) }) {
			return nil, &LineError{p.report.Name, max(l.headerEnd, 1), fmt.Errorf("two columns are called %q; rename one with --columns", c.name)}
		}
	}
	return l, nil
}

// findHeader reports whether the header's names say which column is which.
func (l *layout) findHeader(p *parser, sample []sampleRow) (understood bool) {
	for i, row := range sample[:min(len(sample), maxTitleRows+1)] {
		columns, ok := columnsFrom(row.fields)
		// A row that only happens to hold such a word must not swallow the rows above it.
		if l.columns = columns; ok && (i == 0 || (!looksLikeRow(sample[0], row) && (l.has(roleSource) || l.delimiter != anySpace))) {
			if l.named, l.headerEnd = true, row.line; i > 0 {
				p.warn("the text above the header on line %d is skipped", row.line)
			}
			return true
		}
	}
	l.columns = headerlessColumns
	if len(sample) < 2 || !headsNumbers(sample) {
		return false
	}
	l.headerEnd = sample[0].line
	if names := sample[0].fields; len(names) == len(sample[1].fields) {
		l.columns, _ = columnsFrom(names)
		l.columns[0].role, l.columns[1].role, l.named = roleSource, roleTarget, true
	}
	return false
}

// looksLikeRow reports whether a supposed title and the supposed header below it could both be rows.
func looksLikeRow(title, header sampleRow) bool {
	return len(title.fields) > 1 && title.fields[1] != "" && (len(title.fields) == len(header.fields) || slices.ContainsFunc(header.fields, isNumber))
}

// headsNumbers reports whether the first row is all words, over a weight or two ids that are numbers in every other row.
func headsNumbers(sample []sampleRow) bool {
	first, rest := sample[0].fields, sample[1:]
	if len(first) < 2 || slices.ContainsFunc(first, isNumber) {
		return false
	}
	numeric := func(column int) bool {
		return column < len(first) &&
			!slices.ContainsFunc(rest, func(row sampleRow) bool { return column >= len(row.fields) || !isNumber(row.fields[column]) })
	}
	return (numeric(0) && numeric(1) && len(rest) > 1) || numeric(2)
}

// detectDelimiter prefers the delimiter that splits the most rows, and among equals the one least likely to be text.
func detectDelimiter(sample []sampleRow, format string) byte {
	best, most := byte(anySpace), 0
	for _, delimiter := range []byte("\t;,|") {
		splits := 0
		for _, row := range sample {
			if fields, _ := split(nil, row.text, delimiter); len(fields) > 1 {
				splits++
			}
		}
		if splits > most {
			best, most = delimiter, splits
		}
	}
	spacesSplit := everyRow(sample, func(fields []string) bool { return len(fields) > 1 })
	switch {
	case format == "csv" && most == 0 && !spacesSplit:
		return ','
	case 2*most < len(sample) || (2*most == len(sample) && spacesSplit):
		return anySpace
	}
	// "1 2 0,5" has a decimal comma, and "1 2<tab>3" mixes its spaces.
	allNumbers := func(fields []string) bool {
		return len(fields) > 1 && !strings.Contains(fields[0]+fields[1], ",") && !slices.ContainsFunc(fields, func(f string) bool { return !isNumber(f) })
	}
	spaced := slices.ContainsFunc(sample, func(row sampleRow) bool { return strings.Contains(strings.TrimSpace(row.text), " ") })
	decimalComma := func(fields []string) bool {
		return len(fields) == 3 && !strings.Contains(fields[0]+fields[1], ",") && isNumber(fields[2])
	}
	if (spaced && everyRow(sample, allNumbers)) || (best == ',' && everyRow(sample, decimalComma)) {
		return anySpace
	}
	return best
}

func everyRow(sample []sampleRow, holds func(words []string) bool) bool {
	return !slices.ContainsFunc(sample, func(row sampleRow) bool { return !holds(strings.Fields(row.text)) })
}

var (
	snapHeader   = regexp.MustCompile(`(?i)^#\s*(un)?directed graph`)
	konectHeader = regexp.MustCompile(`^%\s*(sym|asym|bip)\s+\w+`)
)

// statedBy reads what a SNAP or KONECT comment says of the graph.
func statedBy(comment string) (d Direction, bipartite bool) {
	if m := snapHeader.FindStringSubmatch(comment); m != nil && m[1] == "" {
		return Directed, false
	} else if m != nil {
		return Undirected, false
	}
	if m := konectHeader.FindStringSubmatch(comment); m != nil && m[1] == "asym" {
		return Directed, false
	} else if m != nil {
		return Undirected, m[1] == "bip"
	}
	return Unstated, false
}
