package ingest

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/klauspost/compress/gzip"

	"github.com/perron-graph/perron/store"
)

// A syncGuard reviews what a sync removes, since input that stops early looks like a smaller graph.
type syncGuard struct {
	limit    RemovalLimit
	spelling Spelling
	files    []Report
	warnings []string // For when the commit stands.
}

func newSyncGuard(opts LoadOptions) *syncGuard {
	return &syncGuard{limit: opts.MaxRemoved, spelling: opts.Spelling}
}

// watch reviews the commit of a transaction that has read these files.
func (g *syncGuard) watch(tx *store.Tx, files []Report) {
	g.files = files
	tx.ReviewRemoval(g.review)
}

func (g *syncGuard) review(removal *store.Removal) error {
	g.warnings = cutWarnings(g.files)
	if err := g.checkLimit(removal.Losses); err != nil {
		return err
	}

	var large []string
	advice := "counts only edges"
	for _, loss := range removal.Losses {
		if 2*loss.Removed <= loss.Had {
			continue
		}
		large = append(large, fmt.Sprintf("%d of the %d %s of %q", loss.Removed, loss.Had, loss.Kind, loss.Predicate))
		if loss.Kind == store.EdgeQuads {
			advice = "refuses such a load"
		}
	}
	if len(large) == 0 {
		return nil
	}

	path, err := removal.Keep(func(w io.Writer) error { return writeRemoval(w, removal) })
	if err != nil {
		return err
	}
	warning := g.spelling.sprintf("%s removed %s", optSync, strings.Join(large, " and "))
	if path != "" {
		load := cmp.Or(g.spelling.Load, "a load")
		warning += fmt.Sprintf("; they are kept in %s, and %s of that file puts them back", path, load)
	}
	warning += g.spelling.sprintf("; %s %s", optMaxRemoved, advice)
	g.warnings = append(g.warnings, warning)
	return nil
}

// checkLimit counts edges alone, of all the predicates together.
func (g *syncGuard) checkLimit(losses []store.Loss) error {
	var removed, had int64
	for _, loss := range losses {
		if loss.Kind == store.EdgeQuads {
			removed += loss.Removed
			had += loss.Had
		}
	}
	if g.limit.allows(removed, had) {
		return nil
	}
	notes := strings.Join(append(g.warnings, "nothing was changed"), "; ")
	return g.spelling.errorf("%s would remove %d of %d edges, and %s is %s; %s",
		optSync, removed, had, optMaxRemoved, g.limit.text, notes)
}

// writeRemoval writes what goes as compressed N-Quads.
func writeRemoval(w io.Writer, removal *store.Removal) error {
	packer := gzip.NewWriter(w)
	out := bufio.NewWriter(packer)
	quads := NewNQuadsWriter(out)
	for _, loss := range removal.Losses {
		if loss.Kind != store.EdgeQuads || loss.Removed == 0 {
			continue
		}
		// Directed is said too, since the sync may leave the predicate undirected.
		if err := quads.WriteDirection(loss.Predicate, directionIf(!loss.Undirected)); err != nil {
			return err
		}
	}
	if err := removal.EachQuad(quads.WriteQuad); err != nil {
		return err
	}
	if err := out.Flush(); err != nil {
		return err
	}
	return packer.Close()
}

// cutWarnings are for a write that removes something.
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
