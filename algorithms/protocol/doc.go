// Package protocol simulates the protocols by which a network measures itself,
// each node talking only to its neighbours, and counts their rounds and messages.
// Loops are dropped and parallel edges merged. The sources are:
//
//   - Crescenzi, Fraigniaud and Paz, for distance-vector betweenness and load;
//   - You, Tempo and Qiu, for level sets, and randomised and temporal PageRank;
//   - Masakuna and Kafunda, for leader election with pruning.
//
// docs/protocols.md gives their titles, and says where this package corrects them.
package protocol

import "github.com/perron-graph/perron/algorithms/internal/lockstep"

// A Cost is what the last run of a protocol took.
type Cost struct {
	Rounds    int64 // Or phases, or steps.
	Messages  int64
	Converged bool // It ended by itself, before any limit.
}

func costOf(c lockstep.Cost) Cost { return Cost(c) }
