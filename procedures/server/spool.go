package server

import (
	"errors"
	"io"
	"net/http"
	"os"
	"syscall"

	"github.com/perron-graph/perron/ingest"
)

// A spool holds an upload in a temporary file, so that a slow client never holds the store's write lock.
type spool struct {
	file   *os.File
	size   int64
	inputs []ingest.Input
}

func withSpool(use func(*spool) error) error {
	file, err := os.CreateTemp("", "perron-upload-")
	if err != nil {
		return spoolProblem(err)
	}
	defer func() { // The answer has been sent by now.
		_ = file.Close()
		_ = os.Remove(file.Name())
	}()
	return use(&spool{file: file})
}

// add takes a file. Its name is only a hint of its format, and never a path.
func (sp *spool) add(name string, r io.Reader) error {
	start := sp.size
	n, err := io.Copy(sp, r)
	sp.size += n

	open := func() (io.ReadCloser, error) { return io.NopCloser(io.NewSectionReader(sp.file, start, n)), nil }
	sp.inputs = append(sp.inputs, ingest.Input{Name: name, Open: open, Size: n})
	return err
}

// Write tells a failure of the disk from one of the client.
func (sp *spool) Write(data []byte) (int, error) {
	n, err := sp.file.Write(data)
	if err != nil {
		return n, spoolProblem(err)
	}
	return n, nil
}

func spoolProblem(err error) error {
	status := http.StatusServiceUnavailable
	if errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) || errors.Is(err, syscall.EFBIG) {
		status = http.StatusInsufficientStorage
	}
	return problem(status, "the upload cannot be held in a temporary file: %v", err)
}
