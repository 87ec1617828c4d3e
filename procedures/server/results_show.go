package server

import (
	"context"
	"net/http"
	"slices"
	"strconv"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures"
)

// resultWork brings a saved result up to date. Show, unless it is null, stands in place of the result's own.
func (x *exchange) resultWork(name string, show procedures.Value, wanted selection) work {
	engine := x.callersEngine()
	run := func(ctx context.Context, observer procedures.Observer) (*outcome, error) {
		request, err := engine.RequestFor(ctx, name)
		if err != nil {
			return nil, err
		}
		request.Top, request.Observer = wanted.top, observer
		if !show.IsNull() {
			request.Arguments["show"] = show
		}
		result, err := engine.Call(ctx, request)
		if err == nil && wanted.nodes != nil {
			result.Rows, err = rowsOf(result, wanted.nodes)
		}
		return outcomeOf(result, err)
	}
	return work{run: run}
}

// rowsOf returns the first row of each node.
func rowsOf(result *procedures.Result, nodes []string) ([][]procedures.Value, error) {
	byNode := make(map[string][]procedures.Value, len(nodes))
	for _, node := range nodes {
		byNode[node] = nil
	}
	for i, node := range slices.Backward(result.Nodes) {
		if _, isWanted := byNode[node.String()]; isWanted {
			byNode[node.String()] = result.Rows[i]
		}
	}
	rows := make([][]procedures.Value, len(nodes))
	for i, node := range nodes {
		if rows[i] = byNode[node]; rows[i] == nil {
			return nil, noRow(node)
		}
	}
	return rows, nil
}

// showResult makes a call, since an edition has only the columns that its name asked for.
func (x *exchange) showResult(name string, wanted selection) error {
	var show []procedures.Value
	for _, list := range x.query["show"] {
		names, err := ingest.SplitList(list)
		if err != nil {
			return problem(http.StatusBadRequest, "show=%q: %v", list, err)
		}
		for _, shown := range names {
			show = append(show, procedures.Text(shown))
		}
	}
	o, err := x.await(nil, func() (work, error) { return x.resultWork(name, procedures.List(show...), wanted), nil })
	if err == nil {
		x.Header().Set("Perron-Behind", strconv.FormatUint(x.named.behind(o.Meta.Version), 10))
	}
	return x.answer(o, err)
}
