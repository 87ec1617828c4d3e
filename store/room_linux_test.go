package store

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"
)

// inChild reports whether this is the process that should run the test. If not, it runs one.
func inChild(t *testing.T, attributes *syscall.SysProcAttr) bool {
	t.Helper()
	const variable = "PERRON_TEST_CHILD"
	if os.Getenv(variable) != "" {
		return true
	}
	var output bytes.Buffer
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.v", "-test.timeout=3m", "-test.run=^"+t.Name()+"$")
	child.Env, child.SysProcAttr, child.Stdout, child.Stderr = append(
		os.Environ(),
		variable+"=1",
	), attributes, &output, &output
	if err := child.Start(); err != nil {
		t.Skipf("cannot start a process apart: %v", err)
	}
	if err := child.Wait(); err != nil {
		t.Fatalf("%v\n%s", err, &output)
	} else if !strings.Contains(output.String(), "--- PASS") {
		t.Skip(&output)
	}
	return false
}

// onSmallDisk returns a folder on a file system in memory that only a child process sees, or "" in the parent.
func onSmallDisk(t *testing.T, megabytes int) string {
	t.Helper()
	if !inChild(t, &syscall.SysProcAttr{
		Cloneflags:   syscall.CLONE_NEWUSER,
		Unshareflags: syscall.CLONE_NEWNS,
		UidMappings: []syscall.SysProcIDMap{
			{HostID: os.Getuid(), Size: 1},
		},
		GidMappings: []syscall.SysProcIDMap{{HostID: os.Getgid(), Size: 1}},
	}) {
		return ""
	}
	disk := t.TempDir()
	if err := unix.Mount("tmpfs", disk, "tmpfs", 0, fmt.Sprintf("size=%dm", megabytes)); err != nil {
		t.Skipf("cannot mount a small disk: %v", err)
	}
	t.Cleanup(func() { must(t, unix.Unmount(disk, unix.MNT_DETACH)) })
	return disk
}

// fillUp takes the last byte of a small disk, as another program might.
func fillUp(t *testing.T, disk string) (free func()) {
	t.Helper()
	var stat unix.Statfs_t
	must(t, unix.Statfs(disk, &stat))
	room := stat.Bavail * uint64(stat.Bsize)
	filler := filepath.Join(disk, "filler")
	if err := os.WriteFile(filler, make([]byte, min(room, 1<<28)+1), 0o600); !errors.Is(err, syscall.ENOSPC) {
		t.Fatalf("filling the disk gave %v", err)
	}
	return func() { must(t, os.Remove(filler)) }
}

func wantFull(t *testing.T, err error) {
	t.Helper()
	if !errors.Is(err, ErrFull) {
		t.Fatalf("got %v, want an error about room", err)
	}
}

func TestWritingUntilTheDiskIsFull(t *testing.T) {
	disk := onSmallDisk(t, 120)
	if disk == "" {
		return
	}
	var edges int64
	for refusals := 0; refusals < 3; { // Closing may free some room.
		s := openTest(t, disk, Options{})
		summary, err := s.Update(t.Context(), addHeavyPath(int(edges), int(edges)+1000))
		for ; err == nil; summary, err = s.Update(t.Context(), addHeavyPath(int(edges), int(edges)+1000)) {
			edges = summary.Edges
		}
		wantFull(t, err)
		refusals++
		must(t, s.Close())
	}
	// Enough for several generations.
	if got := edgesIn(t, openTest(t, disk, Options{})); got != edges || edges < 50_000 {
		t.Errorf("%d edges of 1 kB were acknowledged, and %d are there", edges, got)
	}
}

func TestDiskFilledByAnother(t *testing.T) {
	disk := onSmallDisk(t, 16)
	if disk == "" {
		return
	}
	dir := filepath.Join(disk, "db")
	free := fillUp(t, disk)
	_, err := Open(t.Context(), dir, Options{Create: true})
	wantFull(t, err)
	free()

	s := furnish(t, openTest(t, dir, Options{Create: true}))
	want := contentsOf(t, s)
	staysReadable := func() {
		t.Helper()
		_, err := s.Update(t.Context(), addPath(5000, 6000))
		wantFull(t, err)
		wantFull(t, s.SaveResult(t.Context(), Result{Key: "k", Version: 2}, stateOf(3)))
		must(t, s.Check(t.Context()))
		if fmt.Sprint(contentsOf(t, s)) != fmt.Sprint(want) {
			t.Fatal("the store has changed")
		}
	}
	free = fillUp(t, disk)
	staysReadable()
	must(t, s.Close())
	free()

	free = fillUp(t, disk)
	s = openTest(t, dir, Options{})
	staysReadable()
	free()
	update(t, s, addPath(5000, 5001))
}

func TestCrashedStoreOnAFullDisk(t *testing.T) {
	disk := onSmallDisk(t, 64)
	if disk == "" {
		return
	}
	source := furnishTables(t)
	killed, killedFormat1 := filepath.Join(disk, "2"), filepath.Join(disk, "1")
	must(t, os.CopyFS(killed, os.DirFS(source.dir)))
	must(t, os.CopyFS(killedFormat1, os.DirFS(asKilledFormat1(t, source))))
	free := fillUp(t, disk)
	defer free()

	s, err := Open(t.Context(), killed, Options{})
	must(t, err)
	must(t, errors.Join(s.Backup(t.Context(), io.Discard), s.Close()))
	_, err = Open(t.Context(), killedFormat1, Options{})
	wantFull(t, err)
	if !strings.Contains(err.Error(), "needs") {
		t.Errorf("%v does not say how much room is needed", err)
	}
}

func TestDiskThatCannotBeWritten(t *testing.T) {
	disk := onSmallDisk(t, 64)
	if disk == "" {
		return
	}
	source := furnishTables(t)
	must(t, os.CopyFS(filepath.Join(disk, "2"), os.DirFS(source.dir)))
	must(t, os.CopyFS(filepath.Join(disk, "1"), os.DirFS(asFormat1(t, source))))
	must(t, unix.Mount("", disk, "", unix.MS_REMOUNT|unix.MS_RDONLY, ""))
	for _, format := range []string{"1", "2"} {
		s := openTest(t, filepath.Join(disk, format), Options{})
		must(t, s.Backup(t.Context(), io.Discard))
		if _, err := s.Update(t.Context(), addPath(30_000, 30_001)); !errors.Is(err, ErrUnavailable) {
			t.Errorf("a write to format %s gave %v", format, err)
		}
	}
}

func TestRestoreOntoASmallDisk(t *testing.T) {
	disk := onSmallDisk(t, 16)
	if disk == "" {
		return
	}
	large, s := openTest(t, t.TempDir(), Options{}), openTest(t, disk, Options{})
	update(t, large, addHeavyPath(0, 20_000))
	_, err := Restore(t.Context(), s, bytes.NewReader(backupOf(t, large)))
	wantFull(t, err)
	if len(contentsOf(t, s)) > 0 {
		t.Error("part of the backup is left")
	}
	update(t, s, addPath(0, 3))
}

func TestLimitOnFileSize(t *testing.T) {
	if !inChild(t, nil) {
		return
	}
	var usual unix.Rlimit
	must(t, unix.Getrlimit(unix.RLIMIT_FSIZE, &usual))
	dir := t.TempDir()
	s := openTest(t, dir, Options{})
	update(t, s, addPath(0, 3))
	must(t, unix.Setrlimit(unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: 1 << 20, Max: usual.Max}))
	_, err := s.Update(t.Context(), addHeavyPath(3, 20_000))
	wantFull(t, err)
	must(t, s.Close())

	s = openTest(t, dir, Options{})
	_, err = s.Update(t.Context(), addHeavyPath(3, 1500)) // For the journal, where the last was for a table.
	wantFull(t, err)
	if !strings.Contains(err.Error(), "ulimit -f") {
		t.Errorf("got %v", err)
	}
	must(t, unix.Setrlimit(unix.RLIMIT_FSIZE, &usual))
	if got := update(t, s, addPath(3, 4)).Counts; got != (Counts{Version: 2, Nodes: 5, Edges: 4}) {
		t.Errorf("got %+v", got)
	}
}
