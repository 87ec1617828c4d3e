package extension

import (
	"fmt"

	"github.com/dustin/go-humanize"
)

// What an answer takes in memory, apart from its text.
const (
	valueBytes  = 256
	objectBytes = 32
)

// A budget bounds the memory that an answer may take, by what is read to build it. The zero budget has no limit.
type budget struct {
	limit, spent    int64
	perName, perHop int64
}

// treeBudget allows for each value being filed under a key as long as the query, and each hop making an object.
func treeBudget(q Query) budget {
	return budget{limit: q.MaxMemory, perName: valueBytes + int64(len(q.Text)), perHop: objectBytes}
}

// spend returns the scope's failure, from this cause or any other.
func (s *scope) spend(bytes int64) error {
	if s.budget.limit > 0 {
		s.budget.spent += bytes
		if s.budget.spent > s.budget.limit {
			s.fail(tooLarge(s.budget.limit))
		}
	}
	return s.failure()
}

func tooLarge(limit int64) error {
	return fmt.Errorf("the answer would need over %s of memory; ask for less", humanize.IBytes(uint64(limit)))
}
