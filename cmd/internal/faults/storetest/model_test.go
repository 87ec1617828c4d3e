package storetest

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/perron-graph/perron/store"
)

// A model is the states that a store may be in, given what its writers have reported. An acknowledged step is in
// all of them and a refused one in none. One that is uncertain, or never ended, doubles them.
type model struct {
	possible []State
	backup   State // What a restore gives.
}

func parseReports(stdout string) ([]report, error) {
	var reports []report
	for line := range strings.Lines(stdout) {
		if !strings.HasSuffix(line, "\n") { // It is being written.
			break
		}
		var r report
		if err := json.Unmarshal([]byte(line), &r); err != nil {
			return nil, fmt.Errorf("the writer printed %q: %w", line, err)
		}
		reports = append(reports, r)
	}
	return reports, nil
}

// following returns the model once a writer of these steps has printed this much.
func (m model) following(steps []step, stdout string) (model, error) {
	reports, err := parseReports(stdout)
	if err != nil {
		return m, err
	}
	for i, r := range reports {
		unfinished := r.Status == begun && i == len(reports)-1
		switch {
		case r.Status == acknowledged:
			after := m.apply(steps[r.Step])
			m.possible = slices.DeleteFunc(slices.Clone(after), func(s State) bool { return s.Version != r.Version })
			if len(m.possible) == 0 {
				return m, fmt.Errorf("step %d was acknowledged as version %d, want one of %v", r.Step, r.Version, after)
			}
		case r.Status == uncertain, unfinished:
			m.possible = slices.Concat(m.possible, m.apply(steps[r.Step]))
		}
	}
	return m, nil
}

// apply returns each possible state as a step would leave it.
func (m model) apply(s step) []State {
	edges := s.edges()
	var states []State
	for _, before := range m.possible {
		after := before.Clone()
		switch s.Op {
		case restore:
			states = append(states, m.backup)
			continue
		case saveResult:
			after.Results[s.Name] = HashSections(s.sections())
		case dropResult:
			delete(after.Results, s.Name)
		case loadEdges:
			maps.DeleteFunc(after.Quads, func(q store.Quad, _ uint64) bool { return q.Predicate == store.IRI(s.Name) })
		}
		for _, e := range edges {
			if s.Op == removeEdges {
				delete(after.Quads, e.quad)
			} else {
				after.Quads[e.quad] = HashProperties(e.properties)
			}
		}
		if !maps.Equal(before.Quads, after.Quads) {
			after.Version++
		}
		states = append(states, after)
	}
	return states
}

func (m model) allow(found State) error {
	if !slices.ContainsFunc(m.possible, found.Equal) {
		return fmt.Errorf("the store holds %v, want one of %v", found, m.possible)
	}
	return nil
}
