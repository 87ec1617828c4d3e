package ingest

import (
	"slices"

	"github.com/perron-graph/perron/store"
)

// markTextColumns keeps the properties whose cells are all text from being read as numbers. Such text still serves
// as a weight. Numbers such as 2,5 would not, so their columns are left alone, as are all if a decimal mark is given.
func (s *sheetReader) markTextColumns(l *layout) {
	if l.opts.Decimal != "" {
		return
	}
	hasValues := map[int]bool{} // By column.
	for _, cell := range s.sheet.typed {
		if int(cell.row) > l.headerEnd && cell.kind != errorCell {
			hasValues[int(cell.column)] = true
		}
	}
	for _, row := range l.sampleBelow(l.headerEnd) {
		for i, field := range row.fields {
			if _, isPlain := store.Text(field).Number(); !isPlain && isNumeral(field) {
				hasValues[l.margin+i] = true
			}
		}
	}

	for _, columns := range [][]column{l.columns, l.nodeColumns} {
		for i, c := range columns {
			isNumeric := c.isWeightToo || slices.Contains([]string{store.WeightProperty, store.TimeProperty}, c.name)
			columns[i].isText = c.isText || (!isNumeric && !hasValues[i])
		}
	}
}
