package main

import (
	"bufio"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/cypher"
	"github.com/perron-graph/perron/procedures/extension"
)

const cypherLanguage = "cypher"

// isFoundBeforeRunning reports whether a query is wrong whatever the store holds.
func isFoundBeforeRunning(fault *cypher.Error) bool {
	early := []cypher.Code{cypher.SyntaxError, cypher.ParameterMissing, cypher.ProcedureNotFound}
	return slices.Contains(early, fault.Code)
}

// isOfProcedure reports whether a fault lies in the name or the arguments of a procedure.
func isOfProcedure(err error) bool {
	fault, isCypher := errors.AsType[*cypher.Error](err)
	_, isOfCall := errors.AsType[*procedures.ArgumentError](err)
	return isOfCall || (isCypher && fault.Code == cypher.ProcedureNotFound)
}

// makesStore reports whether a query needs no store beforehand. A script often starts with CREATE INDEX.
func makesStore(q extension.Query) bool {
	if q.Language != cypherLanguage {
		return false
	}
	kind, err := cypher.Check(q.Text)
	return err == nil && kind != cypher.Reads
}

func (a *app) printCypher(answer *extension.Answer) error {
	meta := answer.Cypher
	a.status.warn(meta.Warnings)
	if meta.Changes != nil { // Say so even if the rows cannot be printed.
		defer a.status.say("version %d; %s", meta.Version, describeChanges(*meta.Changes))
	}
	if a.format == "json" {
		return printJSON(a, answer)
	}
	if len(meta.Columns) == 0 {
		return nil
	}

	rows, err := cypher.ParseRows(answer.Rows, meta.Columns)
	if err != nil {
		return err
	}
	if a.format == "csv" || meta.IsPlan {
		return a.printRows(meta.Columns, plainRows(rows))
	}
	if err := a.printLiterals(meta.Columns, rows); err != nil {
		return err
	}
	for _, call := range meta.Calls {
		a.sayHow(call)
	}
	return nil
}

// plainRows leave text bare and null empty, as a spreadsheet wants them.
func plainRows(rows [][]cypher.Value) []row {
	plain := make([]row, len(rows))
	for i, values := range rows {
		plain[i] = make(row, len(values))
		for c, v := range values {
			if text, isText := v.(cypher.Text); isText {
				plain[i][c] = procedures.Text(string(text))
			} else if v != nil {
				plain[i][c] = procedures.Text(cypher.Literal(v))
			}
		}
	}
	return plain
}

func (a *app) printLiterals(names []string, rows [][]cypher.Value) error {
	columns := make([]tableColumn, len(names))
	for c, name := range names {
		column := &columns[c]
		column.cells = []string{printable(name)}
		for _, values := range rows {
			column.cells = append(column.cells, cypher.Literal(values[c]))
			switch values[c].(type) {
			case cypher.Int, cypher.Float:
				column.isNumeric = true
			}
		}
	}
	a.status.clear()
	out := bufio.NewWriter(a.stdout)
	writeColumns(out, columns)
	return out.Flush()
}

func describeChanges(c cypher.Changes) string {
	var parts []string
	add := func(count int64, one, several, verb string) {
		if count == 1 {
			parts = append(parts, fmt.Sprint("1 ", one, " ", verb))
		} else if count > 1 {
			parts = append(parts, fmt.Sprint(count, " ", several, " ", verb))
		}
	}
	add(c.NodesCreated, "node", "nodes", "created")
	add(c.NodesDeleted, "node", "nodes", "deleted")
	add(c.RelationshipsCreated, "relationship", "relationships", "created")
	add(c.RelationshipsDeleted, "relationship", "relationships", "deleted")
	add(c.PropertiesSet, "property", "properties", "set")
	add(c.LabelsAdded, "label", "labels", "added")
	add(c.LabelsRemoved, "label", "labels", "removed")
	if parts == nil {
		return "no changes"
	}
	return strings.Join(parts, ", ")
}
