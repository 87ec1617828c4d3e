//go:build unix

package main

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// flipOutsideNotes damages one byte of a store, at some share of the way through its tables' indexes and names.
func flipOutsideNotes(db string, share float64) error {
	type place struct {
		file   string
		data   []byte
		offset int
	}
	var places []place
	err := filepath.WalkDir(db, func(file string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(file) != ".sst" {
			return err
		}
		data, err := os.ReadFile(file)
		const window = 256
		for offset := 0; offset+window < len(data); offset += window {
			if !bytes.Contains(data[offset:offset+window], []byte("xxxxxxxx")) {
				places = append(places, place{file, data, offset})
			}
		}
		return err
	})
	if err != nil || len(places) == 0 {
		return errors.Join(err, errors.New("no table was found"))
	}
	at := places[int(share*float64(len(places)))]
	at.data[at.offset] ^= 0xff
	return os.WriteFile(at.file, at.data, 0o600)
}

func TestAQueryOnADamagedStoreIsRightOrExitsWith1(t *testing.T) {
	t.Parallel()
	sound := filepath.Join(t.TempDir(), "db")
	tree := bytes.NewBufferString("source,target,note\n")
	for child := 2; child < 5002; child++ {
		fmt.Fprintf(tree, "%d,%d,%s\n", child/2, child, strings.Repeat("x", 1000))
	}
	succeed(t, perron(t, sound, tree.String(), "load", "-", "--input-format", "csv"))
	const descendants = `g.V("<1>").followRecursive("<edge>", -1).count()`
	failures := 0
	for share := 0.025; share < 1; share += 0.05 {
		db := t.TempDir()
		if err := errors.Join(os.CopyFS(db, os.DirFS(sound)), flipOutsideNotes(db, share)); err != nil {
			t.Fatal(err)
		}
		got := transcript(t, "", "query", "--lang", "gizmo", descendants, "--format", "csv", "--db", db)
		if strings.HasPrefix(got, "perron: ") && strings.HasSuffix(got, "exit status 1") {
			failures++
		} else if !strings.HasPrefix(got, "value\n5000\n") {
			t.Errorf("with damage at %.2f: %s", share, got)
		}
	}
	if failures == 0 {
		t.Error("the query never met the damage")
	}
}
