package extension

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"

	"github.com/cayleygraph/cayley/query"
	"github.com/cayleygraph/cayley/query/gizmo"
	"github.com/dop251/goja"
	"github.com/dop251/goja/parser"

	"github.com/perron-graph/perron/procedures"
)

const (
	maxCallDepth = 1000
	// entryPoint is the only script that Gizmo's session sees. It runs the user's, under our guards.
	entryPoint = "perronMain"
)

// A script is the runtime of one Gizmo query.
type script struct {
	scope *scope
	vm    *goja.Runtime
	guard guard
	// parameters are the query's, which the expressions in g.call may also name.
	parameters procedures.Arguments
}

// runGizmo returns the rows that a script emits or, if there are none, the value of its last expression.
func runGizmo(s *scope, q Query) ([]row, error) {
	program, err := compile(q)
	if err != nil {
		return nil, err
	}
	session := gizmo.NewSession(s)
	vm, err := runtimeOf(s.ctx, session)
	if err != nil {
		return nil, err
	}
	sc := &script{scope: s, vm: vm, guard: guard{vm: vm}, parameters: q.Parameters}
	if err := sc.prepare(); err != nil {
		return nil, err
	}

	var last []row
	var failure error
	run := func() { last, failure = sc.run(program) }
	if err := vm.Set(entryPoint, run); err != nil {
		return nil, err
	}
	results, err := session.Execute(s.ctx, entryPoint+"()", s.options)
	if err != nil {
		return nil, err
	}
	rows, err := collectEmitted(s, results, q.MaxMemory)
	if err != nil {
		return nil, err // The script may still be running, in the session's goroutine.
	}

	if failure != nil || len(rows) > 0 {
		return rows, failure
	}
	return collate(last, s.options.Collation), nil
}

// collectEmitted reads the results and closes them. It fails the scope once they pass maxMemory, if that is set.
func collectEmitted(s *scope, results query.Iterator, maxMemory int64) ([]row, error) {
	var rows []row
	var size int64
	for results.Next(s.ctx) {
		r := results.Result()
		rows = append(rows, r)
		if maxMemory <= 0 {
			continue
		}
		encoded, _ := json.Marshal(r) // Encoding the answer reports any fault.
		size += valueBytes + int64(len(encoded))
		if size > maxMemory {
			s.fail(tooLarge(maxMemory))
		}
	}
	return rows, errors.Join(results.Err(), results.Close())
}

// collate presents the value of a script's last expression as Gizmo would have, had it been emitted.
func collate(values []row, collation query.Collation) []row {
	for i, v := range values {
		switch collation {
		case query.Raw:
			values[i] = &gizmo.Result{Val: v}
		case query.REPL:
			values[i] = fmt.Sprintln("=>", v)
		}
	}
	return values
}

// compile turns source maps off, since a comment could otherwise name a file to read.
func compile(q Query) (*goja.Program, error) {
	if err := checkLength(q, maxScriptBytes); err != nil {
		return nil, err
	}
	tree, err := goja.Parse("query", q.Text, parser.WithDisableSourceMaps)
	if err != nil {
		return nil, &procedures.ArgumentError{Err: err}
	}
	program, err := goja.CompileAST(tree, false)
	if err != nil {
		return nil, &procedures.ArgumentError{Err: err}
	}
	return program, nil
}

// runtimeOf reaches a session's JavaScript runtime, for which Gizmo has no hook.
// A script's function comes out as a Go function; that gives the global object;
// and a Go function set on the global object is handed the runtime.
func runtimeOf(ctx context.Context, session *gizmo.Session) (vm *goja.Runtime, err error) {
	results, err := session.Execute(ctx, "(function () { return globalThis })", query.Options{Collation: query.Raw})
	if err != nil {
		return nil, err
	}
	var getGlobal func(goja.FunctionCall) goja.Value
	for results.Next(context.WithoutCancel(ctx)) { // Closing the results would end the session.
		getGlobal, _ = results.Result().(*gizmo.Result).Val.(func(goja.FunctionCall) goja.Value)
	}
	if getGlobal == nil {
		return nil, errors.Join(errors.New("this version of Gizmo cannot be extended"), results.Err())
	}

	global := getGlobal(goja.FunctionCall{This: goja.Undefined()}).(*goja.Object)
	err = global.Set(entryPoint, func(_ goja.FunctionCall, runtime *goja.Runtime) goja.Value {
		vm = runtime
		return goja.Undefined()
	})
	if err != nil {
		return nil, err
	}
	if reveal, ok := goja.AssertFunction(global.Get(entryPoint)); ok {
		_, err = reveal(goja.Undefined())
	}
	return vm, err
}

// prepare puts the guard between the script and everything that Gizmo gave it.
func (sc *script) prepare() (err error) {
	vm := sc.vm
	vm.SetMaxCallStackSize(maxCallDepth)
	vm.SetParserOptions(parser.WithDisableSourceMaps) // For eval.
	set := func(name string, v goja.Value) { err = errors.Join(err, vm.Set(name, v)) }

	for _, name := range vm.GlobalObject().Keys() {
		if f, ok := goja.AssertFunction(vm.Get(name)); ok {
			set(name, sc.guard.function(goja.Undefined(), f))
		}
	}
	for name, v := range sc.parameters {
		encoded, _ := v.MarshalJSON() // Values always encode.
		set("$"+name, sc.fromJSON(encoded))
	}

	methods := map[string]goja.Value{"call": vm.ToValue(sc.call)}
	g := sc.guard.object(vm.Get("graph").ToObject(vm), methods)
	set("g", g)
	set("graph", g)
	return err
}

// run returns the value of the last expression, as rows.
func (sc *script) run(program *goja.Program) (last []row, err error) {
	defer recoverAs(&err)
	value, err := sc.vm.RunProgram(program)
	if thrown, ok := errors.AsType[*goja.Exception](err); ok {
		return nil, sc.explain(thrown)
	}
	if _, ok := errors.AsType[*goja.StackOverflowError](err); ok {
		return nil, fmt.Errorf("functions call each other more than %d deep", maxCallDepth)
	}
	if err != nil {
		return nil, err
	}
	return sc.rowsOf(value)
}

// rowsOf makes a row of each item of an array, and one row of any other data.
func (sc *script) rowsOf(value goja.Value) ([]row, error) {
	_, isFunction := goja.AssertFunction(value)
	if isFunction || goja.IsUndefined(value) || goja.IsNull(value) {
		return nil, nil
	}
	if sc.guard.isFacade(value) {
		return nil, procedures.BadArguments("the query ends in a path; add .all() for its nodes")
	}

	var exported row
	thrown := sc.vm.Try(func() { exported = sc.guard.plain(value).Export() })
	if thrown != nil {
		return nil, sc.explain(thrown)
	}
	if list, isList := exported.([]row); isList {
		return list, nil
	}
	return []row{exported}, nil
}

// explain returns the Go error that was thrown, if it was one. It makes the
// message here, because that may run the script's own toString.
func (sc *script) explain(thrown *goja.Exception) error {
	if object, ok := thrown.Value().(*goja.Object); ok {
		for _, v := range []goja.Value{object, object.Get("value")} {
			if v != nil && v.ExportType() != nil && v.ExportType().Implements(errorType) {
				return v.Export().(error)
			}
		}
	}
	return errors.New(thrown.Error())
}

// call is g.call(procedure, parameters, top), which returns an array of rows.
func (sc *script) call(call goja.FunctionCall) goja.Value {
	request := procedures.Request{
		Procedure:  call.Argument(0).String(),
		Parameters: sc.parameters,
		Observer:   sc.scope.observer,
	}
	if err := sc.decode(call.Argument(1), &request.Arguments); err != nil {
		sc.throw(procedures.BadArguments("g.call takes an object of parameters, each a plain value or a list"))
	}
	if top := call.Argument(2); !goja.IsUndefined(top) {
		count, isWhole := sc.guard.plain(top).Export().(int64)
		if !isWhole || count < 1 {
			sc.throw(procedures.BadArguments("g.call takes the number of rows last, as a whole number of 1 or more"))
		}
		request.Top = int(min(count, math.MaxInt32))
	}

	result, err := sc.scope.call(func(e *procedures.Engine) (*procedures.Result, error) {
		return e.Call(sc.scope.ctx, request)
	})
	if err != nil {
		sc.throw(err)
	}
	return sc.fromJSON(result.RowsJSON())
}

// decode reads a script's object as JSON, unless it is undefined.
func (sc *script) decode(given goja.Value, into *procedures.Arguments) error {
	if goja.IsUndefined(given) {
		return nil
	}
	encoded, err := json.Marshal(sc.guard.plain(given).Export())
	if err != nil {
		return err
	}
	return json.Unmarshal(encoded, into)
}

// throw raises an exception in the script, which goja does by a panic.
func (sc *script) throw(err error) { panic(sc.vm.NewGoError(err)) }

// fromJSON gives the script values of its own, which sort and print as it expects.
func (sc *script) fromJSON(encoded []byte) goja.Value {
	parse, _ := goja.AssertFunction(sc.vm.Get("JSON").ToObject(sc.vm).Get("parse"))
	value, err := parse(goja.Undefined(), sc.vm.ToValue(string(encoded)))
	if err != nil {
		panic(err)
	}
	return value
}
