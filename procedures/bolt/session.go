package bolt

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"net"
	"sync/atomic"
	"time"

	"github.com/perron-graph/perron/procedures/bolt/internal/chunk"
	"github.com/perron-graph/perron/procedures/bolt/internal/packstream"
	"github.com/perron-graph/perron/procedures/cypher"
	"github.com/perron-graph/perron/procedures/internal/fault"
)

// A stage is where a session stands, or a set of such.
type stage uint8

const (
	connected stage = 1 << iota
	greeted
	ready
	streaming // The result of an auto-commit query is open.
	inTransaction

	loggedOn = ready | streaming | inTransaction
)

var stageNames = map[stage]string{
	connected:     "before HELLO",
	greeted:       "before LOGON",
	ready:         "now, with no transaction or result open",
	streaming:     "while a result is open",
	inTransaction: "in a transaction",
}

var lastConnection atomic.Int64

// A session answers the requests of one connection.
type session struct {
	id       string
	conn     net.Conn
	db       *cypher.Database
	opts     Options
	log      *slog.Logger
	chunks   *chunk.Writer
	encoder  *packstream.Encoder
	activity activity

	minor         byte // Of the version of Bolt.
	saidHello     bool
	logonDue      time.Time
	access        cypher.Access
	address       cypher.Text // By which the client knows this server, if it has said.
	notifications notificationFilter

	failed      bool // Requests are ignored until RESET.
	tx          *transaction
	releaseSlot func() // Set while it has room from [Options.Queries].
}

func newSession(conn net.Conn, db *cypher.Database, opts Options) *session {
	id := fmt.Sprint("bolt-", lastConnection.Add(1))
	chunks := chunk.NewWriter(conn)
	return &session{
		id:       id,
		conn:     conn,
		db:       db,
		opts:     opts,
		log:      opts.Logger.With("connection", id),
		chunks:   chunks,
		encoder:  packstream.NewEncoder(chunks),
		activity: activity{report: opts.Idle},
		logonDue: time.Now().Add(logonTimeout),
	}
}

func (s *session) stage() stage {
	switch {
	case !s.saidHello:
		return connected
	case !s.activity.isLoggedOn():
		return greeted
	case s.tx == nil:
		return ready
	case s.tx.explicit == nil:
		return streaming
	}
	return inTransaction
}

// take answers a request. An error ends the connection.
func (s *session) take(r *request) error {
	defer s.activity.end()
	defer r.drop()
	if r.answered != nil {
		defer close(r.answered)
	}
	if err := s.checkTime(); err != nil {
		return err
	}

	switch {
	case r.tag == goodbyeTag:
		return errGoodbye
	case s.ignores(r):
		s.failed = true
		s.endTransaction()
		return s.reply(ignoredTag)
	}

	began := time.Now()
	metadata, err := s.answer(r)
	s.report(r, err, time.Since(began))
	if err != nil {
		return s.fail(err)
	}
	s.rest()
	return s.reply(successTag, metadata)
}

// ignores reports whether a request follows a failure, or has been overtaken by RESET. That overtakes no logon.
func (s *session) ignores(r *request) bool {
	if r.tag == resetTag || s.stage()&loggedOn == 0 {
		return false
	}
	return s.failed || (r.ctx.Err() != nil && r.tag != logoffTag)
}

func (s *session) answer(r *request) (_ cypher.Map, err error) {
	defer s.recoverAs(&err)
	t, known := requestTypes[r.tag]
	switch {
	case r.refusal != nil:
		return nil, r.refusal
	case !known:
		return nil, failure(invalidFormat, "the message is no request of Bolt %d.%d", majorVersion, s.minor)
	case t.stages&s.stage() == 0:
		return nil, failure(invalidRequest, "%s cannot come %s", t.name, stageNames[s.stage()])
	case s.tx != nil && s.tx.expired != nil && r.tag != rollbackTag && r.tag != resetTag:
		return nil, s.tx.expired
	}

	memory := int64(controlMemory)
	if r.tag == runTag {
		if err := s.takeSlot(r.ctx); err != nil {
			return nil, err
		}
		memory = s.memoryLeft()
	}
	m, err := decode(r, t, memory)
	if err != nil {
		return nil, err
	}
	return t.answer(s, m)
}

// fail rolls back, and tells the client. Before logon, or after a bug, it ends the connection too.
func (s *session) fail(cause error) error {
	s.failed = true
	s.endTransaction()
	err := s.reply(failureTag, cypher.Map{"code": cypher.Text(codeOf(cause)), "message": messageOf(cause)})
	if err == nil && (s.stage()&loggedOn == 0 || fault.IsBug(cause)) {
		return errRefused
	}
	return err
}

func (s *session) reset(*message) (cypher.Map, error) {
	s.failed = false
	s.endTransaction()
	return nil, nil
}

func (s *session) telemetry(*message) (cypher.Map, error) { return nil, nil }

// reply sends the last message of an answer, with any records that are still in the buffer.
func (s *session) reply(tag byte, fields ...cypher.Value) error {
	_ = s.conn.SetWriteDeadline(time.Now().Add(s.opts.Timeout)) // If that fails, so does the write.
	if err := s.send(tag, fields...); err != nil {
		return err
	}
	return s.chunks.Flush()
}

func (s *session) send(tag byte, fields ...cypher.Value) error {
	if err := s.encoder.Message(tag, fields...); err != nil {
		return err
	}
	return s.chunks.End()
}

func (s *session) report(r *request, err error, took time.Duration) {
	name := cmp.Or(requestTypes[r.tag].name, "other")
	level := slog.LevelDebug
	var code cypher.Code
	if err != nil {
		code = codeOf(err)
		level = slog.LevelInfo
	}
	if isOurFault(code) {
		level = slog.LevelError
	}

	s.opts.Answered(name, code, took)
	if ctx := context.Background(); s.log.Enabled(ctx, level) {
		s.log.Log(ctx, level, "bolt request", "type", name, "code", code, "took", took, "error", err)
	}
}
