package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/store"
)

const (
	readRounds  = 200
	readSeconds = 1.5
	// labelsPerCommit keeps a request within the server's limit on bodies.
	labelsPerCommit = 100_000

	rankName = "rank"
	topQuery = "CALL pagerank() ORDER BY score DESC LIMIT 10"
)

var (
	readColumns   = []string{"Request", "Edges", "Median, mean", "Median / the named read"}
	memoryColumns = []string{"Named results", "Edges", "Resident", "Peak"}
)

// benchReads keeps three results through some edits, notes the memory, and then times reads of one.
func (r *rung) benchReads(ctx context.Context, s *service) error {
	names := []string{"parts", "groups", rankName}
	for i, call := range []string{"wcc", "leiden", "pagerank"} {
		if _, err := s.call(ctx, call+" name="+names[i], topRows); err != nil {
			return err
		}
	}
	u, err := r.timeEdits(ctx, s, names...)
	if err != nil {
		return err
	}
	r.memory.add("`pagerank`, `wcc` and `leiden`", r.size(), s.resident("VmRSS"), s.resident("VmHWM"))

	// Their refreshes would compete with the reads.
	if err := errors.Join(s.Drop(ctx, names[0]), s.Drop(ctx, names[1])); err != nil {
		return err
	}
	reads := &topReads{rung: r, service: s, version: u.version, want: u.top.scores}
	if err := reads.timeAll(ctx, "", func() (string, error) { return "", nil }); err != nil {
		return err
	}
	if err := reads.labelEveryNode(ctx); err != nil {
		return err
	}
	return reads.timeAll(ctx, ", after a label edit", func() (string, error) { return reads.editLabel(ctx) })
}

// topReads are the ways to read the top rows of a current PageRank.
type topReads struct {
	rung      *rung
	service   *service
	version   uint64
	want      scores
	namedRead float64 // Its median, with no edit before it.
}

func (t *topReads) named(ctx context.Context, top int) (reply, error) {
	return t.service.named(ctx, rankName, top, t.version)
}

// timeAll calls prepare before each request, untimed. The answer must have the text that it returns.
func (t *topReads) timeAll(ctx context.Context, when string, prepare func() (string, error)) error {
	for _, request := range []struct {
		title string
		send  func() (reply, error)
	}{
		{"GET /v1/results/NAME?top=10", func() (reply, error) { return t.named(ctx, topRows) }},
		{"POST /v1/procedures/pagerank?top=10", func() (reply, error) { return t.service.call(ctx, "pagerank", topRows) }},
		{topQuery, func() (reply, error) { return t.service.query(ctx, topQuery) }},
	} {
		var each []float64
		err := repeat(readRounds, readSeconds, func() error {
			seconds, err := t.timeOne(prepare, request.send)
			each = append(each, seconds)
			return err
		})
		if err != nil {
			return fmt.Errorf("%s%s: %w", request.title, when, err)
		}
		if t.namedRead == 0 {
			t.namedRead = median(each)
		}
		t.rung.reads.add(code(request.title)+when, t.rung.size(), medianAndMean(each), times(median(each)/t.namedRead))
	}
	return nil
}

func (t *topReads) timeOne(prepare func() (string, error), send func() (reply, error)) (float64, error) {
	text, err := prepare()
	if err != nil {
		return 0, err
	}
	var answer reply
	seconds, err := timed(func() (err error) {
		answer, err = send()
		return err
	})
	if err != nil {
		return 0, err
	}

	got, err := answer.top(t.version)
	if err != nil {
		return 0, err
	}
	if !bytes.Contains(answer, []byte(text)) {
		return 0, fmt.Errorf("the answer lacks %q", text)
	}
	return seconds, agree(got.scores, t.want, exactShare)
}

func labelling(node, label string) ingest.Change {
	property := store.Property{Name: store.LabelProperty, Value: store.Text(label)}
	return ingest.Change{Source: node, Existing: true, Properties: []store.Property{property}}
}

func (t *topReads) commit(ctx context.Context, changes ...ingest.Change) error {
	summary, err := t.service.Commit(ctx, changes...)
	t.version = summary.Version
	return err
}

// labelEveryNode returns once the server has caught up.
func (t *topReads) labelEveryNode(ctx context.Context) error {
	answer, err := t.named(ctx, 0)
	if err != nil {
		return err
	}
	all, err := answer.reading()
	if err != nil {
		return err
	}
	var changes []ingest.Change
	for _, node := range slices.Sorted(maps.Keys(all.scores)) {
		changes = append(changes, labelling(node, "node "+node))
	}
	for part := range slices.Chunk(changes, labelsPerCommit) {
		if err := t.commit(ctx, part...); err != nil {
			return err
		}
	}
	_, err = t.named(ctx, topRows)
	return err
}

// editLabel picks one of the top nodes, so that the answer shows whether it has the edit.
func (t *topReads) editLabel(ctx context.Context) (label string, err error) {
	label = fmt.Sprintf("edit of version %d", t.version)
	node := slices.Min(slices.Collect(maps.Keys(t.want)))
	return label, t.commit(ctx, labelling(node, label))
}
