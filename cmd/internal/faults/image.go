package faults

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cespare/xxhash/v2"
)

// An Image is the disk's folder as it might be found later. It shares its pages with the model, so it costs
// little until it is written out.
type Image struct {
	entries []imageEntry // A folder comes before what it holds.
}

type imageEntry struct {
	path    string
	folder  bool
	linkTo  string // An earlier name of the same file.
	content content
}

// Kept returns only what has been synced.
func (d *Disk) Kept() (*Image, error) {
	return d.image(nil, func(file *inode) (content, error) { return file.kept, nil })
}

// Whole returns everything, as when a process dies and the power stays on.
func (d *Disk) Whole() (*Image, error) {
	return d.image(d.pending, func(file *inode) (content, error) { return readContent(file.file, file.kept) })
}

// Mixed returns what has been synced, and a random choice of the pages, lengths and names that differ from that.
func (d *Disk) Mixed(random *rand.Rand) (*Image, error) {
	shares := []float64{0.25, 0.5, 0.75, 0.9, 1}
	share := shares[random.IntN(len(shares))]
	var survivors []change
	for _, c := range d.pending {
		if random.Float64() < share {
			survivors = append(survivors, c)
		}
	}
	return d.image(survivors, func(file *inode) (content, error) {
		now, err := readContent(file.file, file.kept)
		if err != nil {
			return content{}, err
		}
		return file.kept.mix(now, random), nil
	})
}

func (d *Disk) image(survivors []change, contentOf func(*inode) (content, error)) (*Image, error) {
	b := imageBuilder{survivors: slices.Concat(survivors...), contentOf: contentOf, placed: map[*inode]string{}}
	if err := b.addFolder(d.root, "."); err != nil {
		return nil, err
	}
	return &Image{entries: b.entries}, nil
}

type imageBuilder struct {
	survivors change // Not synced, but in the image.
	contentOf func(*inode) (content, error)
	placed    map[*inode]string
	entries   []imageEntry
}

func (b *imageBuilder) addFolder(folder *inode, at string) error {
	names := maps.Clone(folder.keptNames)
	for _, survivor := range b.survivors {
		if survivor.folder == folder {
			bind(names, survivor)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(names)) {
		target := names[name].target
		if target == nil {
			continue
		}
		if err := b.add(target, path.Join(at, name)); err != nil {
			return err
		}
	}
	return nil
}

func (b *imageBuilder) add(node *inode, at string) error {
	if first, placed := b.placed[node]; placed {
		if !node.folder { // A folder has only one name, whichever of its renames survive.
			b.entries = append(b.entries, imageEntry{path: at, linkTo: first})
		}
		return nil
	}
	b.placed[node] = at
	if node.folder {
		b.entries = append(b.entries, imageEntry{path: at, folder: true})
		return b.addFolder(node, at)
	}
	data, err := b.contentOf(node)
	b.entries = append(b.entries, imageEntry{path: at, content: data})
	return err
}

// Write copies the image into an empty folder. Its files are its own, so a check may write to them.
func (im *Image) Write(dir string) error {
	for _, entry := range im.entries {
		at := filepath.Join(dir, entry.path)
		var err error
		switch {
		case entry.folder:
			err = os.Mkdir(at, 0o700)
		case entry.linkTo != "":
			err = os.Link(filepath.Join(dir, entry.linkTo), at)
		default:
			err = entry.content.writeFile(at)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Digest is a hash of the names and the bytes, by which to skip an image that has been checked.
func (im *Image) Digest() uint64 { return xxhash.Sum64String(im.String()) }

// String lists the image.
func (im *Image) String() string {
	var list strings.Builder
	for _, entry := range im.entries {
		switch {
		case entry.folder:
			fmt.Fprintf(&list, "%s/\n", entry.path)
		case entry.linkTo != "":
			fmt.Fprintf(&list, "%s = %s\n", entry.path, entry.linkTo)
		default:
			fmt.Fprintf(&list, "%s, %d bytes, %016x\n", entry.path, entry.content.size, entry.content.digest())
		}
	}
	return list.String()
}
