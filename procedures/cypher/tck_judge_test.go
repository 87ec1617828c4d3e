package cypher_test

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/perron-graph/perron/procedures/cypher"
)

// An outcome is all that a query did.
type outcome struct {
	result     *cypher.Result
	err        error
	hasStarted bool  // Run gave rows, though reading them may have failed.
	refusal    error // From Check.
	effects    sideEffects
}

var (
	resultStep = regexp.MustCompile(
		`^the result should be(, in any order|, in order)?( \(ignoring element order for lists\))?:$`)
	errorStep = regexp.MustCompile(`^an? (\w+) should be raised at (compile time|runtime|any time): `)
)

// judge returns how the outcome differs from what a step says of it.
func (got outcome) judge(st step) error {
	if parts := errorStep.FindStringSubmatch(st.text); parts != nil {
		return errors.Join(got.judgeError(parts[1], parts[2]), got.judgeEffects(nil))
	}
	if err := errors.Join(got.err, got.refusal); err != nil {
		return fmt.Errorf("the query failed: %w", err)
	}
	if parts := resultStep.FindStringSubmatch(st.text); parts != nil {
		return got.judgeRows(st.table, parts[1] == ", in order", speller{sortsLists: parts[2] != ""})
	}
	switch st.text {
	case "the result should be empty":
		return got.judgeRows([][]string{got.result.Columns}, false, speller{})
	case "no side effects", "the side effects should be:":
		return got.judgeEffects(st.table)
	}
	return fmt.Errorf("the step %q is not understood", st.text)
}

func (got outcome) judgeRows(table [][]string, isOrdered bool, s speller) error {
	if !slices.Equal(got.result.Columns, table[0]) {
		return fmt.Errorf("the columns are %q, want %q", got.result.Columns, table[0])
	}
	expected, err := parseRows(table[1:])
	if err != nil {
		return err
	}
	spell := func(rows [][]cypher.Value) (lines []string) {
		for _, row := range rows {
			lines = append(lines, "\n  "+strings.Join(s.each(row), " | "))
		}
		if !isOrdered {
			slices.Sort(lines)
		}
		return lines
	}
	if rows, want := spell(got.result.Rows), spell(expected); !slices.Equal(rows, want) {
		return fmt.Errorf("the %d rows are%.2000s\nwant %d:%.2000s",
			len(rows), strings.Join(rows, ""), len(want), strings.Join(want, ""))
	}
	return nil
}

func parseRows(table [][]string) ([][]cypher.Value, error) {
	rows := make([][]cypher.Value, len(table))
	for i, cells := range table {
		for _, cell := range cells {
			v, err := parseCell(cell)
			if err != nil {
				return nil, err
			}
			rows[i] = append(rows[i], v)
		}
	}
	return rows, nil
}

func (got outcome) judgeEffects(table [][]string) error {
	want := sideEffects{}
	for _, row := range table {
		count, err := strconv.Atoi(row[1])
		if err != nil {
			return err
		}
		if count != 0 {
			want[row[0]] = count
		}
	}
	if !maps.Equal(got.effects, want) {
		return fmt.Errorf("the side effects are %v, want %v", got.effects, want)
	}
	return nil
}

// codes are ours for the TCK's names of errors.
var codes = map[string]cypher.Code{
	"SyntaxError":                  cypher.SyntaxError,
	"ParameterMissing":             cypher.ParameterMissing,
	"ProcedureError":               cypher.ProcedureNotFound,
	"TypeError":                    cypher.TypeError,
	"ArgumentError":                cypher.ArgumentError,
	"ArithmeticError":              cypher.ArithmeticError,
	"EntityNotFound":               cypher.EntityNotFound,
	"SemanticError":                cypher.SemanticError,
	"ConstraintVerificationFailed": cypher.ConstraintValidationFailed,
}

func codeOf(err error) cypher.Code {
	if fault, ok := errors.AsType[*cypher.Error](err); ok {
		return fault.Code
	}
	return "no code"
}

func (got outcome) judgeError(name, phase string) error {
	want := codes[name]
	// Check sees neither the parameters nor the procedures, so Run is the first to miss one.
	isLeftToRun := want == cypher.ParameterMissing || want == cypher.ProcedureNotFound
	isEarly := got.refusal != nil || (isLeftToRun && !got.hasStarted)
	switch {
	case got.err == nil:
		return fmt.Errorf("the query ran, want %s at %s", name, phase)
	case codeOf(got.err) != want:
		return fmt.Errorf("want %s, but got %s: %w", name, codeOf(got.err), got.err)
	case got.refusal != nil && codeOf(got.refusal) != want:
		return fmt.Errorf("want %s, but Check gave %s: %w", name, codeOf(got.refusal), got.refusal)
	case phase == "compile time" && !isEarly, phase == "runtime" && isEarly:
		return fmt.Errorf("this did not come at %s: %w", phase, got.err)
	}
	return nil
}
