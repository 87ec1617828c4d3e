package syntax

import (
	"errors"
	"strings"
)

// The columns that Neo4j lists, which programs may read by name.
var (
	indexColumns      = []string{"id", "name", "state", "type", "entityType", "labelsOrTypes", "properties"}
	constraintColumns = []string{"id", "name", "type", "entityType", "labelsOrTypes", "properties"}
)

var (
	indexKinds = []string{"ALL", "RANGE", "TEXT", "LOOKUP", "BTREE", "POINT", "FULLTEXT", "VECTOR"}

	administrationWords = []string{"ALTER", "DENY", "ENABLE", "GRANT", "RENAME", "REVOKE", "START", "STOP", "TERMINATE"}
	administeredThings  = []string{"ALIAS", "COMPOSITE", "DATABASE", "OR", "ROLE", "USER"}
)

// command reads a statement that is no query, and reports whether it found one.
func (p *parser) command(s *Statement) bool {
	isCreate := p.sees("CREATE") && !p.Ahead(2).Is("=") // Else the next word names a path.
	defines := isCreate || p.sees("DROP")
	thing := p.Ahead(1)
	if isOneOf(thing, indexKinds) {
		thing = p.Ahead(2)
	}

	switch {
	case defines && thing.Is("INDEX"):
		p.skipCommand() // Every node property is indexed already.
	case defines && thing.Is("CONSTRAINT"):
		p.Fail(thing, errors.New("constraints are not supported, since they would not be enforced"))
	case p.sees("SHOW") && (thing.Is("INDEX") || thing.Is("INDEXES")):
		s.Lists = indexColumns
		p.skipCommand()
	case p.sees("SHOW") && (thing.Is("CONSTRAINT") || thing.Is("CONSTRAINTS")):
		s.Lists = constraintColumns
		p.skipCommand()
	case p.sees("SHOW"), p.sees("DROP"), isCreate && isOneOf(thing, administeredThings):
		p.failHere("%s %s is administration, which is not supported", strings.ToUpper(p.Peek().Text), thing)
	case isOneOf(p.Peek(), administrationWords):
		p.failHere("%s is administration, which is not supported", strings.ToUpper(p.Peek().Text))
	case p.sees("PROFILE"):
		p.failHere("PROFILE is not supported; EXPLAIN shows the plan")
	default:
		return false
	}
	return true
}

// skipCommand stops at a clause, which would otherwise be lost in silence where a semicolon is missing.
func (p *parser) skipCommand() {
	p.Take()
	for !p.Peek().IsEnd() && !p.sees(";") {
		isName := p.Taken().Is(":") || p.Taken().Is(".")
		if !isName && p.seesOneOf("CREATE", "MATCH", "MERGE", "UNWIND", "CALL") {
			p.Unexpected("the end of the command")
		}
		p.Take()
	}
}
