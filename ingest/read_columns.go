package ingest

import (
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"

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
	roleQuadLabel
	roleType // Gephi's Directed or Undirected.
	roleSkipped
)

type column struct {
	role   role
	name   string
	isText bool   // The header says that its values are text, whatever they spell.
	space  string // A prefix for its ids.

	isLabels    bool // It lists a node's labels as APOC does.
	isWeightToo bool // A number in it is also the weight.
}

// String returns the column as [ReadOptions.Columns] would name it.
func (c column) String() string {
	byRole := [...]string{c.name, "source", "target", "id", "predicate", "quad_label", c.name, "-"}
	return byRole[c.role]
}

// isEnd reports whether the column holds one end of an edge.
func (c column) isEnd() bool { return c.role == roleSource || c.role == roleTarget }

// namesNode reports whether the column, in a table of nodes, holds their names, which are always text.
func (c column) namesNode() bool {
	return c.name == store.LabelProperty || strings.EqualFold(c.name, nameProperty)
}

// classProperty takes what property-graph databases call a node's label: its kind, and not its name.
const classProperty = "class"

// nameProperty serves as a node's label, if it has no other.
const nameProperty = "name"

// endNames are the pairs of names for a source and a target, the likeliest first.
var endNames = [][2]string{
	{"source", "target"}, {"source", "dest"}, {"source", "destination"}, {"from", "to"}, {"src", "dst"},
	{"sourceid", "targetid"}, {"fromid", "toid"}, {"srcid", "dstid"}, {"startid", "endid"}, {"fromnodeid", "tonodeid"},
	{"sourcenode", "targetnode"}, {"fromnode", "tonode"}, {"startnode", "endnode"},
	{"node1", "node2"}, {"id1", "id2"}, {"nodea", "nodeb"},
	{"origin", "dest"}, {"origin", "destination"}, {"src", "dest"}, {"src", "tgt"},
	{"sender", "receiver"}, {"sender", "recipient"},
}

func namesOfEnd(side int) (names []string) {
	for _, pair := range endNames {
		names = append(names, pair[side])
	}
	return names
}

// roleNames are matched in lower case, without spaces and punctuation. Earlier ones win if a header has several.
var roleNames = [roleSkipped][]string{
	roleSource:    namesOfEnd(0),
	roleTarget:    namesOfEnd(1),
	rolePredicate: {"predicate"},
	roleQuadLabel: {"quadlabel"},
	roleType:      {"edgedirection", "type"},
	roleNode:      {"id", "node", "nodeid", "vertex"},
}

func plainName(name string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsSpace(c) || strings.ContainsRune("_-~:.#*\u200b\ufeff", c) {
			return -1
		}
		return unicode.ToLower(c)
	}, name)
}

func hasRole(columns []column, r role) bool {
	return slices.ContainsFunc(columns, func(c column) bool { return c.role == r })
}

// findRole returns the column that has a role, or whose name asks for it, or -1.
func findRole(columns []column, r role) int {
	found := slices.IndexFunc(columns, func(c column) bool { return c.role == r })
	if found >= 0 {
		return found
	}
	better := roleNames[r] // Than the best name so far.
	for i, c := range columns {
		rank := slices.Index(better, plainName(c.name))
		if rank >= 0 && c.role == roleProperty {
			found = i
			better = better[:rank]
		}
	}
	return found
}

// pairEnds gives the ends to two names that belong together, so that in from,to,source the third is a property.
func pairEnds(columns []column) {
	if slices.ContainsFunc(columns, column.isEnd) {
		return
	}
	places := map[string]int{}
	for i, c := range slices.Backward(columns) {
		if c.role == roleProperty {
			places[plainName(c.name)] = i
		}
	}
	for _, pair := range endNames {
		source, hasSource := places[pair[0]]
		target, hasTarget := places[pair[1]]
		if hasSource && hasTarget {
			columns[source].role, columns[target].role = roleSource, roleTarget
			return
		}
	}
}

var typedHeading = sync.OnceValue(func() *regexp.Regexp {
	const (
		roles = `ID|START_ID|END_ID|TYPE|LABEL|IGNORE`
		types = `(?i:string|char|int|long|short|byte|float|double|bool|boolean|` +
			`(?:local)?(?:date|time|datetime)|duration|point)`
	)
	return regexp.MustCompile(`^(.*?):(` + roles + `|` + types + `)(?:\((.*)\))?(\[\])?(?:\{.*\})?$`)
})

var bulkRoles = map[string]role{
	"ID":       roleNode,
	"START_ID": roleSource,
	"END_ID":   roleTarget,
	"TYPE":     rolePredicate,
	"IGNORE":   roleSkipped,
	"~from":    roleSource,
	"~to":      roleTarget,
}

// columnHeaded knows the headings of neo4j-admin and Gremlin bulk files, such as :START_ID(Person), ~from and dist:int.
func columnHeaded(heading string, hasEnds bool) column {
	heading = strings.TrimSpace(heading)
	switch {
	case heading == "" || heading == "-":
		return column{role: roleSkipped}
	case heading == "~id" && hasEnds:
		return column{name: "id"}
	case heading == "~id":
		return column{role: roleNode}
	case heading == "~label" && hasEnds:
		return column{role: rolePredicate}
	case heading == "~label":
		return column{name: classProperty, isText: true}
	case heading[0] == '~':
		return column{role: bulkRoles[heading], name: heading}
	case !strings.Contains(heading, ":"):
		return column{name: propertyName(heading)}
	}
	return typedColumn(heading)
}

// typedColumn reads a heading of the form name:kind(space)[].
func typedColumn(heading string) column {
	m := typedHeading().FindStringSubmatch(heading)
	if m == nil {
		return column{name: heading}
	}
	name, kind, space, isArray := m[1], m[2], m[3], m[4] != ""
	switch {
	case name == "" && kind != strings.ToUpper(kind):
		return column{name: heading}
	case kind == "LABEL":
		return column{name: classProperty, isText: true}
	}

	c := column{role: bulkRoles[kind], name: propertyName(name), isText: isArray || strings.EqualFold(kind, "string")}
	if c.role != roleProperty && space != "" {
		c.space = space + ":"
	} else if c.role == roleProperty && c.name == "" {
		c.name = heading
	}
	return c
}

// columnsFrom reads a header. It reports whether that names an edge's ends, or else a node.
func columnsFrom(header []string) (columns []column, understood bool) {
	columns = make([]column, len(header))
	hasEnds := slices.Contains(header, "~from")
	for i, heading := range header {
		columns[i] = columnHeaded(heading, hasEnds)
	}
	roles := []role{roleSource, roleTarget, rolePredicate, roleQuadLabel, roleType}
	understood = !hasRole(columns, roleNode) && findRole(columns, roleSource) >= 0 && findRole(columns, roleTarget) >= 0
	if understood {
		pairEnds(columns)
	} else {
		roles = []role{roleNode}
		understood = findRole(columns, roleNode) >= 0
	}
	for _, r := range roles {
		i := findRole(columns, r)
		if i >= 0 {
			columns[i].role = r
		}
	}
	return columns, understood
}

// endsFirst reads a header whose names say nothing, taking its first two columns for an edge's ends.
func endsFirst(header []string) []column { return withEnds(header, 0, 1) }

// withEnds reads a header of edges, given which two columns are their ends.
func withEnds(header []string, source, target int) []column {
	columns := make([]column, len(header))
	for i, heading := range header {
		columns[i] = columnHeaded(heading, true)
		if columns[i].isEnd() || columns[i].role == roleNode {
			columns[i] = column{name: heading}
		}
	}
	columns[source].role, columns[target].role = roleSource, roleTarget
	for _, r := range []role{rolePredicate, roleQuadLabel, roleType} {
		if i := findRole(columns, r); i >= 0 {
			columns[i].role = r
		}
	}
	return columns
}

// looseEnds finds names that contain source and target, or returns -1 twice. It prefers two that are
// otherwise alike, as IdSource and IdTarget are, and of those two that name ids.
func looseEnds(header []string) (source, target int, areAlike bool) {
	targets := map[string]int{} // By the rest of the name.
	source, target = -1, -1
	for i, heading := range slices.Backward(header) {
		name := plainName(heading)
		if strings.Contains(name, "target") && !strings.Contains(name, "source") {
			targets[strings.Replace(name, "target", "", 1)] = i
			target = i
		}
	}
	for i, heading := range header {
		name := plainName(heading)
		if target < 0 || !strings.Contains(name, "source") || strings.Contains(name, "target") {
			continue
		}
		rest := strings.Replace(name, "source", "", 1)
		twin, hasTwin := targets[rest]
		switch {
		case hasTwin && (strings.HasPrefix(rest, "id") || strings.HasSuffix(rest, "id")):
			return i, twin, true
		case hasTwin && !areAlike:
			source, target, areAlike = i, twin, true
		case source < 0:
			source = i
		}
	}
	if source < 0 {
		return -1, -1, false
	}
	return source, target, areAlike
}

// isBulkID reports whether a heading declares, and does not merely suggest, that the table is of nodes.
func isBulkID(heading string) bool { return columnHeaded(heading, false).role == roleNode }

var headerlessColumns = []column{
	{role: roleSource},
	{role: roleTarget},
	{name: store.WeightProperty},
	{name: store.TimeProperty},
}

func isTimeColumn(c column) bool { return c.name == store.TimeProperty }

func isDateColumn(c column) bool {
	name := plainName(c.name)
	return name == "date" || name == "datetime"
}

// adopt checks the columns, fits them to the options, and notes them for the report.
func (p *parser) adopt(columns []column) error {
	if p.opts.timed && !slices.ContainsFunc(columns, isTimeColumn) {
		date := slices.IndexFunc(columns, isDateColumn)
		if date >= 0 {
			columns[date].name = store.TimeProperty
		}
	}

	for i, c := range columns {
		if p.opts.TwoMode && c.isEnd() {
			side := [...]string{roleSource: leftSide, roleTarget: rightSide}[c.role]
			columns[i].space = side + strings.TrimPrefix(c.space, side)
		}
	}

	p.report.Columns = nil
	taken := map[string]bool{}
	for _, c := range columns {
		if err := p.checkText(c.space+c.name, false); err != nil {
			return err
		}
		name := strings.ToLower(c.name)
		if c.role == roleProperty && taken[name] {
			return p.spelling.badInput("two columns are called %s; rename one with %s", excerpt(c.name), optColumns)
		}
		taken[name] = taken[name] || c.role != roleSkipped
		p.report.Columns = append(p.report.Columns, c.String())
	}
	return nil
}
