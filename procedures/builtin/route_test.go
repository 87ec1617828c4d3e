package builtin

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/perron-graph/perron/procedures/internal/enginetest"
)

func TestRoutesCrossZeroLengths(t *testing.T) {
	f := enginetest.New(t, "a>b:0 b>a:0 b>c:2")
	for call, want := range map[string]string{
		"shortest_path source=a target=c": "[[a 0] [b 0] [c 2]]",
		"distances source=a":              "[[a 0] [b 0] [c 2]]",
		"distances source=b":              "[[b 0] [a 0] [c 2]]",
	} {
		if got := fmt.Sprint(f.Call(call + " weight=weight").Rows); got != want {
			t.Errorf("%s: got %s, want %s", call, got, want)
		}
	}
	f.Refuse("distances source=a weight=weight invert=true", "edge a>b has weight 0")
	f.Refuse("closeness weight=weight", "edge a>b has weight 0")
	f.Change("c>d:-1").Refuse("shortest_path source=a target=c weight=weight", "edge c>d has weight -1")
}

func TestRoutesOverZeroLengthsAgreeWithFloydAndWarshall(t *testing.T) {
	const n = 7
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 0))
		var length, distance [n][n]float64
		edges := ""
		for i := range n * n {
			u, v := i/n, i%n
			length[u][v] = math.Inf(1)
			if u == v {
				length[u][v] = 0
				edges += fmt.Sprintf(" %d", u)
			} else if random.IntN(3) == 0 {
				length[u][v] = float64(max(0, random.IntN(5)-2))
				edges += fmt.Sprintf(" %d>%d:%v", u, v, length[u][v])
			}
		}
		distance = length
		for i := range n * n * n {
			via, u, v := i/n/n, i/n%n, i%n
			distance[u][v] = min(distance[u][v], distance[u][via]+distance[via][v])
		}

		f := enginetest.New(t, edges)
		for i := range n * n {
			source, target := i/n, i%n
			rows := f.Call(fmt.Sprintf("shortest_path source=%d target=%d weight=weight", source, target)).Rows
			total, at, seen := math.Inf(1), source, map[int]bool{}
			for step, row := range rows {
				v := int(row[0].String()[0] - '0')
				if step == 0 {
					total = 0
				}
				total += length[at][v]
				if seen[v] || row[1].Float() != total {
					t.Fatalf("seed %d: the route %v repeats a node or is no walk", seed, rows)
				}
				at, seen[v] = v, true
			}
			if total != distance[source][target] || (len(rows) > 0 && at != target) {
				t.Fatalf("seed %d: got %v from %d to %d, want %v", seed, rows, source, target, distance[source][target])
			}
		}
	}
}
