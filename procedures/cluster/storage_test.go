package cluster

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

func TestBlobsOfAnySizeComeBack(t *testing.T) {
	t.Parallel()
	s, id := newSite(t), jobID("job")
	for _, size := range []int{0, 1, largestChunk, largestChunk + 1, 5 * largestChunk} {
		data := make([]byte, size)
		must(rand.NewChaCha8([32]byte{}).Read(data))
		must(s.put(t.Context(), id, id.outcome(0), data))
		if got, err := s.get(t.Context(), id, id.outcome(0)); err != nil || !slices.Equal(got, data) {
			t.Errorf("%d bytes came back as %d: %v", size, len(got), err)
		}
	}
	s.purge(s.jobs, id.data("chunk.*.4"))
	_, err := s.get(t.Context(), id, id.outcome(0))
	failsWith(t, err, errMissing.Error())
}

func TestLargeViewsComeBackAndOldOnesGo(t *testing.T) {
	t.Parallel()
	s, large := newSite(t), make([]byte, 2*viewPart+1)
	must(rand.NewChaCha8([32]byte{}).Read(large))
	for i := range viewsKept + 1 {
		data := large
		if i > 0 {
			data = large[:i]
		}
		succeeds(t, s.putView(t.Context(), hash(data), func() []byte { return data }, false))
		if got, err := s.getView(t.Context(), hash(data)); err != nil || !slices.Equal(got, data) {
			t.Errorf("%d bytes came back as %d: %v", len(data), len(got), err)
		}
	}
	_, err := s.getView(t.Context(), hash(large))
	failsWith(t, err, errMissing.Error())
	if left := must(s.views.List(t.Context())); len(left) != viewsKept {
		t.Errorf("%d objects are left", len(left))
	}
}

func TestFullStreamIsAnError(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.limits.outage = time.Second
	config := s.jobs.CachedInfo().Config
	config.MaxBytes, config.Discard = 1000, jetstream.DiscardNew
	must(s.js.UpdateStream(t.Context(), config))
	failsWith(t, s.ask(t.Context())(), "maximum bytes exceeded")
}
