package bolt_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"log/slog"
	"net"
	"reflect"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/bolt"
	"github.com/perron-graph/perron/procedures/bolt/internal/chunk"
	"github.com/perron-graph/perron/procedures/bolt/internal/packstream"
	"github.com/perron-graph/perron/procedures/cypher"
	"github.com/perron-graph/perron/store"
)

type (
	Map  = cypher.Map
	List = cypher.List
	Text = cypher.Text
	Int  = cypher.Int
)

const (
	success, record, ignored, failure = 0x70, 0x71, 0x7E, 0x7F

	magic = "\x60\x60\xB0\x17"
	// endless takes days, in little memory, and gives no row until then.
	endless = "UNWIND range(1, 9999) AS a UNWIND range(1, 9999) AS b UNWIND range(1, 9999) AS c " +
		"WITH a + b + c AS sum WHERE sum < 0 RETURN sum"
	// torrent gives more rows than any buffer holds.
	torrent = "UNWIND range(1, 9999) AS a UNWIND range(1, 9999) AS b RETURN range(1, 100)"
	// patience ends a test that would hang.
	patience = time.Minute
)

var quiet = slog.New(slog.DiscardHandler)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func newStore(t testing.TB) *store.Store {
	s := must(store.OpenInMemory(context.Background()))
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func newDatabase(s procedures.WritableStore, reads *store.Store) *cypher.Database {
	return cypher.New(s, procedures.New(reads, procedures.Options{}))
}

// A service answers on loopback, and checks at the end that all the room it gave out came back.
type service struct {
	t            *testing.T
	address      string
	slots, large atomic.Int32
}

func newService(t *testing.T, opts bolt.Options) *service {
	s := newStore(t)
	return serve(t, newDatabase(s, s), opts)
}

func serve(t *testing.T, db *cypher.Database, opts bolt.Options) *service {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	s := &service{t: t, address: listener.Addr().String()}
	opts.Logger = quiet
	opts.Queries = counted(&s.slots)
	opts.LargeMessages = counted(&s.large)

	var running sync.WaitGroup
	running.Go(func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			running.Go(func() { bolt.Serve(t.Context(), conn, db, opts) })
		}
	})
	t.Cleanup(func() {
		_ = listener.Close()
		running.Wait()
		if s.slots.Load() != 0 || s.large.Load() != 0 {
			t.Errorf("%d slots and %d large messages are still held", s.slots.Load(), s.large.Load())
		}
	})
	return s
}

func counted(held *atomic.Int32) bolt.Limit {
	return func(context.Context) (func(), error) {
		held.Add(1)
		return func() { held.Add(-1) }, nil
	}
}

func (s *service) await(held *atomic.Int32, want int32) {
	s.t.Helper()
	for began := time.Now(); held.Load() != want; time.Sleep(time.Millisecond) {
		if time.Since(began) > patience {
			s.t.Fatalf("%d are held, want %d", held.Load(), want)
		}
	}
}

// A client speaks Bolt with no driver, so that it can say what none would.
type client struct {
	net.Conn
	t        *testing.T
	messages *chunk.Reader
}

func newClient(t *testing.T, conn net.Conn) *client {
	t.Cleanup(func() { _ = conn.Close() })
	_ = conn.SetDeadline(time.Now().Add(patience))
	return &client{conn, t, chunk.NewReader(conn)}
}

func (s *service) dial() *client { return newClient(s.t, must(net.Dial("tcp", s.address))) }

func (s *service) logOn(token string) *client {
	s.t.Helper()
	c := s.dial()
	c.offer("\x00\x00\x04\x05")
	c.succeeds(hello(nil), logon(token))
	return c
}

func (c *client) offer(offers string) (answer string) {
	c.send(magic + offers + strings.Repeat("\x00", 16-len(offers)))
	return string(must(io.ReadAll(io.LimitReader(c, 4))))
}

func (c *client) send(messages ...string) { must(io.WriteString(c, strings.Join(messages, ""))) }

// An answer is the records of a request, and the message that ends them.
type answer struct {
	rows     List
	tag      byte
	metadata Map
}

func (c *client) answer() (a answer) {
	c.t.Helper()
	for a.tag = record; a.tag == record; {
		if err := c.messages.Next(); err != nil {
			c.t.Fatal("no answer:", err)
		}
		m := must(packstream.Decode(must(io.ReadAll(c.messages)), 1<<30))
		a.tag = m.Tag
		if a.tag == record {
			a.rows = append(a.rows, m.Fields[0].Value.(List)...)
		} else if a.tag != ignored {
			a.metadata = m.Fields[0].Value.(Map)
		}
	}
	return a
}

// succeeds sends requests together, and returns the last answer.
func (c *client) succeeds(messages ...string) (last answer) {
	c.t.Helper()
	c.send(messages...)
	for _, m := range messages {
		if last = c.answer(); last.tag != success {
			c.t.Fatalf("%.80q was answered by %X %v", m, last.tag, last.metadata)
		}
	}
	return last
}

// fails expects a code after "Neo.", with some words in its message.
func (c *client) fails(code, words string, messages ...string) {
	c.t.Helper()
	c.send(messages...)
	a := c.answer()
	if a.tag != failure || a.metadata["code"] != Text("Neo."+code) ||
		!strings.Contains(string(a.metadata["message"].(Text)), words) {
		c.t.Fatalf("%.80q was answered by %X %v, want %s with %q", messages, a.tag, a.metadata, code, words)
	}
}

func (c *client) ignores(count int) {
	c.t.Helper()
	for range count {
		if a := c.answer(); a.tag != ignored {
			c.t.Fatalf("got %X %v, want IGNORED", a.tag, a.metadata)
		}
	}
}

func (c *client) isClosed() {
	c.t.Helper()
	if err := c.messages.Next(); !errors.Is(err, io.EOF) {
		c.t.Fatalf("the connection should be closed, and gave %v", err)
	}
}

func (c *client) gives(query string, want ...cypher.Value) {
	c.t.Helper()
	equal(c.t, c.succeeds(run(query), pull(-1)).rows, List(want))
}

func equal(t *testing.T, got, want any) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %#v\nwant %#v", got, want)
	}
}

func framed(message string) string {
	var data bytes.Buffer
	w := chunk.NewWriter(&data)
	_, _ = w.WriteString(message)
	_, _ = w.End(), w.Flush()
	return data.String()
}

func message(tag byte, fields ...cypher.Value) string {
	var data bytes.Buffer
	_ = packstream.NewEncoder(&data).Message(tag, fields...)
	return framed(data.String())
}

var goodbye, reset, commit, rollback, logoff = message(2), message(0x0F), message(0x12), message(0x13), message(0x6B)

func hello(extra Map) string { return message(0x01, extra) }

func logon(token string) string {
	return message(0x6A, Map{"scheme": Text("bearer"), "credentials": Text(token)})
}

func begin(extra Map) string { return message(0x11, extra) }

func run(query string) string { return runWith(query, nil, nil) }

func runWith(query string, parameters, extra Map) string {
	return message(0x10, Text(query), parameters, extra)
}

func pull(n Int) string { return message(0x3F, Map{"n": n}) }

func pullFrom(qid cypher.Value, n Int) string { return message(0x3F, Map{"n": n, "qid": qid}) }

func discard(n Int) string { return message(0x2F, Map{"n": n}) }

func route(routing, extra Map) string { return message(0x66, routing, List{}, extra) }

func tokens(token string) (cypher.Access, bool) {
	access, known := map[string]cypher.Access{"write": cypher.ReadWrite, "read": cypher.ReadOnly}[token]
	return access, known
}
