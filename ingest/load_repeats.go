package ingest

import (
	"fmt"
	"strings"

	"github.com/perron-graph/perron/store"
)

func (o LoadOptions) repeatRule() store.RepeatRule { return o.RepeatRule.Or(o.Repeats) }

// repeatWarnings say what became of repeated edges, where the user may have meant something else.
func (o LoadOptions) repeatWarnings(done store.Summary) (warnings []string) {
	if done.Parallel > 0 {
		const message = "pairs of nodes with parallel edges: %d; exact duplicates merged: %d; " +
			"paths take the least of parallel edges and strengths add up, unless %s says last, sum, min, max or mean"
		warnings = append(warnings, o.Spelling.sprintf(message, done.Parallel, done.Duplicates, optRepeats))
	}
	if done.Overridden > 0 {
		warnings = append(warnings, o.overriddenWarning(done))
	}
	return warnings
}

// overriddenWarning tells of values that were lost because the last record stood.
func (o LoadOptions) overriddenWarning(done store.Summary) string {
	rule, _ := o.repeatRule().MarshalText() // It has no error.
	choice, _, _ := strings.Cut(string(rule), ":")
	advice := o.Spelling.sprintf(", unless %s says keep, sum, min, max or mean", optRepeats)
	switch {
	case choice != "" && choice != "keep":
		advice = o.Spelling.sprintf(", unless the rule names it, as in %s",
			optRepeats.set(choice+":"+done.OverriddenProperty))
	case !done.FirstOverridden.Label.IsZero():
		advice = ", since edges with the same quad label cannot be parallel"
	}
	differing := "weights"
	if done.OverriddenProperty != store.WeightProperty {
		differing = "values of " + excerpt(done.OverriddenProperty)
	}
	const message = "edges repeated with different %s: %d, such as the %s; the last stands%s"
	return fmt.Sprintf(message, differing, done.Overridden, done.FirstOverridden, advice)
}
