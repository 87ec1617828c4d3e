package builtin

import (
	"slices"
	"strings"
	"testing"

	"github.com/perron-graph/perron/procedures/engine"
)

var firstReleased = strings.Fields(`
	betweenness closeness clustering compare degree distances edge_betweenness eigenvector exponential_closeness
	girvan_newman harmonic hits indicator_betweenness indicator_edge_betweenness katz kcore label_propagation layout
	leiden load local.betweenness local.closeness local.edge_betweenness louvain modularity pagerank
	protocol.distance_vector protocol.leader protocol.levels protocol.pagerank random_walk_betweenness scc
	shortest_path soc.betweenness soc.epidemic soc.katz soc.place soc.random_walk soc.reach soc.route soc.traffic
	spread.seeds spread.simulate temporal_pagerank tree.betweenness tree.closeness tree.edge_betweenness
	tree.exponential_closeness wcc`)

func TestOnlyLaterProceduresGiveWay(t *testing.T) {
	for _, p := range engine.All() {
		if p.GivesWay == slices.Contains(firstReleased, p.Name) {
			t.Errorf("%s has GivesWay %v", p.Name, p.GivesWay)
		}
	}
}
