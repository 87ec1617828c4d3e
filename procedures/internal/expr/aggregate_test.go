package expr

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

// aggregateOf gives each value to a call as its first argument. Any other is a literal.
func aggregateOf(t *testing.T, text string, budget *Budget, values ...Value) (Value, error) {
	call := mustParse(t, text)
	accumulator := NewAccumulator(call, budget)
	arguments := make([]Value, len(call.Operands))
	for _, v := range values {
		for i, operand := range call.Operands {
			arguments[i] = operand.Value
		}
		arguments[0] = v
		if err := accumulator.Add(arguments); err != nil {
			return null, err
		}
	}
	return accumulator.Result()
}

// Each line is a call, the values of x, and the result.
const workedAggregates = `
	count(x) of [1, null, 1] => 2
	count(DISTINCT x) of [1, 1.0, null, [null], [null], 0.0 / 0, 0.0 / 0, ann, '1'] => 5
	collect(x) of [2, null, [1], 2] => [2, [1], 2]
	collect(DISTINCT x) of [2, 1, 2.0] => [2, 1]
	collect(x) of [null] => []
	min(x) of [1, 'b', null, 'a', 0.5] => 'a'
	max(x) of [1, 'b', null, [9], 0.5] => 1
	max(x) of [] => null
	sum(x) of [] => 0
	sum(x) of [1, null, -3] => -2
	sum(x) of [1, 0.5, 2] => 3.5
	sum(DISTINCT x) of [1, 1, 2] => 3
	sum(x) of [9223372036854775807, 2, -3] => 9223372036854775806
	sum(x) of [-9223372036854775808, -9223372036854775808, 0.0] => -18446744073709551616.0
	avg(x) of [1, null, 2] => 1.5
	avg(x) of [9223372036854775807, 9223372036854775807] => 9223372036854775808.0
	avg(x) of [null] => null
	stDev(x) of [1, 3, null, 5] => 2.0
	stDevP(x) of [1000000001, 1000000003] => 1.0
	stDev(x) of [1] => 0.0
	percentileDisc(x, 0) of [30, 10, 20, 40] => 10
	percentileDisc(x, 0.5) of [30, 10, 20, 40] => 20
	percentileDisc(x, 0.51) of [30, 10, 20, 40] => 30
	percentileDisc(DISTINCT x, 0.5) of [1, 1, 1, 2, 3] => 2
	percentileCont(x, 0.5) of [30, 10, null, 20, 40] => 25.0
	percentileCont(x, 1) of [30, 10] => 30.0
	percentileCont(x, 0.5) of [] => null`

func TestWorkedAggregates(t *testing.T) {
	for line := range strings.Lines(strings.TrimSpace(workedAggregates)) {
		text, want, _ := strings.Cut(strings.TrimSpace(line), " => ")
		call, values, _ := strings.Cut(text, " of ")
		got, err := aggregateOf(t, call, smallBudget(), mustEvaluate(t, values).List()...)
		if err != nil || got.String() != want {
			t.Errorf("%s is %s (%v), want %s", text, got, err, want)
		}
	}
}

func TestDeviationsMatchTwoPasses(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	values := make([]Value, 1000)
	var mean, squares float64
	for i := range values {
		values[i] = Float(1e6 + rng.NormFloat64())
		mean += values[i].Float() / 1000
	}
	for _, v := range values {
		squares += (v.Float() - mean) * (v.Float() - mean)
	}
	for call, want := range map[string]float64{"stdev(x)": squares / 999, "stdevp(x)": squares / 1000} {
		got, err := aggregateOf(t, call, smallBudget(), values...)
		if err != nil || !(math.Abs(got.Float()-math.Sqrt(want)) < 1e-9) {
			t.Errorf("%s is %s (%v), want %v", call, got, err, math.Sqrt(want))
		}
	}
}

func TestFaultsOfAggregates(t *testing.T) {
	for text, want := range map[string]Fault{
		"sum(x) of [1, 'a']":                 TypeFault,
		"avg(x) of [true]":                   TypeFault,
		"stdev(x) of [[1]]":                  TypeFault,
		"percentileCont(x, 0.5) of ['a']":    TypeFault,
		"percentileCont(x, null) of [1]":     TypeFault,
		"percentileDisc(x, 1.1) of [1]":      ArgumentFault,
		"percentileCont(x, -1) of [1]":       ArgumentFault,
		"sum(x) of [9223372036854775807, 1]": ArithmeticFault,

		"collect(x) of range(1, 100)":           MemoryFault,
		"count(DISTINCT x) of range(1, 100)":    MemoryFault,
		"percentileDisc(x, 1) of range(1, 100)": MemoryFault,
		"max(x) of [range(1, 100)]":             MemoryFault,
	} {
		call, values, _ := strings.Cut(text, " of ")
		_, err := aggregateOf(t, call, NewBudget(t.Context(), 1<<10), mustEvaluate(t, values).List()...)
		if FaultOf(err) != want || !strings.HasPrefix(err.Error(), "line 1") {
			t.Errorf("%s gave %v, want fault %d", text, err, want)
		}
	}
}
