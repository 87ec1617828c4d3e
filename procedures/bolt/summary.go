package bolt

import (
	"maps"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/perron-graph/perron/procedures/cypher"
)

// maxPlanDepth keeps a plan within what drivers can decode by recursion. The rows of EXPLAIN have all of it.
const maxPlanDepth = 64

// metadataOf returns what follows a result's last row.
func (tx *transaction) metadataOf(r *result, summary cypher.Summary) cypher.Map {
	metadata := cypher.Map{"type": cypher.Text(summary.Kind), "db": tx.database, "t_last": milliseconds(r.streamed)}
	if r.autoCommit {
		metadata["bookmark"] = bookmark(summary.Version)
	}
	if summary.Changes != (cypher.Changes{}) {
		metadata["stats"] = statsOf(summary.Changes)
	}
	if summary.Plan != nil {
		metadata["plan"] = planOf(summary.Plan, 1)
	}

	var notifications cypher.List
	for _, w := range summary.Warnings {
		if tx.notifications.allows(w) {
			notifications = append(notifications, notificationOf(w, r.text))
		}
	}
	if notifications != nil {
		metadata["notifications"] = notifications
	}
	return metadata
}

func statsOf(c cypher.Changes) cypher.Map {
	stats := cypher.Map{
		"nodes-created":         cypher.Int(c.NodesCreated),
		"nodes-deleted":         cypher.Int(c.NodesDeleted),
		"relationships-created": cypher.Int(c.RelationshipsCreated),
		"relationships-deleted": cypher.Int(c.RelationshipsDeleted),
		"properties-set":        cypher.Int(c.PropertiesSet),
		"labels-added":          cypher.Int(c.LabelsAdded),
		"labels-removed":        cypher.Int(c.LabelsRemoved),
		"contains-updates":      cypher.Bool(true),
	}
	maps.DeleteFunc(stats, func(_ string, count cypher.Value) bool { return count == cypher.Int(0) })
	return stats
}

func planOf(step *cypher.Step, depth int) cypher.Map {
	if depth == maxPlanDepth && len(step.Inputs) > 0 {
		step = &cypher.Step{Operator: "More", Details: "the rows have the whole plan"}
	}
	var children cypher.List
	for _, input := range step.Inputs {
		children = append(children, planOf(input, depth+1))
	}
	return cypher.Map{
		"operatorType": cypher.Text(step.Operator),
		"args":         cypher.Map{"Details": cypher.Text(step.Details)},
		"identifiers":  cypher.List{},
		"children":     children,
	}
}

func notificationOf(w cypher.Warning, query string) cypher.Map {
	notification := cypher.Map{
		"code":        cypher.Text(w.Code),
		"title":       cypher.Text(w.Message),
		"description": cypher.Text(w.Message),
		"severity":    cypher.Text("WARNING"),
		"category":    categoryOf(w),
	}
	if w.Line > 0 {
		notification["position"] = cypher.Map{
			"line":   cypher.Int(w.Line),
			"column": cypher.Int(w.Column),
			"offset": cypher.Int(offsetOf(query, w.Line, w.Column)),
		}
	}
	return notification
}

func categoryOf(w cypher.Warning) cypher.Text {
	if strings.HasPrefix(w.Code, "Neo.ClientNotification.Statement.Unknown") {
		return "UNRECOGNIZED"
	}
	return "GENERIC"
}

// offsetOf counts the characters before a place.
func offsetOf(text string, line, column int) int {
	rest := text
	for range line - 1 {
		_, rest, _ = strings.Cut(rest, "\n")
	}
	return utf8.RuneCountInString(text[:len(text)-len(rest)]) + column - 1
}

// A notificationFilter is what a client has asked not to be told. All of ours have the highest severity.
type notificationFilter struct {
	off        bool
	categories cypher.List
}

func (f notificationFilter) changedBy(m *message, extra cypher.Map) notificationFilter {
	if severity := entry[cypher.Text](m, extra, "notifications_minimum_severity"); severity != "" {
		f.off = severity == "OFF"
	}
	if categories := entry[cypher.List](m, extra, "notifications_disabled_categories"); categories != nil {
		f.categories = categories
	}
	return f
}

func (f notificationFilter) allows(w cypher.Warning) bool {
	return !f.off && !slices.Contains(f.categories, cypher.Value(categoryOf(w)))
}

func texts(items []string) cypher.List {
	list := make(cypher.List, len(items))
	for i, item := range items {
		list[i] = cypher.Text(item)
	}
	return list
}

func milliseconds(d time.Duration) cypher.Int { return cypher.Int(d.Milliseconds()) }
