package bolt

import (
	"errors"

	"github.com/dustin/go-humanize"

	"github.com/perron-graph/perron/procedures/bolt/internal/packstream"
	"github.com/perron-graph/perron/procedures/cypher"
)

// The tags of requests, and then of responses.
const (
	helloTag     = 0x01
	goodbyeTag   = 0x02
	resetTag     = 0x0F
	runTag       = 0x10
	beginTag     = 0x11
	commitTag    = 0x12
	rollbackTag  = 0x13
	discardTag   = 0x2F
	pullTag      = 0x3F
	telemetryTag = 0x54
	routeTag     = 0x66
	logonTag     = 0x6A
	logoffTag    = 0x6B

	successTag = 0x70
	recordTag  = 0x71
	ignoredTag = 0x7E
	failureTag = 0x7F
)

// controlMemory bounds the decoded values of any request but RUN, which alone has a share of the server's memory.
const controlMemory = 1 << 20

// A requestType says how to answer the requests with one tag.
type requestType struct {
	name   string
	fields int
	stages stage // In which it may come.
	// answer returns the metadata of its SUCCESS.
	answer func(*session, *message) (cypher.Map, error)
}

var requestTypes = map[byte]requestType{
	helloTag:     {"HELLO", 1, connected, (*session).hello},
	logonTag:     {"LOGON", 1, greeted, (*session).logon},
	logoffTag:    {"LOGOFF", 0, ready, (*session).logoff},
	routeTag:     {"ROUTE", 3, ready, (*session).route},
	telemetryTag: {"TELEMETRY", 1, loggedOn, (*session).telemetry},
	resetTag:     {"RESET", 0, loggedOn, (*session).reset},
	beginTag:     {"BEGIN", 1, ready, (*session).begin},
	runTag:       {"RUN", 3, ready | inTransaction, (*session).run},
	pullTag:      {"PULL", 1, streaming | inTransaction, (*session).pull},
	discardTag:   {"DISCARD", 1, streaming | inTransaction, (*session).discard},
	commitTag:    {"COMMIT", 0, inTransaction, (*session).commit},
	rollbackTag:  {"ROLLBACK", 0, inTransaction, (*session).rollback},
}

// A message is a decoded request. Its readers give the zero value for null or for
// what is absent. They do so for a wrong type too, and leave the first such fault in err.
type message struct {
	packstream.Message
	request *request
	name    string
	err     error
}

func decode(r *request, t requestType, memory int64) (*message, error) {
	decoded, err := packstream.Decode(r.data, memory)
	r.drop()
	switch {
	case errors.Is(err, packstream.ErrTooLarge):
		return nil, failure(cypher.MemoryLimit, "the values in %s would take over the %s of memory that they may",
			t.name, humanize.IBytes(uint64(memory)))
	case errors.Is(err, packstream.ErrTooDeep):
		return nil, failure(cypher.SyntaxError, "%w", err)
	case err != nil:
		return nil, failure(invalidFormat, "%s cannot be read: %w", t.name, err)
	case len(decoded.Fields) != t.fields:
		return nil, failure(invalidFormat, "%s needs %d fields, and has %d", t.name, t.fields, len(decoded.Fields))
	}
	return &message{Message: decoded, request: r, name: t.name}, nil
}

func field[T cypher.Value](m *message, index int, name string) T {
	return typed[T](m, m.Fields[index].Value, name)
}

func entry[T cypher.Value](m *message, entries cypher.Map, key string) T {
	return typed[T](m, entries[key], key)
}

func typed[T cypher.Value](m *message, value cypher.Value, name string) T {
	wanted, fits := value.(T)
	if !fits && value != nil {
		m.refuse("%s in %s has the wrong type", name, m.name)
	}
	return wanted
}

func (m *message) refuse(format string, args ...any) {
	if m.err == nil {
		m.err = failure(invalidRequest, format, args...)
	}
}
