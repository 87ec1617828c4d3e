package server

import (
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/perron-graph/perron/store"
)

// A queryParameter is declared by its route.
type queryParameter struct {
	kind, summary string
	repeats       bool
}

func parameter(kind, summary string) queryParameter {
	return queryParameter{kind: kind, summary: summary}
}

func repeatedParameter(summary string) queryParameter {
	return queryParameter{kind: "string", summary: summary + "; it may be repeated", repeats: true}
}

// queryParameters are those that a request gives.
type queryParameters map[string][]string

// parseQuery takes a semicolon for part of a value. Go would leave that whole parameter out.
func parseQuery(raw string) (queryParameters, error) {
	values, err := url.ParseQuery(strings.ReplaceAll(raw, ";", "%3B"))
	if err != nil {
		return nil, problem(http.StatusBadRequest, "the parameters cannot be read: %v", err)
	}
	return queryParameters(values), nil
}

// check refuses whatever the route would otherwise ignore.
func (q queryParameters) check(declared map[string]queryParameter) error {
	for name, values := range q {
		p, known := declared[name]
		if !known {
			names := slices.Sorted(maps.Keys(declared))
			return badRequest(store.Unknown("query parameter", name, slices.Values(names)))
		}
		differs := func(value string) bool { return value != values[0] }
		if !p.repeats && slices.ContainsFunc(values, differs) {
			return problem(http.StatusBadRequest, "%s takes one value, and was given %d", name, len(values))
		}
	}
	return nil
}

func (q queryParameters) text(name string) string {
	return url.Values(q).Get(name)
}

// count returns 0 for a parameter that is not there.
func (q queryParameters) count(name string) (int, error) {
	if q[name] == nil {
		return 0, nil
	}
	n, err := strconv.Atoi(q.text(name))
	if err != nil || n < 0 {
		return 0, problem(http.StatusBadRequest, "%s must be a whole number, 0 or more, not %q", name, q.text(name))
	}
	return n, nil
}
