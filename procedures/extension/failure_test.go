package extension_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/cayleygraph/cayley/graph"
	cayleyhttp "github.com/cayleygraph/cayley/server/http"

	"github.com/perron-graph/perron/store"
)

func TestCayleysOwnAPIDoesNotBlameAQueryForTheStore(t *testing.T) {
	s := must(store.OpenInMemory(t.Context()))
	api := cayleyhttp.NewAPIv2(&graph.Handle{QuadStore: s})
	expect := func(status int, language, text string) {
		t.Helper()
		w := httptest.NewRecorder()
		api.ServeHTTP(w, httptest.NewRequest(http.MethodPost, "/api/v2/query?lang="+language, strings.NewReader(text)))
		if w.Code != status || !strings.Contains(w.Body.String(), `"error`) {
			t.Errorf("%s: status %d, want %d: %s", text, w.Code, status, w.Body)
		}
	}
	expect(http.StatusBadRequest, "gizmo", "g.V(")
	expect(http.StatusOK, "graphql", "{") // That language's convention.
	if err := s.Close(); err != nil {
		t.Fatal(err)
	}
	for language, text := range map[string]string{
		"call": "CALL degree()", "gizmo": "g.V().all()", "graphql": "{ n { id } }", "mql": `[{"id": null}]`,
	} {
		expect(http.StatusServiceUnavailable, language, text)
	}
}
