package engine

import (
	"maps"
	"slices"
	"strings"
)

// A Mode says how an answer came about.
type Mode string

// The modes.
const (
	Computed Mode = "computed"
	Resumed  Mode = "resumed"
	Cached   Mode = "cached"
)

// Meta says how a result was reached.
type Meta struct {
	Procedure  string           `json:"procedure"`
	Parameters Arguments        `json:"parameters"` // Those that were given.
	Mode       Mode             `json:"mode"`
	Reason     string           `json:"reason,omitempty"` // Why saved state was not used.
	Version    uint64           `json:"version"`
	Nodes      int              `json:"nodes"`
	Edges      int              `json:"edges"`
	Work       int64            `json:"work"`    // Edge visits, once for each source that shares a visit.
	Seconds    float64          `json:"seconds"` // From the call to the rows.
	Warnings   []string         `json:"warnings"`
	Notes      []string         `json:"notes,omitempty"` // Hints for a person.
	Summary    map[string]Value `json:"summary"`
	// Calls are those of a query that makes several. The other fields then sum them up.
	Calls []Meta `json:"calls,omitempty"`
}

// Combine describes one or more calls, made at one version, by the costliest mode and the largest view among them.
func Combine(results ...*Result) Meta {
	if len(results) == 1 {
		return results[0].Meta
	}
	all := Meta{Parameters: Arguments{}, Mode: Cached, Warnings: []string{}, Summary: map[string]Value{}}
	var names []string
	for _, r := range results {
		m := r.Meta
		if all.Mode != Computed && m.Mode != Cached {
			all.Mode, all.Reason = m.Mode, m.Reason
		}
		names = append(names, m.Procedure)
		all.Calls = append(all.Calls, m)
		all.Version = m.Version
		all.Nodes = max(all.Nodes, m.Nodes)
		all.Edges = max(all.Edges, m.Edges)
		all.Work += m.Work
		all.Warnings = append(all.Warnings, m.Warnings...)
		all.Notes = slices.Compact(append(all.Notes, m.Notes...))
		maps.Copy(all.Summary, m.Summary)
	}
	all.Procedure = strings.Join(names, ", ")
	return all
}
