package ingest

import (
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/store"
)

const (
	directed = iota
	undirected
	toldUndirected // The file need not say so.
)

// The counts are those published with the data: nodes, and edges without loops or repeats.
var publicGraphs = []struct {
	pattern            string
	nodes, edges, kind int
}{
	{"papers/karate.gml", 34, 78, undirected},
	{"papers/karate.konect", 34, 78, undirected},
	{"papers/dolphins.gml", 62, 159, undirected},
	{"papers/dolphins.edges", 62, 159, toldUndirected},
	{"papers/minnesota.mtx", 2642, 3303, undirected},
	{"papers/minnesota.smat", 2642, 3303, toldUndirected},
	{"papers/p2p-Gnutella08.txt", 6301, 20777, directed},
	{"papers/ca-GrQc.txt.gz", 5242, 14484, toldUndirected},
	{"papers/routers.mtx", 2113, 6632, undirected},
	{"papers/email.konect", 1133, 5451, undirected},
	{"papers/rome99.gr", 3353, 8859, directed},
	{"papers/as.19971109.txt", 3011, 5150, toldUndirected},
	{"papers/as.19971108.txt", 3015, 5156, toldUndirected},
	{"papers/as.20000102.txt", 6474, 12572, toldUndirected},
	{
		"evolving/CollegeMsg.txt.gz",
		1899,
		20296,
		directed,
	},
	{"evolving/email-Eu-core-temporal.txt.gz", 986, 24929, directed},
	{
		"evolving/sx-mathoverflow.txt.gz",
		24818,
		227991,
		directed,
	},
	{"evolving/soc-sign-bitcoinotc.csv.gz", 5881, 35592, directed},
	{
		"evolving/as-733/as19971108.txt",
		3015,
		5156,
		toldUndirected,
	},
	{"evolving/as-733/as19971109.txt", 3011, 5150, toldUndirected},
	{
		"evolving/as-733/as19971110.txt",
		3024,
		5192,
		toldUndirected,
	},
	{"evolving/as-733/as19971111.txt", 3022, 5173, toldUndirected},
	{
		"evolving/as-733/as19971112.txt",
		3023,
		5195,
		toldUndirected,
	},
	{"evolving/as-733/as19971113.txt", 2948, 5116, toldUndirected},
	{
		"evolving/as-733/as19971114.txt",
		3042,
		5204,
		toldUndirected,
	},
	{"evolving/as-733/as19971115.txt", 3037, 5167, toldUndirected},
	{
		"evolving/as-733/as19971116.txt",
		3036,
		5206,
		toldUndirected,
	},
	{"evolving/as-733/as19971117.txt", 3033, 5206, toldUndirected},
	{
		"evolving/as-733/as19971118.txt",
		3042,
		5232,
		toldUndirected,
	},
	{"evolving/as-733/as19971119.txt", 3055, 5238, toldUndirected},
	{
		"evolving/as-733/as19971120.txt",
		3066,
		5265,
		toldUndirected,
	},
	{"evolving/as-733/as19971121.txt", 3074, 5275, toldUndirected},
	{
		"evolving/as-733/as19971122.txt",
		3073,
		5261,
		toldUndirected,
	},
	{"evolving/as-733/as19971123.txt", 3066, 5244, toldUndirected},
	{
		"evolving/as-733/as19971124.txt",
		3079,
		5256,
		toldUndirected,
	},
	{"evolving/as-733/as19971125.txt", 3087, 5263, toldUndirected},
	{
		"evolving/as-733/as19971126.txt",
		3082,
		5281,
		toldUndirected,
	},
	{"evolving/as-733/as19971127.txt", 3095, 5329, toldUndirected},
	{
		"evolving/as-733/as19971128.txt",
		3100,
		5338,
		toldUndirected,
	},
	{"evolving/as-733/as19971129.txt", 3104, 5333, toldUndirected},
	{
		"evolving/as-733/as19971130.txt",
		3106,
		5336,
		toldUndirected,
	},
	{"evolving/as-733/as19971201.txt", 3109, 5341, toldUndirected},
	{
		"evolving/as-733/as19971202.txt",
		3105,
		5258,
		toldUndirected,
	},
	{"evolving/as-733/as19971203.txt", 3114, 5368, toldUndirected},
	{
		"evolving/as-733/as19971204.txt",
		3114,
		5355,
		toldUndirected,
	},
	{"evolving/as-733/as19971205.txt", 3130, 5558, toldUndirected},
	{
		"evolving/as-733/as19971206.txt",
		3141,
		5576,
		toldUndirected,
	},
	{"evolving/as-733/as19971207.txt", 3144, 5587, toldUndirected},
	{"bench/facebook_combined.txt.gz", 4039, 88234, toldUndirected},
	{"bench/wiki-Vote.txt.gz", 7115, 103689, directed},
	{"bench/PGPgiantcompo.graph", 10680, 24316, undirected},
	{"bench/power.graph", 4941, 6594, undirected},
	{"bench/email-Enron.txt.gz", 36692, 183831, toldUndirected},
	{"bench/astro-ph.graph.gz", 16706, 121251, undirected},
	{
		"bench/cond-mat-2005.graph.gz",
		40421,
		175691,
		undirected,
	},
	{"bench/as-22july06.graph.gz", 22963, 48436, undirected},
	{"bench/as-caida20070917.txt.gz", 8020, 36406, directed},
	{"bench/MIT8.edgelist.gz", 6440, 251252, toldUndirected},
	{
		"bench/soc-Slashdot0902.txt.gz",
		82168,
		870161,
		directed,
	},
	{"bench/road-luxembourg-osm.mtx.gz", 114599, 119666, undirected},
	{"bench/road-usroads.mtx.gz", 129164, 165435, undirected},
	{"communities/football.gml", 115, 613, undirected},
	{"communities/polbooks.gml", 105, 441, undirected},
	{"communities/polblogs.gml.gz", 1490, 19022, directed},
	{"communities/email-Eu-core.txt", 1005, 24929, directed},
	{"communities/lesmis.gml", 77, 254, undirected},
	{
		"graphalytics/example/example-directed.[ve]",
		10,
		17,
		directed,
	},
	{"graphalytics/example/example-directed-input", 10, 17, directed},
	{
		"graphalytics/example/example-undirected.[ve]",
		9,
		12,
		toldUndirected,
	},
	{"graphalytics/example/example-undirected-input", 9, 12, toldUndirected},
	{"graphalytics/bfs/dir-input", 10, 17, directed},
	{"graphalytics/bfs/undir-input", 10, 14, toldUndirected},
	{"graphalytics/cdlp/dir-input", 8, 18, directed},
	{"graphalytics/cdlp/undir-input", 8, 13, toldUndirected},
	{"graphalytics/lcc/dir-input", 10, 17, directed},
	{"graphalytics/lcc/undir-input", 9, 12, toldUndirected},
	{"graphalytics/pr/dir-input", 50, 246, directed},
	{"graphalytics/pr/undir-input", 50, 113, toldUndirected},
	{"graphalytics/wcc/dir-input", 8, 10, directed},
	{"graphalytics/wcc/undir-input", 8, 7, toldUndirected},
	{
		"graphalytics/sssp/dir-input.[ve]",
		10,
		13,
		directed,
	},
	{"graphalytics/sssp/undir-input.[ve]", 12, 14, toldUndirected},
	{
		"formats/graphml/got.gephi.graphml",
		107,
		352,
		undirected,
	},
	{"formats/graphml/lesmis.igraph.graphml", 77, 254, undirected},
	{
		"formats/graphml/rome99.networkx.graphml.gz",
		3353,
		4831,
		undirected,
	},
	{"formats/graphml/groups.yed.graphml", 5, 3, directed},
	{
		"formats/graphml/nested-groups.yed.graphml",
		7,
		4,
		directed,
	},
	{"formats/graphml/air-routes-small.tinkerpop.graphml", 47, 1390, directed},
	{"formats/gml/celegansneural.gml", 297, 2345, directed},
	{"formats/gml/lesmis.igraph.gml", 77, 254, undirected},
	{
		"formats/gml/dolphins.networkx.gml",
		62,
		159,
		undirected,
	},
	{"formats/pajek/lesmis.igraph.net", 77, 254, undirected},
	{"formats/pajek/jazz.net", 198, 2742, undirected},
	{"formats/pajek/zachary.net", 34, 78, undirected},
	{"formats/pajek/links.net", 4, 5, directed},
	{"formats/pajek/arcslist.net", 18, 55, directed},
	{"formats/gexf/LesMiserables.gexf", 77, 254, undirected},
	{"formats/gexf/celegans.gexf", 306, 2148, undirected},
	{"formats/gexf/staticTest.gexf", 306, 2148, undirected},
	{"formats/gexf/dynamicTest.gexf", 4, 5, directed},
	{"formats/mtx/chesapeake.mtx", 39, 170, undirected},
	{"formats/mtx/GD01_b.mtx", 18, 35, directed},
	{"formats/mtx/Ragusa16.mtx", 24, 71, directed},
	{"formats/mtx/LFAT5.mtx", 14, 16, undirected},
	{"formats/metis/karate.graph", 34, 78, undirected},
	{"formats/metis/lesmis.graph", 77, 254, undirected},
	{"formats/metis/tiny_03.graph", 7, 11, undirected},
	{"formats/metis/hep-th.graph", 8361, 15751, undirected},
	{
		"formats/konect/out.foodweb-baydry",
		128,
		2137,
		directed,
	},
	{"formats/konect/out.moreno_train", 64, 243, undirected},
	{
		"formats/csv/got-edges.csv",
		107,
		352,
		toldUndirected,
	},
	{"formats/csv/asoiaf-all-edges.csv", 796, 2823, undirected},
	{"formats/csv/air-routes-edges.csv.gz", 3742, 57645, directed},
	{"formats/neo4j/*.csv", 10, 3, directed},
	{"roads/massachusetts-roads.csv", 74, 258, directed},
	{"roads/massachusetts-trips.csv", 56, 1113, directed}, // Its nodes were counted with awk.
}

var publicQuads = []struct {
	path         string
	terms, quads int
}{
	{"formats/nquads/testdata.nq", 12, 15},
	{"formats/nquads/testdata_multigraph.nq", 12, 16},
	{"formats/nquads/30kmoviedata.nq.gz", 293904, 471705},
}

// sideFiles are no graphs. Each draws an error or a warning that says what it looks like.
var sideFiles = map[string]string{
	"papers/karate.factions*.tsv":      "a group for each node",
	"papers/dolphins.groups.tsv":       "a group for each node",
	"communities/*.departments.tsv":    "a group for each node",
	"papers/minnesota.xy":              "a list of coordinates",
	"papers/minnesota.labels":          "prose or a list of names",
	"graphalytics/*/*-output":          "a (group|value) for each node",
	"graphalytics/example/*-[A-Z]*":    "a (group|value) for each node",
	"graphalytics/parameters/*":        "a file of settings",
	"graphalytics/other-suites/*.json": "a list of several graphs",
	"graphalytics/other-suites/*.tsv":  "a table of nodes",
	"formats/csv/*-nodes.csv*":         "a table of nodes",
	"README.md":                        "prose",
	"graphalytics/LICENSE":             "prose",
	"formats/w3c-*/README":             "prose",
	"formats/w3c-*/LICENSE.md":         "prose",
	"roads/README.md":                  "prose",
	"opencypher-tck/LICENSE":           "prose",
	"opencypher-tck/NOTICE":            "prose",
	"opencypher-tck/tck.tar.gz":        "a tar archive",
}

const w3cTests = "formats/w3c-*/*.n[qt]"

func publicFiles(t *testing.T, pattern string) []string {
	t.Helper()
	data := os.Getenv("PERRON_DATA")
	if data == "" {
		t.Skip("PERRON_DATA is not set")
	}
	paths := must(filepath.Glob(filepath.Join(data, pattern)))
	if len(paths) == 0 {
		t.Fatalf("no file matches %s", pattern)
	}
	return paths
}

func TestPublicGraphs(t *testing.T) {
	for _, c := range publicGraphs {
		t.Run(c.pattern, func(t *testing.T) {
			if testing.Short() && c.edges > 20_000 {
				t.Skip("the graph is large")
			}
			var inputs []Input
			for _, path := range publicFiles(t, c.pattern) {
				inputs = append(inputs, File(path))
			}
			s := newStore(t)
			loaded, err := Load(t.Context(), s, inputs, LoadOptions{Undirected: c.kind == toldUndirected})
			warnings := strings.Join(loaded.Warnings, "\n")
			if err != nil || strings.Contains(warnings, "looks like a") {
				t.Fatal(err, warnings)
			}
			snapshot := must(s.Snapshot(t.Context()))
			defer snapshot.Close()
			view := must(snapshot.View(t.Context(), store.Selection{}))
			g := view.Graph().Simplify(graph.Simplification{DropLoops: true})
			if g.Nodes() != c.nodes || g.Edges() != c.edges || loaded.Into[0].Undirected != (c.kind != directed) {
				t.Errorf("%d nodes and %d edges into %v, want %d and %d",
					g.Nodes(), g.Edges(), loaded.Into, c.nodes, c.edges)
			}

			if len(inputs) == 1 && inputs[0].Size < 300<<10 {
				report, err := Read(t.Context(), text("upload", string(must(os.ReadFile(inputs[0].Name)))),
					ReadOptions{}, new(quadList))
				if err != nil || report.Edges != loaded.Files[0].Edges ||
					report.Direction != loaded.Files[0].Direction {
					t.Errorf("without its name it is %s with %d edges, %v", report.Format, report.Edges, err)
				}
			}
		})
	}
}

func TestPublicQuads(t *testing.T) {
	for _, c := range publicQuads {
		if testing.Short() && c.quads > 20_000 {
			continue
		}
		s := newStore(t)
		must(Load(t.Context(), s, []Input{File(publicFiles(t, c.path)[0])}, LoadOptions{}))
		snapshot := must(s.Snapshot(t.Context()))
		terms, quads := map[store.Term]bool{}, 0
		err := snapshot.EachQuad(t.Context(), func(q store.Quad, _ []store.Property) error {
			terms[q.Subject], terms[q.Object] = true, true
			quads++
			return nil
		})
		snapshot.Close()
		if err != nil || len(terms) != c.terms || quads != c.quads {
			t.Errorf("%s: %d terms and %d quads, %v", c.path, len(terms), quads, err)
		}
	}
}

func TestSideFilesAreToldApart(t *testing.T) {
	for pattern, kind := range sideFiles {
		for _, path := range publicFiles(t, pattern) {
			loaded, err := Load(t.Context(), newStore(t), []Input{File(path)}, LoadOptions{})
			message := strings.Join(loaded.Warnings, "\n")
			if err != nil {
				message = err.Error()
			}
			if !regexp.MustCompile("looks like " + kind).MatchString(message) {
				t.Errorf("%s: the message is %q", path, message)
			}
		}
	}
}

func TestW3CSyntaxSuites(t *testing.T) {
	s, good, bad := newStore(t), 0, 0
	for _, path := range publicFiles(t, w3cTests) {
		var strict, lenient quadList
		_, err := Read(t.Context(), File(path), ReadOptions{Strict: true}, &strict)
		if strings.Contains(filepath.Base(path), "-bad-") {
			bad++
			if err == nil {
				t.Errorf("%s is accepted", path)
			}
			continue
		}
		_, lenientErr := Read(t.Context(), File(path), ReadOptions{}, &lenient)
		_, loadErr := Load(t.Context(), s, []Input{File(path)}, LoadOptions{})
		good++
		if err != nil || lenientErr != nil || loadErr != nil || !slices.Equal(strict, lenient) {
			t.Errorf("%s: %v, %v, %v; strictly %v, else %v", path, err, lenientErr, loadErr, strict, lenient)
		}
	}
	// Each suite has two good files that its manifest leaves out.
	if good != 53+41+4 || bad != 34+29 {
		t.Errorf("%d good and %d bad files", good, bad)
	}
}

func TestEveryPublicFileIsTested(t *testing.T) {
	patterns := append(slices.Collect(maps.Keys(sideFiles)), w3cTests, w3cManifests)
	for _, c := range publicGraphs {
		patterns = append(patterns, c.pattern)
	}
	for _, c := range publicQuads {
		patterns = append(patterns, c.path)
	}
	tested := map[string]bool{}
	for _, pattern := range patterns {
		for _, path := range publicFiles(t, pattern) {
			tested[path] = true
		}
	}
	must(0, filepath.WalkDir(publicFiles(t, ".")[0], func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && !tested[path] {
			t.Errorf("nothing is expected of %s", path)
		}
		return err
	}))
}
