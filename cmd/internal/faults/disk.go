package faults

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
)

// A Disk is a real folder, and a model of how much of it would survive a loss of power.
// It is not safe for concurrent use.
type Disk struct {
	dir     string
	root    *inode
	inodes  map[uint64]*inode // By number.
	pending []change          // In order.
	changes int               // How many there have been.
}

// An inode is a file or a folder, whatever its names.
type inode struct {
	// file stays open, so that it can be read once it has no name, and so that its number is never reused.
	file   *os.File
	folder bool

	kept content // Of a file.

	names     map[string]*inode  // Of a folder, as it stands.
	keptNames map[string]binding // Of a folder.
}

// A binding is what one change did to one name.
type binding struct {
	folder *inode
	name   string
	target *inode // Nil if the name was removed.
	serial int    // Of the change.
}

// A change is what one call did to names. It survives whole or not at all, which makes a rename atomic.
type change []binding

// bind applies a binding, unless a later one has already settled its name.
func bind(names map[string]binding, b binding) {
	if b.serial > names[b.name].serial {
		names[b.name] = b
	}
}

// NewDisk models a folder. All that it holds now counts as synced.
func NewDisk(dir string) (*Disk, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	dir, err = filepath.EvalSymlinks(dir)
	if err != nil {
		return nil, err
	}
	d := &Disk{dir: dir, inodes: map[uint64]*inode{}}
	if err := d.keepEverything(); err != nil {
		return nil, errors.Join(err, d.Close())
	}
	return d, nil
}

func (d *Disk) keepEverything() (err error) {
	d.root, err = d.inodeAt(d.dir)
	if err != nil {
		return err
	}
	if err := d.noteNames(); err != nil {
		return err
	}
	for _, node := range d.inodes {
		if err := d.keep(node); err != nil {
			return err
		}
	}
	return nil
}

// Dir returns the folder's path, which has no symbolic link in it.
func (d *Disk) Dir() string { return d.dir }

// Close ends the model, and leaves the folder as it is.
func (d *Disk) Close() error {
	var errs []error
	for _, node := range d.inodes {
		errs = append(errs, node.file.Close())
	}
	clear(d.inodes)
	return errors.Join(errs...)
}

func (d *Disk) inodeAt(path string) (*inode, error) {
	info, err := os.Lstat(path)
	if err != nil {
		return nil, err
	}
	number, err := inodeNumber(info)
	if err != nil {
		return nil, err
	}
	if known := d.inodes[number]; known != nil {
		return known, nil
	}
	if !info.IsDir() && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is neither a file nor a folder, so it cannot be modelled", path)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	d.inodes[number] = &inode{file: file, folder: info.IsDir(), keptNames: map[string]binding{}}
	return d.inodes[number], nil
}

// noteNames records, as one change, all that has happened to names since it was last called.
func (d *Disk) noteNames() error {
	d.changes++
	found, err := d.compareNames(d.root, d.dir)
	if len(found) > 0 {
		d.pending = append(d.pending, found)
	}
	return err
}

func (d *Disk) compareNames(folder *inode, path string) (change, error) {
	entries, err := os.ReadDir(path)
	if err != nil {
		return nil, err
	}
	var found change
	names := make(map[string]*inode, len(entries))
	for _, entry := range entries {
		name := entry.Name()
		target, err := d.inodeAt(filepath.Join(path, name))
		if err != nil {
			return nil, err
		}
		names[name] = target
		if folder.names[name] != target {
			found = append(found, binding{folder: folder, name: name, target: target, serial: d.changes})
		}
		if target.folder {
			below, err := d.compareNames(target, filepath.Join(path, name))
			if err != nil {
				return nil, err
			}
			found = append(found, below...)
		}
	}
	for name := range folder.names {
		if names[name] == nil {
			found = append(found, binding{folder: folder, name: name, serial: d.changes})
		}
	}
	folder.names = names
	return found, nil
}

// keep models fsync. That of a file does not keep its name, nor that of a folder its files or its own name.
func (d *Disk) keep(node *inode) error {
	if node.folder {
		d.keepNames(node)
		return nil
	}
	now, err := readContent(node.file, node.kept)
	if err != nil {
		return err
	}
	node.kept = now
	return nil
}

func (d *Disk) keepNames(folder *inode) {
	var left []change
	for _, c := range d.pending {
		touched := slices.ContainsFunc(c, func(b binding) bool { return b.folder == folder })
		if !touched {
			left = append(left, c)
			continue
		}
		for _, b := range c {
			bind(b.folder.keptNames, b)
		}
	}
	d.pending = left
}

// keepRange models msync, which keeps a file's length and the pages from one offset up to another.
func (node *inode) keepRange(from, to int64) error {
	now, err := readContent(node.file, node.kept)
	if err != nil {
		return err
	}
	outside := func(number int64) bool { return number < from/pageSize || number >= pagesIn(to) }
	node.kept = node.kept.with(now, now.size, slices.DeleteFunc(node.kept.differing(now), outside))
	return nil
}
