package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/perron-graph/perron/store"
)

func (a *app) backupCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "backup FILE",
		Short: "Copy the graph and its saved results to one file",
		Long: "Check the store, and copy the graph and its saved results to one file; - is standard output.\n" +
			"An earlier backup of that name is replaced once the new one is whole. Any other file is left alone.",
		Args: argumentCount(1, 1),
		RunE: a.action(func(ctx context.Context, args []string) error {
			var counts store.Counts
			err := a.writeBackup(args[0], func(w io.Writer) (err error) {
				counts, err = a.backend().Backup(ctx, w)
				return err
			})
			if err != nil || args[0] == "-" {
				return err
			}
			return a.printMaintained("backed up", counts)
		}),
	}
}

// writeBackup gives the file its name only once it is whole and synced.
func (a *app) writeBackup(path string, write func(io.Writer) error) error {
	if path == "-" {
		if a.toTerminal {
			return usage("a backup is not text; name a file, or redirect standard output")
		}
		return write(a.stdout)
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	if err := mayReplace(path); err != nil {
		return err
	}
	d, err := newDraft(path, 0o600)
	if err != nil {
		return err
	}
	defer d.discard()
	if err := write(d); err != nil {
		return err
	}
	return d.publish()
}

// mayReplace keeps a slip such as "backup edges.csv" from destroying a file.
func mayReplace(path string) error {
	const firstLine = "perron backup\n"
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return err
	case info.Mode().IsRegular():
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		start, err := io.ReadAll(io.LimitReader(file, int64(len(firstLine))))
		err = errors.Join(err, file.Close())
		if err != nil || len(start) == 0 || string(start) == firstLine {
			return err
		}
	}
	return fmt.Errorf("%s exists and is not a backup; choose another name", path)
}

func (a *app) restoreCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "restore FILE",
		Short: "Fill a new or empty store from a backup",
		Long: "Fill a new or empty store from a backup; - is standard input. " +
			"If the backup is cut short or damaged, the store stays empty.",
		Args: argumentCount(1, 1),
		RunE: a.action(func(ctx context.Context, args []string) error {
			backup := a.stdin
			if args[0] != "-" {
				file, err := os.Open(args[0])
				if err != nil {
					return err
				}
				defer func() { _ = file.Close() }() // It was only read.
				backup = file
			}
			counts, err := fromStore(ctx, folder{a}, true, func(s *store.Store) (store.Counts, error) {
				return store.Restore(ctx, s, backup)
			})
			if err != nil {
				return err
			}
			return a.printMaintained("restored", counts)
		}),
	}
}
