package server

import (
	"context"
	"net/http"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/internal/wire"
)

func (x *exchange) callersEngine() *procedures.Engine {
	if x.granted < writing {
		return x.engine.ReadOnly()
	}
	return x.engine
}

// checked gives a call's arguments their types.
func checked(request procedures.Request) (procedures.Request, error) {
	p, err := procedures.Lookup(request.Procedure)
	if err != nil {
		return request, problem(http.StatusNotFound, "%v", err)
	}
	request.Arguments, err = p.Check(request.Arguments)
	return request, err
}

func (x *exchange) callWork(request procedures.Request) (work, error) {
	request, err := checked(request)
	if err != nil {
		return work{}, err
	}
	engine := x.callersEngine()
	run := func(ctx context.Context, observer procedures.Observer) (*outcome, error) {
		request.Observer = observer
		return outcomeOf(engine.Call(ctx, request))
	}
	return work{run: run}, nil
}

func outcomeOf(result *procedures.Result, err error) (*outcome, error) {
	if err != nil {
		return nil, err
	}
	return &outcome{
		Answer:  wire.Answer{Rows: result.RowsJSON(), Meta: wire.Meta{Meta: result.Meta}},
		columns: result.Columns,
		total:   result.Total,
	}, nil
}

func (x *exchange) answer(o *outcome, err error) error {
	if err != nil {
		return err
	}
	return send(x, http.StatusOK, o.Answer)
}

func listProcedures(x *exchange) error {
	var list wire.Listing[procedures.Description]
	for _, p := range procedures.All() {
		list.Rows = append(list.Rows, p.Describe())
	}
	return send(x, http.StatusOK, list)
}

func callProcedure(x *exchange) error {
	top, err := x.query.count("top")
	if err != nil {
		return err
	}
	name := x.request.PathValue("name")
	workFor := func(given procedures.Arguments) (work, error) {
		request := procedures.Request{Procedure: name, Arguments: given, Top: top}
		if x.query["write"] != nil {
			return x.writeWork(procedures.PropertyWrite{Request: request, Property: x.query.text("write")})
		}
		return x.callWork(request)
	}
	return x.answer(awaitBody(x, workFor))
}
