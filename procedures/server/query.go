package server

import (
	"cmp"
	"context"
	"net/http"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/cypher"
	"github.com/perron-graph/perron/procedures/extension"
	"github.com/perron-graph/perron/procedures/internal/wire"
)

// maxAnswer bounds the memory of an answer in one of Cayley's languages.
const maxAnswer = 512 << 20

func runQuery(x *exchange) error { return x.answer(awaitBody(x, x.queryWork)) }

func (x *exchange) queryWork(q wire.Query) (work, error) { return x.queryWorkWith(cypher.ReadWrite, q) }

// queryWorkWith gives Cypher the access that the route allows, or less if the token does.
func (x *exchange) queryWorkWith(access cypher.Access, q wire.Query) (work, error) {
	switch {
	case q.Query == "":
		return work{}, problem(http.StatusBadRequest, "the query is empty")
	case q.Lang == "gizmo" && !x.opts.Gizmo:
		return work{}, problem(http.StatusForbidden,
			"Gizmo is JavaScript and no sandbox, so it is off until the server is started with --gizmo")
	case q.Lang == "gizmo" && x.granted < writing:
		return work{}, problem(http.StatusForbidden, "Gizmo needs the write token")
	case q.Lang == wire.Cypher:
		return x.cypherWork(access, q)
	}

	arguments, unfit := q.Parameters.Arguments()
	query := extension.Query{Language: q.Lang, Text: q.Query, Parameters: arguments}
	if unfit != nil {
		query.Values, _ = q.Parameters.Values() // The chosen language reports any fault.
	}
	language, refusal := extension.LanguageOf(x.life, query)
	switch {
	case refusal != nil: // A job starts all the same, and then fails.
		return work{run: func(context.Context, procedures.Observer) (*outcome, error) { return nil, refusal }}, nil
	case language == wire.Cypher:
		return x.cypherWork(access, q)
	case unfit != nil:
		return work{}, unfit
	}

	query.Language, query.MaxMemory = language, x.answerLimit(language)
	graph := extension.New(x.store, x.callersEngine())
	run := func(ctx context.Context, observer procedures.Observer) (*outcome, error) {
		query.Observer = observer
		answer, err := graph.Query(ctx, query)
		if err != nil {
			return nil, err
		}
		meta := wire.Meta{Meta: answer.Meta}
		return &outcome{Answer: wire.Answer{Rows: answer.Rows, Meta: meta}, columns: answer.Columns}, nil
	}
	return work{run: run}, nil
}

// answerLimit returns the most memory that an answer in a language may take.
func (s *Server) answerLimit(language string) int64 {
	limit := s.opts.Engine.MaxMemory
	if language == "call" || language == wire.Cypher {
		return limit // It has a bound of its own.
	}
	return min(maxAnswer, cmp.Or(limit, maxAnswer))
}

func (x *exchange) cypherWork(access cypher.Access, q wire.Query) (work, error) {
	values, err := q.Parameters.Values()
	if err != nil {
		return work{}, err
	}
	if x.granted < writing {
		access = cypher.ReadOnly
	}
	query := cypher.Query{Text: q.Query, Parameters: values, Access: access, MaxMemory: x.answerLimit(wire.Cypher)}

	database := x.database() // The work may outlast the exchange.
	run := func(ctx context.Context, observer procedures.Observer) (*outcome, error) {
		query.Observer = observer
		rows, err := database.Run(ctx, query)
		if err != nil {
			return nil, err
		}
		answer, err := wire.CypherAnswer(rows, query.MaxMemory)
		if err != nil {
			return nil, err
		}
		return &outcome{Answer: answer, columns: answer.Meta.Cypher.Columns}, nil
	}
	return work{run: run, isCypher: true}, nil
}

// cypherStatuses has the codes whose status is not 422.
var cypherStatuses = map[cypher.Code]int{
	cypher.SyntaxError:       http.StatusBadRequest,
	cypher.ParameterMissing:  http.StatusBadRequest,
	cypher.ProcedureNotFound: http.StatusBadRequest,
	cypher.Forbidden:         http.StatusForbidden,
	cypher.AccessMode:        http.StatusForbidden,
	cypher.TimedOut:          http.StatusGatewayTimeout,
}

// unauthorized is the code of a wrong token.
const unauthorized cypher.Code = "Neo.ClientError.Security.Unauthorized"

// cypherProblem describes err, which is or wraps a fault of a query.
func cypherProblem(err error, fault *cypher.Error) *wire.Problem {
	p := problem(cmp.Or(cypherStatuses[fault.Code], http.StatusUnprocessableEntity), "%v", err)
	p.Code, p.Line, p.Column = fault.Code, fault.Line, fault.Column
	return p
}
