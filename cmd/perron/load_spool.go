package main

import (
	"context"
	"fmt"
	"io"
	"os"
)

// spoolStdin reads standard input to its end, into a temporary file that takes its place. In
// "perron export - | filter | perron load - --sync", a load that opened the store first would lock
// the export out, and take its silence for an empty graph.
func (a *app) spoolStdin(ctx context.Context) (release func(), err error) {
	spool, err := os.CreateTemp("", "perron-*")
	if err != nil {
		return func() {}, nil //nolint:nilerr // With nowhere to put it, the input is read as it comes.
	}
	_ = os.Remove(spool.Name()) // Where an open file can be removed, not even a kill leaves it behind.
	release = func() {
		_ = spool.Close()
		_ = os.Remove(spool.Name())
	}
	copied := make(chan error, 1)
	go func(stdin io.Reader) { // A read of a pipe cannot be interrupted.
		_, err := io.Copy(spool, stdin)
		if err == nil {
			_, err = spool.Seek(0, io.SeekStart)
		}
		copied <- err
	}(a.stdin)
	select {
	case err = <-copied:
	case <-ctx.Done():
		err = ctx.Err()
	}
	if err != nil {
		release()
		return nil, fmt.Errorf("cannot copy standard input to a temporary file: %w", err)
	}
	a.stdin = spool
	return release, nil
}
