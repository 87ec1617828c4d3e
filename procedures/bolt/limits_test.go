package bolt_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/perron-graph/perron/procedures/bolt"
	"github.com/perron-graph/perron/procedures/cypher"
	"github.com/perron-graph/perron/procedures/internal/fault"
	"github.com/perron-graph/perron/store"
)

const timedOut = "ClientError.Transaction.TransactionTimedOut"

func echoSize(size int) string {
	return runWith("RETURN size($p)", Map{"p": Text(strings.Repeat("x", size))}, nil)
}

func TestSizeOfAMessage(t *testing.T) {
	s := newService(t, bolt.Options{MaxMessage: 1 << 20})
	c := s.dial()
	c.offer("\x00\x00\x04\x05")
	c.fails("ClientError.Request.Invalid", "64 KiB", hello(Map{"user_agent": Text(strings.Repeat("x", 65<<10))}))
	c.isClosed()

	c = s.dial()
	c.offer("\x00\x00\x04\x05")
	large := echoSize(1_000_000)
	equal(t, c.succeeds(hello(nil), logon(""), large, pull(-1), large, pull(-1)).rows, List{Int(1_000_000)})
	c.fails("ClientError.Request.Invalid", "1.0 MiB", echoSize(3<<20), pull(-1))
	c.ignores(1)
	c.succeeds(reset, logoff)
	c.fails("ClientError.Request.Invalid", "64 KiB", echoSize(65<<10))
	c.isClosed()

	newService(t, bolt.Options{MaxMessage: 100}).logOn("").fails("ClientError.Request.Invalid", "100 B", echoSize(100))
}

func TestParametersCountAgainstMemory(t *testing.T) {
	c := newService(t, bolt.Options{MaxMemory: 8 << 20}).logOn("")
	const limit = "ClientError.Statement.MemoryLimit"
	c.fails(limit, "RUN", runWith("RETURN 1", Map{"p": make(List, 1<<20)}, nil))
	c.succeeds(reset)
	c.succeeds(begin(nil), echoSize(1<<20), echoSize(1<<20))
	c.fails(limit, "RUN", echoSize(7<<20))
	c.succeeds(reset)
	c.fails(limit, "", run("UNWIND range(1, 9999) AS a UNWIND range(1, 9999) AS b CREATE ()"))
}

func TestTimeoutsEndAQuery(t *testing.T) {
	c := newService(t, bolt.Options{}).logOn("")
	c.succeeds(runWith(endless, nil, Map{"tx_timeout": Int(500)}))
	c.fails(timedOut, "500ms", pull(-1))

	c = newService(t, bolt.Options{Timeout: time.Second}).logOn("")
	c.succeeds(begin(Map{"tx_timeout": Int(1 << 62)}), run(endless))
	c.fails(timedOut, "the query took over the limit of 1s", pull(-1))
	c.succeeds(reset)
	c.gives("RETURN 1", Int(1))
}

func TestAClientThatStallsHoldsNothing(t *testing.T) {
	for name, stall := range map[string]func(*service, *client){
		"in a transaction": func(s *service, c *client) {
			c.succeeds(begin(nil), run("CREATE ()"), pull(-1))
			time.Sleep(1100 * time.Millisecond)
			c.fails(timedOut, "idle", commit)
			s.logOn("").gives(countNodes, Int(0))
		},
		"with a result open": func(s *service, c *client) {
			c.succeeds(begin(nil), run(torrent), pull(1))
			s.await(&s.slots, 0)
			c.succeeds(rollback)
		},
		"after a write": func(s *service, c *client) {
			c.succeeds(run("CREATE (n) RETURN n"))
			s.await(&s.slots, 0)
			c.fails(timedOut, "were committed", pull(1))
		},
		"reading rows": func(s *service, c *client) {
			c.succeeds(run(torrent))
			c.send(pull(-1))
			s.await(&s.slots, 0)
		},
		"sending a large message": func(s *service, c *client) {
			c.send(echoSize(1 << 20)[:1<<19])
			s.await(&s.large, 1)
			c.isClosed()
			s.await(&s.large, 0)
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newService(t, bolt.Options{Timeout: time.Second})
			stall(s, s.logOn(""))
		})
	}
}

// piped serves one client with no buffer between them.
func piped(t *testing.T, opts bolt.Options) *client {
	near, far := net.Pipe()
	opts.Logger = quiet
	go bolt.Serve(t.Context(), far, nil, opts)
	c := newClient(t, near)
	c.offer("\x00\x00\x04\x05")
	c.succeeds(hello(nil), logon(""))
	return c
}

func TestTheServerReadsOnlySoFarAhead(t *testing.T) {
	for _, size := range []int{0, 60_000, 100_000} {
		synctest.Test(t, func(t *testing.T) {
			c := piped(t, bolt.Options{})
			request := message(0x54, Text(strings.Repeat("x", size)))
			flood := strings.Repeat(request, 3<<20/len(request))
			taken, err := io.WriteString(c, flood)
			if !errors.Is(err, os.ErrDeadlineExceeded) || taken > 1200<<10 || taken/len(request) > 1000 {
				t.Errorf("with no answer read, it took %d bytes in requests of %d: %v", taken, len(request), err)
			}
		})
	}
}

func TestAConnectionMayRestForEver(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := piped(t, bolt.Options{Timeout: time.Second})
		time.Sleep(patience / 2)
		c.succeeds(route(nil, nil))
	})
}

func TestAPanicEndsOnlyItsConnection(t *testing.T) {
	s := newService(t, bolt.Options{Authorize: func(token string) (cypher.Access, bool) {
		return []cypher.Access{cypher.ReadWrite}[len(token)], true
	}})
	c := s.logOn("")
	c.succeeds(logoff)
	c.fails("DatabaseError.General.UnknownError", "internal error", logon("out of range"))
	c.isClosed()
	s.logOn("").succeeds(route(nil, nil))
}

// A failingStore refuses every write.
type failingStore struct {
	*store.Store
	err error
}

func (f failingStore) Update(context.Context, func(*store.Tx) error) (store.Summary, error) {
	if f.err == nil {
		panic("a bug")
	}
	return store.Summary{}, f.err
}

func TestOnlyACommitThatIsKnownToHaveFailedIsTransient(t *testing.T) {
	const uncertain = "DatabaseError.Transaction.TransactionCommitFailed"
	for err, code := range map[error]string{
		errors.Join(store.ErrUnavailable, store.ErrUncertain): uncertain,
		errors.Join(context.Canceled, store.ErrUncertain):     uncertain,
		fmt.Errorf("block 7: %w", store.ErrDamaged):           "DatabaseError.General.StorageDamageDetected",
		store.ErrFull:        "DatabaseError.General.UnknownError",
		io.ErrShortWrite:     "DatabaseError.General.UnknownError",
		nil:                  "DatabaseError.General.UnknownError",
		store.ErrUnavailable: "TransientError.General.DatabaseUnavailable",
	} {
		reads := newStore(t)
		s := serve(t, newDatabase(failingStore{reads, err}, reads), bolt.Options{})
		s.logOn("").fails(code, "", run("CREATE ()"))
		c := s.logOn("")
		c.succeeds(begin(nil), run("CREATE ()"), pull(-1))
		c.fails(code, "", commit)
	}
}

func TestTheStackOfABugIsNotSent(t *testing.T) {
	reads := newStore(t)
	bug := fmt.Errorf("%w: out of range\ngoroutine 7", fault.ErrInternal)
	c := serve(t, newDatabase(failingStore{reads, bug}, reads), bolt.Options{}).logOn("")
	c.send(run("CREATE ()"))
	equal(t, c.answer().metadata["message"], Text("internal error: out of range"))
}
