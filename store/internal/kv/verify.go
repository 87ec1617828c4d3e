package kv

import (
	"context"
	"errors"
)

// VerifyFiles reads the files as they now stand on disk, where they may have been damaged since they
// were opened. It returns a fault for each that is, and an error if it could not look.
func (s *Snapshot) VerifyFiles(ctx context.Context) (faults []error, err error) {
	db := s.db
	if db == nil { // A preview has just been read back.
		return nil, nil
	}
	db.writing.Lock() // So that no switch or append is half done.
	now := db.Snapshot()
	defer now.Close()
	err = now.use(func() error { return db.verifyRecords(now.generation) })
	db.writing.Unlock()

	note := func(err error) error {
		if errors.Is(err, ErrDamaged) {
			faults = append(faults, err)
			return nil
		}
		return err
	}
	if err := note(err); err != nil {
		return nil, err
	}
	for _, r := range now.generation.runs {
		for _, t := range r.tables {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			if err := note(now.use(t.verifyWhole)); err != nil {
				return nil, err
			}
		}
	}
	return faults, nil
}

// verifyRecords verifies CURRENT, MANIFEST and the journal.
func (db *DB) verifyRecords(g *generation) error {
	if g.isNone() || g.format1 {
		return nil
	}
	if err := db.confirmCurrent(); err != nil {
		return err
	}
	if err := g.verifyManifest(); err != nil {
		return err
	}
	found, _, err := readJournal(g.dir, g.label)
	if err == nil && found.end < g.journal.end {
		return Damaged("%s is cut short or overwritten", found.path)
	}
	return err
}
