package bolt

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/perron-graph/perron/procedures/cypher"
)

// A transaction is one that BEGIN started, or that of an auto-commit query.
type transaction struct {
	explicit *cypher.Tx // Nil for auto-commit.
	ctx      context.Context
	cancel   context.CancelFunc

	database      cypher.Text
	access        cypher.Access
	notifications notificationFilter

	results map[cypher.Int]*result // Those that are open, by qid.
	queries cypher.Int             // How many have run, which is the next qid.
	idleDue time.Time
	// expired is why it was rolled back between requests. The next one is told.
	expired error
}

// startTransaction reads the settings that BEGIN and an auto-commit RUN have in common.
// Bookmarks need no waiting, since every transaction sees all that has been committed.
func (s *session) startTransaction(m *message, extra cypher.Map) error {
	tx := &transaction{
		database:      databaseOf(m, extra),
		access:        s.accessIn(m, entry[cypher.Text](m, extra, "mode")),
		notifications: s.notifications.changedBy(m, extra),
		results:       map[cypher.Int]*result{},
	}
	milliseconds := entry[cypher.Int](m, extra, "tx_timeout")
	if milliseconds < 0 {
		m.refuse("tx_timeout is negative")
	}
	if m.err != nil {
		return m.err
	}

	if milliseconds == 0 || milliseconds > math.MaxInt64/cypher.Int(time.Millisecond) {
		tx.ctx, tx.cancel = context.WithCancel(m.request.ctx)
	} else {
		timeout := time.Duration(milliseconds) * time.Millisecond
		tooSlow := failure(cypher.TimedOut, "the transaction took over the %v that the client allowed it", timeout)
		tx.ctx, tx.cancel = context.WithTimeoutCause(m.request.ctx, timeout, tooSlow)
	}
	s.tx = tx
	s.activity.begin()
	return nil
}

func (s *session) accessIn(m *message, mode cypher.Text) cypher.Access {
	if mode != "" && mode != "r" && mode != "w" {
		m.refuse(`mode must be "r" or "w"`)
	}
	if mode == "r" && s.access == cypher.ReadWrite {
		return cypher.ReadMode
	}
	return s.access
}

func (s *session) begin(m *message) (_ cypher.Map, err error) {
	if err := s.startTransaction(m, field[cypher.Map](m, 0, "the map")); err != nil {
		return nil, err
	}
	s.tx.explicit, err = s.db.Begin(s.tx.ctx)
	return nil, explained(s.tx.ctx, err)
}

func (s *session) commit(*message) (cypher.Map, error) {
	defer s.endTransaction()
	ctx, cancel := s.limited("the commit")
	defer cancel()
	version, err := s.tx.explicit.Commit(ctx)
	if err != nil {
		return nil, explained(ctx, err)
	}
	return cypher.Map{"bookmark": bookmark(version)}, nil
}

func bookmark(version uint64) cypher.Text { return cypher.Text(fmt.Sprint("perron:", version)) }

func (s *session) rollback(*message) (cypher.Map, error) {
	s.endTransaction()
	return nil, nil
}

// limited returns the transaction's context, with the server's timeout.
func (s *session) limited(what string) (context.Context, context.CancelFunc) {
	tooSlow := failure(cypher.TimedOut, "%s took over the limit of %v", what, s.opts.Timeout)
	return context.WithTimeoutCause(s.tx.ctx, s.opts.Timeout, tooSlow)
}

// rest follows a request that succeeded. A transaction with no open result keeps nobody else waiting.
func (s *session) rest() {
	if s.tx != nil {
		s.tx.idleDue = time.Now().Add(s.opts.Timeout)
	}
	if s.tx == nil || len(s.tx.results) == 0 {
		s.giveSlotBack()
	}
}

// due returns when the transaction, or one of its open results, runs out of time.
func (tx *transaction) due() time.Time {
	due := tx.idleDue
	if first, limited := tx.firstToEnd().Deadline(); limited && first.Before(due) {
		return first
	}
	return due
}

// firstToEnd returns the context of the oldest open result, or else the transaction's own.
func (tx *transaction) firstToEnd() context.Context {
	ctx := tx.ctx
	oldest := tx.queries
	for qid, r := range tx.results {
		if qid < oldest {
			ctx = r.ctx
			oldest = qid
		}
	}
	return ctx
}

// expire lets go of all that an overdue transaction holds.
func (s *session) expire() {
	tx := s.tx
	tx.expired = failure(cypher.TimedOut, "the transaction was idle for over the limit of %v", s.opts.Timeout)
	if tx.due().Before(tx.idleDue) {
		ctx := tx.firstToEnd()
		<-ctx.Done() // Its deadline has passed.
		tx.expired = context.Cause(ctx)
	}
	if tx.explicit == nil {
		tx.expired = tx.results[0].withOutcome(tx.expired)
	}
	s.release()
}

// endTransaction rolls back whatever has not been committed.
func (s *session) endTransaction() {
	defer func() { s.tx = nil }()
	if s.tx == nil {
		s.giveSlotBack()
	} else if s.tx.expired == nil {
		s.release()
	}
}

func (s *session) release() {
	defer s.activity.end()
	defer s.giveSlotBack()
	defer s.tx.cancel()
	if s.tx.explicit != nil {
		defer s.tx.explicit.Rollback()
	}
	for _, r := range s.tx.results {
		r.close()
	}
	clear(s.tx.results)
}

func (s *session) takeSlot(ctx context.Context) (err error) {
	if s.releaseSlot != nil {
		return nil
	}
	if s.tx != nil {
		ctx = s.tx.ctx
	}
	s.releaseSlot, err = s.opts.Queries.take(ctx)
	return err
}

func (s *session) giveSlotBack() {
	if s.releaseSlot != nil {
		s.releaseSlot()
		s.releaseSlot = nil
	}
}
