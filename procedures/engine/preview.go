package engine

import (
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"sync"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/perron-graph/perron/store"
)

const (
	previewRows = 100
	// leastPreviewEdges is the size of view below which all rows are made in no time.
	leastPreviewEdges = 10_000
)

// A preview is the first rows of a result, which are saved in its header. While the
// view stays as it is, they answer a call for the top without the view or the state.
type preview struct {
	Shown   shown
	Total   int
	Columns []series // Nodes are text.
	Nodes   []store.Term
	Summary map[string]exactValue
}

// shown is what, beside its rows, a cached call gets from a result.
type shown struct {
	// By names what made the rows of the state: the program, and the Display arguments.
	By           string
	Nodes, Edges int
	Warnings     []string
}

// program tells this build from others by the size and time of its file. A procedure's Rows can be
// rewritten with no change to its state, and the rows that the old one made must then not be shown.
var program = sync.OnceValue(func() string {
	path, _ := os.Executable() // Without one, Stat fails.
	info, err := os.Stat(path)
	if err != nil {
		return rand.Text()
	}
	return fmt.Sprint(info.Size(), info.ModTime().UnixNano())
})

// The file may be replaced while the program runs.
func init() { program() }

// An exactValue is a [Value] that keeps its type through being saved, as JSON would not.
type exactValue struct {
	Type  Type
	Whole int64
	Float float64
	Text  string
	List  []exactValue
}

func exactly(v Value) exactValue {
	exact := exactValue{Type: v.kind, Whole: v.whole, Float: v.float, Text: v.text}
	for _, item := range v.list {
		exact.List = append(exact.List, exactly(item))
	}
	return exact
}

func (e exactValue) value() Value {
	v := Value{kind: e.Type, whole: e.Whole, float: e.Float, text: e.Text}
	for _, item := range e.List {
		v.list = append(v.list, item.value())
	}
	return v
}

// preview returns nil if the edition is not worth one, or cannot have one.
func (e *Edition) preview() []byte {
	if e.shown.By == "" || e.shown.Edges < leastPreviewEdges {
		return nil
	}
	t, err := e.rows.first(min(previewRows, e.rows.len()))
	if err != nil {
		return nil
	}

	p := preview{Shown: e.shown, Total: e.rows.len(), Nodes: t.nodeTerms(e.view), Summary: map[string]exactValue{}}
	for _, s := range t.columns {
		for _, v := range s.Nodes {
			s.Texts = append(s.Texts, e.view.Node(v).String())
		}
		s.Nodes = nil
		p.Columns = append(p.Columns, s)
	}
	for name, v := range t.summary {
		p.Summary[name] = exactly(v)
	}
	data, _ := msgpack.Marshal(p) // Plain data always encodes.
	const maxBytes = 64 << 10     // Every save reads every header.
	if len(data) > maxBytes {
		return nil
	}
	return data
}

// decodePreview returns nil unless the data is a preview that was made as a call would make it.
func decodePreview(data []byte, by string) *preview {
	var p preview
	if len(data) == 0 || msgpack.Unmarshal(data, &p) != nil || p.Shown.By != by {
		return nil
	}
	return &p
}

func (p *preview) len() int { return p.Total }

func (p *preview) first(n int) (*Table, error) {
	t := &Table{columns: p.Columns, terms: p.Nodes}
	for name, v := range p.Summary {
		t.Summarize(name, v.value())
	}
	return t.pick(sequence(n)), nil
}

// of is never called, since an edition that is handed out has all its rows.
func (p *preview) of(string) (*Table, error) { return nil, errors.ErrUnsupported }
