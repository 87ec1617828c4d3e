package bolt

import (
	"cmp"
	"slices"
	"strings"

	"github.com/perron-graph/perron/procedures/cypher"
)

// routeSeconds is how long a driver may keep a routing table.
const routeSeconds = 300

// databaseNames both mean the one store. The first is the default.
var databaseNames = []string{"neo4j", "perron"}

// route gives this server every role, at the address by which the client reached it.
func (s *session) route(m *message) (cypher.Map, error) {
	given := entry[cypher.Text](m, field[cypher.Map](m, 0, "the routing context"), "address")
	// Drivers check a token by asking the way to "system", in which they then run nothing.
	database := databaseOf(m, field[cypher.Map](m, 2, "the map"), "system")
	if m.err != nil {
		return nil, m.err
	}

	address := cmp.Or(given, s.address, cypher.Text(s.conn.LocalAddr().String()))
	var servers cypher.List
	for _, role := range []cypher.Text{"ROUTE", "READ", "WRITE"} {
		servers = append(servers, cypher.Map{"role": role, "addresses": cypher.List{address}})
	}
	return cypher.Map{"rt": cypher.Map{"ttl": cypher.Int(routeSeconds), "db": database, "servers": servers}}, nil
}

// databaseOf returns the name that a request calls the store by.
func databaseOf(m *message, extra cypher.Map, otherNames ...string) cypher.Text {
	name := cmp.Or(entry[cypher.Text](m, extra, "db"), cypher.Text(databaseNames[0]))
	user := entry[cypher.Text](m, extra, "imp_user")
	isName := func(known string) bool { return strings.EqualFold(known, string(name)) }
	switch {
	case m.err != nil:
	case user != "":
		m.err = failure(cypher.Forbidden, "there are tokens and no users, so nobody can be impersonated")
	case !slices.ContainsFunc(databaseNames, isName) && !slices.ContainsFunc(otherNames, isName):
		m.err = failure(databaseNotFound, `there is no database %.64q; give none, "neo4j" or "perron"`, name)
	}
	return name
}
