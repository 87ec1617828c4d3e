//go:build unix

package main

import (
	"encoding/json"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// unpromised are the JSON fields that are prose, or that measure the run. Each must stay, and keep its type.
var unpromised = []string{
	"seconds", "work", "bytes", "used", "resumes", "sweeps", "steps",
	"summary", "details", "saving", "accepts", "detail", "error",
}

// promisedPart blanks, in each line of JSON, what a later release is free to change.
func promisedPart(output string) string {
	var kept strings.Builder
	for line := range strings.Lines(output) {
		var value any
		if strings.HasPrefix(line, "{") && json.Unmarshal([]byte(line), &value) == nil {
			encoded, _ := json.Marshal(blank("", value))
			line = string(encoded)
		}
		kept.WriteString(strings.TrimSuffix(line, "\n") + "\n")
	}
	return kept.String()
}

func blank(name string, value any) any {
	switch v := value.(type) {
	case map[string]any:
		delete(v, "reason")
		delete(v, "notes")
		for name, field := range v {
			v[name] = blank(name, field)
		}
	case []any:
		if name == "warnings" {
			return []any{}
		}
		for i, item := range v {
			v[i] = blank("", item)
		}
	default:
		if slices.Contains(unpromised, name) {
			return fmt.Sprintf("any %T", v)
		}
	}
	return value
}

func compareAtLeast(got, want string) error {
	for line := range strings.Lines(want) {
		if !slices.Contains(slices.Collect(strings.Lines(got)), line) {
			return fmt.Errorf("the line %q has gone", line)
		}
	}
	return nil
}

var fieldSeparator = regexp.MustCompile(`[\s,]+`)

func compareAnswers(got, want string) error {
	gotLines, wantLines := strings.Split(got, "\n"), strings.Split(want, "\n")
	if len(gotLines) != len(wantLines) {
		return fmt.Errorf("got\n%swant\n%s", got, want)
	}
	for i, line := range wantLines {
		if err := compareValues("", decodeLine(gotLines[i]), decodeLine(line)); err != nil {
			return fmt.Errorf("line %d: %w", i+1, err)
		}
	}
	return nil
}

// decodeLine makes a list of the words and numbers in a line that is not JSON.
func decodeLine(line string) (value any) {
	if strings.HasPrefix(line, "{") && json.Unmarshal([]byte(line), &value) == nil {
		return value
	}
	var fields []any
	for _, field := range fieldSeparator.Split(strings.TrimSpace(line), -1) {
		if x, err := strconv.ParseFloat(field, 64); err == nil {
			fields = append(fields, x)
		} else {
			fields = append(fields, field)
		}
	}
	return fields
}

// compareValues lets an object gain fields, a list of named things gain items, and a call learn to resume.
func compareValues(path string, got, want any) error {
	switch w := want.(type) {
	case map[string]any:
		if g, ok := got.(map[string]any); ok {
			return compareObjects(path, g, w)
		}
	case []any:
		if g, ok := got.([]any); ok {
			return compareLists(path, g, w)
		}
	case float64:
		if g, ok := got.(float64); ok && math.Abs(g-w) <= 1e-8*max(1, math.Abs(w)) {
			return nil
		}
	default:
		if got == want || (strings.HasSuffix(path, ".mode") && want == "computed" && got == "resumed") {
			return nil
		}
	}
	return fmt.Errorf("%s is %v, and was %v", path, got, want)
}

func compareObjects(path string, got, want map[string]any) error {
	for name, value := range want {
		field, kept := got[name]
		if !kept {
			return fmt.Errorf("%s.%s has gone", path, name)
		}
		if err := compareValues(path+"."+name, field, value); err != nil {
			return err
		}
	}
	return nil
}

func compareLists(path string, got, want []any) error {
	if named := byName(want); len(named) > 0 {
		return compareObjects(path, byName(got), named)
	}
	if len(got) != len(want) {
		return fmt.Errorf("%s is %v, and was %v", path, got, want)
	}
	for i := range want {
		if err := compareValues(fmt.Sprintf("%s[%d]", path, i), got[i], want[i]); err != nil {
			return err
		}
	}
	return nil
}

func byName(items []any) map[string]any {
	named := map[string]any{}
	for _, item := range items {
		object, _ := item.(map[string]any)
		if name, ok := object["name"].(string); ok {
			named[name] = item
		}
	}
	return named
}

func TestWhatCountsAsABreak(t *testing.T) {
	const was = `{"rows":[{"node":"a","score":0.5}],"list":[{"name":"x","default":1}],` +
		`"meta":{"mode":"resumed","work":3}}`
	for _, c := range []struct {
		from, to string
		breaks   bool
	}{
		{`"work":3`, `"work":4,"new":true`, false},
		{`0.5`, `0.500000000001`, false},
		{`{"name":"x"`, `{"name":"w"},{"name":"x"`, false},
		{`0.5`, `0.5001`, true},
		{`0.5`, `"0.5"`, true},
		{`"score"`, `"rank"`, true},
		{`"default":1`, `"default":2`, true},
		{`"name":"x"`, `"name":"y"`, true},
		{`"resumed"`, `"computed"`, true},
		{`,"work":3`, ``, true},
		{`"work":3`, `"work":"3"`, true},
		{`0.5}`, `0.5},{"node":"b","score":0}`, true},
	} {
		err := compareAnswers(promisedPart(strings.Replace(was, c.from, c.to, 1)), promisedPart(was))
		if (err != nil) != c.breaks {
			t.Errorf("from %s to %s gave %v", c.from, c.to, err)
		}
	}
	if compareAtLeast("exit 0\n--a\n--c\n", "exit 0\n--a\n--b\n") == nil {
		t.Error("a flag went unnoticed")
	}
}
