package server

import (
	"fmt"
	"testing"
	"time"

	"github.com/perron-graph/perron/procedures/internal/wire"
)

func TestAReaderCannotCancelAWritersJob(t *testing.T) {
	const read, write = "Authorization: Bearer r", "Authorization: Bearer w"
	f := newFixture(t, Options{Token: "w", ReadToken: "r"})
	g := newGate(t)
	start := func(token string) string {
		body := `{"procedure": "held", "parameters": ` + g.arguments + `}`
		return "/v1/jobs/" + decode[wire.Job](f.expect(202, "POST /v1/jobs", body, token)).ID
	}

	writers := start(write)
	f.has(f.expect(403, "DELETE "+writers, "", read), "write token")
	f.has(f.expect(200, "GET "+writers, "", write), `"running"`)
	f.has(f.expect(200, "DELETE "+writers, "", write), `"cancelled"`)
	f.has(f.expect(200, "DELETE "+start(read), "", read), `"cancelled"`)
}

func TestOnlyTheOldestEndedJobsAreForgotten(t *testing.T) {
	rows := make([]byte, maxJobBytes/2)
	running := &job{id: "running"}
	ended := func(id string, bytes int, age time.Duration) *job {
		return &job{id: id, final: &wire.Job{Result: &wire.Answer{Rows: rows[:bytes]}}, endedAt: time.Now().Add(-age)}
	}

	for limit, c := range map[string]struct {
		keep, bytes int
		age         time.Duration // Of the oldest that has ended.
	}{
		"count":    {keep: 3},
		"bytes":    {keep: maxJobs, bytes: len(rows)},
		"lifetime": {keep: maxJobs, age: jobLifetime},
	} {
		js := jobs{all: []*job{running, ended("a", c.bytes, c.age), ended("b", c.bytes, 0), ended("c", c.bytes, 0)}}
		js.forget(c.keep)

		var left []string
		for _, j := range js.all {
			left = append(left, j.id)
		}
		if fmt.Sprint(left) != "[running b c]" {
			t.Errorf("past the limit on %s, %v are left", limit, left)
		}
	}
}
