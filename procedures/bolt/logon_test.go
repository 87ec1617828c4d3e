package bolt_test

import (
	"fmt"
	"io"
	"net"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/perron-graph/perron/procedures/bolt"
	"github.com/perron-graph/perron/procedures/cypher"
)

func TestHandshake(t *testing.T) {
	s := newService(t, bolt.Options{})
	const none = "\x00\x00\x00\x00"
	for offers, want := range map[string]string{
		"\x00\x00\x01\xFF\x00\x08\x08\x05\x00\x02\x04\x04\x00\x00\x00\x03": "\x00\x00\x04\x05",
		"\x00\x00\x02\x05\x00\x00\x04\x05":                                 "\x00\x00\x02\x05",
		"\x00\x03\x08\x05\x00\x00\x00\x05":                                 "\x00\x00\x00\x05",
		"\x00\x04\x08\x05":                                                 "\x00\x00\x04\x05",
		"\x00\xFF\x03\x05":                                                 "\x00\x00\x03\x05",
		"\x00\x00\x00\x06\x00\x04\x04\x04":                                 none,
	} {
		c := s.dial()
		equal(t, c.offer(offers), want)
		if want == none {
			c.isClosed()
		}
	}
	c := s.dial()
	c.send("GET ")
	c.isClosed()
}

func TestHello(t *testing.T) {
	s := newService(t, bolt.Options{})
	ids := map[cypher.Value]bool{}
	for range 2 {
		c := s.dial()
		c.offer("\x00\x00\x04\x05")
		said := c.succeeds(hello(nil)).metadata
		ids[said["connection_id"]] = true
		if !strings.HasPrefix(fmt.Sprint(said["server"]), "Neo4j/5.13.0 compatible; Perron/") {
			t.Errorf("the server is %v", said["server"])
		}
		c.succeeds(message(0x6A, Map{"scheme": Text("none")}), message(0x54, Int(1)))
		c.succeeds("\x00\x00" + reset)
		c.send(goodbye)
		c.isClosed()
	}
	equal(t, len(ids), 2)
}

func TestCredentialsInEachVersion(t *testing.T) {
	s := newService(t, bolt.Options{Authorize: tokens})
	for minor := range byte(5) {
		for _, try := range []struct {
			scheme, token Text
			works         bool
		}{
			{"basic", "write", true}, {"bearer", "read", true},
			{"basic", "wrong", false}, {"bearer", "", false}, {"none", "write", false}, {"kerberos", "write", false},
		} {
			c := s.dial()
			c.offer(string([]byte{0, 0, minor, 5}))
			auth := Map{"scheme": try.scheme, "principal": Text("anyone"), "credentials": try.token}
			request := hello(auth)
			if minor > 0 {
				c.succeeds(request)
				request = message(0x6A, auth)
			}
			if try.works {
				c.succeeds(request, route(nil, nil))
				continue
			}
			c.fails("ClientError.Security.Unauthorized", "token", request, reset, run("RETURN 1"))
			c.isClosed()
		}
	}
}

func TestNothingIsServedBeforeLogonOrAfterLogoff(t *testing.T) {
	s := newService(t, bolt.Options{Authorize: tokens})
	for _, request := range []string{run("RETURN 1"), begin(nil), route(nil, nil), reset, logoff, pull(1), commit} {
		fresh, greeted, left := s.dial(), s.dial(), s.logOn("write")
		fresh.offer("\x00\x00\x04\x05")
		greeted.offer("\x00\x00\x04\x05")
		greeted.succeeds(hello(Map{"scheme": Text("bearer"), "credentials": Text("write")}))
		left.succeeds(logoff)
		for _, c := range []*client{fresh, greeted, left} {
			c.fails("ClientError.Request.Invalid", "cannot come before", request)
			c.isClosed()
		}
	}
}

func TestLogonMustComeWithinTenSeconds(t *testing.T) {
	opening := magic + "\x00\x00\x04\x05" + strings.Repeat("\x00", 12)
	for _, said := range []string{"", magic, opening, opening + hello(nil), opening + hello(nil) + logon("") + logoff} {
		synctest.Test(t, func(t *testing.T) {
			near, far := net.Pipe()
			go func() { _, _ = near.Write([]byte(said)) }()
			go func() { _, _ = io.Copy(io.Discard, near) }()
			began := time.Now()
			bolt.Serve(t.Context(), far, nil, bolt.Options{Logger: quiet})
			equal(t, time.Since(began), 10*time.Second)
		})
	}
}

func TestRoute(t *testing.T) {
	s := newService(t, bolt.Options{})
	table := func(db, address Text) Map {
		var servers List
		for _, role := range []Text{"ROUTE", "READ", "WRITE"} {
			servers = append(servers, Map{"role": role, "addresses": List{address}})
		}
		return Map{"rt": Map{"ttl": Int(300), "db": db, "servers": servers}}
	}
	c := s.logOn("")
	asked := route(Map{"address": Text("graph.example:1")}, Map{"db": Text("perron")})
	equal(t, c.succeeds(asked).metadata, table("perron", "graph.example:1"))
	equal(t, c.succeeds(route(nil, Map{"db": nil})).metadata, table("neo4j", Text(s.address)))
	c.fails("ClientError.Database.DatabaseNotFound", `"movies"`, route(nil, Map{"db": Text("movies")}))

	c = s.dial()
	c.offer("\x00\x00\x04\x05")
	greeting := hello(Map{"routing": Map{"address": Text("graph.example:2")}})
	equal(t, c.succeeds(greeting, logon(""), route(nil, nil)).metadata, table("neo4j", "graph.example:2"))
}
