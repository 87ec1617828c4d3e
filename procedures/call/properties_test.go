package call

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

const airports = `<aus> <route> <dfw> .
<dfw> <route> <aus> .
<dfw> <route> <fra> .
<dfw> <route> _:strip .
<fra> <route> <dfw> .
<fra> <route> <x> .
<aus> <country> "US" .
<dfw> <country> "US" .
<fra> <country> "DE" .
_:strip <country> "MX" .
<aus> <Runways> "2"^^<http://www.w3.org/2001/XMLSchema#integer> .
<dfw> <Runways> "7"^^<http://www.w3.org/2001/XMLSchema#integer> .
`

func airportStore(t *testing.T) *store.Store {
	s, err := store.OpenInMemory(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	quads := ingest.Stream("g.nq", strings.NewReader(airports))
	if _, err := ingest.Load(t.Context(), s, []ingest.Input{quads}, ingest.LoadOptions{}); err != nil {
		t.Fatal(err)
	}
	return s
}

func setting(node, name string, v store.Term) ingest.Change {
	return ingest.Change{Source: node, Properties: []store.Property{{Name: name, Value: v}}}
}

func TestPropertiesOfNodes(t *testing.T) {
	s := airportStore(t)
	for _, engine := range []*procedures.Engine{
		procedures.New(s, procedures.Options{}),
		procedures.NewOver(procedures.StoreSource(s), nil, procedures.Options{}),
	} {
		for query, want := range map[string]string{
			"RETURN node.country, sum(score) AS n ORDER BY n DESC, " +
				"node.COUNTRY": "[[US 4] [DE 2] [MX 0] [ 0]]",
			"RETURN node.country, node.country + count(*) LIMIT 1":        "[[US US2]]",
			"RETURN DISTINCT node.country ORDER BY toLower(node.country)": "[[DE] [MX] [US] []]",
			"RETURN sum(node.runways), count(node.runways)":               "[[9 2]]",
			"WHERE node.runways < 5 RETURN node":                          "[[aus]]",
			"WHERE node.country IS NULL RETURN node":                      "[[x]]",
			"RETURN node AS n ORDER BY n.runways LIMIT 2":                 "[[aus] [dfw]]",
			"RETURN node AS n, count(*) ORDER BY n.country LIMIT 1":       "[[fra 1]]",
			"YIELD node AS n CALL degree() WHERE n.runways < node.runways " +
				"RETURN n, node": "[[aus dfw]]",
			"YIELD node AS source CALL edge_betweenness() WHERE source.country = target.country " +
				"RETURN source, target ORDER BY source": "[[aus dfw] [dfw aus]]",
		} {
			r, err := Run(t.Context(), engine, "CALL degree() "+query, Options{})
			if err != nil || fmt.Sprint(r.Rows) != want {
				t.Errorf("%s gave %v, %v; want %s", query, r, err, want)
			}
		}
	}
}

func TestFaultsOfPropertiesAreFoundBeforeComputing(t *testing.T) {
	s := airportStore(t)
	commit(t, s, setting("aus", "gone", store.Int(1)))
	commit(t, s, setting("aus", "gone", store.Term{}))
	engine := procedures.New(s, procedures.Options{})
	for marked, want := range map[string]string{
		"WHERE false RETURN node.»contry":                      `"contry"; did you mean "country"?`,
		"RETURN node.»route":                                   `unknown node property "route"`,
		"RETURN node.»gone":                                    `unknown node property "gone"`,
		"RETURN »nod.country":                                  `unknown column "nod"`,
		"RETURN »score.country":                                "has no properties",
		"RETURN score AS node ORDER BY »node.country":          "has no properties",
		"RETURN node.country, count(*) ORDER BY »node.runways": "can differ among rows",
	} {
		before, after, _ := strings.Cut("CALL test.once() "+marked, "»")
		runs := computations.Load()
		_, err := Run(t.Context(), engine, before+after, Options{})
		got, ok := errors.AsType[*Error](err)
		if !ok || got.Column != len(before)+1 || !strings.Contains(err.Error(), want) || computations.Load() != runs {
			t.Errorf("%s gave %v, want %s", marked, err, want)
		}
	}
}

// The counts are those of the two files, taken with Python's csv module.
func TestRoutesByCountry(t *testing.T) {
	data := os.Getenv("PERRON_DATA")
	if data == "" {
		t.Skip("PERRON_DATA is not set")
	}
	s, err := store.OpenInMemory(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = s.Close() }()
	files := []ingest.Input{
		ingest.File(filepath.Join(data, "formats/csv/air-routes-nodes.csv.gz")),
		ingest.File(filepath.Join(data, "formats/csv/air-routes-edges.csv.gz")),
	}
	if _, err := ingest.Load(t.Context(), s, files, ingest.LoadOptions{}); err != nil {
		t.Fatal(err)
	}

	const text = "CALL degree({predicate: 'route'}) RETURN node.country AS country, sum(score) AS routes " +
		"ORDER BY routes DESC LIMIT 3"
	r, err := Run(t.Context(), procedures.New(s, procedures.Options{}), text, Options{})
	if want := "[[US 9119] [CN 4289] [UK 2266]]"; err != nil || fmt.Sprint(r.Rows) != want {
		t.Errorf("got %v, %v; want %s", r, err, want)
	}
}

// countingSource counts the snapshots that are open.
type countingSource struct {
	procedures.Source
	open *atomic.Int64
}

type countedSnapshot struct {
	procedures.Snapshot
	open *atomic.Int64
}

func (c countingSource) Snapshot(ctx context.Context) (procedures.Snapshot, error) {
	s, err := c.Source.Snapshot(ctx)
	c.open.Add(1)
	return countedSnapshot{s, c.open}, err
}

func (c countedSnapshot) Close() {
	c.open.Add(-1)
	c.Snapshot.Close()
}

func TestPropertiesAreThoseOfTheVersionThatWasCalled(t *testing.T) {
	for _, isForeign := range []bool{false, true} {
		s := airportStore(t)
		var open atomic.Int64
		engine := procedures.New(s, procedures.Options{})
		if isForeign {
			states := writingStates{s, func() {
				if open.Load() != 0 {
					t.Error("a snapshot is open while a result is saved")
				}
			}}
			engine = procedures.NewOver(countingSource{procedures.StoreSource(s), &open}, states, procedures.Options{})
		}
		var opts Options
		opts.Progress = func(string, float64) { commit(t, s, setting("fra", "country", store.Text("FR"))) }

		for _, want := range []string{"[[DE]]", "[[FR]]"} {
			r, err := Run(t.Context(), engine, "CALL leiden() WHERE node = 'fra' RETURN node.country", opts)
			if err != nil || fmt.Sprint(r.Rows) != want {
				t.Errorf("got %v, %v; want %s", r, err, want)
			}
		}
		if _, err := Run(t.Context(), engine, "CALL leiden() RETURN node.none", opts); err == nil || open.Load() != 0 {
			t.Errorf("got %v, and %d snapshots are open", err, open.Load())
		}
	}
}

func TestALimitReadsFewPropertiesAndKeepsTheAnswer(t *testing.T) {
	const nodes = 1000
	s := seededStore(t, 1, nodes, 0)
	rng := rand.New(rand.NewPCG(1, 2))
	var changes []ingest.Change
	for v := range nodes - 100 {
		changes = append(changes, setting(fmt.Sprint(v), "zone", store.Int(rng.Int64N(4))))
	}
	commit(t, s, append(changes, setting("999", "zone", store.Text("far")))...)
	engine := procedures.New(s, procedures.Options{})

	for text, wantRead := range map[string]int{
		"RETURN node, node.zone":                                5,
		"WHERE node.zone IN [1, 2] RETURN node, score":          26,
		"RETURN node, node.zone AS score ORDER BY score DESC":   nodes,
		"RETURN node, node.zone ORDER BY score DESC, node.zone": 25,
		"WHERE node.zone < 3 RETURN node":                       nodes, // It fails on the text.
	} {
		text = "CALL pagerank() " + text
		q, err := parse(text+" LIMIT 5", nil)
		if err != nil {
			t.Fatal(err)
		}
		p, err := newPlan(t.Context(), q, 0)
		if err != nil {
			t.Fatal(err)
		}
		var got []row
		err = p.properties.during(t.Context(), engine, func(at *procedures.Engine) (err error) {
			got, _, err = p.run(t.Context(), at, Options{})
			return err
		})
		want, wantErr := Run(t.Context(), engine, text, Options{})
		if (err == nil) != (wantErr == nil) || (err == nil && fmt.Sprint(got) != fmt.Sprint(want.Rows[:5])) {
			t.Errorf("%s gave %v and %v with a limit, and without one %v", text, got, err, wantErr)
		}
		if p.properties.held != wantRead {
			t.Errorf("%s read %d values, want %d", text, p.properties.held, wantRead)
		}
	}
}
