package ingest

import (
	"slices"
	"strings"

	"github.com/perron-graph/perron/store"
)

// pajekFields splits at spaces, outside quotation marks.
func pajekFields(line string) (fields []string, err error) {
	for line = strings.TrimSpace(line); line != ""; line = strings.TrimSpace(line) {
		var field string
		if line[0] == '"' {
			if field, line, err = cutPajekQuoted(line[1:]); err != nil {
				return nil, err
			}
		} else {
			end := strings.IndexAny(line, " \t")
			if end < 0 {
				end = len(line)
			}
			field, line = line[:end], line[end:]
		}
		fields = append(fields, field)
	}
	return fields, nil
}

// cutPajekQuoted takes what follows an opening quotation mark. Pajek has no escapes, but igraph
// writes a quotation mark as an entity or, in older versions, after a backslash.
func cutPajekQuoted(text string) (field, rest string, err error) {
	field, rest, closed := strings.Cut(text, `"`)
	if !closed {
		return "", "", errOpenQuote
	}
	if strings.HasSuffix(field, `\`) {
		end := indexUnescaped(text, `"`)
		if end > len(field) && (end+1 == len(text) || isBlank(text[end+1])) {
			return strings.NewReplacer(`\"`, `"`, `\\`, `\`).Replace(text[:end]), text[end+1:], nil
		}
	}
	return strings.ReplaceAll(field, "&#34;", `"`), rest, nil
}

// pajekWeight takes the fields after an edge's ends. A word with more behind it starts the options.
func pajekWeight(fields []string) (weight string, options []string) {
	if len(fields) == 0 {
		return "", nil
	}
	startsNumber := strings.IndexAny(fields[0], "+-."+digits) == 0
	if startsNumber || len(fields) == 1 {
		return fields[0], fields[1:]
	}
	return "", fields
}

var (
	pajekShapes = []string{"ellipse", "box", "diamond", "triangle", "cross", "empty", "house", "man", "woman"}
	// pajekDrawing are the options that say how a node or an edge is drawn.
	pajekDrawing = strings.Fields("s_size x_fact y_fact phi r q ic bc bw lc la lr lphi fos font url " +
		"w c p s a ap l lp h1 h2 a1 a2 k1 k2")
)

// setPajekAttributes keeps the names and values that NetworkX writes where Pajek has options for drawing.
func setPajekAttributes(r *record, options []string) {
	if len(options)%2 != 0 {
		return
	}
	for pair := range slices.Chunk(options, 2) {
		name, text := propertyName(pair[0]), pair[1]
		isWord := strings.IndexAny(name, "+-.["+digits) != 0
		if !isWord || text == "" || slices.Contains(pajekDrawing, strings.ToLower(name)) {
			continue
		}
		// These come from the fields before, or must be numbers.
		isTime := name == store.TimeProperty && !isNumber(text)
		if name != store.LabelProperty && name != store.WeightProperty && !isTime {
			r.set(name, store.ParseValue(text))
		}
	}
}
