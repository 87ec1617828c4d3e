package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/perron-graph/perron/store"
)

// A NodeRequest asks for what is known of one node.
type NodeRequest struct {
	Node string // Its id, or its value of Key.
	Key  string // A node property, or empty.
	Observer

	// Current is for a caller that keeps named results current. It returns one's edition, of at least
	// some version, or why that cannot be made. If it returns neither, the engine makes its own.
	Current func(ctx context.Context, name string, version uint64) (*Edition, error)
}

// A NodeReport is what is known of one node, all at one version of the graph.
type NodeReport struct {
	Node string `json:"node"`
	// Properties has a list for one with several values.
	Properties map[string]Value `json:"properties"`
	// Scores has the first value column of each named result that has values of nodes. It is
	// null if the node has no row there, or if the result cannot be brought up to date.
	Scores   map[string]Value        `json:"scores"`
	Degree   map[string]store.Degree `json:"degree"` // By predicate.
	Version  uint64                  `json:"version"`
	Warnings []string                `json:"warnings" nullable:"false"`
}

// Node describes a node of a store, and brings the named results up to date for that.
// If there is no such node, the error is a [*store.UnknownError].
func (e *Engine) Node(ctx context.Context, request NodeRequest) (*NodeReport, error) {
	saved, err := e.Results(ctx)
	if err != nil {
		return nil, err
	}
	saved = slices.DeleteFunc(saved, func(s Saved) bool {
		p, err := Lookup(s.Procedure)
		return !s.Pinned || (err == nil && !p.ValuesNodes())
	})

	var report *NodeReport
	if request.Current != nil {
		report, err = e.nodeFromEditions(ctx, request, saved)
	}
	if report == nil && err == nil {
		report, err = e.nodeFromRuns(ctx, request, saved)
	}
	if err != nil {
		return nil, err
	}
	if len(report.Warnings) > 0 && ctx.Err() != nil { // Then the results were not at fault.
		return nil, ctx.Err()
	}
	slices.Sort(report.Warnings)
	return report, nil
}

// ValuesNodes reports whether the procedure's rows can have a node with a value for it.
func (p *Procedure) ValuesNodes() bool {
	hasNode := slices.ContainsFunc(p.Columns, func(c Column) bool { return c.Name == "node" })
	return hasNode && slices.ContainsFunc(p.Columns, func(c Column) bool { return c.Type != NodeType })
}

// nodeFromEditions returns nil if an edition is missing, or a write has taken it past the snapshot.
func (e *Engine) nodeFromEditions(ctx context.Context, request NodeRequest, saved []Saved) (*NodeReport, error) {
	reading := e.newReading()
	defer reading.close()
	report, err := describeNode(ctx, reading, request)
	if err != nil {
		return nil, err
	}
	reading.close()

	for _, s := range saved {
		edition, err := request.Current(ctx, s.Name, report.Version)
		if err == nil && (edition == nil || edition.Meta.Version != report.Version) {
			return nil, nil
		}
		report.addScore(s.Name, edition, err)
	}
	return report, nil
}

// nodeFromRuns takes the steps of [Engine.CallAll], but a result that fails leaves the others standing.
func (e *Engine) nodeFromRuns(ctx context.Context, request NodeRequest, saved []Saved) (*NodeReport, error) {
	reading := e.newReading()
	defer reading.close()
	runs := make([]*run, len(saved))
	failures := make([]error, len(saved))
	var keys []string
	for i, s := range saved {
		call := Request{Procedure: s.Procedure, Arguments: s.Parameters, Observer: request.Observer}
		call.byName, call.showsNothing, call.lasting = true, true, true
		if runs[i], failures[i] = e.newRun(ctx, call, reading, lineage{}); failures[i] == nil {
			keys = append(keys, runs[i].keys()...)
		}
	}
	unlock, err := e.busy.lock(ctx, keys)
	if err != nil {
		return nil, err
	}
	defer unlock()

	report, err := describeNode(ctx, reading, request)
	if err != nil {
		return nil, err
	}
	for i, r := range runs {
		if failures[i] == nil {
			defer r.end()
			failures[i] = guarded(func() error { return r.read(ctx) })
		}
	}
	if e.store == nil { // Another's state store may not be able to save while a snapshot is open.
		if err := reading.letGo(ctx); err != nil {
			return nil, err
		}
	}

	for i, r := range runs {
		var edition *Edition
		if failures[i] == nil {
			failures[i] = guarded(func() (err error) {
				edition, err = r.answer(ctx)
				return err
			})
		}
		report.addScore(saved[i].Name, edition, failures[i])
	}
	return report, nil
}

// guarded turns a panic in a procedure into an error.
func guarded(step func() error) (err error) {
	defer recoverFault(&err)
	return step()
}

// describeNode gives a report all but its scores.
func describeNode(ctx context.Context, from *reading, request NodeRequest) (*NodeReport, error) {
	if err := from.open(ctx); err != nil {
		return nil, err
	}
	s, isOurs := from.Snapshot.(*store.Snapshot)
	if !isOurs {
		return nil, errors.New("the source of this graph cannot describe a node")
	}
	node, err := nodeAskedFor(ctx, s, request)
	if err != nil {
		return nil, err
	}

	report := &NodeReport{Node: node.String(), Scores: map[string]Value{}, Version: s.Version(), Warnings: []string{}}
	if report.Properties, err = propertiesOf(ctx, s, node); err != nil {
		return nil, err
	}
	if report.Degree, err = s.Degrees(ctx, node); err != nil {
		return nil, err
	}
	return report, nil
}

func nodeAskedFor(ctx context.Context, s *store.Snapshot, request NodeRequest) (store.Term, error) {
	if request.Key == "" {
		return s.Node(ctx, request.Node)
	}
	return nodeWith(ctx, s, request.Key, request.Node)
}

func propertiesOf(ctx context.Context, s *store.Snapshot, node store.Term) (map[string]Value, error) {
	stored, err := s.Properties(node)
	if err != nil {
		return nil, err
	}
	properties := map[string]Value{}
	for _, p := range stored {
		v := propertyValue(p.Value)
		if p.Name == store.LabelProperty {
			v = Text(p.Value.String())
		}
		if earlier, repeats := properties[p.Name]; repeats {
			v = List(append(earlier.asList().list, v)...)
		}
		properties[p.Name] = v
	}

	if _, hasOwn := properties[store.LabelProperty]; hasOwn {
		return properties, nil
	}
	labels, err := s.NodeValuesOf(ctx, store.LabelProperty, []store.Term{node})
	if err == nil && !labels.ByNode[node].IsZero() {
		properties[store.LabelProperty] = Text(labels.ByNode[node].String())
	}
	return properties, unlessUnknown(err)
}

// addScore takes a result's edition, or else why there is none.
func (r *NodeReport) addScore(name string, edition *Edition, failure error) {
	r.Scores[name] = Value{}
	var row *Table
	if failure == nil {
		row, failure = edition.rows.of(r.Node)
	}
	if failure != nil {
		r.Warnings = append(r.Warnings, fmt.Sprintf("%s cannot be brought up to date: %v", name, failure))
		return
	}
	if row == nil {
		return
	}
	if i := slices.IndexFunc(row.columns, func(s series) bool { return s.Type != NodeType }); i >= 0 {
		r.Scores[name] = row.columns[i].cell(edition.view, 0)
	}
}
