package kv

import (
	"errors"
	"fmt"
	"strings"

	"github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/badger/v4/options"

	"github.com/perron-graph/perron/store/internal/durable"
)

// readOnlyOptions have no cache, since nothing is compressed. The store's folder has a lock of its own.
func readOnlyOptions(dir string) badger.Options {
	return badger.DefaultOptions(dir).
		WithReadOnly(true).
		WithBypassLockGuard(true).
		WithNumCompactors(0).
		WithMemTableSize(format1MemtableBytes).
		WithCompression(options.None).
		WithBlockCacheSize(0).
		WithDetectConflicts(false).
		WithMetricsEnabled(false).
		WithLogger(nil)
}

// openBadger comes after openRuns, since Badger meets a damaged table with a panic in a goroutine of its own.
func (g *generation) openBadger() error {
	if err := g.requireDescriptors(); err != nil {
		return err
	}
	return guard(g.dir, func() error {
		opened, err := badger.OpenManaged(readOnlyOptions(g.dir))
		if err != nil {
			return Refused(fmt.Errorf("opening %s: %s", g.dir, strings.ReplaceAll(err.Error(), "\n", "; ")))
		}
		g.badger = opened
		return nil
	})
}

// requireDescriptors makes sure that Badger can open each table, and a few files more.
// If it runs short it leaves some of them mapped, or ends the process.
func (g *generation) requireDescriptors() error {
	need := 4
	for _, r := range g.runs {
		need += len(r.tables)
	}
	for range need {
		folder, err := durable.OpenFolder(g.dir)
		if err != nil {
			return Refused(err)
		}
		defer folder.Close()
	}
	return nil
}

// A format1Reader reads through Badger's database, at the generation's timestamp.
type format1Reader struct{ *generation }

func (r format1Reader) get(key []byte) ([]byte, error) {
	txn := r.badger.NewTransactionAt(r.readAt, false)
	defer txn.Discard()
	item, err := txn.Get(key)
	if errors.Is(err, badger.ErrKeyNotFound) {
		return nil, nil
	}
	if err != nil {
		return nil, r.readFailure(err)
	}
	return r.valueOf(item)
}

func (r format1Reader) valueOf(item *badger.Item) ([]byte, error) {
	if item.IsDeletedOrExpired() {
		return nil, nil
	}
	value := []byte{}
	err := item.Value(func(stored []byte) error {
		value = append(value, stored...)
		return nil
	})
	return value, r.readFailure(err)
}

func (r format1Reader) readFailure(err error) error {
	if err == nil {
		return nil
	}
	return Damaged("%s cannot be read: %.200s", r.dir, err)
}

// versions ignores in.since, because format 1 is only ever rewritten whole.
func (r format1Reader) versions(in scope) versionIterator {
	txn := r.badger.NewTransactionAt(r.readAt, false)
	return format1Iterator{txn.NewIterator(badger.IteratorOptions{Prefix: in.prefix, AllVersions: true}), txn, r}
}

type format1Iterator struct {
	*badger.Iterator
	txn    *badger.Txn
	reader format1Reader
}

func (it format1Iterator) key() []byte            { return it.Item().Key() }
func (it format1Iterator) value() ([]byte, error) { return it.reader.valueOf(it.Item()) }

func (it format1Iterator) Close() {
	it.Iterator.Close()
	it.txn.Discard()
}
