package state_test

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/perron-graph/perron/algorithms/state"
)

type sample struct {
	done   bool
	ids    []int32
	scores []float64
}

func (s *sample) Fields() []state.Field {
	inner := []state.Field{state.Slice("ids", &s.ids), state.Slice("x", &s.scores)}
	return append([]state.Field{state.Value("done", &s.done)}, state.Nested("in", inner)...)
}

var example = sample{done: true, ids: []int32{258, -1}, scores: []float64{1}}

// encoded is the example, written out from the format. Saved state depends on these bytes.
const encoded = "\x04done" + "\x01" + "\x01" +
	"\x06in.ids" + "\x08" + "\x02\x01\x00\x00" + "\xff\xff\xff\xff" +
	"\x04in.x" + "\x08" + "\x00\x00\x00\x00\x00\x00\xf0\x3f"

func TestTheEncodingIsAsWrittenOut(t *testing.T) {
	got := state.Marshal(example.Fields())
	if string(got) != encoded {
		t.Errorf("encoded as %q, want %q", got, encoded)
	}

	var decoded sample
	err := state.Unmarshal([]byte(encoded), decoded.Fields())
	if err != nil || !reflect.DeepEqual(decoded, example) {
		t.Errorf("decoded %+v, %v; want %+v", decoded, err, example)
	}
}

func TestDecodingReplacesWhatWasThereAndKeepsEveryBit(t *testing.T) {
	odd := sample{scores: []float64{math.NaN(), math.Inf(-1), math.Copysign(0, -1), math.SmallestNonzeroFloat64}}
	data := state.Marshal(odd.Fields())
	got := sample{done: true, ids: []int32{7}, scores: make([]float64, 9)}
	if err := state.Unmarshal(data, got.Fields()); err != nil {
		t.Fatal(err)
	}
	if got.done || got.ids != nil || !bytes.Equal(state.Marshal(got.Fields()), data) {
		t.Errorf("got %+v, want %+v", got, odd)
	}
}

func TestEveryTruncationIsAnError(t *testing.T) {
	for size := range len(encoded) {
		if err := state.Unmarshal([]byte(encoded[:size]), new(sample).Fields()); err == nil {
			t.Errorf("the first %d bytes were accepted", size)
		}
	}
}

func TestDamageIsNamed(t *testing.T) {
	for want, data := range map[string]string{
		"field in.x is missing":         strings.Replace(encoded, "in.x", "in.y", 1),
		"field done has 2 bytes, not 1": strings.Replace(encoded, "done\x01", "done\x02\x00", 1),
		"ids: 7 bytes do not divide":    strings.Replace(encoded, "ids\x08\x02", "ids\x07", 1),
		"field done is cut short":       "\x04done\xff\xff\xff\xff\xff\xff\xff\xff\xff\x01",
		"2 bytes follow the last field": encoded + "..",
	} {
		err := state.Unmarshal([]byte(data), new(sample).Fields())
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestARestartKeepsItsReasonWhenWrapped(t *testing.T) {
	err := fmt.Errorf("resuming: %w", state.Restart("%d edges changed", 3))
	restart, ok := errors.AsType[*state.RestartError](err)
	if !ok || restart.Reason != "3 edges changed" {
		t.Errorf("got %v", err)
	}
}
