package bolt

import (
	"context"
	"fmt"
	"time"

	"github.com/perron-graph/perron/procedures/cypher"
)

const (
	// allRows is the n, and lastQuery the qid, that a client gives if it does not count.
	allRows   cypher.Int = -1
	lastQuery cypher.Int = -1
	// sendGrace lets a client that is reading be told of a timeout, rather than be cut off at it.
	sendGrace = time.Second
)

// A result is the rows of a query, which the client takes some at a time.
type result struct {
	rows   *cypher.Rows
	ctx    context.Context
	cancel context.CancelFunc
	text   string
	cost   int64     // The memory of the request that it came from.
	sendBy time.Time // A client that has not read the rows by then is cut off.

	autoCommit bool
	ahead      bool          // The present row has not been taken.
	streamed   time.Duration // Spent in PULL and DISCARD.
}

// memoryLeft returns the limit, less the parameters of the open results.
func (s *session) memoryLeft() int64 {
	left := s.opts.MaxMemory
	if s.tx != nil {
		for _, r := range s.tx.results {
			left -= r.cost
		}
	}
	return left
}

func (s *session) run(m *message) (cypher.Map, error) {
	began := time.Now()
	q, err := s.queryOf(m)
	if err != nil {
		return nil, err
	}

	tx := s.tx
	start := s.db.Run
	if tx.explicit != nil {
		start = tx.explicit.Run
	}
	ctx, cancel := s.limited("the query")
	rows, err := start(ctx, q)
	if err != nil {
		defer cancel()
		return nil, explained(ctx, err)
	}

	qid := tx.queries
	tx.queries++
	tx.results[qid] = &result{
		rows:       rows,
		ctx:        ctx,
		cancel:     cancel,
		text:       q.Text,
		cost:       m.Cost,
		sendBy:     began.Add(s.opts.Timeout).Add(sendGrace),
		autoCommit: tx.explicit == nil,
	}
	metadata := cypher.Map{"fields": texts(rows.Columns()), "t_first": milliseconds(time.Since(began))}
	if tx.explicit != nil {
		metadata["qid"] = qid
	}
	return metadata, nil
}

// queryOf reads RUN, and starts a transaction for it if there is none.
func (s *session) queryOf(m *message) (cypher.Query, error) {
	q := cypher.Query{
		Text:       string(field[cypher.Text](m, 0, "the query")),
		Parameters: field[cypher.Map](m, 1, "the map of parameters"),
		MaxMemory:  max(1, s.memoryLeft()-m.Cost), // Zero would mean the default.
	}
	extra := field[cypher.Map](m, 2, "the last map")
	switch unsupported := m.Fields[1].Unsupported; {
	case m.err != nil:
		return q, m.err
	case unsupported != nil:
		return q, failure(cypher.SyntaxError,
			"the parameter %.64q holds %s, which is not supported; send text, numbers, booleans, lists or maps",
			unsupported.Key, unsupported.Type)
	case s.tx == nil:
		if err := s.startTransaction(m, extra); err != nil {
			return q, err
		}
	case len(s.tx.results) >= maxOpenResults:
		return q, failure(
			invalidRequest,
			"a transaction may have %d results open; read or discard some",
			maxOpenResults,
		)
	}
	q.Access = s.tx.access
	return q, nil
}

func (s *session) pull(m *message) (cypher.Map, error) { return s.stream(m, true) }

func (s *session) discard(m *message) (cypher.Map, error) { return s.stream(m, false) }

// stream takes the rows that PULL or DISCARD asks for.
func (s *session) stream(m *message, sending bool) (cypher.Map, error) {
	qid, count := s.rowsWanted(m)
	if m.err != nil {
		return nil, m.err
	}

	r := s.tx.results[qid]
	began := time.Now()
	more, err := s.takeRows(r, count, sending)
	r.streamed += time.Since(began)
	switch {
	case err != nil:
		return nil, r.withOutcome(explained(r.ctx, err))
	case more:
		return cypher.Map{"has_more": cypher.Bool(true)}, nil
	}

	r.close()
	delete(s.tx.results, qid)
	summary := r.rows.Summary()
	s.opts.Finished(summary)
	metadata := s.tx.metadataOf(r, summary)
	if r.autoCommit {
		s.endTransaction()
	}
	return metadata, nil
}

func (s *session) rowsWanted(m *message) (qid, count cypher.Int) {
	extra := field[cypher.Map](m, 0, "the map")
	count = entry[cypher.Int](m, extra, "n")
	qid = entry[cypher.Int](m, extra, "qid")
	if extra["qid"] == nil || qid == lastQuery {
		qid = s.tx.queries - 1
	}
	if count <= 0 && count != allRows {
		m.refuse("n in %s must be above 0, or -1 for all", m.name)
	}
	if s.tx.results[qid] == nil {
		m.refuse("no result is open with the qid %d", qid)
	}
	return qid, count
}

// takeRows looks one row ahead, so that a result ends with its last row and holds nothing after that.
func (s *session) takeRows(r *result, count cypher.Int, sending bool) (more bool, err error) {
	if count == allRows && !sending {
		return false, nil // Any writes were made, and any names given, by RUN.
	}
	_ = s.conn.SetWriteDeadline(r.sendBy) // If that fails, so does the write.
	for taken := cypher.Int(0); r.ahead || r.rows.Next(); taken++ {
		r.ahead = taken == count
		if r.ahead {
			return true, nil
		}
		if err := r.ctx.Err(); err != nil {
			return false, err
		}
		if !sending {
			continue
		}
		if err := s.send(recordTag, cypher.List(r.rows.Row())); err != nil {
			return false, failure(terminated, "the client did not take the rows: %w", err)
		}
	}
	return false, r.rows.Err()
}

// withOutcome closes a result that has failed. The error says so if its writes stand all the same.
func (r *result) withOutcome(err error) error {
	r.close()
	kind := r.rows.Summary().Kind
	if !r.autoCommit || (kind != cypher.Writes && kind != cypher.ReadsAndWrites) {
		return err
	}
	const outcome = "the query's writes were committed, but not all of its rows were sent"
	if codeOf(err) == unavailable { // It must not be tried again.
		return failure(unknownReason, "%s: %s", outcome, err.Error())
	}
	return fmt.Errorf("%s: %w", outcome, err)
}

func (r *result) close() {
	r.cancel()
	r.rows.Close()
}
