package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/perron-graph/perron/ingest"
)

// spoolInputs returns the inputs at paths, having read each pipe or device to its end, into a temporary
// file. In "perron export - | filter | perron load - --sync", a load that opened the store first would
// lock the export out, and take its silence for an empty graph.
func (a *app) spoolInputs(ctx context.Context, paths []string) (_ []ingest.Input, release func(), err error) {
	streams, err := a.streamsAmong(paths)
	if err != nil {
		return nil, nil, err
	}
	inputs := a.inputs(paths)
	var spools []*os.File
	release = func() {
		for _, spool := range spools {
			_ = spool.Close()
			_ = os.Remove(spool.Name())
		}
	}

	// All are read at once: an export that waits for its turn would keep the store from the others.
	copied := make(chan error, len(streams))
	for _, i := range streams {
		stream := inputs[i]
		spool, err := a.createSpool()
		if err != nil {
			release()
			return nil, nil, fmt.Errorf(
				"%s must be copied before a sync, and nothing was changed: %w",
				stream.Name,
				err,
			)
		}
		spools = append(spools, spool)
		inputs[i].Open = func() (io.ReadCloser, error) { return spool, nil }
		go func() { copied <- fillSpool(spool, stream) }()
	}

	for range streams {
		select {
		case err = <-copied:
		case <-ctx.Done(): // A read of a pipe cannot be interrupted.
			err = ctx.Err()
		}
		if err != nil {
			release()
			return nil, nil, err
		}
	}
	return inputs, release, nil
}

// streamsAmong returns the indexes of the paths that are pipes, sockets or devices. One that is
// named twice is listed once, since two readers would each get a part of it.
func (a *app) streamsAmong(paths []string) (indexes []int, err error) {
	var seen []fs.FileInfo
	for i, path := range paths {
		info, err := a.stat(path)
		if err != nil {
			return nil, err
		}
		isSame := func(other fs.FileInfo) bool { return os.SameFile(info, other) }
		if info.Mode().IsRegular() || info.IsDir() || slices.ContainsFunc(seen, isSame) {
			continue
		}
		seen = append(seen, info)
		indexes = append(indexes, i)
	}
	return indexes, nil
}

func (a *app) stat(path string) (fs.FileInfo, error) {
	if path == "-" {
		return a.stdin.Stat()
	}
	return os.Stat(path)
}

// createSpool makes a file in the temporary folder, or failing that beside the store.
func (a *app) createSpool() (*os.File, error) {
	const pattern = "perron-*"
	spool, inTemp := os.CreateTemp("", pattern)
	if inTemp != nil {
		var beside error
		spool, beside = os.CreateTemp(filepath.Join(a.db, ".."), pattern)
		if beside != nil {
			return nil, fmt.Errorf("there is no place for a temporary file: %w", errors.Join(inTemp, beside))
		}
	}
	_ = os.Remove(spool.Name()) // Where an open file can be removed, not even a kill leaves it behind.
	return spool, nil
}

// fillSpool copies a stream, and leaves the spool ready to be read.
func fillSpool(spool *os.File, stream ingest.Input) error {
	source, err := stream.Open()
	if err != nil {
		return err
	}
	defer func() { _ = source.Close() }() // It was only read.

	if _, err := io.Copy(spool, source); err != nil {
		return fmt.Errorf("cannot copy %s to a temporary file: %w", stream.Name, err)
	}
	_, err = spool.Seek(0, io.SeekStart)
	return err
}
