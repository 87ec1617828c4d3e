package ingest

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/perron-graph/perron/store"
)

// maxJSONWrappers is how deep the lists of nodes and edges may lie in objects such as "graph" and "elements".
const maxJSONWrappers = 8

// A jsonReader reads a node-link document, or records one after another or in an array. It holds one record at a time.
type jsonReader struct {
	*parser
	input   *tokenReader
	decoder *json.Decoder

	names   []string // Of the last record, whose columns the next is likely to share.
	columns []column
	known   bool

	listed    []string  // The ids of nodes, while none is a number; links may then count them from 0.
	numbered  bool      // Some node's id is a number.
	unnamed   []*record // Nodes without ids. The links will show whether they go by position or by name.
	textLinks bool
}

func readJSON(p *parser) error {
	input := &tokenReader{source: p.text, notUTF8: p.wrongEncoding("the text is not UTF-8")}
	j := &jsonReader{parser: p, input: input}
	j.decoder = json.NewDecoder(j.input)
	j.decoder.UseNumber()
	return j.place(j.readAll())
}

func readJSONLines(p *parser) error {
	j := &jsonReader{parser: p, input: new(tokenReader)}
	return p.eachLine(func(line string) error {
		if strings.TrimSpace(line) == "" {
			return nil
		}
		var item json.RawMessage
		if err := json.Unmarshal([]byte(line), &item); err != nil {
			return badInput("%s is not JSON: %w", excerpt(line), err)
		}
		return j.readItem(item, anyItem)
	})
}

// place works out the line only for an error, since that takes a pass over the decoder's buffer.
func (j *jsonReader) place(err error) error {
	if !needsPlace(err) {
		return err
	}
	if _, bad := errors.AsType[*json.SyntaxError](err); bad {
		err = fmt.Errorf("the JSON is not well formed: %w", err)
	} else if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = errors.New("the JSON is cut short")
	}
	if j.firstBad == nil || !isBadInput(err) {
		ahead, _ := io.ReadAll(j.decoder.Buffered()) // It is in memory.
		j.number = 1 + j.input.lines - bytes.Count(ahead, []byte("\n"))
	}
	return j.tolerate(err)
}

func (j *jsonReader) token() (json.Token, error) {
	j.input.mark()
	return j.decoder.Token()
}

func (j *jsonReader) raw() (value json.RawMessage, err error) {
	j.input.mark()
	err = j.decoder.Decode(&value)
	return value, err
}

func (j *jsonReader) readAll() error {
	for values := 0; ; values++ {
		token, err := j.token()
		switch {
		case errors.Is(err, io.EOF) && values == 0:
			return errors.New("the file is empty")
		case errors.Is(err, io.EOF):
			return j.declareUnnamed()
		case err != nil:
		case token == json.Delim('['):
			err = j.readList(anyItem)
		case token == json.Delim('{'):
			err = j.readTop()
		case token != nil: // Cayley dumps an empty store as null.
			err = errors.New("expected an object or an array")
		}
		if err != nil {
			return err
		}
	}
}

func (j *jsonReader) readList(kind itemKind) error {
	for j.decoder.More() {
		item, err := j.raw()
		if err == nil {
			err = j.place(j.readItem(item, kind))
		}
		if err != nil {
			return err
		}
	}
	_, err := j.token()
	return err
}

// readTop reads an object that is either a whole graph or one record.
func (j *jsonReader) readTop() error {
	members, lists, err := j.readGraph(0)
	switch {
	case err != nil:
		return err
	case lists == 0:
		return j.place(j.readMembers(members, anyItem))
	}
	return nil
}

// readGraph streams an object's lists of nodes and edges, and returns its other members.
func (j *jsonReader) readGraph(depth int) (members []member, lists int, err error) {
	if depth > maxJSONWrappers {
		return nil, 0, fmt.Errorf("graphs are nested more than %d deep", maxJSONWrappers)
	}
	for j.decoder.More() {
		key, err := j.token()
		if err != nil {
			return nil, 0, err
		}
		m := member{name: fmt.Sprint(key)}
		found, err := j.readMember(&m, depth)
		if err != nil {
			return nil, 0, err
		}
		lists += found
		if m.value != nil {
			members = append(members, m)
		}
		if len(members) > maxColumns {
			return nil, 0, fmt.Errorf("an object has more than %d members", maxColumns)
		}
	}
	if lists > 0 {
		if err := j.noteGraphMembers(members); err != nil {
			return nil, 0, err
		}
	}
	_, err = j.token()
	return members, lists, err
}

// noteGraphMembers takes what stands beside the lists of nodes and edges.
func (j *jsonReader) noteGraphMembers(members []member) error {
	for _, m := range members {
		switch {
		case strings.EqualFold(m.name, "directed"):
			directed, err := strconv.ParseBool(strings.Trim(string(m.value), `"`))
			if err == nil && j.report.stated == nil {
				j.report.Direction = directionIf(directed)
			}
		case m.name == "adjacency":
			return errors.New("this looks like NetworkX's adjacency JSON; write it with node_link_data")
		case m.value[0] == '[' && len(m.value) > len("[]"):
			j.warn("the list %s is not read", excerpt(m.name))
		}
	}
	return nil
}

// listKinds are the members that hold a graph's items.
var listKinds = map[string]itemKind{
	"nodes":         nodeItem,
	"vertices":      nodeItem,
	"links":         edgeItem,
	"edges":         edgeItem,
	"relationships": edgeItem,
	"rels":          edgeItem,
	"elements":      anyItem,
	"graph":         anyItem,
}

func (j *jsonReader) readMember(m *member, depth int) (lists int, err error) {
	kind, isList := listKinds[strings.ToLower(m.name)]
	if !isList {
		m.value, err = j.raw()
		return 0, err
	}
	token, err := j.token()
	switch {
	case err != nil:
	case token == json.Delim('[') && m.name == "graph": // Old NetworkX kept the graph's own attributes as pairs.
		return 0, j.readList(ignoredItem)
	case token == json.Delim('['):
		return 1, j.readList(kind)
	case token == json.Delim('{') && kind == anyItem:
		_, lists, err = j.readGraph(depth + 1)
	case token == json.Delim('{'):
		err = fmt.Errorf("%s must be an array", excerpt(m.name))
	default:
		m.value, err = json.Marshal(token)
	}
	return lists, err
}

// declareUnnamed gives the nodes that lack ids those that the links use, as D3 does.
func (j *jsonReader) declareUnnamed() error {
	for _, r := range j.unnamed {
		if j.textLinks {
			properties := nodeProperties(r.properties)
			label := slices.IndexFunc(properties, func(p store.Property) bool { return p.Name == store.LabelProperty })
			if label < 0 {
				return errors.New("the links name their nodes, but a node has no id, name or label")
			}
			r.ids[roleNode] = properties[label].Value.String()
		}
		if err := j.nodeRecord(r); err != nil {
			return err
		}
	}
	return nil
}
