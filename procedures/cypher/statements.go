package cypher

import (
	"sync"

	"github.com/perron-graph/perron/procedures/cypher/internal/check"
)

// Check reads a query without running it. A fault is an [*Error].
func Check(text string) (Kind, error) {
	s, err := statements.checked(text)
	if err != nil {
		return Reads, coded(err, ReadWrite)
	}
	return kindOf(s), nil
}

func kindOf(s *check.Statement) Kind {
	switch {
	case s.Query == nil && s.Columns == nil && !s.Explain:
		return Schema
	case s.FirstWrite == nil || s.Explain:
		return Reads
	case s.Columns == nil:
		return Writes
	}
	return ReadsAndWrites
}

// statements are the queries that have been checked lately. What is made of a text depends on no store.
var statements statementCache

type statementCache struct {
	mu     sync.Mutex
	byText map[string]*check.Statement
	bytes  int
}

// A checked query takes up to a few hundred times the bytes of its text, with its stars spelt out.
const (
	maxCachedText  = 16 << 10
	maxCachedBytes = 256 << 10
)

func (c *statementCache) checked(text string) (s *check.Statement, err error) {
	c.mu.Lock()
	s = c.byText[text]
	c.mu.Unlock()
	if s != nil {
		return s, nil
	}

	defer recoverFault(&err)
	if s, err = check.Text(text); err == nil && sizeOf(text, s) <= maxCachedText {
		c.add(text, s)
	}
	return s, err
}

func (c *statementCache) add(text string, s *check.Statement) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.byText == nil || c.bytes+sizeOf(text, s) > maxCachedBytes {
		c.byText, c.bytes = map[string]*check.Statement{}, 0
	}
	c.byText[text] = s
	c.bytes += sizeOf(text, s)
}

func sizeOf(text string, s *check.Statement) int { return len(text) + len("a,")*s.Starred }
