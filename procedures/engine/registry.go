package engine

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"sync"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/store"
)

// An EdgeUse says what a procedure makes of weights, parallel edges and loops.
type EdgeUse uint8

// The uses of edges.
const (
	// Unweighted merges parallel edges, keeps loops, and ignores weights.
	Unweighted EdgeUse = iota
	// Lengths are positive. The least of parallel edges stands, and loops are dropped.
	Lengths
	// Strengths are zero or more. Parallel edges add up, and loops are kept.
	Strengths
	// SignedStrengths are like Strengths, but may be negative.
	SignedStrengths
	// SeparateLengths are positive. Parallel edges and loops are kept as they are.
	SeparateLengths
)

// A Column is one that a procedure's rows have.
type Column struct {
	Name     string `json:"name"`
	Type     Type   `json:"type"`
	Summary  string `json:"summary"`
	Optional bool   `json:"optional"` // It is there only for some arguments.
}

// A Procedure describes something that can be called.
type Procedure struct {
	Name    string
	Summary string // One line.
	Details string // Definition, conventions and limits.

	// Parameters are its own. One named like a shared parameter takes its place.
	Parameters []Parameter
	Columns    []Column
	// RankBy is the column of numbers that orders the rows, greatest first. It is
	// "score" if empty; without that column, rows stay in the table's order.
	RankBy string

	Edges EdgeUse
	// AllowsZeroLength lets [Lengths] be zero, unless they are inverted.
	AllowsZeroLength bool
	// IgnoresDirection makes the view undirected whatever the call says.
	IgnoresDirection bool
	// DirectedBy is a parameter that, when given, overrules IgnoresDirection.
	DirectedBy string
	// CostParameter is the parameter, if any, that names the edge property for the graph's costs.
	CostParameter string
	// DemandParameter is the parameter, if any, that names a predicate whose edges are no part of the graph, but
	// trips over it. VolumeParameter names the edge property that weighs them. See [Call.Demand].
	DemandParameter, VolumeParameter string
	// OptionalProperties are node properties that it reads if they exist, though no argument names them.
	// See [Call.OptionalValues].
	OptionalProperties []string

	// Memory estimates the bytes that a call needs beyond its view. Nil means a few numbers for each node and arc.
	Memory func(*Call) int64
	// SlowAdvice, if set, is passed on early in a call that is going to take minutes.
	SlowAdvice string

	// OneOff says that answers are not worth saving.
	OneOff bool
	// History says that the state is data, which cannot be computed again. It is
	// never evicted, and Resume is called on it every time, with a nil delta.
	History bool
	// LastingIDs says that computing afresh would lose ids, so it resumes however much has changed.
	LastingIDs bool
	// GivesWay lets another procedure, or a result, have its name, and then be what the name means.
	// Every built-in after the first release has it, so that a longer catalogue breaks no program.
	GivesWay bool
	// Layout must rise whenever the fields of the state change, or their meaning.
	Layout int

	all           []Parameter // Its own, then the shared ones.
	zero          func() state.Holder
	compute       func(context.Context, *Call) (state.Holder, error)
	resume        func(context.Context, *Call, state.Holder, *graph.Delta) error
	rows          func(*Call, state.Holder) (*Table, error)
	renumber      func(state.Holder, []int32) state.Holder
	follow        func(*Call, state.Holder, *graph.Live) Follower
	maxFollowed   int
	valuesAreRows bool
}

// An Algorithm says how a procedure runs. S is its state, which the engine saves.
type Algorithm[S state.Holder] struct {
	// Compute makes the state afresh.
	Compute func(ctx context.Context, c *Call) (S, error)
	// Resume, if set, brings saved state up to date. The delta is empty if only an
	// [Input] changed. It may return [state.Restart] to have Compute called instead.
	Resume func(ctx context.Context, c *Call, s S, d *graph.Delta) error
	// Rows presents the state, and is where [Display] parameters take effect. It
	// is all that runs for a cached result, so lasting warnings belong here too.
	Rows func(c *Call, s S) (*Table, error)
	// Live, if set as well as Resume, follows small changes at their own cost.
	Live *Live[S]
}

var registry = struct {
	sync.RWMutex
	byName map[string]*Procedure
}{byName: map[string]*Procedure{}}

// Register adds a procedure. It panics if the name is taken, so call it from init; but see [Procedure.GivesWay].
func Register[T any, S interface {
	*T
	state.Holder
}](p Procedure, a Algorithm[S]) {
	p.zero = func() state.Holder { return S(new(T)) }
	p.compute = func(ctx context.Context, c *Call) (state.Holder, error) { return a.Compute(ctx, c) }
	p.rows = func(c *Call, s state.Holder) (*Table, error) { return a.Rows(c, s.(S)) }
	if a.Resume != nil {
		p.resume = func(ctx context.Context, c *Call, s state.Holder, d *graph.Delta) error {
			return a.Resume(ctx, c, s.(S), d)
		}
	}
	if a.Live != nil && a.Resume != nil {
		p.renumber = func(s state.Holder, from []int32) state.Holder { return a.Live.Renumber(s.(S), from) }
		p.maxFollowed = cmp.Or(a.Live.MaxChanges, math.MaxInt)
		p.valuesAreRows = a.Live.ValuesAreRows
		p.follow = func(c *Call, s state.Holder, g *graph.Live) Follower { return a.Live.Follow(c, s.(S), g) }
	}
	p.all = append(make([]Parameter, 0, len(p.Parameters)+1+len(sharedParameters)), p.Parameters...)
	if p.Edges == Lengths {
		p.all = append(p.all, invertParameter)
	}
	for _, shared := range sharedParameters {
		if p.shares(shared.Name) {
			p.all = append(p.all, shared)
		}
	}

	registry.Lock()
	defer registry.Unlock()
	switch earlier := registry.byName[p.Name]; {
	case earlier == nil, earlier.GivesWay && !p.GivesWay:
		registry.byName[p.Name] = &p
	case earlier.GivesWay == p.GivesWay:
		panic(fmt.Sprintf("procedures: %q is registered twice", p.Name))
	}
}

// RegisterTable adds a procedure whose state is just its rows. It is cached, but never resumed.
// Such state depends on every argument, so a [Display] parameter counts as an [Input].
func RegisterTable(p Procedure, run func(ctx context.Context, c *Call) (*Table, error)) {
	p.Parameters = slices.Clone(p.Parameters)
	for i := range p.Parameters {
		if p.Parameters[i].Role == Display {
			p.Parameters[i].Role = Input
		}
	}
	Register(p, Algorithm[*Table]{Compute: run, Rows: func(_ *Call, t *Table) (*Table, error) { return t, nil }})
}

// Lookup returns a registered procedure, or an [*ArgumentError]. Do not change it.
func Lookup(name string) (*Procedure, error) {
	registry.RLock()
	defer registry.RUnlock()
	if p := registry.byName[name]; p != nil {
		return p, nil
	}
	return nil, &ArgumentError{
		store.Unknown("procedure", name, slices.Values(slices.Sorted(maps.Keys(registry.byName)))),
	}
}

// isReserved reports whether a name can only mean a procedure.
func isReserved(name string) bool {
	registry.RLock()
	defer registry.RUnlock()
	p := registry.byName[name]
	return p != nil && !p.GivesWay
}

// All returns the registered procedures, sorted by name. Do not change them.
func All() []*Procedure {
	registry.RLock()
	defer registry.RUnlock()
	var all []*Procedure
	for _, name := range slices.Sorted(maps.Keys(registry.byName)) {
		all = append(all, registry.byName[name])
	}
	return all
}

// Resumes reports whether the procedure can bring saved state up to date.
func (p *Procedure) Resumes() bool { return p.resume != nil }

// AllParameters returns the procedure's own parameters, and then those that it shares.
func (p *Procedure) AllParameters() []Parameter { return slices.Clone(p.all) }

// shares reports whether the procedure takes a shared parameter, and not one of its own by that name.
func (p *Procedure) shares(name string) bool {
	return !slices.ContainsFunc(p.Parameters, func(own Parameter) bool { return own.Name == name })
}

// Parameter returns one of AllParameters, or an [*ArgumentError].
func (p *Procedure) Parameter(name string) (Parameter, error) {
	names := make([]string, len(p.all))
	for i, parameter := range p.all {
		names[i] = parameter.Name
		if parameter.Name == name {
			return parameter, nil
		}
	}
	return Parameter{}, &ArgumentError{
		fmt.Errorf("%s: %w", p.Name, store.Unknown("parameter", name, slices.Values(names))),
	}
}

var invertParameter = Parameter{
	Name:    "invert",
	Type:    BoolType,
	Default: Bool(false),
	Summary: "take 1/weight as the length, so that strong ties are short",
}

// sharedParameters are those that every procedure takes.
var sharedParameters = []Parameter{
	{Name: "predicate", Type: ListType, Summary: "use only the edges of these predicates"},
	{Name: "except_predicate", Type: ListType, Summary: "leave out these predicates, such as rdf:type"},
	{Name: "quad_label", Type: TextType, Summary: "use only the edges with this label"},
	{Name: "nodes", Type: NodeListType, Summary: "use only these nodes, and the edges among them"},
	{Name: "where", Type: TextType, Summary: "use only the edges for which this expression is true"},
	{Name: "node_where", Type: TextType, Summary: "use only the nodes for which this expression is true"},
	{
		Name:    "via",
		Type:    ListType,
		Ordered: true,
		Summary: "join the ends of each walk along these predicates; ^ goes backwards",
	},
	{
		Name:    "direction",
		Type:    TextType,
		Choices: []string{"out", "in", "both"},
		Default: Text("out"),
		Summary: "which way to follow directed edges; undirected ones always run both ways",
	},
	{
		Name:    "weight",
		Type:    EdgePropertyType,
		Summary: "the property or expression that weighs each edge; without it, edges are unweighted",
	},
	{
		Name:    "show",
		Type:    ListType,
		Ordered: true,
		Role:    Display,
		Summary: "add a column for each of these node properties or named results",
	},
	{Name: "key", Type: TextType, Role: Display, Summary: "name nodes by this property, in place of their ids"},
	{Name: "seed", Type: IntType, Default: Int(0), Summary: "seeds whatever is random"},
	{
		Name:    "name",
		Type:    TextType,
		Role:    Display,
		Summary: "pin the result under this name, so that it is never evicted",
	},
	{Name: "fresh", Type: BoolType, Role: Display, Default: Bool(false), Summary: "compute again, whatever is saved"},
	{
		Name:    "save",
		Type:    BoolType,
		Role:    Display,
		Default: Bool(true),
		Summary: "save the state, for the next call to resume from",
	},
}
