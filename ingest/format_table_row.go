package ingest

import (
	"strings"

	"github.com/perron-graph/perron/store"
)

// readRow makes a node or an edge of a row's fields.
func (t *tableReader) readRow(fields []string) error {
	if len(fields) > len(t.columns) {
		return t.tooManyFields(len(fields))
	}
	columns, isNode := t.columns, t.nodeTable
	if t.nodeColumns != nil && !hasEnd(t.columns, fields) {
		columns, isNode = t.nodeColumns, true
	}

	// Sort the fields by their columns' roles.
	ids := [roleType]string{rolePredicate: t.opts.predicate}
	direction := Unstated
	t.properties = t.properties[:0]
	for i, field := range fields {
		c := &columns[i]
		if t.header != nil {
			field = unguard(field)
		}
		switch {
		case field == "" || c.role == roleSkipped:
		case c.role == roleType && directionNamed(field) != Unstated:
			direction = directionNamed(field)
		case c.role == roleProperty || c.role == roleType:
			if err := t.addProperty(c, field, isNode); err != nil {
				return err
			}
		default:
			ids[c.role] = c.space + field
		}
	}

	if !isNode {
		return t.readEdge(fields, &ids, direction)
	}
	if ids[roleNode] == "" {
		return badInput("the node has no id")
	}
	return t.node(Node{ID: store.IRI(ids[roleNode]), Properties: nodeProperties(t.properties)})
}

func hasEnd(columns []column, fields []string) bool {
	for i, field := range fields {
		if field != "" && columns[i].isEnd() {
			return true
		}
	}
	return false
}

func (t *tableReader) readEdge(fields []string, ids *[roleType]string, direction Direction) error {
	source, target := ids[roleSource], ids[roleTarget]
	if source == "" || target == "" {
		return badInput("an edge needs a source and a target, but the line is %s", excerpt(t.line))
	}
	if t.dictionary != "" {
		if err := t.readDictionary(); err != nil {
			return err
		}
	}
	if t.rows == 1 {
		t.watchFirstRow(fields, source, target)
	} else if t.firstRow.ids != nil {
		t.firstRow.see(source, target)
	}
	if t.sides.active {
		t.sides.see(source, target)
	}

	if t.bipartite && !t.opts.TwoMode {
		ids[roleSource], ids[roleTarget] = leftSide+source, rightSide+target
	}
	e := edgeAmong(ids, t.properties)
	if direction != Unstated {
		if err := t.state(e.Predicate, direction); err != nil {
			return err
		}
	}
	return t.edge(e)
}

func (t *tableReader) tooManyFields(count int) error {
	const message = "%d fields, but only %d columns are known; name them with %s, or quote ids that hold the delimiter"
	if t.named {
		return t.spelling.badInput(message, count, len(t.columns), optColumns)
	}
	return t.spelling.badInput(message+"; if each line is a node and its neighbours, say %s, and for a matrix %s",
		count, len(t.columns), optColumns, optFormat.set("adjlist"), optFormat.set(matrixFormat))
}

func (t *tableReader) addProperty(c *column, field string, ofNode bool) (err error) {
	value := store.Text(field)
	isName := ofNode && c.namesNode()
	switch {
	case c.isLabels:
		value = store.Text(classOfLabels(field))
	case c.isWeightToo && !isTimeColumn(*c) && isNumeral(field):
		value, err = t.value(store.WeightProperty, field, false)
	case !c.isText && !isName:
		value, err = t.value(c.name, field, ofNode)
	}
	if err != nil {
		return err
	}
	t.properties = append(t.properties, store.Property{Name: c.name, Value: value})
	if c.isWeightToo && isNumeral(field) {
		t.properties = append(t.properties, store.Property{Name: store.WeightProperty, Value: value})
	}
	return nil
}

const unclearMark = "the mark could be for decimals or thousands; say %s or %s"

func (l *layout) unclearNumber(name, text string) error {
	return l.spelling.badInput("in the %s %s "+unclearMark,
		name, excerpt(text), optDecimal.set("point"), optDecimal.set("comma"))
}

func (t *tableReader) value(name, text string, ofNode bool) (store.Term, error) {
	isWeight := !ofNode && name == store.WeightProperty
	isTime := !ofNode && name == store.TimeProperty
	text, unclear := t.numerals.plain(text, isWeight)
	switch {
	case unclear && (isWeight || isTime):
		return store.Term{}, t.unclearNumber(name, text)
	case unclear:
		t.warn("some numbers in the column %s are kept as text, since "+unclearMark,
			excerpt(name), optDecimal.set("point"), optDecimal.set("comma"))
		return store.Text(text), nil
	case isTime:
		stamp, err := t.dates.parse(text)
		x, _ := stamp.Number()
		if x > 25569 && x < 55000 && isNumber(text) { // From 1970 to 2050.
			t.daySerials++
		}
		return stamp, err
	case strings.EqualFold(text, "true") || strings.EqualFold(text, "false"):
		text = strings.ToLower(text)
	}
	if !isWeight {
		return store.ParseValue(text), nil
	}

	weight, err := ParseWeight(text)
	switch {
	case err != nil && !t.named && t.rows == 1 && t.opts.Header == "" && !isCell(text):
		return weight, t.spelling.badInput(
			"%v; if the third column is something else, name it with %s, and if this row is a header, say %s",
			err, optColumns, optHeader.set(headerYes))
	case err != nil && !t.named:
		return weight, t.spelling.badInput(
			"%v; if the third column is something else, name it with %s",
			err,
			optColumns,
		)
	}
	x, _ := weight.Number()
	if x > 3e8 && x < 4e9 { // From 1979 to 2096.
		t.unixTimes++
	}
	return weight, err
}
