package server

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strconv"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/internal/wire"
	"github.com/perron-graph/perron/store"
)

func listResults(x *exchange) error {
	return x.timed(func(ctx context.Context) error {
		saved, err := x.engine.Results(ctx)
		if err != nil {
			return err
		}
		return send(x, http.StatusOK, wire.Listing[procedures.Saved]{Rows: saved})
	})
}

func dropResult(x *exchange) error {
	name := x.request.PathValue("name")
	err := x.timedWrite(func(ctx context.Context) error { return x.engine.Drop(ctx, name) })
	if is[*store.UnknownError](err) {
		return problem(http.StatusNotFound, "%v", err)
	}
	if err != nil {
		return err
	}
	x.WriteHeader(http.StatusNoContent)
	return nil
}

// A selection is the rows that a request wants: those of some nodes, or else the top.
type selection struct {
	nodes []string
	top   int
}

func (x *exchange) selection() (selection, error) {
	top, err := x.query.count("top")
	if err != nil {
		return selection{}, err
	}
	nodes := x.query["node"]
	if top > 0 && nodes != nil {
		return selection{}, problem(http.StatusBadRequest, "give either top or node")
	}
	return selection{nodes: nodes, top: top}, nil
}

func (e *edition) rows(s selection) (json.RawMessage, error) {
	if e.err != nil {
		return nil, fmt.Errorf("the result cannot be brought up to date: %w", e.err)
	}

	if s.nodes == nil {
		top, err := e.result.Top(s.top)
		if err != nil {
			return nil, err
		}
		return top.RowsJSON(), nil
	}

	// Each row is encoded alone, since only one with a label has that column.
	rows := make([][]byte, len(s.nodes))
	for i, node := range s.nodes {
		found, err := e.result.Row(node)
		if err != nil {
			return nil, err
		}
		if found == nil {
			return nil, noRow(node)
		}
		array := found.RowsJSON()
		rows[i] = array[1 : len(array)-1]
	}
	return slices.Concat([]byte("["), bytes.Join(rows, []byte(",")), []byte("]")), nil
}

func noRow(node string) error {
	return problem(http.StatusNotFound, "the result has no row for the node %q", node)
}

func (e *edition) answer(rows json.RawMessage) []byte {
	return slices.Concat([]byte(`{"rows":`), rows, []byte(`,"meta":`), e.meta, []byte("}\n"))
}

func getResult(x *exchange) error {
	wanted, err := x.selection()
	if err != nil {
		return err
	}
	version, err := x.query.count("version")
	if err != nil {
		return err
	}

	name := x.request.PathValue("name")
	e, err := x.awaitEdition(name, uint64(version))
	if err != nil {
		return err
	}
	if x.query["show"] != nil {
		return x.showResult(name, wanted)
	}
	rows, err := e.rows(wanted)
	if err != nil {
		return err
	}
	x.Header()["Perron-Behind"] = []string{strconv.FormatUint(x.named.behind(e.version), 10)}
	return x.sendJSON(http.StatusOK, e.answer(rows))
}

// awaitEdition sets up a timeout only if it has to wait, which most reads do not.
func (x *exchange) awaitEdition(name string, version uint64) (*edition, error) {
	e, err := x.named.latest(name)
	if err != nil || x.named.isReady(e, version) {
		return e, err
	}
	ctx, cancel := x.limited()
	defer cancel()
	defer context.AfterFunc(x.draining, cancel)()
	return x.named.edition(ctx, name, version)
}

func (n *namedResults) behind(version uint64) uint64 { return max(n.version.Load(), version) - version }
