package bolt_test

import (
	"context"
	"io"
	"net"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/perron-graph/perron/procedures/bolt"
	"github.com/perron-graph/perron/procedures/bolt/internal/chunk"
	"github.com/perron-graph/perron/procedures/bolt/internal/packstream"
	"github.com/perron-graph/perron/procedures/cypher"
)

var vocabulary = []string{
	hello(nil), logon("write"), logon("read"), logoff, reset, commit, rollback, route(nil, nil), message(0x54, Int(0)),
	begin(nil), begin(Map{"mode": Text("r")}), begin(Map{"tx_timeout": Int(1)}),
	run("UNWIND [1, 2, 3] AS n RETURN n"), run("MERGE (n {id: 'a'}) RETURN n"), run("UNWIND [1, 0] AS n RETURN 1 / n"),
	runWith("RETURN $p", Map{"p": List{Map{"a": cypher.Float(1)}}}, Map{"db": Text("perron")}),
	pull(1), pull(-1), pullFrom(Int(0), 2), discard(1), discard(-1),
}

// FuzzSession sends requests from the vocabulary and then any bytes. Unless the connection
// is refused, each message must have one answer, none may meet a bug, and all room must come back.
func FuzzSession(f *testing.F) {
	f.Add([]byte{0, 1, 9, 12, 13, 16, 18, 5}, "")
	f.Add([]byte{0, 1, 14, 17, 12, 4, 3, 2}, vocabulary[15]+pull(1))
	f.Add([]byte{0, 2, 11, 12, 19, 6}, vocabulary[7]+"\x00\x09\xB1")
	f.Add([]byte{}, hello(Map{"routing": Map{"address": Text("a:1")}})+logon("read"))
	s := newStore(f)
	db := newDatabase(s, s)

	f.Fuzz(func(t *testing.T, words []byte, tail string) {
		var script strings.Builder
		for _, word := range words {
			script.WriteString(vocabulary[int(word)%len(vocabulary)])
		}
		script.WriteString(tail)

		var held atomic.Int32
		var mayClose atomic.Bool
		opts := bolt.Options{
			Authorize: tokens, MaxMemory: 16 << 20, Timeout: time.Second, Logger: quiet,
			Queries: counted(&held), LargeMessages: counted(&held),
			Answered: func(request string, code cypher.Code, _ time.Duration) {
				if strings.Contains(string(code), "DatabaseError") {
					t.Errorf("%s failed as %s", request, code)
				}
				mayClose.Store(code != "")
			},
		}
		near, far := net.Pipe()
		served := make(chan struct{})
		go func() {
			defer close(served)
			bolt.Serve(context.Background(), far, db, opts)
		}()

		c := newClient(t, near)
		c.offer("\x00\x00\x04\x05")
		go func() { _, _ = io.WriteString(c, script.String()) }()
		want := countMessages(chunk.NewReader(strings.NewReader(script.String())), -1)
		got := countMessages(c.messages, want)
		_ = c.Close()
		<-served
		if (got != want && !mayClose.Load()) || held.Load() != 0 {
			t.Errorf("%d requests had %d answers, and %d slots are held", want, got, held.Load())
		}
	})
}

// countMessages counts up to a limit, or to GOODBYE. Among answers, it leaves records out.
func countMessages(messages *chunk.Reader, limit int) (count int) {
	for count != limit && messages.Next() == nil {
		data, err := io.ReadAll(messages)
		tag := packstream.Tag(data)
		if err != nil || tag == 0x02 {
			break
		}
		if tag != record || limit < 0 {
			count++
		}
	}
	return count
}
