package server

import (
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

	var part procedures.Result
	for _, node := range s.nodes {
		found, err := e.result.Row(node)
		if err != nil {
			return nil, err
		}
		if found == nil {
			return nil, problem(http.StatusNotFound, "the result has no row for the node %q", node)
		}
		part.Rows = append(part.Rows, found.Rows...)
		if len(found.Columns) > len(part.Columns) { // Only a row with a label has that column, which comes last.
			part.Columns = found.Columns
		}
	}
	return part.RowsJSON(), nil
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

	e, err := x.awaitEdition(x.request.PathValue("name"), uint64(version))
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

func (n *namedResults) behind(e *edition) uint64 { return max(n.version.Load(), e.version) - e.version }
