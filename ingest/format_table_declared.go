package ingest

import (
	"slices"
	"strings"
)

// noteDeclaration looks for a first row that declares its ids, by :ID or by :START_ID and :END_ID. No row of
// data looks like that, so it settles the delimiter, the shape and the header, and a row with an id is a row.
func (l *layout) noteDeclaration() {
	if len(l.sample) == 0 || len(l.opts.Columns) > 0 || l.opts.Header == headerNo || l.opts.headless {
		return
	}
	first, most := l.sample[0].text, 0
	for _, delimiter := range []byte(",\t;|") {
		fields, err := split(nil, first, delimiter)
		maySplitAtSpaces := len(fields) == 1 && strings.Contains(first, " ")
		if err == nil && len(fields) > most && !maySplitAtSpaces && declaresIDs(fields) {
			l.declared, l.delimiter, most = true, delimiter, len(fields)
		}
	}
}

func declaresIDs(header []string) bool {
	declares := func(r role) bool {
		return slices.ContainsFunc(header, func(heading string) bool { return columnHeaded(heading, false).role == r })
	}
	hasEnds := declares(roleSource) && declares(roleTarget)
	return declares(roleNode) || hasEnds
}
