package ingest

import (
	"context"
	"fmt"
	"iter"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/perron-graph/perron/store"
)

// Ids are exact text. This file warns where they look as if they were meant to meet, and do not.

// lookalikeWarnings tell of ids that differ only in letter case, in Unicode form, or in spaces around them.
// The ids are distinct, and are gone through twice so that those in plain form, as most are, need no memory.
func lookalikeWarnings(ids iter.Seq[store.Term]) []string {
	firstOf := map[string]string{} // By plain form, the least id that has it.
	var count int
	var example [2]string
	meet := func(plain, id string) {
		first, met := firstOf[plain]
		if !met {
			return
		}
		count++
		pair := [2]string{min(first, id), max(first, id)}
		if count == 1 || pair[0] < example[0] || (pair[0] == example[0] && pair[1] < example[1]) {
			example = pair
		}
		firstOf[plain] = pair[0]
	}

	for node := range ids {
		id := node.String()
		if plain := plainID(id); plain != id {
			meet(plain, id)
			if _, met := firstOf[plain]; !met {
				firstOf[plain] = id
			}
		}
	}
	if len(firstOf) > 0 {
		for node := range ids {
			meet(node.String(), node.String()) // A plain form is its own.
		}
	}
	if count == 0 {
		return nil
	}
	const message = "ids that differ from another only in letter case, Unicode form or outer spaces: %d, " +
		"such as %s and %s; ids are exact text, so those are different nodes"
	return []string{fmt.Sprintf(message, count, excerpt(example[0]), excerpt(example[1]))}
}

// plainID is the same for ids that look alike.
func plainID(id string) string {
	if strings.ContainsFunc(id, func(c rune) bool { return c >= utf8.RuneSelf }) {
		visible := func(c rune) rune {
			if unicode.Is(unicode.Cf, c) {
				return -1
			}
			return c
		}
		id = norm.NFKC.String(strings.Map(visible, id))
	}
	return strings.ToLower(strings.TrimSpace(id))
}

// A nodeFile is the nodes that one file of a load declares.
type nodeFile struct {
	name string
	ids  []store.Term
	// areLone says that its format declares only the nodes that have no edges.
	areLone bool
}

// unjoinedWarnings name the files none of whose nodes has an edge, in a graph that has edges.
// That is how it looks when the edges use names, and the table of nodes numbers.
func unjoinedWarnings(ctx context.Context, s *store.Store, files []nodeFile) (warnings []string, err error) {
	if len(files) == 0 {
		return nil, nil
	}
	snapshot, err := s.Snapshot(ctx)
	if err != nil {
		return nil, err
	}
	defer snapshot.Close()
	if snapshot.Counts().Edges == 0 {
		return nil, nil
	}

	for _, file := range files {
		if file.areLone {
			continue
		}
		joined, err := snapshot.AnyHasEdge(ctx, file.ids)
		if err != nil {
			return warnings, err
		}
		if !joined {
			const message = "%s: none of its ids, such as %s, is an edge's end; do the edges name nodes another way?"
			warnings = append(warnings, fmt.Sprintf(message, file.name, excerpt(file.ids[0].String())))
		}
	}
	return warnings, nil
}
