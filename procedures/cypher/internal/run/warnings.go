package run

import (
	"fmt"
	"slices"

	"github.com/perron-graph/perron/algorithms/suggest"
	"github.com/perron-graph/perron/procedures/cypher/internal/check"
	"github.com/perron-graph/perron/procedures/cypher/internal/graph"
	"github.com/perron-graph/perron/procedures/internal/expr"
)

// A Warning is about something in a query that is likely a mistake.
type Warning struct {
	Code    string
	Message string
	At      *expr.Node // May be nil.
}

// The codes of warnings. The first three are Neo4j's.
const (
	LabelWarning     = "Neo.ClientNotification.Statement.UnknownLabelWarning"
	TypeWarning      = "Neo.ClientNotification.Statement.UnknownRelationshipTypeWarning"
	PropertyWarning  = "Neo.ClientNotification.Statement.UnknownPropertyKeyWarning"
	MismatchWarning  = "Neo.ClientNotification.Statement.UnlikeTypesWarning"
	PathWarning      = "Neo.ClientNotification.Statement.ShortestPathWarning"
	ProcedureWarning = "Neo.ClientNotification.Procedure.ProcedureWarning"
)

const maxWarnings = 32

// warn says nothing twice.
func (x *Execution) warn(code string, at *expr.Node, format string, args ...any) {
	if len(x.Warnings) == maxWarnings {
		return
	}
	message := fmt.Sprintf(format, args...)
	if !slices.ContainsFunc(x.Warnings, func(w Warning) bool { return w.Message == message }) {
		x.Warnings = append(x.Warnings, Warning{code, message, at})
	}
}

func (x *Execution) warnOfMismatch(m expr.Mismatch) {
	x.warn(MismatchWarning, m.At, "a value of type %s is compared with one of type %s, which it never equals",
		m.Left, m.Right)
}

func (x *Execution) warnOfNumberAsID(at *expr.Node) {
	if !x.Graph.HasWrites() && !x.Graph.StoresKey(graph.IDKey) && x.Statement.FirstWrite == nil {
		x.warn(MismatchWarning, at, "a node's id is text, such as '7', and never equals a number")
	}
}

// WarnOfUnknownNames is for after the run, when what the query wrote and read saves most of the looking.
func (x *Execution) WarnOfUnknownNames() error {
	for _, m := range x.Statement.Mentions {
		if len(x.Warnings) == maxWarnings {
			break
		}
		if err := x.warnIfUnknown(m); err != nil {
			return err
		}
	}
	return nil
}

func (x *Execution) warnIfUnknown(m check.Mention) error {
	g := x.Graph
	code, isKnown, list := LabelWarning, g.KnowsLabel, g.LabelNames
	switch m.Kind {
	case check.TypeMention:
		code, isKnown, list = TypeWarning, g.KnowsType, g.TypeNames
	case check.PropertyMention:
		code = PropertyWarning
		isKnown = func(key string) (bool, error) { return g.KnowsKey(key), nil }
		list = func() ([]string, error) { return g.PropertyKeys(), nil }
	}
	if known, err := isKnown(m.Name); known || err != nil {
		return err
	}
	names, err := list()
	if nearest := suggest.Nearest(m.Name, slices.Values(names)); nearest != "" {
		x.warn(code, m.At, "the graph has no %s %.80q; did you mean %.80q?", m.Kind, m.Name, nearest)
	} else {
		x.warn(code, m.At, "the graph has no %s %.80q", m.Kind, m.Name)
	}
	return err
}
