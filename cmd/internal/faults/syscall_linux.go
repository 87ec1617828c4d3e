//go:build amd64 || arm64

package faults

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"unsafe"

	"golang.org/x/sys/unix"
)

// syscallInfo is the kernel's struct ptrace_syscall_info.
type syscallInfo struct {
	op     uint8
	_      [23]byte
	number uint64 // On the way out, the result.
	args   [6]uint64
}

func ptrace(request, thread int, address uintptr, data unsafe.Pointer) error {
	_, _, errno := unix.Syscall6(unix.SYS_PTRACE, uintptr(request), uintptr(thread), address, uintptr(data), 0, 0)
	if errno != 0 {
		return errno
	}
	return nil
}

func readSyscallInfo(thread int) (syscallInfo, error) {
	var info syscallInfo
	err := ptrace(unix.PTRACE_GET_SYSCALL_INFO, thread, unsafe.Sizeof(info), unsafe.Pointer(&info))
	return info, err
}

// A signature says which of a call's arguments, counted from 0, mean what.
type signature struct {
	kind       Kind
	descriptor int
	named      bool // The next argument is a path from that descriptor.
	length     int  // Of a write.
}

// signatures has the calls that Go makes. It never uses the older ones, such as open and rename.
var signatures = map[uint64]signature{
	unix.SYS_OPENAT:          {kind: Open, named: true},
	unix.SYS_FSTAT:           {kind: Stat},
	unix.SYS_NEWFSTATAT:      {kind: Stat, named: true},
	unix.SYS_READ:            {kind: Read},
	unix.SYS_PREAD64:         {kind: Read},
	unix.SYS_WRITE:           {kind: Write, length: 2},
	unix.SYS_PWRITE64:        {kind: Write, length: 2},
	unix.SYS_SENDFILE:        {kind: Write, length: 3},
	unix.SYS_COPY_FILE_RANGE: {kind: Write, descriptor: 2, length: 4},
	unix.SYS_FTRUNCATE:       {kind: Truncate},
	unix.SYS_FALLOCATE:       {kind: Truncate},
	unix.SYS_MMAP:            {kind: Map, descriptor: 4},
	unix.SYS_FSYNC:           {kind: Sync},
	unix.SYS_FDATASYNC:       {kind: Sync},
	unix.SYS_MSYNC:           {kind: Sync},
	unix.SYS_RENAMEAT:        {kind: Rename, descriptor: 2, named: true},
	unix.SYS_RENAMEAT2:       {kind: Rename, descriptor: 2, named: true},
	unix.SYS_LINKAT:          {kind: Link, descriptor: 2, named: true},
	unix.SYS_MKDIRAT:         {kind: Mkdir, named: true},
	unix.SYS_UNLINKAT:        {kind: Unlink, named: true},
	unix.SYS_GETDENTS64:      {kind: List},
	unix.SYS_FLOCK:           {kind: Lock},
}

// A request is a call that a thread has entered.
type request struct {
	Call
	syscallInfo
	thread  int
	mapping *mapping // For msync.
}

// A mapping is a part of a file, which msync names by its address.
type mapping struct {
	path     string
	inode    uint64
	from, to int64
}

// decode returns nil for a call that has nothing to do with the folder.
func decode(thread int, info syscallInfo, dir string) (*request, error) {
	sig, traced := signatures[info.number]
	if !traced {
		return nil, nil
	}
	r := &request{syscallInfo: info, thread: thread}
	path, err := r.findPath(sig)
	if errors.Is(err, fs.ErrNotExist) { // A bad descriptor, or a thread that has died.
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	path = strings.TrimSuffix(path, " (deleted)")
	if !strings.HasPrefix(path+"/", dir+"/") {
		return nil, nil
	}
	r.Kind = sig.kind
	r.Path, err = filepath.Rel(dir, path)
	return r, err
}

func (r *request) findPath(sig signature) (path string, err error) {
	switch {
	case r.number == unix.SYS_MSYNC:
		r.mapping, err = r.findMapping()
		if r.mapping == nil {
			return "", err
		}
		return r.mapping.path, nil
	case r.number == unix.SYS_MMAP && r.args[3]&unix.MAP_ANONYMOUS != 0:
		return "", nil
	case !sig.named:
		return os.Readlink(r.descriptorLink(sig.descriptor))
	}
	name, err := r.readString(uintptr(r.args[sig.descriptor+1]))
	if err != nil || filepath.IsAbs(name) {
		return filepath.Clean(name), err
	}
	base, err := os.Readlink(r.descriptorLink(sig.descriptor))
	return filepath.Join(base, name), err
}

// descriptorLink returns the link in /proc for the descriptor in an argument.
func (r *request) descriptorLink(argument int) string {
	descriptor := int32(r.args[argument])
	if descriptor == unix.AT_FDCWD {
		return fmt.Sprintf("/proc/%d/cwd", r.thread)
	}
	return fmt.Sprintf("/proc/%d/fd/%d", r.thread, descriptor)
}

func (r *request) readString(address uintptr) (string, error) {
	var text []byte
	for len(text) < unix.PathMax {
		// An aligned word cannot run into a page that is not mapped.
		word := make([]byte, 8-address%8)
		if _, err := unix.PtracePeekData(r.thread, address, word); err != nil {
			return "", err
		}
		part, _, ended := bytes.Cut(word, []byte{0})
		text = append(text, part...)
		if ended {
			break
		}
		address += uintptr(len(word))
	}
	return string(text), nil
}

// findMapping returns nil for an msync that keeps nothing.
func (r *request) findMapping() (*mapping, error) {
	address, length, flags := r.args[0], r.args[1], r.args[2]
	if flags&unix.MS_SYNC == 0 {
		return nil, nil
	}
	list, err := os.ReadFile(fmt.Sprintf("/proc/%d/maps", r.thread))
	if err != nil {
		return nil, err
	}
	for line := range strings.Lines(string(list)) {
		var start, end, offset, inode uint64
		var mode, device string
		_, err := fmt.Sscanf(line, "%x-%x %s %x %s %d", &start, &end, &mode, &offset, &device, &inode)
		if err != nil {
			return nil, fmt.Errorf("reading the mapping %q: %w", line, err)
		}
		_, path, isFile := strings.Cut(strings.TrimSuffix(line, "\n"), " /")
		shared := strings.HasSuffix(mode, "s")
		if isFile && shared && start <= address && address < end {
			from := int64(offset + address - start)
			return &mapping{path: "/" + path, inode: inode, from: from, to: from + int64(min(length, end-address))}, nil
		}
	}
	return nil, nil
}

func (r *request) mayChangeNames() bool {
	switch r.Kind {
	case Open:
		return r.args[2]&unix.O_CREAT != 0
	case Rename, Link, Mkdir, Unlink:
		return true
	default:
		return false
	}
}

// halve makes a write ask for half of its bytes.
func (r *request) halve() error {
	argument := signatures[r.number].length
	return setArgument(r.thread, argument, max(1, r.args[argument]/2))
}

// sync does to the model what a sync would do to a disk.
func (r *request) sync(d *Disk) error {
	number, err := r.syncedInode()
	if err != nil {
		return err
	}
	node := d.inodes[number]
	switch {
	case node == nil:
		return fmt.Errorf("%s is synced, but was never seen under any name", r.Path)
	case r.mapping != nil:
		return node.keepRange(r.mapping.from, r.mapping.to)
	default:
		return d.keep(node)
	}
}

func (r *request) syncedInode() (uint64, error) {
	if r.mapping != nil {
		return r.mapping.inode, nil
	}
	info, err := os.Stat(r.descriptorLink(0))
	if errors.Is(err, fs.ErrNotExist) { // The thread has died.
		return 0, unix.ESRCH
	}
	if err != nil {
		return 0, err
	}
	return inodeNumber(info)
}
