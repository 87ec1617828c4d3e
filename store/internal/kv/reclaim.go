package kv

import (
	"cmp"
	"context"
	"fmt"
)

// A new generation merges the journal with the newest runs, for as long as the next is at most
// growth times what has been gathered. So runs grow geometrically, and a byte is rewritten a number
// of times that is logarithmic in the size of the store. Everything is rewritten once the files hold
// half as much again as is live, and the writes that made the waste pay for that.
const growth = 3

const (
	// journalLimit bounds the memory that a journal takes up, and the time to read it after a crash.
	journalLimit = 16 << 20
	// closingJournalLimit bounds what the next process must read before it can start.
	closingJournalLimit = 512 << 10
	// slack is waste that is not worth a rewrite.
	slack = 256 << 10
)

func isWasteful(stored, live int64) bool { return stored > live+live/2+slack }

// wantsRewrite reports that the journal, or the waste of any kind, has passed a limit.
func (s *Snapshot) wantsRewrite(limit int64) bool {
	g := s.generation
	if g.needsRewrite.Load() {
		return true
	}
	live, err := s.schema.LiveBytes(s)
	return g.journal.end > limit || (err == nil && isWasteful(g.tableBytes()+g.journal.end-limit, live))
}

// runsToKeep returns the oldest runs, which are too large to merge with the overlay.
func (s *Snapshot) runsToKeep() []run {
	if s.generation.format1 || s.generation.needsRewrite.Load() {
		return nil
	}
	kept := s.generation.runs
	gathered := s.recent.size()
	for len(kept) > 0 && (bytesIn(kept[:1]) <= growth*gathered || len(kept) >= bottomLevel) {
		gathered += bytesIn(kept[:1])
		kept = kept[1:]
	}
	return kept
}

// merge builds a generation that holds what a snapshot does, and keeps some of its oldest runs as they are.
func (db *DB) merge(ctx context.Context, from *Snapshot, kept []run) (*generation, error) {
	live, err := from.schema.LiveBytes(from)
	if err != nil {
		return nil, err
	}
	plan := blueprint{replaces: from.generation, kept: kept, timestamp: from.timestamp, size: live}
	if len(kept) > 0 {
		plan.size = min(live, from.generation.tableBytes()-bytesIn(kept)+from.recent.size())
		return db.build(ctx, plan, func(add func(Entry) error) error {
			return from.copyNewer(ctx, kept[0].version()+1, add)
		})
	}

	return db.build(ctx, plan, func(add func(Entry) error) error {
		var copied int64
		return from.copyAll(ctx, func(e Entry) error {
			copied += e.Size()
			if from.generation.format1 {
				db.opts.Progress(float64(copied) / float64(max(live, copied)))
			}
			return add(e)
		})
	})
}

// A rewrite is a generation in the making that changes no data.
type rewrite struct {
	commitsSince [][]Entry // Made meanwhile, to be carried over. Guarded by DB.writing.

	done  chan struct{} // Closed once the rest are set.
	built *generation   // Nil if it failed.
	err   error         // It may have failed in part.
}

// startRewrite starts one in the background, if it is due. The caller holds db.writing.
func (db *DB) startRewrite(limit int64) *rewrite {
	from := db.Snapshot()
	if from.generation.journal == nil || !from.wantsRewrite(limit) {
		from.Close()
		return nil
	}
	r := &rewrite{done: make(chan struct{})}
	longJournal := from.generation.journal.end > limit
	go func() {
		defer close(r.done)
		defer from.Close()
		r.built, r.err = db.compact(from, longJournal)
	}()
	db.rewrite = r
	return r
}

// compact returns a generation with less waste. If it cannot rewrite everything, for lack of room or
// because a table is damaged, it still tries to empty a long journal, and may return both that and an error.
func (db *DB) compact(from *Snapshot, longJournal bool) (*generation, error) {
	ctx := context.Background()
	runs := from.generation.runs
	kept := from.runsToKeep()
	live, err := from.schema.LiveBytes(from)
	if err == nil && isWasteful(bytesIn(runs)+from.recent.size(), live) {
		kept = nil
	}
	built, err := db.merge(ctx, from, kept)
	if err == nil || !longJournal {
		return built, err
	}

	most := runs[max(0, len(runs)-(bottomLevel-1)):]
	if len(most) > len(kept) {
		built, _ = db.merge(ctx, from, most) // The first failure is the one to tell of.
	}
	return built, err
}

// reclaimInBackground follows a commit of some size. The caller holds db.writing.
func (db *DB) reclaimInBackground(committed int64) {
	db.owed = max(0, db.owed-committed)
	if db.rewrite != nil || db.owed > 0 {
		return
	}
	r := db.startRewrite(journalLimit)
	if r == nil {
		return
	}
	go func() {
		<-r.done
		db.writing.Lock()
		defer db.writing.Unlock()
		if db.rewrite == r { // Or else a write that could not wait has finished it.
			db.finishRewrite()
		}
	}()
}

func (db *DB) reclaimAtClose() {
	g := db.current.generation
	if g.journal.confirmInPlace() != nil {
		g.needsRewrite.Store(true) // Its commits are now only in memory.
	}
	db.startRewrite(closingJournalLimit)
	db.finishRewrite()
}

// awaitRewrite is finishRewrite for a caller who may give up.
func (db *DB) awaitRewrite(ctx context.Context) error {
	if db.rewrite == nil {
		return nil
	}
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-db.rewrite.done:
		db.finishRewrite()
		return nil
	}
}

// finishRewrite waits for any that is under way, and switches to it. The caller holds db.writing.
func (db *DB) finishRewrite() {
	r := db.rewrite
	if r == nil {
		return
	}
	<-r.done
	db.rewrite = nil

	err := r.err
	if r.built != nil {
		err = cmp.Or(certain(db.switchTo(r.built, r.commitsSince)), err)
	}
	if err != nil {
		// The longer a failure lasts, the more rarely it is tried again.
		db.owed = journalLimit/4 + db.current.generation.journal.end/2
		db.opts.Warn(fmt.Errorf("every write is safe, but the store could not reclaim space: %w", err))
	}
}
