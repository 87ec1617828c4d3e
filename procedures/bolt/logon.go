package bolt

import (
	"cmp"
	"runtime/debug"
	"sync"
	"time"

	"github.com/perron-graph/perron/procedures/cypher"
)

// agent begins as it does because some clients talk to nothing else.
var agent = sync.OnceValue(func() cypher.Text {
	const modulePath = "github.com/perron-graph/perron"
	version := ""
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, module := range append([]*debug.Module{&info.Main}, info.Deps...) {
			if module.Path == modulePath {
				version = module.Version
			}
		}
	}
	return cypher.Text("Neo4j/5.13.0 compatible; Perron/" + cmp.Or(version, "(devel)"))
})

func (s *session) hello(m *message) (cypher.Map, error) {
	extra := field[cypher.Map](m, 0, "the map")
	s.address = entry[cypher.Text](m, entry[cypher.Map](m, extra, "routing"), "address")
	s.notifications = s.notifications.changedBy(m, extra)
	if m.err != nil {
		return nil, m.err
	}
	s.saidHello = true

	if s.minor < logonMinor {
		if _, err := s.logon(m); err != nil {
			return nil, err
		}
	}
	return cypher.Map{"server": agent(), "connection_id": cypher.Text(s.id), "hints": cypher.Map{}}, nil
}

func (s *session) logon(m *message) (cypher.Map, error) {
	auth := field[cypher.Map](m, 0, "the map")
	var token cypher.Text
	if scheme := entry[cypher.Text](m, auth, "scheme"); scheme == "basic" || scheme == "bearer" {
		token = entry[cypher.Text](m, auth, "credentials")
	}
	if m.err != nil {
		return nil, m.err
	}

	access, known := s.opts.Authorize(string(token))
	if !known {
		return nil, failure(
			unauthorized,
			"the token is missing or wrong; give it as the password, or as a bearer token",
		)
	}
	s.access = access
	s.activity.setLoggedOn(true)
	return nil, nil
}

func (s *session) logoff(*message) (cypher.Map, error) {
	if s.minor < logonMinor {
		return nil, failure(invalidRequest, "Bolt 5.0 has no LOGOFF")
	}
	s.activity.setLoggedOn(false)
	s.logonDue = time.Now().Add(logonTimeout)
	return nil, nil
}
