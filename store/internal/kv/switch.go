package kv

import (
	"context"
	"errors"
	"os"
	"path/filepath"

	"github.com/perron-graph/perron/store/internal/durable"
)

// prepare comes before the first write, and the first after a switch that failed. A process may have
// been killed between a rename or an append and its sync, so what was found at opening is synced now.
// Only then is it safe to build on it, and to delete what it replaced. The caller holds db.writing.
func (db *DB) prepare(ctx context.Context) error {
	if db.prepared {
		return nil
	}
	if err := db.confirmCurrent(); err != nil {
		return err
	}
	if err := durable.SyncFolder(db.dir); err != nil {
		return Refused(err)
	}
	db.tidy()

	var err error
	switch g := db.current.generation; {
	case g.isNone():
		err = db.create(ctx)
	case !g.format1:
		err = g.journal.settle()
	default:
		err = Refused(durable.SyncPath(db.dir)) // The first release did not.
	}
	if err != nil {
		return err
	}
	db.prepared = true
	return nil
}

// create starts with an empty generation, so that one which has data and no CURRENT is known to be damaged.
func (db *DB) create(ctx context.Context) error {
	if err := durable.SyncPath(db.dir); err != nil {
		return Refused(err)
	}
	nothing := func(func(Entry) error) error { return nil }
	first, err := db.build(ctx, blueprint{replaces: db.current.generation}, nothing)
	if err != nil {
		return err
	}
	return certain(db.switchTo(first, nil))
}

// prepareToSwitch also waits for a rewrite under way, since each generation is made from the one before.
func (db *DB) prepareToSwitch(ctx context.Context) error {
	if err := db.awaitRewrite(ctx); err != nil {
		return err
	}
	return db.prepare(ctx)
}

// switchTo makes a generation the current one, with the commits that came after its tables.
// It takes charge of the generation, whatever happens. The caller holds db.writing.
func (db *DB) switchTo(next *generation, commits [][]Entry) error {
	root, err := durable.OpenFolder(db.dir) // Now, so that nothing can run out after the rename.
	if err != nil {
		next.discard()
		return Refused(err)
	}
	defer root.Close()
	if err := next.seal(root, commits); err != nil {
		next.discard()
		return err
	}
	err = durable.Replace(filepath.Join(db.dir, currentName), durable.Bytes(next.encode()))
	if err != nil {
		return db.abandon(next, err)
	}

	old := db.Snapshot() // So that it is not closed before it is retired.
	defer old.Close()
	db.adopt(revision{next, newOverlay().with(commits...), next.timestamp + uint64(len(commits))})
	if err := root.Sync(); err != nil {
		db.prepared = false // Either generation may be the one that survives, so both stay until a sync works.
		return uncertainError{err}
	}
	db.retire(old.generation)
	return nil
}

// seal gives a generation its journal, and syncs the names in its folder and that of the folder.
func (g *generation) seal(root durable.Folder, commits [][]Entry) (err error) {
	g.journal, err = createJournal(g.dir, g.label, commits)
	if err != nil {
		return err
	}
	if err := durable.SyncFolder(g.dir); err != nil {
		return Refused(err)
	}
	return Refused(root.Sync())
}

// abandon follows a failure to replace CURRENT. A rename can report an error and still take effect, as over NFS.
func (db *DB) abandon(next *generation, cause error) error {
	_, renaming := errors.AsType[*os.LinkError](cause)
	if renaming && db.confirmCurrent() != nil {
		next.close()
		db.prepared = false
		return uncertainError{cause}
	}
	next.discard()
	return Refused(cause)
}

// retire has a generation deleted when its last reader leaves.
func (db *DB) retire(g *generation) {
	remove := func() { _ = os.RemoveAll(g.dir) } // What it leaves, a later writer deletes.
	switch {
	case g.isNone():
		return
	case g.format1:
		disownFormat1(db.dir)
		remove = func() { removeFormat1(db.dir) }
	}
	g.life.Lock()
	defer g.life.Unlock()
	g.remove = remove
}

// closeIfUnused closes a generation that has been replaced, and has no readers.
func (db *DB) closeIfUnused(g *generation) {
	db.mu.Lock()
	unused := g.readers == 0 && g != db.current.generation
	db.mu.Unlock()
	if !unused {
		return
	}
	g.close()
	db.mu.Lock()
	defer db.mu.Unlock()
	delete(db.open, g)
}
