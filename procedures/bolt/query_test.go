package bolt_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/perron-graph/perron/procedures/bolt"
	"github.com/perron-graph/perron/procedures/cypher"
)

const countNodes = "MATCH (n) RETURN count(n)"

func TestRowsComeAsTheyAreAskedFor(t *testing.T) {
	s := newService(t, bolt.Options{})
	c := s.logOn("")
	began := c.succeeds(run("UNWIND range(1, 6) AS n RETURN n")).metadata
	if _, timed := began["t_first"].(Int); !timed || began["qid"] != nil {
		t.Errorf("RUN gave %v", began)
	}
	equal(t, began["fields"], List{Text("n")})
	more := Map{"has_more": cypher.Bool(true)}
	equal(t, c.succeeds(pull(2)), answer{List{Int(1), Int(2)}, success, more})
	equal(t, c.succeeds(discard(2)), answer{nil, success, more})
	equal(t, s.slots.Load(), int32(1))

	last := c.succeeds(pull(2))
	last.metadata["t_last"] = last.metadata["t_last"].(Int) * 0
	ending := Map{"type": Text("r"), "db": Text("neo4j"), "t_last": Int(0), "bookmark": Text("perron:0")}
	equal(t, last, answer{List{Int(5), Int(6)}, success, ending})
	equal(t, s.slots.Load(), int32(0))
}

func TestADiscardedWriteStillHappens(t *testing.T) {
	c := newService(t, bolt.Options{}).logOn("")
	const create = "UNWIND [1, 2] AS i CREATE (n:A {i: i}) RETURN n"
	ending := c.succeeds(run(create), discard(-1)).metadata
	equal(t, ending["type"], Text("rw"))
	equal(t, ending["bookmark"], Text("perron:1"))
	equal(t, ending["stats"], Map{
		"nodes-created":    Int(2),
		"labels-added":     Int(2),
		"properties-set":   Int(2),
		"contains-updates": cypher.Bool(true),
	})
	equal(t, c.succeeds(begin(nil), run(create), discard(-1), commit).metadata, Map{"bookmark": Text("perron:2")})
	c.gives(countNodes, Int(4))

	c.succeeds(run("CALL degree({name: 'kept'}) YIELD node RETURN node"), discard(-1))
	c.succeeds(run("MATCH (n) RETURN perron.score(n, 'kept')"), pull(-1))
	const failing = "CALL pagerank({name: 'bad', predicate: 'nowhere'}) YIELD node RETURN node"
	c.fails("ClientError.Procedure.ProcedureCallFailed", "nowhere", run(failing))
}

func TestRollingBackStartsNoCall(t *testing.T) {
	s := newStore(t)
	c := serve(t, newDatabase(s, s), bolt.Options{}).logOn("")
	c.succeeds(run("CREATE ()-[:edge]->()"), pull(-1))
	call := run("CALL degree() YIELD node RETURN node")

	c.succeeds(begin(nil), call, rollback)
	equal(t, len(must(s.Results(t.Context()))), 0)
	c.succeeds(begin(nil), call, pull(-1), rollback)
	equal(t, len(must(s.Results(t.Context()))), 1)
}

func TestANameOutlastsARollback(t *testing.T) {
	c := newService(t, bolt.Options{}).logOn("")
	c.succeeds(run("CREATE ()-[:edge]->()"), pull(-1))
	c.succeeds(begin(nil), run("CALL degree({name: 'kept'}) YIELD node RETURN node"), rollback)
	c.gives("MATCH (n) RETURN count(perron.score(n, 'kept'))", Int(2))
}

func TestSeveralResultsAreOpenAtOnce(t *testing.T) {
	c := newService(t, bolt.Options{}).logOn("")
	first := c.succeeds(begin(nil), run("UNWIND [1, 2] AS n RETURN n")).metadata["qid"]
	second := c.succeeds(run("UNWIND [3, 4] AS n RETURN n")).metadata["qid"]
	equal(t, c.succeeds(pullFrom(first, 1)).rows, List{Int(1)})
	equal(t, c.succeeds(pullFrom(Int(-1), 1)).rows, List{Int(3)})
	equal(t, c.succeeds(pullFrom(first, -1)).rows, List{Int(2)})
	equal(t, c.succeeds(pullFrom(second, 5)).rows, List{Int(4)})
	c.fails("ClientError.Request.Invalid", "no result is open", pullFrom(first, 1))

	c.succeeds(reset, begin(nil))
	for range 256 {
		c.succeeds(run("RETURN 1"))
	}
	c.fails("ClientError.Request.Invalid", "256 results", run("RETURN 1"))
}

func TestOnlyCommitKeepsWrites(t *testing.T) {
	s := newService(t, bolt.Options{})
	other := s.logOn("")
	for name, end := range map[string]func(*client){
		"rollback": func(c *client) { c.succeeds(rollback) },
		"reset":    func(c *client) { c.succeeds(reset) },
		"goodbye":  func(c *client) { c.send(goodbye) },
		"drop":     func(c *client) { _ = c.Close() },
		"failure": func(c *client) {
			c.fails("ClientError.Statement.SyntaxError", "", run("RETURN"), pull(-1), commit)
			c.ignores(2)
		},
	} {
		t.Log(name)
		c := s.logOn("")
		c.succeeds(begin(nil), run("CREATE ()"), pull(-1))
		c.gives(countNodes, Int(1))
		equal(t, s.slots.Load(), int32(0))
		other.gives(countNodes, Int(0))
		c.succeeds(run("RETURN 1"))
		end(c)
		s.await(&s.slots, 0)
		other.gives(countNodes, Int(0))
	}
}

func TestResetAndADroppedConnectionStopAQuery(t *testing.T) {
	s := newService(t, bolt.Options{})
	c := s.logOn("")
	c.succeeds(run(endless))
	c.send(pull(-1), run("CREATE ()"), pull(-1))
	c.send(reset)
	if a := c.answer(); a.tag != ignored { // RESET may overtake PULL.
		equal(t, a.metadata["code"], Text("Neo.TransientError.Transaction.Terminated"))
	}
	c.ignores(2)
	equal(t, c.answer().tag, byte(success))
	c.gives(countNodes, Int(0))

	const endlessWrite = "CREATE () WITH 1 AS one " + endless
	c.send(run(endlessWrite))
	s.await(&s.slots, 1)
	c.fails("TransientError.Transaction.Terminated", "reset", reset)
	equal(t, c.answer().tag, byte(success))

	c.send(run(endlessWrite))
	s.await(&s.slots, 1)
	_ = c.Close()
	s.await(&s.slots, 0)
	s.logOn("").gives(countNodes, Int(0))
}

func TestAccess(t *testing.T) {
	c := newService(t, bolt.Options{Authorize: tokens}).logOn("read")
	const forbidden, wrongMode = "ClientError.Security.Forbidden", "ClientError.Statement.AccessMode"
	reading, writing := Map{"mode": Text("r")}, Map{"mode": Text("w")}
	for _, extra := range []Map{nil, reading, writing} {
		c.fails(forbidden, "", runWith("CREATE ()", nil, extra))
		c.succeeds(reset)
		c.succeeds(begin(extra))
		c.fails(forbidden, "", run("CALL degree({name: 'x'}) YIELD node RETURN node"))
		c.succeeds(reset)
	}

	c.succeeds(logoff, logon("write"))
	c.fails(wrongMode, "", runWith("CREATE ()", nil, reading))
	c.succeeds(reset)
	c.succeeds(begin(reading))
	c.fails(wrongMode, "", runWith("CREATE ()", nil, writing))
	c.succeeds(reset)
	c.succeeds(run("CREATE ()"), pull(-1), logoff, logon("read"))
	c.gives(countNodes, Int(1))
	c.fails(forbidden, "", run("CREATE ()"))
}

func TestBadRequestsLeaveTheConnectionUsable(t *testing.T) {
	c := newService(t, bolt.Options{}).logOn("")
	const invalid, format, syntax = "Request.Invalid", "Request.InvalidFormat", "Statement.SyntaxError"
	parameter := func(value string) string { return framed("\xB3\x10\x89RETURN $p\xA1\x81p" + value + "\xA0") }
	for _, bad := range []struct{ request, code, words string }{
		{pull(1), invalid, "PULL cannot come"},
		{commit, invalid, "COMMIT cannot come"},
		{hello(nil), invalid, "HELLO cannot come"},
		{logon(""), invalid, "LOGON cannot come"},
		{message(0x55), format, "no request"},
		{framed("\x01"), format, "no request"},
		{message(0x10, Text("RETURN 1")), format, "needs 3 fields"},
		{message(0x10, Int(1), Map{}, Map{}), invalid, "the query in RUN"},
		{parameter("\xD6\x7F\xFF\xFF\xFF"), format, "ends before"},
		{parameter("\xB1D\x01"), syntax, `"p" holds a Date`},
		{parameter("\x91\xCC\x01\x00"), syntax, `"p" holds a byte array`},
		{parameter(strings.Repeat("\x91", 201) + "\x01"), syntax, "200 deep"},
		{begin(Map{"mode": Text("x")}), invalid, "mode"},
		{begin(Map{"tx_timeout": Int(-1)}), invalid, "tx_timeout"},
		{begin(Map{"tx_timeout": Text("1")}), invalid, "tx_timeout"},
		{begin(Map{"imp_user": Text("ann")}), "Security.Forbidden", "impersonated"},
		{begin(Map{"db": Text("system")}), "Database.DatabaseNotFound", "system"},
		{runWith("RETURN 1", nil, Map{"db": Text("movies")}), "Database.DatabaseNotFound", "movies"},
	} {
		c.fails("ClientError."+bad.code, bad.words, bad.request, route(nil, nil))
		c.ignores(1)
		c.succeeds(reset)
	}
	c.succeeds(parameter(strings.Repeat("\x91", 200)+"\x01"), pull(-1))
	c.succeeds(framed("\xB1\x11\xA1\x8Btx_metadata\xA1\x81a\xB1D\x01"), run("RETURN 1"))
	c.fails("ClientError."+invalid, "above 0", pull(0))
}

func TestNotifications(t *testing.T) {
	c := newService(t, bolt.Options{}).logOn("")
	const query = "// é\nMATCH (n:Nowhere) RETURN n"
	warned := func(extra Map) cypher.Value {
		return c.succeeds(runWith(query, nil, extra), pull(-1)).metadata["notifications"]
	}
	notification := warned(nil).(List)[0].(Map)
	position := notification["position"].(Map)
	equal(t, notification["code"], Text("Neo.ClientNotification.Statement.UnknownLabelWarning"))
	equal(t, position["line"], Int(2))
	equal(t, position["offset"], 5+position["column"].(Int)-1)
	equal(t, warned(Map{"notifications_minimum_severity": Text("OFF")}), nil)
	equal(t, warned(Map{"notifications_disabled_categories": List{Text("UNRECOGNIZED")}}), nil)
	equal(t, warned(Map{"notifications_disabled_categories": List{Text("HINT"), Map{}}}), List{notification})
}

func TestALongPlanIsCut(t *testing.T) {
	c := newService(t, bolt.Options{}).logOn("")
	query := "EXPLAIN "
	for i := range 300 {
		query += fmt.Sprintf("UNWIND [1] AS n%d ", i)
	}
	c.succeeds(run(query + "RETURN 1"))
	// The client's decoder takes no value that nests over 200 deep.
	if plan := fmt.Sprint(c.succeeds(pull(-1)).metadata["plan"]); !strings.Contains(plan, "operatorType:More") {
		t.Errorf("the plan is %.200s", plan)
	}
}
