package store

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

// The library writes them, so this holds the reader to each size of field that it may choose.
func TestPropertiesReadBackAsWritten(t *testing.T) {
	values := []Term{Bool(true), Bool(false), Float(-1.5), Int(math.MinInt64), Int(math.MaxInt64)}
	for shift := range 63 {
		values = append(values, Int(1<<shift), Int(1<<shift-1), Int(-1<<shift), Int(-1<<shift-1))
	}
	for _, size := range []int{0, 1, 2, 5, 6, 13, 14, 31, 32, 255, 256, 1 << 16} {
		text := strings.Repeat("x", size)
		values = append(values, Text(text), IRI(text), joined(kindLang, text, "e"))
	}
	var properties []Property
	for i, value := range values {
		properties = append(properties, Property{fmt.Sprint("p", i), value})
	}

	for _, count := range []int{0, 15, 16, len(properties)} {
		data := newPropertyCodec().encode(properties[:count])
		got, err := decodeProperties(nil, data)
		if err != nil || !slices.Equal(got, properties[:count]) {
			t.Errorf("%d properties came back otherwise: %v", count, err)
		}
		for end := 1; end < min(len(data), 3000); end++ {
			if _, err := decodeProperties(nil, data[:end]); !errors.Is(err, ErrDamaged) {
				t.Fatalf("cut at %d: got %v", end, err)
			}
		}
	}
}

func TestPickingPrefersAnExactName(t *testing.T) {
	data := newPropertyCodec().encode([]Property{{"KM", Int(1)}, {"km", Int(2)}, {"Km", Int(3)}})
	got := []Term{Int(9), Int(9), Int(9)}
	must(t, pickProperties(data, []string{"km", "kM", "miles"}, got))
	if want := []Term{Int(2), Int(1), {}}; !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}
