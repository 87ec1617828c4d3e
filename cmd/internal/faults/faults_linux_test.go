package faults

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

func check(t *testing.T, err error) {
	t.Helper()
	if errors.Is(err, ErrUnsupported) {
		t.Skip(err)
	}
	if err != nil {
		t.Fatal(err)
	}
}

func newTestDisk(t *testing.T) *Disk {
	t.Helper()
	dir := t.TempDir()
	check(t, os.WriteFile(filepath.Join(dir, "file"), []byte(oldText), 0o600))
	disk, err := NewDisk(dir)
	check(t, err)
	t.Cleanup(func() { check(t, disk.Close()) })
	return disk
}

func writer(t *testing.T, disk *Disk, name string) Command {
	t.Helper()
	self, err := os.Executable()
	check(t, err)
	return Command{Path: self, Args: []string{disk.Dir()}, Env: []string{writerVariable + "=" + name}}
}

func run(t *testing.T, disk *Disk, command Command) Outcome {
	t.Helper()
	outcome, err := disk.Run(t.Context(), command)
	check(t, err)
	return outcome
}

// describe lists a folder's files but any draft, with a letter for each page: o for old, n for new and 0 for zeros.
func describe(t *testing.T, dir string) string {
	t.Helper()
	pages := strings.NewReplacer(oldText[:pageSize], "o", newText[:pageSize], "n", string(zeroPage[:]), "0")
	var files []string
	err := fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || path == "draft" {
			return err
		}
		data, err := os.ReadFile(filepath.Join(dir, path))
		files = append(files, path+"="+pages.Replace(string(data)))
		return err
	})
	check(t, err)
	return strings.Join(files, " ")
}

// survivors returns all that a loss of power could leave now, as far as 200 mixes show.
func survivors(t *testing.T, disk *Disk) []string {
	t.Helper()
	kept, err := disk.Kept()
	check(t, err)
	images := map[uint64]*Image{kept.Digest(): kept}
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		mixed, err := disk.Mixed(random)
		check(t, err)
		images[mixed.Digest()] = mixed
	}
	found := map[string]bool{}
	for _, image := range images {
		dir := t.TempDir()
		check(t, image.Write(dir))
		found[describe(t, dir)] = true
	}
	return slices.Sorted(maps.Keys(found))
}

func TestWhatSurvives(t *testing.T) {
	const (
		either = "file=nn | file=oo"
		broken = "file= | file=0 | file=00 | file=0n | file=n | file=n0 | file=nn"
	)
	cases := []struct {
		writer  string
		ignore  string
		moments []string // What was printed, and then all that may be found, before each sync and at the end.
	}{
		{writer: "replace", moments: []string{": file=oo", ": " + either, "done: file=nn"}},
		{writer: "replace-in-thread", moments: []string{": file=oo", ": " + either, "done: file=nn"}},
		{writer: "replace-unsynced-draft", moments: []string{": " + broken + " | file=oo", "done: " + broken}},
		{writer: "replace-unsynced-name", moments: []string{": file=oo", "done: " + either}},
		{writer: "replace", ignore: ".", moments: []string{": file=oo", ": " + either, "done: " + either}},
		{
			writer:  "replace",
			ignore:  "dr*",
			moments: []string{": file=oo", ": " + broken + " | file=oo", "done: " + broken},
		},
		{writer: "done-too-soon", moments: []string{": file=oo", "done: " + either, "done: file=nn"}},
		{writer: "overwrite", moments: []string{": file=nn | file=no | file=on | file=oo", "done: file=nn"}},
		{writer: "map", moments: []string{": file=nn | file=no | file=on | file=oo", ": file=nn | file=on"}},
		{writer: "recreate", moments: []string{":  | " + broken + " | file=oo", ":  | " + either}},
		{writer: "move-to-subfolder", moments: []string{": file=oo", ": file=oo | sub/file=oo"}},
	}
	for _, c := range cases {
		t.Run(c.writer+" "+c.ignore, func(t *testing.T) {
			disk := newTestDisk(t)
			command := writer(t, disk, c.writer)
			command.IgnoreSyncs = strings.Fields(c.ignore)
			var moments []string
			command.AtRisk = func(m Moment) error {
				moments = append(moments, strings.TrimSpace(m.Stdout)+": "+strings.Join(survivors(t, disk), " | "))
				return nil
			}
			outcome := run(t, disk, command)
			if outcome.Status != 0 || !slices.Equal(moments, c.moments) {
				t.Errorf("got  %q\nwant %q\n%s", moments, c.moments, outcome.Stderr)
			}
		})
	}
}

func TestTheModelCarriesOverToTheNextChild(t *testing.T) {
	disk := newTestDisk(t)
	run(t, disk, writer(t, disk, "link-in-subfolder"))
	got := survivors(t, disk)
	if !slices.Equal(got, []string{"file=oo", "file=oo sub/link=oo"}) {
		t.Errorf("before the subfolder's name is synced: %q", got)
	}
	run(t, disk, writer(t, disk, "sync-folder"))
	run(t, disk, writer(t, disk, "overwrite"))
	got = survivors(t, disk)
	if !slices.Equal(got, []string{"file=nn sub/link=nn"}) {
		t.Errorf("after it is: %q", got)
	}

	image, err := disk.Kept()
	check(t, err)
	dir := t.TempDir()
	check(t, image.Write(dir))
	check(t, os.WriteFile(filepath.Join(dir, "file"), []byte("changed"), 0o600))
	if describe(t, dir) != "file=changed sub/link=changed" || describe(t, disk.Dir()) != "file=nn sub/link=nn" {
		t.Errorf("after a write to the image, it has %s and the disk %s", describe(t, dir), describe(t, disk.Dir()))
	}
}

func TestEachKindOfCallCanFail(t *testing.T) {
	kinds := []Kind{Open, Stat, Read, Write, Truncate, Map, Sync, Lock, Link, Rename, Unlink, Mkdir, List}
	for _, kind := range kinds {
		disk := newTestDisk(t)
		command := writer(t, disk, "each-kind")
		command.Faults = []Fault{{Kind: kind, N: 1, Effect: FailOnce}}
		outcome := run(t, disk, command)
		if outcome.Status != 1 || outcome.Stderr != fmt.Sprintf("%s: %v\n", kind, kind.errno()) {
			t.Errorf("%s: status %d, and %q", kind, outcome.Status, outcome.Stderr)
		}
	}
}

func TestEffects(t *testing.T) {
	cases := []struct {
		fault         Fault
		stdout, files string
	}{
		{Fault{Kind: Write, N: 4, Effect: FailOnce}, "true true true ", "12345678 12345678 12345678"},
		{Fault{Kind: Write, N: 2, Effect: FailOnce}, "true false true ", "12345678  12345678"},
		{Fault{Kind: Write, N: 2, Effect: FailOnward}, "true false false ", "12345678  "},
		{Fault{Kind: Write, N: 2, Effect: FailOnce, Short: true}, "true false true ", "12345678 1234 12345678"},
		{Fault{Kind: Write, N: 2, Effect: Kill, Short: true}, "true ", "12345678 1234 none"},
		{Fault{Kind: Write, N: 2, Effect: Kill}, "true ", "12345678  none"},
		{Fault{Kind: Open, N: 1, Effect: FailOnward, Under: "sub"}, "true false true ", "12345678 none 12345678"},
		{Fault{Kind: Any, N: 5, Effect: FailOnward}, "true false false ", "12345678  none"},
	}
	for _, c := range cases {
		disk := newTestDisk(t)
		command := writer(t, disk, "three-writes")
		command.Faults = []Fault{c.fault}
		outcome := run(t, disk, command)
		var files []string
		for _, name := range []string{"first", "sub/second", "third"} {
			data, err := os.ReadFile(filepath.Join(disk.Dir(), name))
			if err != nil {
				data = []byte("none")
			}
			files = append(files, string(data))
		}
		if outcome.Stdout != c.stdout || strings.Join(files, " ") != c.files {
			t.Errorf("%v: it printed %q and left %q", c.fault, outcome.Stdout, files)
		}
		if (outcome.Status == -1) != (c.fault.Effect == Kill) {
			t.Errorf("%v: status %d", c.fault, outcome.Status)
		}
	}
}

func TestAFailedSyncKeepsNothing(t *testing.T) {
	disk := newTestDisk(t)
	command := writer(t, disk, "replace")
	fault := Fault{Kind: Sync, N: 2, Effect: FailOnce}
	command.Faults = []Fault{fault}
	struck := run(t, disk, command).Strikes[fault].Call
	got := survivors(t, disk)
	if struck != (Call{Kind: Sync, Path: "."}) || !slices.Equal(got, []string{"file=nn", "file=oo"}) {
		t.Errorf("it struck at %v, and left %q", struck, got)
	}
}

func TestDelay(t *testing.T) {
	disk := newTestDisk(t)
	command := writer(t, disk, "race")
	command.Delay = func(_ Call, stdout string) bool { return stdout == "" }
	got := run(t, disk, command).Stdout
	if got != "slept\nmade\n" {
		t.Errorf("it printed %q", got)
	}
}

func TestAChildThatHangsIsKilled(t *testing.T) {
	disk := newTestDisk(t)
	command := writer(t, disk, "hang")
	command.Patience = 100 * time.Millisecond
	_, err := disk.Run(t.Context(), command)
	if !errors.Is(err, ErrHung) {
		check(t, err)
		t.Error("there was no error")
	}
}
