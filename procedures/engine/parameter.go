package engine

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/perron-graph/perron/procedures/internal/expr"
	"github.com/perron-graph/perron/store"
)

// A Role says what a parameter has to do with saved state.
type Role uint8

// The roles.
const (
	Identity Role = iota // Another value is another result.
	Input                // Another value is a change to resume from.
	Display              // The state is the same whatever the value.
)

// A Parameter is one that a procedure takes.
type Parameter struct {
	Name     string
	Summary  string
	Type     Type
	Role     Role
	Default  Value // Null if the parameter is required, or means something by its absence.
	Required bool
	Choices  []string // For text.
	Range    *Range   // For numbers.

	// Ordered is for a ListType: its items keep their order and their repeats.
	Ordered bool
	// Keyword is for a ResultType: a word that names no result, and that the procedure reads itself.
	Keyword string
}

// A Range is the numbers that a parameter may be. An end may be infinite.
type Range struct {
	Min, Max               float64
	ExcludeMin, ExcludeMax bool
}

// Above returns the numbers greater than x.
func Above(x float64) *Range { return &Range{Min: x, Max: math.Inf(1), ExcludeMin: true} }

// AtLeast returns x and the numbers greater.
func AtLeast(x float64) *Range { return &Range{Min: x, Max: math.Inf(1)} }

func (r *Range) holds(x float64) bool {
	return (x > r.Min || (x == r.Min && !r.ExcludeMin)) && (x < r.Max || (x == r.Max && !r.ExcludeMax))
}

func (r *Range) String() string {
	var parts []string
	if isFinite(r.Min) {
		parts = append(parts, map[bool]string{true: "above ", false: "at least "}[r.ExcludeMin]+Float(r.Min).String())
	}
	if isFinite(r.Max) {
		parts = append(parts, map[bool]string{true: "below ", false: "at most "}[r.ExcludeMax]+Float(r.Max).String())
	}
	return strings.Join(parts, " and ")
}

// IsList reports whether the parameter takes several values.
func (p Parameter) IsList() bool { return p.Type == ListType || p.Type == NodeListType }

// accepts describes the values that the parameter takes.
func (p Parameter) accepts() string {
	switch {
	case p.Choices != nil:
		return strings.Join(p.Choices, " | ")
	case p.Range != nil:
		return p.Type.String() + ", " + p.Range.String()
	}
	return p.Type.String()
}

// convert checks an argument, and gives it the parameter's type.
func (p Parameter) convert(v Value) (Value, error) {
	text := v.String()
	wrong := fmt.Errorf("%s must be %s, not %q", p.Name, withArticle(p.Type), text)
	if v.kind == ListType && !p.IsList() {
		return v, fmt.Errorf("%s takes one value, not a list", p.Name)
	}
	switch p.Type {
	case BoolType:
		b, err := strconv.ParseBool(text)
		if err != nil {
			return v, wrong
		}
		return Bool(b), nil
	case IntType, FloatType:
		x, ok := store.Text(text).Number()
		if !ok {
			return v, wrong
		}
		if p.Range != nil && !p.Range.holds(x) {
			return v, fmt.Errorf("%s must be %s, not %s", p.Name, p.Range, text)
		}
		if p.Type == FloatType {
			return Float(x), nil
		}
		if n, err := strconv.ParseInt(text, 10, 64); err == nil {
			return Int(n), nil
		}
		if x != math.Trunc(x) || math.Abs(x) > 1<<53 {
			return v, wrong
		}
		return Int(int64(x)), nil
	case ListType, NodeListType:
		return p.convertList(v)
	default:
		if p.Choices != nil && !slices.Contains(p.Choices, text) {
			return v, store.Unknown(p.Name, text, slices.Values(p.Choices))
		}
		if text == "" {
			return v, fmt.Errorf("%s cannot be empty", p.Name)
		}
		return Text(text), nil
	}
}

func withArticle(t Type) string {
	return map[Type]string{BoolType: "true or false", IntType: "an integer", FloatType: "a finite number"}[t]
}

// convertList sorts a set, so that the order it was given in makes no other result.
func (p Parameter) convertList(v Value) (Value, error) {
	v = v.asList()
	if slices.ContainsFunc(v.list, func(item Value) bool { return item.kind == ListType || item.String() == "" }) {
		return v, fmt.Errorf("%s must be a list of names, none of them empty", p.Name)
	}
	texts := v.texts()
	if !p.Ordered {
		slices.Sort(texts)
		texts = slices.Compact(texts)
	}
	set := List()
	for _, text := range texts {
		set.list = append(set.list, Text(text))
	}
	return set, nil
}

// Arguments are values for parameters, by name. A null is the same as none.
type Arguments map[string]Value

// An ArgumentError is a call that is wrong whatever the graph.
type ArgumentError struct {
	Err error
}

func (e *ArgumentError) Error() string { return e.Err.Error() }
func (e *ArgumentError) Unwrap() error { return e.Err }

// BadArguments returns an [*ArgumentError], for a procedure whose parameters do not go together.
func BadArguments(format string, args ...any) error {
	return &ArgumentError{fmt.Errorf(format, args...)}
}

// Check returns the arguments in their parameters' types, or an [*ArgumentError].
func (p *Procedure) Check(given Arguments) (Arguments, error) {
	checked := Arguments{}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		parameter, err := p.Parameter(name)
		if err != nil {
			return nil, err
		}
		if !given[name].IsNull() {
			if checked[name], err = parameter.convert(given[name]); err != nil {
				return nil, &ArgumentError{err}
			}
		}
	}
	for _, parameter := range p.all {
		if parameter.Required && checked[parameter.Name].IsNull() {
			return nil, BadArguments("%s needs %s: %s", p.Name, parameter.Name, parameter.Summary)
		}
	}
	for _, name := range []string{"where", "node_where"} {
		if text := checked[name]; !text.IsNull() && p.shares(name) {
			if _, err := expr.Parse(text.String()); err != nil {
				return nil, BadArguments("%s: %w", name, err)
			}
		}
	}
	return checked, p.checkName(checked)
}

func isResultName(name string) bool {
	odd := func(c rune) bool {
		return !unicode.IsLetter(c) && !unicode.IsDigit(c) && !strings.ContainsRune("_.-", c)
	}
	return len(name) <= 128 && name[0] != '.' && name[0] != '-' && !strings.ContainsFunc(name, odd)
}

// checkName keeps result names fit for predicates, paths and file headers.
func (p *Procedure) checkName(args Arguments) error {
	name := args["name"].text
	switch {
	case name == "":
		return nil
	case p.OneOff:
		return BadArguments("%s answers a one-off question, which is not saved and cannot have a name", p.Name)
	case !args["save"].IsNull() && !args["save"].Bool() && !p.History:
		return BadArguments("a result with a name must be saved; leave out name or save=false")
	case !isResultName(name):
		return BadArguments("the name %q must be up to 128 letters, digits, and after the first the marks _ . -", name)
	case isReserved(name) || "perron:"+name == store.MarkerPredicate:
		return BadArguments("the name %q is taken: <perron:%s> already has a meaning", name, name)
	}
	return nil
}

// encode writes the arguments that have one of the roles as JSON. Defaults are
// left out, so that a parameter added later changes no saved result's key.
func (p *Procedure) encode(args Arguments, roles ...Role) string {
	chosen := Arguments{}
	for _, parameter := range p.all {
		v, given := args[parameter.Name]
		if parameter.Type == NodePropertyType || (parameter.Type == EdgePropertyType && !isExpression(v.text)) {
			v.text = strings.ToLower(v.text)
		}
		isDefault := v.kind == parameter.Default.kind && v.String() == parameter.Default.String()
		if given && !isDefault && slices.Contains(roles, parameter.Role) {
			chosen[parameter.Name] = v
		}
	}
	data, _ := json.Marshal(chosen) // Values always encode.
	return string(data)
}
