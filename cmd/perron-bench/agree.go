package main

import (
	"errors"
	"fmt"
	"math"

	"github.com/perron-graph/perron/procedures"
)

// exactShare is the share of the top score to which exact measures agree.
const exactShare = 1e-9

// scores are by node.
type scores map[string]float64

// scoresOf reads rows that begin "node, score".
func scoresOf(r *procedures.Result) scores {
	byNode := make(scores, len(r.Rows))
	for _, row := range r.Rows {
		byNode[row[0].String()] = row[1].Float()
	}
	return byNode
}

// of returns the scores of those nodes that are in another answer.
func (s scores) of(other scores) scores {
	shared := scores{}
	for node := range other {
		if score, has := s[node]; has {
			shared[node] = score
		}
	}
	return shared
}

// A gap is how far apart two answers are.
type gap struct {
	worst float64
	node  string // Where it is worst.
	total float64
}

// gapBetween fails unless both answers give a finite score to the same nodes.
func gapBetween(got, want scores) (gap, error) {
	if len(want) == 0 {
		return gap{}, errors.New("there is no answer to compare")
	}
	for node := range got {
		_, wanted := want[node]
		if !wanted {
			return gap{}, fmt.Errorf("the answers differ: node %s is extra", node)
		}
	}

	var g gap
	for node, right := range want {
		score, present := got[node]
		if !present {
			return gap{}, fmt.Errorf("the answers differ: node %s is missing", node)
		}
		difference := math.Abs(score - right)
		if math.IsNaN(difference) || math.IsInf(difference, 0) {
			return gap{}, scoreError(got, want, node)
		}
		g.total += difference
		if difference > g.worst {
			g.worst = difference
			g.node = node
		}
	}
	return g, nil
}

func scoreError(got, want scores, node string) error {
	return fmt.Errorf("the answers differ: node %s has %v, against %v", node, got[node], want[node])
}

// agree fails if the nodes differ, or any score does by more than a share of want's top score.
func agree(got, want scores, share float64) error {
	g, err := gapBetween(got, want)
	if err != nil {
		return err
	}
	top := 0.0
	for _, score := range want {
		top = max(top, score)
	}
	if g.worst > share*top {
		return scoreError(got, want, g.node)
	}
	return nil
}

// agreeInTotal fails if the nodes differ, or the differences of the scores add up to more than a limit.
func agreeInTotal(got, want scores, limit float64) error {
	g, err := gapBetween(got, want)
	if err != nil {
		return err
	}
	if g.total > limit {
		return fmt.Errorf("the answers differ by %g in all, against a limit of %g", g.total, limit)
	}
	return nil
}
