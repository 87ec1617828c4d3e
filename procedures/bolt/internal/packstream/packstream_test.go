package packstream

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/perron-graph/perron/procedures/cypher"
)

const plenty = 1 << 30

func unhex(text string) []byte {
	data, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		panic(err)
	}
	return data
}

func encode(t testing.TB, tag byte, fields ...cypher.Value) []byte {
	var data bytes.Buffer
	if err := NewEncoder(&data).Message(tag, fields...); err != nil {
		t.Fatal(err)
	}
	return data.Bytes()
}

var workedValues = []struct {
	value cypher.Value
	hex   string
}{
	{nil, "C0"},
	{cypher.Bool(false), "C2"},
	{cypher.Bool(true), "C3"},
	{cypher.Int(0), "00"},
	{cypher.Int(127), "7F"},
	{cypher.Int(128), "C9 0080"},
	{cypher.Int(-16), "F0"},
	{cypher.Int(-17), "C8 EF"},
	{cypher.Int(-128), "C8 80"},
	{cypher.Int(-129), "C9 FF7F"},
	{cypher.Int(32768), "CA 00008000"},
	{cypher.Int(math.MinInt32), "CA 80000000"},
	{cypher.Int(1 << 31), "CB 0000000080000000"},
	{cypher.Int(math.MinInt64), "CB 8000000000000000"},
	{cypher.Float(1), "C1 3FF0000000000000"},
	{cypher.Float(math.Inf(-1)), "C1 FFF0000000000000"},
	{cypher.Text(""), "80"},
	{cypher.Text("é"), "82 C3A9"},
	{cypher.Text(strings.Repeat("a", 15)), "8F" + strings.Repeat("61", 15)},
	{cypher.Text(strings.Repeat("a", 16)), "D0 10" + strings.Repeat("61", 16)},
	{cypher.Text(strings.Repeat("a", 256)), "D1 0100" + strings.Repeat("61", 256)},
	{cypher.Text(strings.Repeat("a", 65536)), "D2 00010000" + strings.Repeat("61", 65536)},
	{cypher.List{}, "90"},
	{cypher.List{cypher.Int(1), cypher.List{nil}}, "92 01 91 C0"},
	{make(cypher.List, 16), "D4 10" + strings.Repeat("C0", 16)},
	{cypher.Map{}, "A0"},
	{cypher.Map{"b": nil, "a": cypher.Int(1)}, "A2 8161 01 8162 C0"},
}

func TestWorkedValues(t *testing.T) {
	for _, c := range workedValues {
		want := unhex("B1 71" + c.hex)
		if got := encode(t, 0x71, c.value); !bytes.Equal(got, want) {
			t.Errorf("%.40v is written as %.20X, want %.20X", c.value, got, want)
		}
		m, err := Decode(want, plenty)
		if err != nil || m.Tag != 0x71 || !reflect.DeepEqual(m.Fields, []Field{{Value: c.value}}) {
			t.Errorf("%.40s is read as %.40v, %v", c.hex, m, err)
		}
		for end := range min(len(want), 30) {
			if _, err := Decode(want[:end], plenty); err == nil {
				t.Errorf("%X is read, though it is cut short", want[:end])
			}
		}
	}
}

func TestTextThatIsNotUTF8IsMendedOnTheWayOut(t *testing.T) {
	if got := encode(t, 0x71, cypher.Text("a\xFF")); !bytes.Equal(got, unhex("B171 84 61 EFBFBD")) {
		t.Errorf("wrote %X", got)
	}
}

func TestAPathNamesEachPartOnce(t *testing.T) {
	a, b := cypher.Node{ID: "a", Number: 1}, cypher.Node{ID: "b", Number: 2}
	r := cypher.Relationship{ID: "r", Number: 3, Type: "T", Source: "a", Target: "b"}
	loop := cypher.Relationship{ID: "s", Number: 4, Type: "T", Source: "b", Target: "b"}
	path := cypher.Path{Nodes: []cypher.Node{a, b, b, a}, Relationships: []cypher.Relationship{r, loop, r}}
	want := unhex("B171 B350" +
		"92 B44E 01 90 A0 8161 B44E 02 90 A0 8162" +
		"92 B472 03 8154 A0 8172 B472 04 8154 A0 8173" +
		"96 0101 0201 FF00")
	if got := encode(t, 0x71, path); !bytes.Equal(got, want) {
		t.Errorf("wrote %X, want %X", got, want)
	}
}

func TestUnsupportedValuesAreNamed(t *testing.T) {
	for value, want := range map[string]string{
		"B144 01":             "a Date",
		"91 B445 00 00 00 00": "a Duration",
		"A1 817A CC02 0102":   "a byte array",
	} {
		m, err := Decode(unhex("B210 A2 8161 01 8162"+value+"07"), plenty)
		if err != nil || *m.Fields[0].Unsupported != (Unsupported{want, "b"}) ||
			m.Fields[1] != (Field{Value: cypher.Int(7)}) {
			t.Errorf("%s gave %v, %v", value, m, err)
		}
	}
}

func TestMalformedMessages(t *testing.T) {
	for data, want := range map[string]string{
		"90":               "not a structure",
		"B010 00":          "more follows",
		"B110 C4":          "marker C4",
		"B110 D3 00":       "marker D3",
		"B110 E0":          "marker E0",
		"B110 A1 01 01":    "not text",
		"B110 81 FF":       "not UTF-8",
		"B110 B0 00":       "tag 00",
		"B110 D6 FFFFFFFF": "ends before",
		"B110 DA FFFFFFFF": "ends before",
		"B110 D2 FFFFFFFF": "ends before",
		"B110 CE FFFFFFFF": "ends before",
	} {
		_, err := Decode(unhex(data), plenty)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", data, err, want)
		}
	}
}

func TestNesting(t *testing.T) {
	for _, opening := range []string{"91", "A1 80", "B1 44"} {
		nested := func(depth int) error {
			_, err := Decode(unhex("B110 A1 8170"+strings.Repeat(opening, depth)+"01"), plenty)
			return err
		}
		if nested(200) != nil || !errors.Is(nested(201), ErrTooDeep) {
			t.Errorf("%s: 200 deep gives %v, and 201 gives %v", opening, nested(200), nested(201))
		}
	}
}

func allocatedBy(f func()) int64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return int64(after.TotalAlloc - before.TotalAlloc)
}

func TestNestedSizesCannotAllClaimTheSameBytes(t *testing.T) {
	data := unhex("B110" + strings.Repeat("D6 00010000", 200) + strings.Repeat("00", 1<<16))
	var err error
	if used := allocatedBy(func() { _, err = Decode(data, plenty) }); err == nil || used > 20*int64(len(data)) {
		t.Errorf("%d bytes took %d: %v", len(data), used, err)
	}
}

func TestCostCoversWhatIsAllocated(t *testing.T) {
	items := []cypher.Value{nil, cypher.Int(1000), cypher.Float(0.5), cypher.Text("some text"), cypher.List{nil}}
	for _, size := range []int{0, 1, 8, 9, 15, 60, 1000} {
		entries := cypher.Map{}
		for i := range size {
			entries[fmt.Sprint(i)] = nil
		}
		items = append(items, entries)
	}
	for _, item := range items {
		data := encode(t, 0x10, slices.Repeat(cypher.List{item}, 300))
		var m Message
		used := allocatedBy(func() { m, _ = Decode(data, plenty) })
		if used > m.Cost || m.Cost > 4*used {
			t.Errorf("%.30s: charged %d for %d", fmt.Sprint(item), m.Cost, used)
		}
		if _, err := Decode(data, m.Cost-1); !errors.Is(err, ErrTooLarge) {
			t.Errorf("%.30s: with too little memory, got %v", fmt.Sprint(item), err)
		}
	}
}

// FuzzDecode checks that what is read costs no more than its length allows, and is written as it was read.
func FuzzDecode(f *testing.F) {
	for _, c := range workedValues {
		if len(c.hex) < 100 {
			f.Add(unhex("B1 10" + c.hex))
		}
	}
	f.Add(unhex("B310 80 A1 8161 B144 01 D8 01 80 CC01 00"))
	rewrite := func(t *testing.T, m Message) []byte {
		var values []cypher.Value
		for _, field := range m.Fields {
			values = append(values, field.Value)
		}
		return encode(t, m.Tag, values...)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		m, err := Decode(data, plenty)
		if err != nil {
			return
		}
		written := rewrite(t, m)
		if m.Cost > 256*int64(len(data)) || len(written) > len(data) {
			t.Fatalf("%d bytes cost %d, and are written as %d", len(data), m.Cost, len(written))
		}
		again, err := Decode(written, plenty)
		if err != nil || !bytes.Equal(rewrite(t, again), written) {
			t.Fatalf("%X is read as %v, %v", written, again, err)
		}
	})
}
