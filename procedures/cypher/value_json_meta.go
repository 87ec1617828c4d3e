package cypher

import (
	"fmt"

	"github.com/perron-graph/perron/procedures"
)

// A Meta is a [Summary] as JSON gives it, beside the rows.
type Meta struct {
	Columns  []string          `json:"columns" nullable:"false"`
	Version  uint64            `json:"version"` // The one that the query read, or that it committed.
	Seconds  float64           `json:"seconds"`
	Warnings []string          `json:"warnings" nullable:"false"`
	Calls    []procedures.Meta `json:"calls" nullable:"false"`
	Changes  *Changes          `json:"changes,omitempty"` // Set if the query has a clause that writes.
	IsPlan   bool              `json:"is_plan,omitempty"` // The rows are those of EXPLAIN.
}

// Meta describes the result. None of its slices is nil.
func (r *Result) Meta() Meta {
	s := r.Summary
	m := Meta{
		Columns:  append([]string{}, r.Columns...),
		Version:  s.Version,
		Seconds:  s.Seconds,
		Warnings: []string{},
		Calls:    append([]procedures.Meta{}, s.Calls...),
		IsPlan:   s.Plan != nil,
	}
	for _, w := range s.Warnings {
		message := w.Message
		if w.Line > 0 {
			message = fmt.Sprintf("line %d, column %d: %s", w.Line, w.Column, message)
		}
		m.Warnings = append(m.Warnings, message)
	}
	if (s.Kind == Writes || s.Kind == ReadsAndWrites) && !m.IsPlan {
		m.Changes = &s.Changes
	}
	return m
}
