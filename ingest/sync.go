package ingest

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/klauspost/compress/gzip"

	"github.com/perron-graph/perron/store"
)

// A syncGuard reviews what a sync removes, since input that stops early looks like a smaller graph.
type syncGuard struct {
	limit    RemovalLimit
	files    []Report
	warnings []string // For when the commit stands.
}

func (g *syncGuard) review(removal *store.Removal) error {
	g.warnings = cutWarnings(g.files)
	var removed, had int64
	var heavy []string
	for _, loss := range removal.Losses {
		removed += loss.Removed
		had += loss.Had
		if 2*loss.Removed > loss.Had {
			heavy = append(heavy, fmt.Sprintf("%d of the %d edges of %q", loss.Removed, loss.Had, loss.Predicate))
		}
	}
	if !g.limit.allows(removed, had) {
		refusal := fmt.Sprintf("--sync would remove %d of %d edges, and --max-removed is %s", removed, had, g.limit.text)
		return errors.New(strings.Join(slices.Concat([]string{refusal}, g.warnings, []string{"nothing was changed"}), "; "))
	}
	if len(heavy) == 0 {
		return nil
	}
	path, err := removal.Keep(func(w io.Writer) error { return writeRemoval(w, removal) })
	if err != nil {
		return err
	}
	warning := "--sync removed " + strings.Join(heavy, " and ")
	if path != "" {
		warning += "; they are kept in " + path + `, and "perron load" of that file puts them back`
	}
	g.warnings = append(g.warnings, warning+"; --max-removed refuses such a load")
	return nil
}

// writeRemoval writes what goes as compressed N-Quads.
func writeRemoval(w io.Writer, removal *store.Removal) error {
	packer := gzip.NewWriter(w)
	out := bufio.NewWriter(packer)
	quads := NewNQuadsWriter(out)
	for _, loss := range removal.Losses {
		// Directed is said too, since the sync may leave the predicate undirected.
		err := quads.WriteDirection(loss.Predicate, directionIf(!loss.Undirected))
		if err != nil {
			return err
		}
	}
	err := removal.EachQuad(quads.WriteQuad)
	if err != nil {
		return err
	}
	err = out.Flush()
	if err != nil {
		return err
	}
	return packer.Close()
}

// cutWarnings are for a write that removes edges.
func cutWarnings(files []Report) (warnings []string) {
	for _, file := range files {
		if file.mayBeCut {
			warnings = append(warnings, file.Name+" ended inside a line, so it may have been cut short")
		}
	}
	return warnings
}

// mayBeCut reports whether the input came down a pipe and stopped inside a line. Files often lack
// their last line ending, and a format with brackets shows by itself whether it is whole.
func (p *parser) mayBeCut(in Input) bool {
	piped := in.Size == 0 || in.Name == StandardInput
	return piped && p.endsInLine && p.report.Format != "gml"
}
