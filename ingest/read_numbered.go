package ingest

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/perron-graph/perron/store"
)

// A numbered reader reads a format whose header gives its size, and whose nodes are 1 to n.
type numbered struct {
	*parser
	nodes, entries int // As the header says.
	read           int // Entries so far.
	weight         [1]store.Property
}

// header returns the fields of the first line that is neither blank nor a comment.
func (n *numbered) header(comment byte) ([]string, error) {
	for n.next() {
		fields := strings.Fields(n.line)
		if len(fields) > 0 && fields[0][0] != comment {
			return fields, nil
		}
	}
	return nil, n.at(badInput("the file ends before the line that gives its size"))
}

// counts reads from least to most whole numbers; those left out are 0.
func counts(fields []string, least, most int, meaning string) ([]int, error) {
	numbers := make([]int, most)
	ok := len(fields) >= least && len(fields) <= most
	for i := 0; ok && i < len(fields); i++ {
		var err error
		numbers[i], err = strconv.Atoi(fields[i])
		ok = err == nil && numbers[i] >= 0
	}
	if !ok {
		return nil, badInput("expected %s, but found %s", meaning, excerpt(strings.Join(fields, " ")))
	}
	return numbers, nil
}

func nodeNumber(text string, most int) (int, error) {
	v, err := strconv.Atoi(text)
	if err != nil || v < 1 || v > most {
		return 0, badInput("node %s is not a number from 1 to %d", excerpt(text), most)
	}
	return v, nil
}

// entry passes on the edge "from to [weight]".
func (n *numbered) entry(fields []string) error {
	from, err := nodeNumber(fields[0], n.nodes)
	if err != nil {
		return err
	}
	to, err := nodeNumber(fields[1], n.nodes)
	if err != nil {
		return err
	}
	return n.weightedEdge(strconv.Itoa(from), strconv.Itoa(to), fields[2:])
}

func (n *numbered) weightedEdge(from, to string, weight []string) (err error) {
	if len(weight) == 0 {
		return n.edge(between(from, to, nil))
	}
	n.weight[0].Name = store.WeightProperty
	if n.weight[0].Value, err = ParseWeight(weight[0]); err != nil {
		return err
	}
	return n.edge(between(from, to, n.weight[:]))
}

// maxLoneNodes is how many nodes a header may claim beyond what its entries could name.
const maxLoneNodes = 1 << 22

// finish checks the file against its header.
func (n *numbered) finish() error {
	if n.read != n.entries {
		return n.mismatch(fmt.Sprintf("the header promises %d entries, but the file has %d", n.entries, n.read))
	}
	return nil
}

// mismatch is an error, since the file may be cut short, unless bad lines are to be skipped.
func (n *numbered) mismatch(problem string) error {
	if !n.opts.SkipBad {
		return n.at(n.spelling.badInput("%s; %s loads it anyway", problem, optSkipBad))
	}
	n.warn("%s", problem)
	return nil
}

func (n *numbered) declare(prefix string, count int) error { return n.declareBut(prefix, count, nil) }

func (n *numbered) declareBut(prefix string, count int, done map[int]bool) error {
	if count > 2*n.read+maxLoneNodes {
		return n.at(badInput("the header claims %d nodes for only %d entries", count, n.read))
	}
	for v := 1; v <= count; v++ {
		if err := n.ctx.Err(); err != nil {
			return err
		}
		if done[v] {
			continue
		}
		if err := n.node(Node{ID: store.IRI(prefix + strconv.Itoa(v))}); err != nil {
			return err
		}
	}
	return nil
}
