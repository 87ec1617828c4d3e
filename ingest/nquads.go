package ingest

import (
	"strings"

	"github.com/cayleygraph/quad"
	"github.com/cayleygraph/quad/nquads"

	"github.com/perron-graph/perron/store"
)

// readNQuads uses Cayley's parser, which takes relative IRIs and bare words as Cayley's own files have them.
func readNQuads(p *parser) error {
	return p.eachLine(func(line string) error {
		if line = strings.TrimSpace(line); line == "" || line[0] == '#' {
			return nil
		}
		q, err := parseQuad(line)
		if err != nil {
			return badInput("%s is no quad: %w", excerpt(line), err)
		}
		if q.Subject == nil || q.Predicate == nil || q.Object == nil {
			return badInput("%s lacks a subject, predicate or object", excerpt(line))
		}
		return p.edge(Edge{Quad: store.QuadOf(q)})
	})
}

// parseQuad guards against the parser's panic on an escape such as \UFFFFFFFF.
func parseQuad(line string) (q quad.Quad, err error) {
	defer func() {
		if recover() != nil {
			err = badInput("an escape is out of range")
		}
	}()
	return nquads.Parse(line)
}
