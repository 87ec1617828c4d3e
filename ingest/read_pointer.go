package ingest

import (
	"errors"
	"strings"
)

// pointerBytes is enough of a file to tell a pointer.
const pointerBytes = 512

// lfsVersions are the first lines that Git LFS takes for a pointer, less their version numbers.
var lfsVersions = []string{
	"version https://git-lfs.github.com/spec/",
	"version https://hawser.github.com/spec/",
	"version http://git-media.io/v/",
}

// refusePointer takes the start of a file, and knows the few lines that a repository keeps in place of a large one.
func refusePointer(start string) error {
	// A Windows shell may have saved it with a byte-order mark, or as UTF-16.
	start = strings.ReplaceAll(strings.ToValidUTF8(start, ""), "\x00", "")
	start = strings.TrimLeft(start, "\ufeff \r\n")
	for _, version := range lfsVersions {
		if strings.HasPrefix(start, version) {
			return errors.New(`this is a Git LFS pointer, not the file itself; "git lfs pull" fetches that`)
		}
	}
	// git-annex keeps a path that ends in a key, such as SHA256E-s12--3f.csv, as a link or as text.
	path := strings.TrimSpace(start)
	inAnnex := strings.HasPrefix(path, "/annex/objects/") || strings.Contains(path, ".git/annex/objects/")
	if inAnnex && strings.Contains(path, "--") && !strings.ContainsAny(path, "\n\t ,;") {
		return errors.New(`this is a git-annex pointer, not the file itself; "git annex get" fetches that`)
	}
	return nil
}
