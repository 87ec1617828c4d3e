package extension_test

import (
	"slices"
	"testing"

	"github.com/cayleygraph/cayley/graph/memstore"
	"github.com/cayleygraph/cayley/query"
	"github.com/cayleygraph/cayley/query/gizmo"
	"github.com/cayleygraph/quad"
)

func TestGizmoAnswersAsItDoesUnguarded(t *testing.T) {
	plain := memstore.New(slices.Concat(people, []quad.Quad{
		quad.Make(quad.IRI("a"), quad.IRI("says"), "hello", quad.IRI("chat")),
		quad.Make(quad.IRI("b"), quad.IRI("says"), quad.LangString{Value: "hej", Lang: "sv"}, nil),
		quad.MakeIRI("http://example.org/a", "follows", "a", ""),
	})...)
	for _, text := range []string{
		`graph.Vertex("<a>").Out("<follows>").All()`,
		`g.V("<a>", "<b>").both("<follows>", "via").all()`,
		`g.V("<a>").out(null, ["p", "q"]).all()`,
		`g.V("<a>").out(g.V("<follows>")).getLimit(1)`,
		`g.V("<a>").tag("s").out("<follows>").back("s").all()`,
		`g.V("<a>").union(g.V("<b>")).intersect(g.V("<b>", "<c>")).except(g.V("<c>")).all()`,
		`var m = g.Morphism().out("<follows>"); g.V("<c>").followR(m).all(); ` +
			`g.V("<a>").followRecursive(m, 2, "depth").all()`,
		`g.V("<b>").hasR("<follows>", "<a>").saveR("<follows>", "fan").all()`,
		`g.V("<a>").labelContext("<chat>", "where").out().all()`,
		`g.V("<a>").labels().all(); g.V("<b>").inPredicates().all(); g.V("<a>").saveOutPredicates("p").all()`,
		`g.V().filter(regex("^hel")).all(); g.V().filter(like("he%")).all(); g.V().filter(regex("^a$", true)).all()`,
		`g.V().has("<age>", gt(3), lte(4)).all()`,
		`g.V().filter(gt(iri("x"))).all()`,
		`g.V(lang("hej", "sv")).in().all(); g.V(str("hello")).in().all(); g.V(raw("<a>")).all()`,
		`g.addNamespace("ex", "http://example.org/"); g.V(g.IRI("ex:a")).out().all()`,
		`g.addDefaultNamespaces(); g.emit(g.IRI("rdf:type"))`,
		`g.V("<a>", "<b>").order().skip(1).limit(1).all()`,
		`g.emit(g.V("<a>").tag("n").out("<follows>").tagArray())`,
		`g.emit(g.V("<a>").tag("n").out("<follows>").tagValue())`,
		`g.emit(g.V("<a>").save("<age>", "age").tagValue().age + 1)`,
		`g.V.apply(g, g.V("<a>").out("<follows>").toArray()).all()`,
		`g.V(g.V("<a>").out("<follows>").toValue()).all()`,
		`g.emit(g.V("<b>").out("<says>").toValue())`,
		`g.V("<a>", "<b>").forEach(1, function (d) { d.seen = true; g.emit(d) })`,
		`g.V("<a>").map(function (d) { g.V(d.id).out("<follows>").forEach(function (e) { g.emit([d.id, e.id]) }) })`,
		`g.emit({when: new Date(0), none: undefined, holes: [1, , 2], empty: [], bare: {}})`,
		`g.emit(new Number(2)); g.emit(new Boolean(true))`,
		`g.emit(new Set([1, 2])); g.emit(new Map([["a", 1]]))`,
		`try { g.V().has(1, 2, {}).all() } catch (e) { g.emit("caught") }`,
		`g.V("<a>").all(); g.emit(1)`,
	} {
		want, wantErr := execute(t, gizmo.NewSession(plain), text)
		if got, err := execute(
			t,
			query.NewSession(plain, "gizmo"),
			text,
		); err != nil || wantErr != nil || got != want ||
			want == "[]" {
			t.Errorf("%s\n got %s, %v\nwant %s, %v", text, got, err, want, wantErr)
		}
	}
}
