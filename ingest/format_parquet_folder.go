package ingest

import (
	"archive/tar"
	"errors"
	"fmt"
	"io"
	"net/url"
	"path"
	"strings"
)

// A partition is a folder named name=value, which gives every row below it that value.
type partition struct{ name, value string }

// hiveNull names the folder of the rows that have no value.
const hiveNull = "__HIVE_DEFAULT_PARTITION__"

func partitionsOf(file string) (partitions []partition) {
	for folder := range strings.SplitSeq(path.Dir(file), "/") {
		name, value, found := strings.Cut(folder, "=")
		if value == hiveNull {
			value = ""
		}
		if found && name != "" {
			partitions = append(partitions, partition{percentDecoded(name), percentDecoded(value)})
		}
	}
	return partitions
}

// percentDecoded leaves alone a name such as 50%, which no writer has escaped.
func percentDecoded(text string) string {
	plain, err := url.PathUnescape(text)
	if err != nil {
		return text
	}
	return plain
}

// readFolder reads the stream that [File] makes of a folder, holding one of its files at a time.
func (r *parquetReader) readFolder() error {
	archive := tar.NewReader(r.bytes)
	for {
		entry, err := archive.Next()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return r.in(explainEOF(err))
		case entry.Name == folderMarker:
			continue
		}
		r.report.Name = strings.TrimRight(r.table, `/\`) + "/" + entry.Name
		err = r.readEntry(entry, archive)
		r.report.Name = r.table
		if err != nil {
			return err
		}
	}
}

func (r *parquetReader) readEntry(entry *tar.Header, contents io.Reader) error {
	r.partitions = partitionsOf(entry.Name)
	for _, p := range r.partitions {
		if err := r.checkText(p.value, false); err != nil {
			return r.in(fmt.Errorf("the name of the folder for %s is not text", excerpt(p.name)))
		}
	}
	// A sparse entry would be longer than the stream that holds it.
	whole, release, err := spool(&boundedReader{Reader: contents, source: r.bytes})
	defer release()
	if err != nil {
		return r.in(err)
	}
	return r.readFile(whole)
}
