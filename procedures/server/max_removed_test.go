package server

import "testing"

func TestMaxRemovedGuardsAnUpload(t *testing.T) {
	f := newFixture(t, Options{})
	f.has(f.expect(422, "POST /v1/load?sync=true&max_removed=0", "a b\nb c\n"), "would remove 1 of 3 edges")
	f.expect(422, "POST /v1/load?sync=true&max_removed=50%25", "")
	f.expect(422, "POST /v1/apply?sync=true&max_removed=0", "- a b\n")
	for _, query := range []string{"max_removed=1", "sync=true&max_removed=", "sync=true&max_removed=-1"} {
		f.expect(400, "POST /v1/load?"+query, "")
	}
	f.has(f.expect(200, "GET /v1/stats", ""), `"version":1,`, `"edges":3`)
	f.has(f.expect(200, "POST /v1/load?sync=true&max_removed=34%25", "b a\nb c\n"), `"removed":1`)
}
