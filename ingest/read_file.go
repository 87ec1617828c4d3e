package ingest

import (
	"archive/tar"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// File returns the input at a path. A folder of Parquet files is one table: it opens as a
// single stream, so it can go wherever a file can.
func File(path string) Input {
	in := Input{Name: path, Open: func() (io.ReadCloser, error) { return openFile(path) }}
	info, err := os.Stat(path)
	switch {
	case err != nil: // Opening will say so.
	case info.Mode().IsRegular():
		in.Size = info.Size()
	case info.IsDir():
		in.Open = func() (io.ReadCloser, error) { return openFolder(path) }
		_, in.Size, _ = listFolder(path) // Opening repeats any error.
	}
	return in
}

// openFile knows that git-annex leaves a broken link for a file that it has not fetched.
func openFile(path string) (io.ReadCloser, error) {
	file, err := os.Open(path)
	if err == nil {
		return file, nil
	}
	target, _ := os.Readlink(path)
	pointer := refusePointer(filepath.ToSlash(target))
	if errors.Is(err, fs.ErrNotExist) && pointer != nil {
		return nil, fmt.Errorf("%s: %w: %w", path, fs.ErrNotExist, pointer)
	}
	return nil, err
}

// folderMarker names the empty first entry of the tar stream that stands for a folder.
const folderMarker = ".perron-parquet-folder"

// tableLogs are kept by the formats in which old files stay beside the present ones.
var tableLogs = map[string]string{"_delta_log": "Delta Lake", ".hoodie": "Hudi"}

// listFolder returns the paths within a folder of its data files, in order, and about the size of their stream.
func listFolder(folder string) (names []string, size int64, err error) {
	const tarHeaderBytes = 512
	err = fs.WalkDir(os.DirFS(folder), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return fmt.Errorf("%s: %w", folder, err)
		case name == ".":
			return nil
		case tableLogs[entry.Name()] != "":
			return fmt.Errorf("%s is a %s table, whose files may hold deleted rows; write it out as plain Parquet",
				filepath.Join(folder, filepath.Dir(name)), tableLogs[entry.Name()])
		case isPassedOver(entry) && entry.IsDir():
			return fs.SkipDir
		case isPassedOver(entry) || entry.IsDir():
			return nil
		}
		fileSize, err := checkPart(folder, name)
		names = append(names, name)
		size += tarHeaderBytes + fileSize
		return err
	})
	if err == nil && len(names) == 0 {
		err = fmt.Errorf("%s is a directory with no Parquet files", folder)
	}
	return names, size, err
}

// isPassedOver knows the marks, checksums and unfinished work that writers leave. A column's name may start with _.
func isPassedOver(entry fs.DirEntry) bool {
	isPartition := entry.IsDir() && strings.Contains(entry.Name(), "=")
	return entry.Name()[0] == '.' || (entry.Name()[0] == '_' && !isPartition)
}

// checkPart refuses a file that is not Parquet, so that the wrong folder is never read or sent to a server.
func checkPart(folder, name string) (size int64, err error) {
	path := filepath.Join(folder, name)
	notParquet := fmt.Errorf("%s is a directory, which must hold only Parquet files, and %s is none", folder, name)
	info, err := os.Stat(path)
	if err == nil && !info.Mode().IsRegular() {
		return 0, notParquet
	}
	file, openErr := openFile(path)
	if openErr != nil {
		return 0, openErr
	}
	defer func() { _ = file.Close() }() // It was only read.
	start, readErr := io.ReadAll(io.LimitReader(file, pointerBytes))
	if err := errors.Join(err, readErr, refusePointer(string(start))); err != nil {
		return 0, fmt.Errorf("%s: %w", path, err)
	}
	if !strings.HasPrefix(string(start), parquetMagic) {
		return 0, notParquet
	}
	return info.Size(), nil
}

// openFolder returns a folder's files as a tar stream. Closing it ends the goroutine that writes.
func openFolder(folder string) (io.ReadCloser, error) {
	names, _, err := listFolder(folder)
	if err != nil {
		return nil, err
	}
	r, w := io.Pipe()
	go func() { w.CloseWithError(packFolder(w, folder, names)) }()
	return r, nil
}

func packFolder(w io.Writer, folder string, names []string) error {
	archive := tar.NewWriter(w)
	if err := archive.WriteHeader(&tar.Header{Name: folderMarker}); err != nil {
		return err
	}
	for _, name := range names {
		if err := packFile(archive, folder, name); err != nil {
			return fmt.Errorf("cannot read %s: %w", name, err)
		}
	}
	return archive.Close()
}

func packFile(archive *tar.Writer, folder, name string) error {
	file, err := os.Open(filepath.Join(folder, name))
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // It was only read.
	info, err := file.Stat()
	if err != nil {
		return err
	}
	if err := archive.WriteHeader(&tar.Header{Name: name, Size: info.Size()}); err != nil {
		return err
	}
	if _, err := io.Copy(archive, file); err != nil {
		return err
	}
	return archive.Flush() // It fails if the file has shrunk.
}
