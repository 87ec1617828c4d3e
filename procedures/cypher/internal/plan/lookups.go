package plan

import (
	"iter"
	"math"
	"slices"

	"github.com/perron-graph/perron/procedures/cypher/internal/check"
	"github.com/perron-graph/perron/procedures/cypher/internal/graph"
	"github.com/perron-graph/perron/procedures/cypher/internal/syntax"
	"github.com/perron-graph/perron/procedures/internal/expr"
)

// An offer is a way to find the values of a variable that can meet one condition.
type offer struct {
	condition *expr.Node
	lookups   Choice
	needs     []*check.Variable
	rows      int64 // Negative until it has been estimated.
}

func (o *offer) isByLabel() bool {
	return slices.ContainsFunc(o.lookups, func(l Lookup) bool { return l.By == ByLabel })
}

// sidesOf yields those of an equality, both ways round.
func sidesOf(n *expr.Node) iter.Seq2[*expr.Node, *expr.Node] {
	return func(yield func(_, _ *expr.Node) bool) {
		if n.Form == expr.ChainForm && slices.Equal(n.Comparisons, []string{"="}) {
			_ = yield(n.Operands[0], n.Operands[1]) && yield(n.Operands[1], n.Operands[0])
		}
	}
}

// offersOf returns what a condition offers each variable. Alternatives under OR must all be lookups of one.
func (p *planner) offersOf(condition *expr.Node) map[*check.Variable]*offer {
	var offers map[*check.Variable]*offer
	for i, alternative := range syntax.Terms(condition, "OR") {
		found := map[*check.Variable]*offer{}
		for v, lookups := range p.lookupsOf(alternative) {
			o := offers[v]
			if i == 0 {
				o = &offer{condition: condition, rows: -1}
			}
			if o == nil || found[v] != nil {
				continue
			}
			o.lookups = append(o.lookups, lookups...)
			if value := lookups[0].Value; value != nil {
				o.needs = append(o.needs, p.Uses(value)...)
			}
			found[v] = o
		}
		offers = found
	}
	return offers
}

func (p *planner) lookupsOf(n *expr.Node) iter.Seq2[*check.Variable, Choice] {
	return func(yield func(*check.Variable, Choice) bool) {
		if n.Form == expr.LabelForm {
			var lookups Choice
			labels, isPlain := syntax.Names(syntax.Terms(n.Labels, "AND")[0], "OR")
			for _, label := range labels {
				lookups = append(lookups, Lookup{By: ByLabel, Name: label})
			}
			if v := p.Bindings[n.Operands[0]]; v != nil && isPlain {
				yield(v, lookups)
			}
			return
		}
		if n.Form == expr.OperatorForm && n.Name == "IN" {
			if v, lookup := p.lookupOf(n.Operands[0], n.Operands[1]); v != nil {
				lookup.IsList = true
				yield(v, Choice{lookup})
			}
		}
		for sought, value := range sidesOf(n) {
			if v, lookup := p.lookupOf(sought, value); v != nil && !yield(v, Choice{lookup}) {
				return
			}
		}
	}
}

// lookupOf returns no variable unless what is sought is v, v.key, id(v) or elementId(v).
func (p *planner) lookupOf(sought, value *expr.Node) (*check.Variable, Lookup) {
	lookup := Lookup{By: ByValue, Value: value}
	switch {
	case sought.Form == expr.NameForm:
		return p.Bindings[sought], lookup
	case sought.Form == expr.PropertyForm:
		lookup.By, lookup.Name = ByProperty, sought.Name
	case sought.Form == expr.FunctionForm && sought.Name == "elementid":
		lookup.By = ByElementID
	case sought.Form == expr.FunctionForm && sought.Name == "id":
		lookup.By = ByID
	default:
		return nil, lookup
	}
	return p.Bindings[sought.Operands[0]], lookup
}

// What is assumed of a value that depends on the row.
const (
	usualHolders    = 10
	usualListLength = 10
)

func (p *planner) estimate(o *offer) int64 {
	if o.rows < 0 {
		o.rows = 0
		for _, lookup := range o.lookups {
			o.rows += p.estimateOne(lookup)
		}
	}
	return o.rows
}

func (p *planner) estimateOne(l Lookup) (rows int64) {
	if l.By == ByLabel {
		rows, err := p.graph.CountLabelled(l.Name)
		p.note(err)
		return rows
	}
	v, isKnown := p.constant(l.Value)
	values, count := []expr.Value{v}, int64(1)
	switch {
	case l.IsList && isKnown:
		const sample = 4
		values, count = v.List()[:min(sample, len(v.List()))], int64(len(v.List()))
	case l.IsList:
		count = usualListLength
	}

	switch {
	case l.By != ByProperty || (l.Name == graph.IDKey && !p.graph.StoresKey(l.Name)) || count == 0:
		return count
	case !isKnown:
		return count * usualHolders
	}
	for _, v := range values {
		holders, err := p.graph.CountHolders(l.Name, v)
		p.note(err)
		rows += holders
	}
	return rows * count / int64(len(values))
}

// constant returns the value of a literal, a parameter or a list of those.
func (p *planner) constant(n *expr.Node) (v expr.Value, isKnown bool) {
	switch {
	case n.Form == expr.LiteralForm:
		return n.Value, true
	case n.Form == expr.ParameterForm:
		return p.parameters[n.Name], true
	case n.Form != expr.OperatorForm || n.Name != expr.MakeList:
		return v, false
	}
	items := make([]expr.Value, len(n.Operands))
	for i, operand := range n.Operands {
		if items[i], isKnown = p.constant(operand); !isKnown {
			return v, false
		}
	}
	return expr.List(items...), true
}

const never = math.MaxInt64
