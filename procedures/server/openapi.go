package server

import (
	"cmp"
	"encoding/json"
	"maps"
	"math"
	"net/http"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/cypher"
	"github.com/perron-graph/perron/procedures/internal/wire"
)

// getOpenAPI builds the document each time, so that it has procedures registered since the start.
func getOpenAPI(x *exchange) error { return send(x, http.StatusOK, openAPI()) }

func openAPI() *huma.OpenAPI {
	schemas := huma.NewMapRegistry("#/components/schemas/", schemaName)
	schemas.RegisterTypeAlias(reflect.TypeFor[procedures.Value](), reflect.TypeFor[json.RawMessage]())
	schemas.RegisterTypeAlias(reflect.TypeFor[procedures.Type](), reflect.TypeFor[string]())
	schemas.RegisterTypeAlias(reflect.TypeFor[wire.Meta](), reflect.TypeFor[procedures.Meta]())
	document := &huma.OpenAPI{
		OpenAPI: "3.1.0",
		Info: &huma.Info{
			Title:       "Perron",
			Version:     "1",
			Description: "Graph analytics that resume instead of restarting.",
		},
		Components: &huma.Components{
			Schemas:         schemas,
			SecuritySchemes: map[string]*huma.SecurityScheme{"token": {Type: "http", Scheme: "bearer"}},
		},
	}

	for _, r := range routes() {
		if r.response == nil {
			continue
		}
		document.AddOperation(r.operation(schemas))
		if r.path == callPath {
			for _, p := range procedures.All() {
				document.AddOperation(procedureOperation(r, p, schemas))
			}
		}
	}
	addCypherAnswer(document, schemas)
	return document
}

func schemaName(t reflect.Type, hint string) string {
	name := huma.DefaultSchemaNamer(t, hint)
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	if t == reflect.TypeFor[cypher.Meta]() || t == reflect.TypeFor[cypher.Changes]() {
		return "Cypher" + name // Others have those names.
	}
	return name
}

// addCypherAnswer lets a query, and so a job, have Cypher's meta in place of a call's.
func addCypherAnswer(document *huma.OpenAPI, schemas huma.Registry) {
	type CypherAnswer struct {
		Rows []map[string]json.RawMessage `json:"rows" nullable:"false" doc:"Each keyed by column"`
		Meta cypher.Meta                  `json:"meta"`
	}
	either := &huma.Schema{OneOf: []*huma.Schema{
		schemas.Schema(reflect.TypeFor[wire.Answer](), true, ""),
		schemas.Schema(reflect.TypeFor[CypherAnswer](), true, ""),
	}}
	document.Paths["/v1/query"].Post.Responses["200"].Content["application/json"].Schema = either
	schemas.Map()["Job"].Properties["result"] = either
}

var problemBody = &body{reflect.TypeFor[wire.Problem](), []string{"application/problem+json"}}

var pathParameter = regexp.MustCompile(`\{(\w+)\}`)

func (r route) operation(schemas huma.Registry) *huma.Operation {
	status := cmp.Or(r.status, http.StatusOK)
	r.path = strings.Replace(r.path, "...}", "}", 1) // OpenAPI has no mark for a value with slashes.
	op := &huma.Operation{
		Method:      r.method,
		Path:        r.path,
		OperationID: r.id,
		Summary:     r.summary,
		Responses: map[string]*huma.Response{
			strconv.Itoa(status): {Description: http.StatusText(status), Content: r.response.content(schemas)},
			"default":            {Description: "A problem", Content: problemBody.content(schemas)},
		},
	}
	if r.needs > public {
		op.Security = []map[string][]string{{"token": {}}, {}}
	}
	if r.request != nil {
		op.RequestBody = &huma.RequestBody{Content: r.request.content(schemas)}
	}

	for _, match := range pathParameter.FindAllStringSubmatch(r.path, -1) {
		param := &huma.Param{Name: match[1], In: "path", Required: true, Schema: &huma.Schema{Type: huma.TypeString}}
		op.Parameters = append(op.Parameters, param)
	}
	for _, name := range slices.Sorted(maps.Keys(r.query)) {
		p := r.query[name]
		param := &huma.Param{Name: name, In: "query", Description: p.summary, Schema: &huma.Schema{Type: p.kind}}
		op.Parameters = append(op.Parameters, param)
	}
	return op
}

func (b *body) content(schemas huma.Registry) map[string]*huma.MediaType {
	content := map[string]*huma.MediaType{}
	for _, mediaType := range b.mediaTypes {
		schema := &huma.Schema{Type: huma.TypeString, Format: "binary"}
		if b.of != nil {
			schema = schemas.Schema(b.of, true, "")
		}
		content[mediaType] = &huma.MediaType{Schema: schema}
	}
	return content
}

// procedureOperation is the route for calls, with one procedure's parameters and columns.
func procedureOperation(r route, p *procedures.Procedure, schemas huma.Registry) *huma.Operation {
	r.path = strings.Replace(r.path, "{name}", p.Name, 1)
	r.id = "call_" + strings.ReplaceAll(p.Name, ".", "_")
	r.summary = p.Summary

	op := r.operation(schemas)
	op.Description = p.Details
	op.Tags = []string{"procedures"}
	op.RequestBody.Content["application/json"].Schema = argumentsSchema(p)
	op.Responses["200"].Content["application/json"].Schema = &huma.Schema{
		Type:     huma.TypeObject,
		Required: []string{"rows", "meta"},
		Properties: map[string]*huma.Schema{
			"rows": {Type: huma.TypeArray, Items: rowSchema(p)},
			"meta": schemas.Schema(reflect.TypeFor[procedures.Meta](), true, ""),
		},
	}
	return op
}

func argumentsSchema(p *procedures.Procedure) *huma.Schema {
	s := &huma.Schema{Type: huma.TypeObject, Properties: map[string]*huma.Schema{}, AdditionalProperties: false}
	for _, parameter := range p.AllParameters() {
		s.Properties[parameter.Name] = parameterSchema(parameter)
		if parameter.Required {
			s.Required = append(s.Required, parameter.Name)
		}
	}
	return s
}

func rowSchema(p *procedures.Procedure) *huma.Schema {
	s := &huma.Schema{Type: huma.TypeObject, Properties: map[string]*huma.Schema{}}
	for _, c := range p.Columns {
		s.Properties[c.Name] = typeSchema(c.Type, c.Summary)
		if !c.Optional {
			s.Required = append(s.Required, c.Name)
		}
	}
	return s
}

func typeSchema(t procedures.Type, description string) *huma.Schema {
	s := &huma.Schema{Type: huma.TypeString, Description: description}
	switch t {
	case procedures.BoolType, procedures.IntType, procedures.FloatType:
		s.Type = t.String()
	case procedures.ListType, procedures.NodeListType:
		s.Type = huma.TypeArray
		s.Items = &huma.Schema{Type: huma.TypeString}
	}
	return s
}

func parameterSchema(p procedures.Parameter) *huma.Schema {
	s := typeSchema(p.Type, p.Summary)
	if !p.Default.IsNull() {
		s.Default = p.Default
	}
	for _, choice := range p.Choices {
		s.Enum = append(s.Enum, choice)
	}
	if r := p.Range; r != nil {
		s.Minimum, s.ExclusiveMinimum = bound(r.Min, r.ExcludeMin)
		s.Maximum, s.ExclusiveMaximum = bound(r.Max, r.ExcludeMax)
	}
	return s
}

func bound(x float64, excluded bool) (inclusive, exclusive *float64) {
	switch {
	case math.IsInf(x, 0):
		return nil, nil
	case excluded:
		return nil, &x
	}
	return &x, nil
}
