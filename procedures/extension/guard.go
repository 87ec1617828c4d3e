package extension

import (
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"

	"github.com/cayleygraph/cayley/query/gizmo"
	"github.com/cayleygraph/quad"
	"github.com/dop251/goja"
)

const (
	maxValueDepth = 64
	maxValueParts = 1 << 22
)

var (
	errorType     = reflect.TypeFor[error]()
	quadValueType = reflect.TypeFor[quad.Value]()
	gizmoPackage  = reflect.TypeFor[gizmo.Session]().PkgPath()
)

// A guard stands between a script and Gizmo's Go functions. Those walk their
// arguments without limit, so an object that contains itself would overflow Go's
// stack, which nothing can recover from. The guard hands them finite copies.
type guard struct{ vm *goja.Runtime }

// A facade is Gizmo's graph or one of its paths, with every method guarded.
type facade struct {
	guard
	inner *goja.Object
	extra map[string]goja.Value
}

func (g guard) object(inner *goja.Object, extra map[string]goja.Value) goja.Value {
	return g.vm.NewDynamicObject(&facade{g, inner, extra})
}

func (guard) isFacade(v goja.Value) bool { return v.ExportType() == reflect.TypeFor[*facade]() }

func (f *facade) Get(name string) goja.Value {
	if v, ok := f.extra[name]; ok {
		return v
	}
	method, isFunction := goja.AssertFunction(f.inner.Get(name))
	if isFunction && slices.Contains(f.inner.Keys(), name) {
		return f.function(f.inner, method)
	}
	return nil
}

func (f *facade) Has(name string) bool      { return f.Get(name) != nil }
func (f *facade) Keys() []string            { return slices.AppendSeq(f.inner.Keys(), maps.Keys(f.extra)) }
func (*facade) Set(string, goja.Value) bool { return false }
func (*facade) Delete(string) bool          { return false }

// function wraps one of Gizmo's functions, so that its arguments are copied and any path it returns is guarded.
func (g guard) function(this goja.Value, f goja.Callable) goja.Value {
	return g.vm.ToValue(func(call goja.FunctionCall) goja.Value {
		arguments := make([]goja.Value, len(call.Arguments))
		for i, argument := range call.Arguments {
			arguments[i] = g.plain(argument)
		}
		result, err := f(this, arguments...)
		if err != nil {
			panic(err) // How goja throws.
		}

		t := result.ExportType()
		if t != nil && t.Kind() == reflect.Pointer && t.Elem().PkgPath() == gizmoPackage {
			return g.object(result.(*goja.Object), nil)
		}
		return result
	})
}

// plain copies a value, or throws if it is too deep or too large. A number that JSON cannot hold becomes null.
func (g guard) plain(v goja.Value) goja.Value {
	c := copier{guard: g}
	return c.copy(v, 0)
}

type copier struct {
	guard
	parts int
}

func (c *copier) copy(v goja.Value, depth int) goja.Value {
	if depth > maxValueDepth {
		panic(c.vm.NewTypeError("a value contains itself, or nests more than %d deep", maxValueDepth))
	}
	c.parts++
	if c.parts > maxValueParts {
		panic(c.vm.NewTypeError("a value has more than %d parts", maxValueParts))
	}

	if v == nil {
		return goja.Null()
	}
	if object, isObject := v.(*goja.Object); isObject {
		return c.copyObject(object, depth)
	}
	x, isFloat := v.Export().(float64)
	if isFloat && (math.IsNaN(x) || math.IsInf(x, 0)) {
		return goja.Null()
	}
	return v
}

func (c *copier) copyObject(object *goja.Object, depth int) goja.Value {
	t := object.ExportType()
	switch {
	case c.isFacade(object):
		return object.Export().(*facade).inner
	case t != nil && isOpaque(t):
		return object
	case object.ClassName() == "Array":
		var items []any
		for i := range object.Get("length").ToInteger() {
			item := object.Get(strconv.FormatInt(i, 10))
			items = append(items, c.copy(item, depth+1))
		}
		return c.vm.NewArray(items...)
	case t != nil && t.Kind() == reflect.Slice: // A Set, a Map or a typed array.
		var items []any
		c.vm.ForOf(object, func(item goja.Value) bool {
			items = append(items, c.copy(item, depth+1))
			return true
		})
		return c.vm.NewArray(items...)
	case object.ClassName() == "Number" || object.ClassName() == "Boolean":
		return c.copy(c.vm.ToValue(object.Export()), depth+1)
	}

	copied := c.vm.CreateObject(nil) // With no prototype, no setter of the script's can run.
	for _, key := range object.Keys() {
		_ = copied.Set(key, c.copy(object.Get(key), depth+1)) // A new, bare object takes any key.
	}
	return copied
}

// isOpaque reports whether Gizmo takes values of a type whole, and does not walk them.
func isOpaque(t reflect.Type) bool {
	return t.Kind() == reflect.Func ||
		t.Implements(quadValueType) ||
		t.PkgPath() == gizmoPackage ||
		t.PkgPath() == "time"
}
