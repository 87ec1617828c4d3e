package plan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/perron-graph/perron/procedures/cypher/internal/check"
	"github.com/perron-graph/perron/procedures/cypher/internal/syntax"
	"github.com/perron-graph/perron/procedures/internal/expr"
)

// A Description is a step as EXPLAIN shows it.
type Description struct {
	Operator, Details string
	Inner             []Plan // That it runs for each row.

	expressions []*expr.Node
}

// Describe also finds the plans of the queries inside a step's expressions.
func (p *Program) Describe(step Step) Description {
	d := step.describe()
	for _, n := range d.expressions {
		for part := range n.All() {
			if nested, isNested := p.Nested[part]; isNested {
				d.Inner = append(d.Inner, nested)
			}
		}
	}
	return d
}

func joined[T any](items []T, separator string, spell func(T) string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = spell(item)
	}
	return strings.Join(texts, separator)
}

func names(variables []*check.Variable) string {
	return joined(variables, ", ", func(v *check.Variable) string { return v.Name })
}

func described(operator string, items []check.Item) Description {
	d := Description{Operator: operator}
	d.Details = joined(items, ", ", func(item check.Item) string {
		d.expressions = append(d.expressions, item.Value)
		if item.Name == item.Value.Written() {
			return item.Name
		}
		return fmt.Sprintf("%s AS %s", item.Value, item.Name)
	})
	return d
}

func (c Choice) spell(v *check.Variable) string {
	return joined(c, " OR ", func(l Lookup) string {
		sought := [...]string{
			ByLabel:     v.Name + ":" + l.Name,
			ByProperty:  v.Name + "." + l.Name,
			ByElementID: "elementId(" + v.Name + ")",
			ByID:        "id(" + v.Name + ")",
			ByValue:     v.Name,
		}[l.By]
		switch {
		case l.By == ByLabel:
			return sought
		case l.IsList:
			return fmt.Sprintf("%s IN %s", sought, l.Value)
		}
		return fmt.Sprintf("%s = %s", sought, l.Value)
	})
}

func (s *FindNodes) describe() Description {
	d := Description{Operator: "NodeSeek"}
	d.Details = joined(s.Choices, ", or else ", func(c Choice) string { return c.spell(s.Node) })
	if len(s.Choices) == 0 {
		d.Operator, d.Details = "AllNodesScan", s.Node.Name
	} else if s.Choices[0][0].By == ByLabel {
		d.Operator = "NodesByLabel"
	}
	return d
}

func spellRelationship(r *check.Relationship, reversed bool, most int64) string {
	near, far, direction := r.From, r.To, r.Direction
	if reversed {
		near, far, direction = far, near, direction.Reversed()
	}
	inside := r.Name
	if r.Types != nil {
		inside += ":" + strings.Join(r.Types, "|")
	}
	if r.IsList {
		inside += fmt.Sprintf("*%d..", r.Min)
	}
	if r.IsList && most != syntax.Unbounded {
		inside += fmt.Sprint(most)
	}
	arrow := [...]string{syntax.Either: "-[%s]-", syntax.Forwards: "-[%s]->", syntax.Backwards: "<-[%s]-"}[direction]
	return fmt.Sprintf("(%s)"+arrow+"(%s)", near.Name, inside, far.Name)
}

func (s *FindRelationships) describe() Description {
	d := Description{Operator: "RelationshipScan", Details: spellRelationship(s.Relationship, false, s.Max)}
	if s.Lookups != nil {
		d.Operator = "RelationshipSeek"
		d.Details += " WHERE " + s.Lookups.spell(s.Variable)
	}
	return d
}

func (s *Expand) describe() Description {
	d := Description{Operator: "Expand", Details: spellRelationship(s.Relationship, s.Reversed, s.Most)}
	switch {
	case s.Search == syntax.ShortestPath:
		d.Operator = "ShortestPath"
	case s.Search == syntax.AllShortestPaths:
		d.Operator = "AllShortestPaths"
	case s.OnlyReach:
		d.Operator = "Reach"
	case s.Into:
		d.Operator = "ExpandInto"
	}
	for _, hop := range s.Hops {
		d.expressions = append(d.expressions, hop.Condition)
	}
	if d.expressions = slices.Concat(s.EndConditions, d.expressions, s.Conditions); len(d.expressions) > 0 {
		d.Details += " WHERE " + joined(d.expressions, ", ", (*expr.Node).String)
	}
	return d
}

func (s *Require) describe() Description {
	return Description{Operator: "RequireNode", Details: s.Name}
}

func (s *Filter) describe() Description {
	return Description{Operator: "Filter", Details: s.Condition.String(), expressions: []*expr.Node{s.Condition}}
}

func (s *BuildPath) describe() Description {
	return Description{Operator: "BuildPath", Details: s.Name}
}

func (s *Apply) describe() Description {
	if s.Optional {
		return Description{Operator: "Optional", Inner: []Plan{s.Plan}}
	}
	return Description{Operator: "Apply", Inner: []Plan{s.Plan}}
}

func (s *Union) describe() Description { return Description{Operator: "Union", Inner: s.Parts} }

func (s *Output) describe() Description { return Description{Operator: "Return", Details: names(s.To)} }

func (s *Unwind) describe() Description {
	return described("Unwind", []check.Item{{Variable: s.Item, Value: s.List}})
}

func (s *Project) describe() Description { return described("Project", s.Items) }

func (s *Aggregate) describe() Description {
	d := described("Aggregate", s.Aggregates)
	if s.Keys != nil {
		d.Details += " BY " + names(s.Keys)
	}
	return d
}

func (s *Distinct) describe() Description {
	return Description{Operator: "Distinct", Details: names(s.Variables)}
}

func (w Window) spell() (text string) {
	if w.Skip != nil {
		text = fmt.Sprintf("SKIP %s ", w.Skip)
	}
	if w.Limit != nil {
		text += fmt.Sprintf("LIMIT %s", w.Limit)
	}
	return strings.TrimSpace(text)
}

func (s *Sort) describe() Description {
	d := Description{Operator: "Sort"}
	d.Details = joined(s.Keys, ", ", func(key syntax.SortKey) string {
		d.expressions = append(d.expressions, key.Value)
		if key.Descending {
			return key.Value.String() + " DESC"
		}
		return key.Value.String()
	})
	if s.Limit != nil {
		d.Operator = "Top"
	}
	return d
}

func (s *Slice) describe() Description { return Description{Operator: "Slice", Details: s.spell()} }

func (s *Call) describe() Description {
	d := Description{Operator: "Call", Details: s.Name.Name + "()"}
	if s.Arguments != nil {
		d.Details = fmt.Sprintf("%s(%s)", s.Name.Name, s.Arguments)
	}
	if s.JoinValue != nil {
		d.Operator = "CallHashJoin"
		d.Details += fmt.Sprintf(" ON %s = %s", s.Yields[s.JoinColumn].Name, s.JoinValue)
	} else if s.Top.Limit != nil {
		d.Details += " " + s.Top.spell()
	}
	return d
}

func (s *Eager) describe() Description { return Description{Operator: "Eager"} }

func spellElements(create *check.Create) string {
	return joined(create.Elements, ", ", func(e check.Element) string {
		inside := strings.Join(append([]string{e.Name}, e.Labels...), ":")
		if e.Source == nil {
			return "(" + inside + ")"
		}
		return fmt.Sprintf("(%s)-[%s]->(%s)", e.Source.Name, inside, e.Target.Name)
	})
}

func (s *Create) describe() Description {
	return Description{Operator: "Create", Details: spellElements(s.Create)}
}

func (s *Merge) describe() Description {
	return Description{Operator: "Merge", Details: spellElements(s.Create), Inner: []Plan{s.Plan}}
}

func (s *Set) describe() Description {
	target := func(u syntax.Update) string { return u.Target.String() }
	return Description{Operator: "Set", Details: joined(s.Updates, ", ", target)}
}

func (s *Delete) describe() Description {
	d := Description{Operator: "Delete", Details: joined(s.Targets, ", ", (*expr.Node).String)}
	if s.Detach {
		d.Operator = "DetachDelete"
	}
	return d
}
