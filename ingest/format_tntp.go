package ingest

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/perron-graph/perron/store"
)

// tntpColumns are those of a network file that names none.
var tntpColumns = []string{
	"init_node", "term_node", "capacity", "length", "free_flow_time", "b", "power", "speed", "toll", "link_type",
}

// maxTNTPHeadings is how many of the comments above the rows are tried as their header.
const maxTNTPHeadings = 16

// A tntpReader reads the format of the Transportation Networks test problems: lines of <KEY> value,
// comments that start with "~", and rows that end with ";". Files of nodes and of flows are plain tables.
type tntpReader struct {
	numbered
	hasLinkCount bool
	headings     []string // The last lines before the rows that could name their columns.
	columns      []column
	closesRows   bool // The first row ends with ";".
	lastIsOpen   bool // The last row does not.
	outgrown     bool // Some id is no number from 1 to the count of nodes.
}

func readTNTP(p *parser) error {
	t := &tntpReader{numbered: numbered{parser: p}}
	if err := p.eachLine(t.readLine); err != nil {
		return err
	}
	var err error
	switch {
	case t.hasLinkCount && t.read != t.entries:
		err = t.mismatch(fmt.Sprintf("the header promises %d links, but the file has %d", t.entries, t.read))
	case t.closesRows && t.lastIsOpen && p.endsInLine:
		err = t.mismatch(`the last row lacks its ";", so the file may be cut short`)
	case !t.hasLinkCount && t.read == 0:
		err = p.in(errors.New("the file has no links"))
	}
	if !hasRole(t.columns, roleNode) {
		p.report.Direction = Directed
	}
	if err != nil || t.outgrown || hasRole(t.columns, roleNode) {
		return err
	}
	return t.declare("", t.nodes)
}

func (t *tntpReader) readLine(line string) error {
	line = strings.Trim(line, " \t")
	switch {
	case strings.Trim(line, "~; \t") == "":
		return nil
	case line[0] == '<':
		return t.readMetadata(line)
	case line[0] == '~' && strings.Trim(line, "~;.-+eE \t"+digits) == "": // A row that was put aside.
		return nil
	case line[0] == '~' || (t.columns == nil && namesTNTPColumns(line)):
		t.headings = append(t.headings[max(0, len(t.headings)-maxTNTPHeadings):], line)
		return nil
	case strings.HasPrefix(strings.ToLower(line), "origin"):
		return errors.New("this is a table of trips between zones, not of links; load the network's own file")
	}
	row, rest, closed := strings.Cut(line, ";")
	if rest = strings.Trim(rest, "; \t"); rest != "" && rest[0] != '~' {
		t.read++
		return badInput(`%s follows the ";" that ends a row`, excerpt(rest))
	}
	fields := strings.Fields(withoutColon(row))
	if t.columns == nil {
		t.closesRows = closed
		if err := t.nameColumns(len(fields)); err != nil {
			return err
		}
	}
	t.lastIsOpen = !closed
	t.read++
	return t.readRow(fields)
}

// withoutColon takes out the mark that a file of flows may have after a link's ends.
func withoutColon(line string) string {
	before, after, found := strings.Cut(line, ":")
	if found && strings.TrimRight(before, " \t") != before && strings.TrimLeft(after, " \t") != after {
		return before + after
	}
	return line
}

// namesTNTPColumns knows the header of a file of nodes or flows, which has no "~".
func namesTNTPColumns(line string) bool {
	fields := strings.Fields(line)
	_, understood := columnsFrom(fields[:min(len(fields), maxColumns)])
	return understood
}

func (t *tntpReader) readMetadata(line string) error {
	key, value, _ := strings.Cut(line[1:], ">")
	value, _, _ = strings.Cut(value, "~")
	value = strings.Trim(value, " \t;")
	n := wholeNumber(value)
	switch strings.ToUpper(strings.Join(strings.Fields(key), " ")) {
	case "NUMBER OF NODES":
		t.nodes = max(0, n)
	case "NUMBER OF LINKS":
		t.entries, t.hasLinkCount = n, n >= 0
	case "FIRST THRU NODE":
		if n > 1 {
			t.warn("nodes below the <FIRST THRU NODE>, %d, are zones, where trips only start and end; "+
				"routes here may cross zones", n)
		}
	default:
		return nil
	}
	if n < 0 && value != "-1" { // Which stands for an unknown count.
		return badInput("expected a whole number, but found %s", excerpt(line))
	}
	return nil
}

// headingOf returns the last heading that has a name for each field. One that names
// the ends comes first, since a remark may have as many words.
func (t *tntpReader) headingOf(count int) (fitting []string) {
	for _, heading := range slices.Backward(t.headings) {
		names := tntpNames(withoutColon(heading), count)
		if _, understood := tntpColumnsFrom(names); understood {
			return names
		}
		if fitting == nil {
			fitting = names
		}
	}
	return fitting
}

// tntpColumnsFrom knows the format's own names for a link's ends, in any place.
func tntpColumnsFrom(names []string) (columns []column, understood bool) {
	for _, ends := range [...][2]string{{"init_node", "term_node"}, {"tail", "head"}} {
		source, target := slices.Index(names, ends[0]), slices.Index(names, ends[1])
		if source >= 0 && target >= 0 {
			return withEnds(names, source, target), true
		}
	}
	return columnsFrom(names)
}

// nameColumns gives errors that cannot be skipped.
func (t *tntpReader) nameColumns(count int) error {
	names := t.opts.Columns
	if names == nil {
		names = t.headingOf(count)
	}
	if names == nil && len(t.headings) == 0 && count <= len(tntpColumns) {
		names = tntpColumns[:count]
	}
	if len(names) < 2 || len(names) > maxColumns {
		const message = `no "~" line above names the %d fields of this row; name them with %s`
		return t.spelling.errorf(message, count, optColumns)
	}
	columns, understood := tntpColumnsFrom(names)
	if !understood || (t.hasLinkCount && hasRole(columns, roleNode)) {
		columns = withEnds(names, 0, 1)
	}
	if err := t.adopt(columns); err != nil {
		return errors.New(err.Error())
	}
	t.columns = columns
	return nil
}

// tntpNames splits a heading into count names, in lower case with _ for spaces, or returns nil. Names may have spaces,
// so it tries tabs between them, then wide gaps, and then any space but those within the usual names.
func tntpNames(heading string, count int) []string {
	const usual = `(?:init|term)\w* node|free.flow.time|speed limit|link type`
	heading, _, _ = strings.Cut(strings.ToLower(strings.TrimLeft(heading, "~; \t")), ";")
	for _, name := range [...]string{`\S(?:[^\t]*\S)?`, `\S+(?: \S+)*`, `(?:` + usual + `|\S+)(?: \([^)]*\))?`} {
		names := regexp.MustCompile(name).FindAllString(heading, count+1)
		if len(names) != count {
			continue
		}
		for i := range names {
			names[i] = strings.Join(strings.Fields(names[i]), "_")
		}
		return names
	}
	return nil
}

func (t *tntpReader) readRow(fields []string) error {
	if len(fields) != len(t.columns) {
		return badInput("expected %d fields, but found %d in %s", len(t.columns), len(fields), excerpt(t.line))
	}
	var r record
	for i, field := range fields {
		c := t.columns[i]
		if c.isEnd() {
			n := wholeNumber(field)
			t.outgrown = t.outgrown || n < 1 || n > t.nodes || strconv.Itoa(n) != field
		} else if strings.Contains(field, ",") && isNumeral(field) {
			return badInput("the number %s has a comma, which TNTP does not allow", excerpt(field))
		}
		r.put(c, field, store.ParseValue(field))
	}
	if hasRole(t.columns, roleNode) {
		return t.nodeRecord(&r)
	}
	return t.edgeRecord(&r)
}
