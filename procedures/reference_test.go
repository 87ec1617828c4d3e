package procedures

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite docs/procedures.md")

const referenceHead = `# Procedures

<!-- Generated from the registry: go test ./procedures -run TestReference -update -->

Call one with ` + "`perron run NAME name=value ...`" + `, or in a query with ` + "`CALL NAME({name: value})`" + `.
Rows come best score first, ties (to 12 digits) by id. A row has a ` + "`label`" + ` if its node does.
[The graph model](model.md) says how parameters choose a view, and [resuming](resuming.md) what is saved.

`

func parameterTable(page *strings.Builder, parameters []ParameterDescription, shared bool) {
	parameters = slices.DeleteFunc(parameters, func(p ParameterDescription) bool { return p.Shared != shared })
	if len(parameters) > 0 {
		page.WriteString("\n| Parameter | Takes | Default | Meaning |\n|---|---|---|---|\n")
	}
	cell := strings.NewReplacer("|", `\|`).Replace
	for _, p := range parameters {
		fmt.Fprintf(page, "| `%s` | %s | %s | %s |\n", p.Name, cell(p.Accepts), p.DefaultText(), cell(p.Summary))
	}
}

func TestReferenceIsCurrent(t *testing.T) {
	page := new(strings.Builder)
	page.WriteString(referenceHead + "| Procedure | Resumes | Gives |\n|---|---|---|\n")
	for _, p := range All() {
		fmt.Fprintf(page, "| [`%s`](#%s) | %s | %s |\n",
			p.Name, strings.ReplaceAll(p.Name, ".", ""), map[bool]string{true: "yes"}[p.Resumes()], p.Summary)
	}
	page.WriteString("\n## Parameters that all share\n")
	degree, _ := Lookup("degree")
	parameterTable(page, degree.Describe().Parameters, true)
	for _, p := range All() {
		d := p.Describe()
		fmt.Fprintf(page, "\n## %s\n\n%s. %s %s\n\n| Column | Meaning |\n|---|---|\n",
			d.Name, d.Summary, d.Details, d.Saving)
		for _, c := range d.Columns {
			fmt.Fprintf(page, "| `%s` | %s |\n", c.Name, c.Summary)
		}
		parameterTable(page, d.Parameters, false)
	}

	const path = "../docs/procedures.md"
	if *update {
		if err := os.WriteFile(path, []byte(page.String()), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if have, err := os.ReadFile(path); err != nil || strings.ReplaceAll(string(have), "\r\n", "\n") != page.String() {
		t.Error("docs/procedures.md is stale; run: go test ./procedures -run TestReference -update")
	}
}
