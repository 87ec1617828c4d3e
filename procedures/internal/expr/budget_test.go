package expr

import (
	"context"
	"errors"
	"strings"
	"testing"
)

func TestABudgetKeepsAndReleases(t *testing.T) {
	b := NewBudget(t.Context(), 1<<10)
	if err := b.Keep(1000); err != nil {
		t.Fatal(err)
	}
	if err := b.Keep(25); FaultOf(err) != MemoryFault || !strings.Contains(err.Error(), "1.0 KiB") || b.Kept() != 1000 {
		t.Errorf("got %v, with %d kept", err, b.Kept())
	}
	b.Release(1)
	if err := b.Keep(25); err != nil || b.Kept() != 1<<10 {
		t.Errorf("got %v, with %d kept", err, b.Kept())
	}
}

func TestAnEvaluationHasWhatIsLeftOfTheBudget(t *testing.T) {
	const text = "size(range(one, 1100000))" // Over 64 MiB.
	budget := NewBudget(t.Context(), 100<<20)
	if v, err := inScope(text, queryScope(budget)); err != nil || v != Int(1100000) {
		t.Errorf("got %s, %v", v, err)
	}
	if err := budget.Keep(50 << 20); err != nil {
		t.Fatal(err)
	}
	if _, err := inScope(text, queryScope(budget)); FaultOf(err) != MemoryFault {
		t.Errorf("got %v", err)
	}
}

func TestTheBudgetKeepsConstants(t *testing.T) {
	for text, want := range map[string]int64{
		"range(1, 100)":          100 * itemBytes,
		"range(1, 100)[..10]":    10 * itemBytes,
		"size(range(1, 100))":    0,
		"one IN range(1, 100)":   2 * 100 * itemBytes,
		"size(range(one, 1000))": 0,
	} {
		budget := smallBudget()
		if _, err := inScope(text, queryScope(budget)); err != nil || budget.Kept() != want {
			t.Errorf("%s keeps %d bytes (%v), want %d", text, budget.Kept(), err, want)
		}
	}
}

func TestTheGarbageOfLoopsDoesNotAddUp(t *testing.T) {
	for text, want := range map[string]Value{
		"size(reduce(list = [], x IN range(1, 5000) | list + x))":    Int(5000),
		"size(reduce(text = '', x IN range(1, 5000) | text + 'ab'))": Int(10000),
		"size([x IN range(1, 500) | size(range(x, 5000))])":          Int(500),
		"all(x IN range(1, 500) WHERE x IN range(x, 5000))":          Bool(true),
	} {
		if got := mustEvaluate(t, text); got != want {
			t.Errorf("%s is %s, want %s", text, got, want)
		}
	}
}

func TestValuesCannotOutgrowTheBudgetOrTheStack(t *testing.T) {
	const withMegabyte = "size([big IN [reduce(s = 'a', x IN range(1, 20) | s + s)] | "
	for text, want := range map[string]string{
		"reduce(a = 0, x IN range(1, 100) | [a, a])":                   "4.0 MiB",
		"reduce(a = 0, x IN range(1, 100) | {b: a, c: a})":             "4.0 MiB",
		"reduce(a = 0, x IN range(1, 100) | ann{b: a, c: a, .*})":      "4.0 MiB",
		"reduce(a = 0, x IN range(1, 100) | [y IN [1, 2] | a])":        "4.0 MiB",
		"reduce(s = 'a', x IN range(1, 100) | s + s)":                  "4.0 MiB",
		"[x IN range(1, 1000) | range(x, 1000)]":                       "4.0 MiB",
		withMegabyte + strings.Repeat("trim(big) = ", 4) + "''])":      "4.0 MiB",
		withMegabyte + strings.Repeat("split(big, ',') = ", 4) + "0])": "4.0 MiB",
		"reduce(a = 0, x IN range(0, 200) | [a])":                      "200 deep",
		"reduce(a = 0, x IN range(0, 200) | {a: a})":                   "200 deep",
		"reduce(a = 0, x IN range(0, 200) | [y IN [1] | a])":           "200 deep",
		"[] + reduce(a = 0, x IN range(1, 200) | {a: a})":              "200 deep",
	} {
		if _, err := inQuery(text); FaultOf(err) != MemoryFault || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %s", text, err, want)
		}
	}

	deepest := mustEvaluate(t, "reduce(a = 0, x IN range(1, 200) | [a])")
	if _, err := aggregateOf(t, "collect(x)", smallBudget(), deepest); FaultOf(err) != MemoryFault {
		t.Errorf("collecting the deepest list gave %v", err)
	}
	shared := List()
	for range 100 {
		shared = List(shared, shared)
	}
	if smallBudget().Keep(shared.Bytes()) == nil {
		t.Errorf("2^100 items take %d bytes", shared.Bytes())
	}
}

func TestLongWorkSeesCancellation(t *testing.T) {
	long := Text(strings.Repeat("a", 1<<16))
	row := bindings{"list": mustEvaluate(t, "range(1, 2000)"), "text": long}
	for _, text := range []string{
		"[x IN list]", "any(x IN list WHERE false)", "reduce(s = 0, x IN list | 0)", "0 IN list", "list = list",
		"list <= list <= list", "text = text", "text =~ 'a*'", "text CONTAINS 'b'", "CASE list WHEN list THEN 1 END",
		"toStringList(list)",
	} {
		ctx, cancel := context.WithCancel(t.Context())
		budget := NewBudget(ctx, 4<<20)
		evaluate, err := Compile(mustParse(t, text), queryScope(budget))
		if err := errors.Join(err, budget.Tick()); err != nil {
			t.Fatal(err)
		}
		cancel()
		if _, err := evaluate(row); !errors.Is(err, context.Canceled) || FaultOf(err) != NoFault {
			t.Errorf("%s gave %v", text, err)
		}
	}
}
