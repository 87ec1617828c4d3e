package store

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/cespare/xxhash/v2"
)

// An image is a large view's arrays in a file, which opens many times as fast as the view is read.
//
// It is derived, and only the head vouches for it: a file counts if a record there has its checksum. So
// an image is never synced, and one that is missing, damaged or from another history is simply not used.
type imageRecord struct {
	Selection uint64 `msgpack:"selection"` // A hash, which names the file.
	Version   uint64 `msgpack:"version"`
	Bytes     int64  `msgpack:"bytes"`
	Sum       uint64 `msgpack:"sum"`
}

const (
	imageFolder = "views"
	maxImages   = 8
	// leastImageEdges is the size below which a view is read in a few milliseconds anyway.
	leastImageEdges = 50_000
)

func (s Selection) hash() uint64 { return xxhash.Sum64String(s.Key()) }

func (r imageRecord) fileName() string { return fmt.Sprintf("%016x.image", r.Selection) }

// Image returns a view from the image that [Store.SaveImage] made of it, with the changes since.
// It returns nil if there is no such image, if that is damaged, or if more than a share of it has changed.
func (s *Snapshot) Image(ctx context.Context, selection Selection) (*LiveView, error) {
	hash := selection.hash()
	i := slices.IndexFunc(s.head.images(), func(r imageRecord) bool { return r.Selection == hash })
	if i < 0 {
		return nil, nil
	}
	record := s.head.images()[i]
	outline, err := s.Outline(ctx, selection)
	if err != nil {
		return nil, err
	}
	const bytesWorthAChange = 200 // Reading that much of a view takes as long as patching in one change.
	changes, err := s.Changes(ctx, selection, record.Version, int(record.Bytes/bytesWorthAChange))
	if _, unavailable := errors.AsType[*NoChangesError](err); unavailable {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}

	view, err := readImage(ctx, filepath.Join(s.store.dir, imageFolder, record.fileName()), record)
	if err != nil || view.graph.Kind() != outline.Kind {
		return nil, ctx.Err()
	}
	return view.Live().Apply(changes)
}

// WantsImage reports whether a view of so many edges would gain by an image, and the store can keep one.
func (s *Store) WantsImage(edges int) bool {
	const leastBytesPerEdge = 4
	return s.dir != "" && edges >= leastImageEdges && leastBytesPerEdge*int64(edges) <= s.opts.ResultBudget
}

// SaveImage makes the image of a selection's view, as it was at a version. The oldest images
// make way, past [Options.ResultBudget]. A failure loses nothing but time, so it is a warning.
func (s *Store) SaveImage(ctx context.Context, selection Selection, version uint64, v *View) {
	if err := s.saveImage(ctx, selection, version, v); err != nil && ctx.Err() == nil {
		s.opts.Warn(fmt.Errorf("no image of a view could be saved, so it will open slowly: %w", err))
	}
}

func (s *Store) saveImage(ctx context.Context, selection Selection, version uint64, v *View) error {
	image := imageOf(v)
	record := imageRecord{Selection: selection.hash(), Version: version, Bytes: image.size()}
	if !s.WantsImage(v.graph.Edges()) || record.Bytes > s.opts.ResultBudget {
		return nil
	}
	s.imaging.Lock()
	defer s.imaging.Unlock()
	held, err := s.Snapshot(ctx) // Keeps other processes out of the folder.
	if err != nil {
		return err
	}
	defer held.Close()

	folder := filepath.Join(s.dir, imageFolder)
	if err := os.MkdirAll(folder, 0o700); err != nil {
		return err
	}
	records := withImage(held.head.images(), record, s.opts.ResultBudget)
	removeImagesBut(folder, records[1:]) // First, so that the folder never passes the budget.
	records[0].Sum, err = image.write(ctx, filepath.Join(folder, record.fileName()))
	if err == nil {
		err = s.recordImages(ctx, records)
	}
	if err != nil {
		removeImagesBut(folder, records[1:])
	}
	return err
}

// recordImages does not wait long for another write, since somebody is waiting for an answer.
func (s *Store) recordImages(ctx context.Context, records []imageRecord) error {
	patience, cancel := context.WithTimeout(ctx, time.Second)
	defer cancel()
	if s.writing.Acquire(patience, 1) != nil {
		return errors.New("a long write is under way")
	}
	defer s.writing.Release(1)
	return s.writeLocked(ctx, func(_ *Snapshot, next *head, _ *writeSet) error {
		next.Images = &records
		return nil
	})
}

// withImage returns the newest record, and as many of those for other selections as fit.
func withImage(records []imageRecord, newest imageRecord, budget int64) []imageRecord {
	kept := []imageRecord{newest}
	budget -= newest.Bytes
	for _, r := range records {
		if r.Selection != newest.Selection && r.Bytes <= budget && len(kept) < maxImages {
			kept = append(kept, r)
			budget -= r.Bytes
		}
	}
	return kept
}

// removeImagesBut has no error. What it leaves only takes up room, until the next image is made.
func removeImagesBut(folder string, kept []imageRecord) {
	files, _ := os.ReadDir(folder)
	for _, file := range files {
		isKept := slices.ContainsFunc(kept, func(r imageRecord) bool { return r.fileName() == file.Name() })
		if !isKept && filepath.Ext(file.Name()) == ".image" {
			_ = os.RemoveAll(filepath.Join(folder, file.Name()))
		}
	}
}
