package syntax

import (
	"errors"

	"github.com/perron-graph/perron/procedures/internal/expr"
)

// writingClause returns nil if none is next.
func (p *parser) writingClause(at Placed) Clause {
	switch {
	case p.Accept("CREATE"):
		return &Create{Placed: at, Patterns: p.patterns()}
	case p.Accept("MERGE"):
		return p.merge(at)
	case p.Accept("SET"):
		return &Set{Placed: at, Updates: p.updates(p.setItem)}
	case p.Accept("REMOVE"):
		return &Set{Placed: at, Updates: p.updates(p.removeItem)}
	case p.seesOneOf("DELETE", "DETACH", "NODETACH"):
		return p.delete(at)
	case p.Accept("FOREACH"):
		return p.foreach(at)
	}
	return nil
}

func (p *parser) merge(at Placed) *Merge {
	m := &Merge{Placed: at, Pattern: p.pattern()}
	for p.Accept("ON") {
		updates := &m.OnCreate
		if p.Accept("MATCH") {
			updates = &m.OnMatch
		} else if !p.Accept("CREATE") {
			p.Unexpected("CREATE or MATCH")
		}
		p.Expect("SET")
		*updates = append(*updates, p.updates(p.setItem)...)
	}
	return m
}

func (p *parser) updates(item func(target *expr.Node) Update) (list []Update) {
	p.Separated(",", func() { list = append(list, item(p.Operand())) })
	return list
}

func (p *parser) setItem(target *expr.Node) Update {
	switch {
	case target.Form == expr.LabelForm:
		return p.labelUpdate(AddLabels, target)
	case target.Form == expr.NameForm && p.acceptAll("+", "="):
		return Update{Action: AddProperties, Target: target, Value: p.Expression()}
	case target.Form == expr.NameForm:
		p.Expect("=")
		return Update{Action: ReplaceProperties, Target: target, Value: p.Expression()}
	}
	update := p.propertyUpdate(target)
	p.Expect("=")
	update.Value = p.Expression()
	return update
}

func (p *parser) removeItem(target *expr.Node) Update {
	if target.Form == expr.LabelForm {
		return p.labelUpdate(RemoveLabels, target)
	}
	update := p.propertyUpdate(target)
	update.Value = p.here()
	return update
}

func (p *parser) propertyUpdate(target *expr.Node) Update {
	switch {
	case target.Form == expr.PropertyForm:
		return Update{Target: target.Operands[0], Key: Literal(target, expr.Text(target.Name))}
	case target.Form == expr.OperatorForm && target.Name == expr.Index:
		return Update{Target: target.Operands[0], Key: target.Operands[1]}
	}
	p.FailAt(target, errors.New("expected a property, as in n.name, or labels, as in n:Person"))
	return Update{}
}

func (p *parser) labelUpdate(action Action, target *expr.Node) Update {
	labels, isPlain := Names(target.Labels, "AND")
	if !isPlain || target.Operands[0].Form != expr.NameForm {
		p.FailAt(target, errors.New("expected a variable and plain labels, as in n:Person:Actor"))
	}
	return Update{Action: action, Target: target.Operands[0], Labels: labels}
}

func (p *parser) delete(at Placed) *Delete {
	d := &Delete{Placed: at, Detach: p.Accept("DETACH")}
	if !d.Detach {
		p.Accept("NODETACH")
	}
	p.Expect("DELETE")
	p.Separated(",", func() { d.Targets = append(d.Targets, p.Expression()) })
	return d
}

func (p *parser) foreach(at Placed) *Foreach {
	p.Expect("(")
	f := &Foreach{Placed: at, Name: p.Name("a name for each item")}
	p.Expect("IN")
	f.List = p.BeforeBar()
	p.Expect("|")
	p.Nest(func() {
		for clause := p.writingClause(Placed{p.here()}); clause != nil; clause = p.writingClause(Placed{p.here()}) {
			f.Clauses = append(f.Clauses, clause)
		}
	})
	if f.Clauses == nil || !p.Accept(")") {
		p.Unexpected("a clause that writes")
	}
	return f
}
