package cypher

import (
	"fmt"
	"strings"

	"github.com/perron-graph/perron/procedures/cypher/internal/plan"
	"github.com/perron-graph/perron/procedures/internal/expr"
)

const planColumn = "plan"

// An explainer gives a row for each step, in the order in which they run. Those of an inner plan are indented.
type explainer struct {
	program *plan.Program
	give    func([]expr.Value) error
	err     error
}

func explain(program *plan.Program, give func([]expr.Value) error) (*Step, error) {
	e := &explainer{program: program, give: give}
	last := e.steps(program.Main, 0)
	return last, e.err
}

func (e *explainer) steps(steps plan.Plan, depth int) (last *Step) {
	for _, step := range steps {
		if e.err != nil {
			break
		}
		d := e.program.Describe(step)
		line := fmt.Sprintf("%s%s %s", strings.Repeat("| ", depth), d.Operator, d.Details)
		e.err = e.give([]expr.Value{expr.Text(strings.TrimSpace(line))})

		inputs := []*Step{last}
		for _, inner := range d.Inner {
			inputs = append(inputs, e.steps(inner, depth+1))
		}
		last = &Step{Operator: d.Operator, Details: d.Details}
		for _, input := range inputs {
			if input != nil {
				last.Inputs = append(last.Inputs, input)
			}
		}
	}
	return last
}
