package server

import (
	"cmp"
	"context"
	"net/http"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/extension"
	"github.com/perron-graph/perron/procedures/internal/wire"
)

// maxAnswer bounds the memory of an answer in one of Cayley's languages.
const maxAnswer = 512 << 20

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
		return nil, err
	}
	engine := x.callersEngine()
	return func(ctx context.Context, observer procedures.Observer) (*outcome, error) {
		request.Observer = observer
		return outcomeOf(engine.Call(ctx, request))
	}, nil
}

func outcomeOf(result *procedures.Result, err error) (*outcome, error) {
	if err != nil {
		return nil, err
	}
	return &outcome{
		Answer:  wire.Answer{Rows: result.RowsJSON(), Meta: result.Meta},
		columns: result.Columns,
		total:   result.Total,
	}, nil
}

func (x *exchange) queryWork(q wire.Query) (work, error) {
	switch {
	case q.Query == "":
		return nil, problem(http.StatusBadRequest, "the query is empty")
	case q.Lang == "gizmo" && !x.opts.Gizmo:
		return nil, problem(http.StatusForbidden,
			"Gizmo is JavaScript and no sandbox, so it is off until the server is started with --gizmo")
	case q.Lang == "gizmo" && x.granted < writing:
		return nil, problem(http.StatusForbidden, "Gizmo needs the write token")
	}

	graph := extension.New(x.store, x.callersEngine())
	limit := x.answerLimit(q.Lang)
	run := func(ctx context.Context, observer procedures.Observer) (*outcome, error) {
		answer, err := graph.Query(ctx, extension.Query{
			Language:   q.Lang,
			Text:       q.Query,
			Parameters: q.Parameters,
			MaxMemory:  limit,
			Observer:   observer,
		})
		if err != nil {
			return nil, err
		}
		return &outcome{Answer: wire.Answer{Rows: answer.Rows, Meta: answer.Meta}, columns: answer.Columns}, nil
	}
	return run, nil
}

// answerLimit returns the most memory that an answer in a language may take.
func (s *Server) answerLimit(language string) int64 {
	limit := s.opts.Engine.MaxMemory
	if language == "" || language == "call" {
		return limit // It has a bound of its own.
	}
	return min(maxAnswer, cmp.Or(limit, maxAnswer))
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

func runQuery(x *exchange) error { return x.answer(awaitBody(x, x.queryWork)) }
