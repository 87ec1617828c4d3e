package expr

// An Accumulator works out an aggregate for one group of rows.
type Accumulator interface {
	// Add takes the arguments for one row, and does not keep the slice.
	Add(arguments []Value) error
	Result() (Value, error)
}

type aggregate struct {
	signature
	start func(tally) Accumulator
}

var (
	ofNumbers     = takes(numberType)
	ofPercentiles = takes(numberType, numberType)
)

// aggregates have their names in lower case.
var aggregates = map[string]aggregate{
	"count":   {takes(AnyType).gives(intType), func(tally) Accumulator { return new(counter) }},
	"collect": {takes(AnyType).givesBy(listOfAll), func(t tally) Accumulator { return &collector{tally: t} }},
	"min":     {takes(AnyType).givesBy(firstType), func(t tally) Accumulator { return &extreme{tally: t, sign: -1} }},
	"max":     {takes(AnyType).givesBy(firstType), func(t tally) Accumulator { return &extreme{tally: t, sign: 1} }},
	"sum":     {ofNumbers.gives(numberType), func(t tally) Accumulator { return &total{tally: t} }},
	"avg":     {ofNumbers.gives(floatType), func(t tally) Accumulator { return &average{total{tally: t}} }},
	"stdev":   {ofNumbers.gives(floatType), func(t tally) Accumulator { return &deviation{tally: t, lost: 1} }},
	"stdevp":  {ofNumbers.gives(floatType), func(t tally) Accumulator { return &deviation{tally: t} }},

	"percentilecont": {ofPercentiles.gives(floatType), startPercentile(interpolated)},
	"percentiledisc": {ofPercentiles.givesBy(firstType), startPercentile(nearestRank)},
}

// IsAggregate reports whether a function, named in lower case, is one.
func IsAggregate(name string) bool { return aggregates[name].start != nil }

// NewAccumulator starts on a call of an aggregate that [Infer] has passed. Rows whose first argument is null are
// skipped. The values that it holds are kept in the budget, for the caller to release.
func NewAccumulator(call *Node, budget *Budget) Accumulator {
	t := tally{call, budget}
	accumulator := aggregates[call.Name].start(t)
	if call.Distinct {
		return &distinct{Accumulator: accumulator, tally: t}
	}
	return accumulator
}

// A tally is what accumulators have in common.
type tally struct {
	call   *Node
	budget *Budget
}

func (t tally) keep(bytes int64) error {
	if err := t.budget.Keep(bytes); err != nil {
		return t.call.Locate(err)
	}
	return nil
}

// notNumber is nil for null, which is skipped.
func (t tally) notNumber(v Value) error {
	return t.call.Locate(ofNumbers.checkValues(t.call, []Value{v}))
}

type distinct struct {
	Accumulator
	tally
	seen map[string]struct{}
	key  []byte
}

func (d *distinct) Add(arguments []Value) error {
	if arguments[0].IsNull() {
		return nil
	}
	room := cap(d.key)
	d.key = AppendKey(d.key[:0], arguments[0])
	bytes := int64(cap(d.key) - room)
	if _, isSeen := d.seen[string(d.key)]; isSeen {
		return d.keep(bytes)
	}
	if err := d.keep(bytes + itemBytes + int64(len(d.key))); err != nil {
		return err
	}
	if d.seen == nil {
		d.seen = map[string]struct{}{}
	}
	d.seen[string(d.key)] = struct{}{}
	return d.Accumulator.Add(arguments)
}

type counter int64

func (c *counter) Add(arguments []Value) error {
	if !arguments[0].IsNull() {
		*c++
	}
	return nil
}

func (c *counter) Result() (Value, error) { return Int(int64(*c)), nil }

type collector struct {
	tally
	items []Value
}

func (c *collector) Add(arguments []Value) error {
	v := arguments[0]
	if v.IsNull() {
		return nil
	}
	if err := c.keep(itemBytes + v.Bytes()); err != nil {
		return err
	}
	c.items = append(c.items, v)
	return nil
}

func (c *collector) Result() (Value, error) {
	list := List(c.items...)
	return list, c.call.Locate(CheckDepth(list))
}

type extreme struct {
	tally
	sign int // What [Order] gives for a better value.
	best Value
	kept int64 // Enough for the largest that has been best.
}

func (e *extreme) Add(arguments []Value) error {
	v := arguments[0]
	if v.IsNull() || (!e.best.IsNull() && Order(v, e.best) != e.sign) {
		return nil
	}
	if more := v.Bytes() - e.kept; more > 0 {
		if err := e.keep(more); err != nil {
			return err
		}
		e.kept += more
	}
	e.best = v
	return nil
}

func (e *extreme) Result() (Value, error) { return e.best, nil }
