package engine_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures/engine"
	"github.com/perron-graph/perron/procedures/internal/enginetest"
)

func newRDF(t *testing.T, quads string) town {
	w := town{enginetest.Open(t, "")}
	input := ingest.Stream("f.nq", strings.NewReader("<a> <knows> <b> .\n"+quads))
	_, err := ingest.Load(t.Context(), w.Store, []ingest.Input{input}, ingest.LoadOptions{})
	w.Must(err)
	return w
}

func TestAKeyInTwoLanguagesIsAmbiguous(t *testing.T) {
	w := newRDF(t, `<a> <city> "Paris"@en .`+"\n"+`<b> <city> "Paris"@fr .`+"\n")
	w.Refuse("distances key=city source=Paris", "2 nodes have")
}

func TestEveryNumberOfXMLSchemaIsANumber(t *testing.T) {
	for _, kind := range []string{"integer", "double", "decimal", "float", "nonNegativeInteger", "short"} {
		const quad = `<%s> <age> "%d"^^<http://www.w3.org/2001/XMLSchema#%s> .` + "\n"
		w := newRDF(t, fmt.Sprintf(quad, "a", 30, kind)+fmt.Sprintf(quad, "b", 40, kind))
		if r, err := w.try("degree | node_where=age > 20"); err != nil || r.Meta.Edges != 1 {
			t.Errorf("%s: %.90v", kind, err)
		}
	}
}

func TestAPrefixedNameInAnExpressionMayHaveCapitals(t *testing.T) {
	w := newRDF(t, `<a> <http://www.w3.org/2002/07/owl#versionInfo> "1.0" .`+"\n")
	w.expect(engine.Computed, "degree show=owl:versionInfo", "[[a 1 1.0] [b 0 ]]")
	w.expect(engine.Computed, "degree | node_where=`owl:versionInfo` = '1.0'", "[[a 0]]")
}
