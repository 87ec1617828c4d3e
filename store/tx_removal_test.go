package store

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"testing"

	"github.com/perron-graph/perron/store/internal/durable"
)

// Each case tries to empty a predicate of one edge, keeping the text "new".
func TestKeptFileChangesOnlyWithItsCommit(t *testing.T) {
	writeNew := durable.Bytes([]byte("new"))
	for name, c := range map[string]struct {
		earlier, want string // The file before and after; "" for none.
		write         func(io.Writer) error
		cancels       bool // Once the file is written.
		blocked       bool // The draft cannot be made.
		err           error
	}{
		"first":           {want: "new", write: writeNew},
		"second":          {earlier: "old", want: "new", write: writeNew},
		"cancelled":       {earlier: "old", want: "old", write: writeNew, cancels: true, err: context.Canceled},
		"first cancelled": {write: writeNew, cancels: true, err: context.Canceled},
		"blocked":         {earlier: "old", want: "old", write: writeNew, blocked: true, err: ErrUnavailable},
		"full": {earlier: "old", want: "old", err: ErrFull, write: func(w io.Writer) error {
			return errors.Join(writeNew(w), &fs.PathError{Op: "write", Path: removedFile, Err: syscall.ENOSPC})
		}},
	} {
		t.Run(name, func(t *testing.T) {
			check := func(err error) {
				t.Helper()
				if err != nil {
					t.Fatal(err)
				}
			}
			dir := t.TempDir()
			path := filepath.Join(dir, removedFile)
			s, err := Open(t.Context(), dir, Options{})
			check(err)
			defer func() { check(s.Close()) }()
			edge := Quad{Subject: IRI("a"), Predicate: IRI("p"), Object: IRI("b")}
			_, err = s.Update(t.Context(), func(tx *Tx) error { return tx.Add(edge) })
			check(err)
			if c.earlier != "" {
				check(os.WriteFile(path, []byte(c.earlier), 0o600))
			}
			if c.blocked {
				check(os.Mkdir(path+durable.DraftSuffix, 0o700))
			}

			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			_, err = s.Update(ctx, func(tx *Tx) error {
				tx.ReviewRemoval(func(r *Removal) error {
					_, err := r.Keep(c.write)
					if c.cancels {
						cancel()
					}
					return err
				})
				return tx.Replace(edge.Predicate)
			})
			if !errors.Is(err, c.err) {
				t.Errorf("got the error %v, want %v", err, c.err)
			}

			snapshot, err := s.Snapshot(t.Context())
			check(err)
			defer snapshot.Close()
			if stays := snapshot.Counts().Edges == 1; stays != (c.err != nil) {
				t.Errorf("%d edges are left", snapshot.Counts().Edges)
			}
			if got, _ := os.ReadFile(path); string(got) != c.want {
				t.Errorf("the file holds %q, want %q", got, c.want)
			}
			files, err := filepath.Glob(filepath.Join(dir, "removed*"))
			check(err)
			if slices.ContainsFunc(files, func(file string) bool { return file != path }) {
				t.Errorf("left behind: %v", files)
			}
		})
	}
}
