package faults

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

// writerVariable makes the test binary one of the writers. Its argument is the folder to work in.
const writerVariable = "PERRON_FAULTS_WRITER"

// Each text is two pages long, so that it can be torn.
var (
	oldText = strings.Repeat("o", 2*pageSize)
	newText = strings.Repeat("n", 2*pageSize)
)

// The writers start in a folder whose "file" holds oldText. Those that print "done" claim that it holds newText.
var writers = map[string]func(){
	"replace":                func() { replace(true, true) },
	"replace-unsynced-draft": func() { replace(false, true) },
	"replace-unsynced-name":  func() { replace(true, false) },
	"replace-in-thread": func() {
		runtime.LockOSThread()
		var group sync.WaitGroup
		group.Go(func() { replace(true, true) })
		group.Wait()
	},
	"done-too-soon": func() {
		create("draft", newText, true)
		must(os.Rename("draft", "file"))
		fmt.Println("done")
		syncPath(".")
	},
	"overwrite": func() {
		file, err := os.OpenFile("file", os.O_WRONLY, 0)
		must(err)
		_, err = file.WriteString(newText)
		must(err)
		must(file.Sync())
		fmt.Println("done")
	},
	"map": func() {
		file, err := os.OpenFile("file", os.O_RDWR, 0)
		must(err)
		data, err := unix.Mmap(int(file.Fd()), 0, len(oldText), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED)
		must(err)
		copy(data, newText)
		must(unix.Msync(data[:pageSize], unix.MS_ASYNC))
		must(unix.Msync(data[pageSize:], unix.MS_SYNC))
	},
	"recreate": func() { // The new file would get the old one's inode number, if that were free.
		must(os.Remove("file"))
		create("file", newText, true)
	},
	"link-in-subfolder": func() {
		must(os.Mkdir("sub", 0o700))
		must(os.Link("file", "sub/link"))
		syncPath("sub")
	},
	"move-to-subfolder": func() {
		must(os.Mkdir("sub", 0o700))
		syncPath(".")
		must(os.Rename("file", "sub/file"))
	},
	"sync-folder": func() { syncPath(".") },
	"each-kind":   eachKind,
	"three-writes": func() {
		must(os.Mkdir("sub", 0o700))
		for _, name := range []string{"first", "sub/second", "third"} {
			fmt.Print(os.WriteFile(name, []byte("12345678"), 0o600) == nil, " ")
		}
	},
	"race": func() {
		var group sync.WaitGroup
		group.Go(func() {
			must(os.Mkdir("sub", 0o700))
			fmt.Println("made")
		})
		time.Sleep(50 * time.Millisecond)
		fmt.Println("slept")
		group.Wait()
	},
	"hang": func() { time.Sleep(time.Hour) },
}

func TestMain(m *testing.M) {
	name := os.Getenv(writerVariable)
	if name == "" {
		os.Exit(m.Run())
	}
	must(os.Chdir(os.Args[1]))
	writers[name]()
}

func must(err error) {
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func create(name, text string, synced bool) {
	must(os.WriteFile(name, []byte(text), 0o600))
	if synced {
		syncPath(name)
	}
}

func syncPath(name string) {
	file, err := os.Open(name)
	must(err)
	must(file.Sync())
	must(file.Close())
}

func replace(syncDraft, syncName bool) {
	create("draft", newText, syncDraft)
	must(os.Rename("draft", "file"))
	if syncName {
		syncPath(".")
	}
	fmt.Println("done")
}

// eachKind makes a call of each kind, and ends at the first that fails, with that kind's name.
func eachKind() {
	try := func(kind Kind, err error) {
		if err != nil {
			must(fmt.Errorf("%s: %w", kind, err))
		}
	}
	file, err := unix.Open(filepath.Join(os.Args[1], "file"), unix.O_RDWR, 0)
	try(Open, err)
	try(Stat, unix.Fstat(file, new(unix.Stat_t)))
	_, err = unix.Pread(file, make([]byte, 1), 0)
	try(Read, err)
	_, err = unix.Pwrite(file, []byte("x"), 0)
	try(Write, err)
	try(Truncate, unix.Ftruncate(file, 1))
	_, err = unix.Mmap(file, 0, 1, unix.PROT_READ, unix.MAP_SHARED)
	try(Map, err)
	try(Sync, unix.Fdatasync(file))
	try(Lock, unix.Flock(file, unix.LOCK_EX))
	try(Link, unix.Link("file", "link"))
	try(Rename, unix.Rename("link", "renamed"))
	try(Unlink, unix.Unlink("renamed"))
	try(Mkdir, unix.Mkdir("sub", 0o700))
	folder, err := unix.Open("sub", unix.O_RDONLY, 0)
	must(err)
	_, err = unix.Getdents(folder, make([]byte, pageSize))
	try(List, err)
}
