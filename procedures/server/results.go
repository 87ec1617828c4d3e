package server

import (
	"cmp"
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
	err := x.timedWrite(func(ctx context.Context) error { return x.engine.Drop(ctx, x.request.PathValue("name")) })
	if is[*store.UnknownError](err) {
		return problem(http.StatusNotFound, "%v", err)
	}
	if err == nil {
		x.WriteHeader(http.StatusNoContent)
	}
	return err
}

// A selection is the rows that a request wants: those of some nodes, or else the top.
type selection struct {
	nodes []string
	top   int
}

func (x *exchange) selection() (selection, error) {
	top, err := x.query.count("top")
	if err == nil && top > 0 && x.query["node"] != nil {
		err = problem(http.StatusBadRequest, "give either top or node")
	}
	return selection{x.query["node"], top}, err
}

func (e *edition) rows(s selection) (json.RawMessage, error) {
	if e.err != nil {
		return nil, fmt.Errorf("the result cannot be brought up to date: %w", e.err)
	}
	part := procedures.Result{Columns: e.result.Columns}
	if s.nodes == nil {
		part.Rows = e.result.Rows[:min(cmp.Or(s.top, len(e.result.Rows)), len(e.result.Rows))]
	}
	for _, node := range s.nodes {
		row, found := e.rowOf[node]
		if !found {
			return nil, problem(http.StatusNotFound, "the result has no row for the node %q", node)
		}
		part.Rows = append(part.Rows, e.result.Rows[row])
	}
	return part.RowsJSON(), nil
}

func (e *edition) answer(rows json.RawMessage) []byte {
	return slices.Concat([]byte(`{"rows":`), rows, []byte(`,"meta":`), e.meta, []byte("}\n"))
}

func getResult(x *exchange) error {
	wanted, err := x.selection()
	version, badVersion := x.query.count("version")
	if err = cmp.Or(err, badVersion); err != nil {
		return err
	}
	name := x.request.PathValue("name")
	e, err := x.named.latest(name)
	if err == nil && !e.isReady(uint64(version)) {
		ctx, cancel := x.limited()
		defer cancel()
		defer context.AfterFunc(x.draining, cancel)()
		e, err = x.named.edition(ctx, name, uint64(version))
	}
	if err != nil {
		return err
	}
	rows, err := e.rows(wanted)
	if err != nil {
		return err
	}
	x.Header()["Perron-Behind"] = []string{strconv.FormatUint(x.named.behind(e), 10)}
	return x.sendJSON(http.StatusOK, e.answer(rows))
}

func (n *namedResults) behind(e *edition) uint64 { return max(n.version.Load(), e.version) - e.version }
