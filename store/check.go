package store

import (
	"context"
	"errors"
	"fmt"
)

// maxFaults is how many faults a check lists before it stops looking.
const maxFaults = 20

// Check reads the whole store at one version, and compares the dictionary, the
// indexes, the counts, the log and the saved results with each other. Writes may
// go on meanwhile. Each fault matches [ErrDamaged], and they come joined as by [errors.Join].
func (s *Store) Check(ctx context.Context) error {
	snapshot, err := s.Snapshot(ctx)
	if err != nil {
		return err
	}
	defer snapshot.Close()
	return snapshot.Check(ctx)
}

// A checker works out again, from the quads, all that the store derives from them.
type checker struct {
	*Snapshot
	ctx    context.Context
	meter  meter
	faults []error

	slots      []int32 // By serial number: a place in terms, plus one.
	terms      []checkedTerm
	predicates map[id]*checkedPredicate
	marker     id
}

var errEnoughFaults = errors.New("enough faults")

// Check is [Store.Check] for this snapshot.
func (s *Snapshot) Check(ctx context.Context) error {
	// A cache of its own, so that what is checked is what is on disk.
	fresh := &Snapshot{store: s.store, data: s.data, revision: s.revision}
	fresh.cache = new(blockCache)
	c := &checker{
		Snapshot:   fresh,
		ctx:        ctx,
		meter:      s.store.meter("check", 2*s.head.Bytes),
		predicates: map[id]*checkedPredicate{},
	}
	// Later steps would only echo a fault in the files or the blocks.
	for _, stage := range [][]func() error{
		{c.checkFiles},
		{c.checkKeys},
		{c.checkDictionary, c.readPredicates, c.checkQuads, c.checkUses, c.checkLog, c.checkResults},
	} {
		for _, step := range stage {
			switch err := step(); {
			case errors.Is(err, errEnoughFaults):
				return errors.Join(c.faults...)
			case errors.Is(err, ErrDamaged):
				return errors.Join(append(c.faults, err)...)
			case err != nil:
				return err
			}
		}
		if len(c.faults) > 0 {
			break
		}
	}
	return errors.Join(c.faults...)
}

func (c *checker) fault(format string, args ...any) {
	if len(c.faults) < maxFaults {
		c.faults = append(c.faults, damaged(format, args...))
	}
}

func (c *checker) compareCount(what string, recorded, found int64) {
	if err := compareFound(what, recorded, found); err != nil && len(c.faults) < maxFaults {
		c.faults = append(c.faults, err)
	}
}

// entries visits the Badger entries that have a prefix.
func (c *checker) entries(prefix []byte, visit func(entry) error) error {
	return c.data.Walk(c.ctx, prefix, prefix, func(e entry) (bool, error) {
		if len(c.faults) == maxFaults {
			return false, errEnoughFaults
		}
		c.meter.advance(e.Size())
		return true, visit(e)
	})
}

// records visits a table in order.
func (c *checker) records(t table, visit func(record)) error {
	var records []record
	return c.entries([]byte{byte(t)}, func(e entry) (err error) {
		records, err = decodeBlock(records[:0], e.Value)
		for _, r := range records {
			visit(r)
		}
		return err
	})
}

func (c *checker) checkFiles() error {
	faults, err := c.data.VerifyFiles(c.ctx)
	c.faults = faults[:min(len(faults), maxFaults)]
	return err
}

var tableNames = map[table]string{
	byPredicate: "the table of quads",
	bySubject:   "the subject index",
	byObject:    "the object index",
	byLabel:     "the label index",
	termNames:   "the dictionary",
	termHashes:  "the dictionary's index",
	termUses:    "the table of uses",
	predicates:  "the table of predicates",
}

// isContent reports whether a key has one of the forms in which graphs and results are held.
func isContent(k []byte) bool {
	switch {
	case len(k) == 0:
		return false
	case k[0] == prefixLog:
		return len(k) == len(logKey(0, 0))
	case k[0] == prefixResult:
		return len(k) == resultKeyBytes
	case k[0] == prefixState:
		return len(k) == resultKeyBytes+len(stateKey(nil, 0, 0))
	}
	return tableNames[table(k[0])] != "" && len(k) == len(byPredicate.blockKey(key{}))
}

func isRoot(k []byte) bool { return len(k) == 1 && (k[0] == keyFormat || k[0] == keyHead) }

// checkKeys makes sure that each block can be read, and is where a search would look for it.
func (c *checker) checkKeys() error {
	var size int64
	var records []record
	bounds := map[table]key{}
	err := c.entries(nil, func(e entry) (err error) {
		if isRoot(e.Key) {
			return nil
		}
		size += e.Size()
		if !isContent(e.Key) {
			c.fault("the key %.40q belongs to nothing", e.Key)
			return nil
		}
		t := table(e.Key[0])
		if tableNames[t] == "" {
			return nil
		}
		previous, bound := bounds[t], boundOf(e.Key)
		bounds[t] = bound
		if records, err = decodeBlock(records[:0], e.Value); err != nil {
			c.faults = append(c.faults, fmt.Errorf("%w, in %s", err, tableNames[t]))
		}
		for _, r := range records {
			if r.key.compare(previous) <= 0 || r.key.compare(bound) > 0 {
				c.fault("a block of %s is out of order", tableNames[t])
				break
			}
			previous = r.key
		}
		return nil
	})
	if err == nil && len(c.faults) == 0 {
		c.compareCount("bytes", c.head.Bytes, size)
	}
	return err
}

// A meter passes progress on to [Options.Progress].
type meter struct {
	report      func(task string, done float64)
	task        string
	done, total int64
}

func (s *Store) meter(task string, total int64) meter {
	return meter{report: s.opts.Progress, task: task, total: max(total, 1)}
}

func (m *meter) advance(bytes int64) {
	const step = 1 << 20
	before := m.done
	m.done += bytes
	if m.done/step != before/step {
		m.report(m.task, min(1, float64(m.done)/float64(m.total)))
	}
}
