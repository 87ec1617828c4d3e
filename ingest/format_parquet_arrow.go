package ingest

import (
	"encoding/base64"
	"encoding/json"
	"strings"
	"time"

	flatbuffers "github.com/google/flatbuffers/go"
	"github.com/parquet-go/parquet-go"
)

// Parquet has no type for a duration. Arrow writes a plain integer, and keeps its unit in a schema of its own.
// These are places in the tables of Arrow's Message.fbs and Schema.fbs.
const (
	arrowMessageHeader = 2
	arrowSchemaFields  = 1
	arrowFieldName     = 0
	arrowFieldTypeKind = 2
	arrowFieldType     = 3
	arrowFieldChildren = 5
	arrowDurationUnit  = 0

	arrowStructKind   = 13
	arrowDurationKind = 18
	arrowMillisecond  = 1 // The unit where none is written.
	arrowFrameBytes   = 8 // A mark and a length come before the message.
)

// maxArrowNameBytes bounds a field's name with those of the structs around it, since fields may share one text.
const maxArrowNameBytes = 4096

var arrowUnits = [...]time.Duration{time.Second, time.Millisecond, time.Microsecond, time.Nanosecond}

// arrowDurations returns the unit of each column of durations.
func arrowDurations(file *parquet.File) map[string]time.Duration {
	encoded, _ := file.Lookup("ARROW:schema")
	framed, err := base64.StdEncoding.DecodeString(encoded)
	if err != nil || len(framed) <= arrowFrameBytes {
		return nil
	}
	walk := arrowWalk{units: map[string]time.Duration{}}
	err = guarded(func() error {
		root := flatbuffers.Table{Bytes: framed[arrowFrameBytes:]}
		walk.fields(tableAt(root, 0, arrowMessageHeader), arrowSchemaFields, "")
		return nil
	})
	if err != nil { // The schema is only a hint, and the file reads without it.
		return nil
	}
	return walk.units
}

// An arrowWalk counts the fields that it sees, since a damaged schema may lead in a circle.
type arrowWalk struct {
	units map[string]time.Duration
	seen  int
}

// fields goes through the list at a place in a schema or a struct. The prefix names the structs around it.
func (w *arrowWalk) fields(owner *flatbuffers.Table, place int, prefix string) {
	list := flatbuffers.UOffsetT(owner.Offset(slot(place)))
	if list == 0 {
		return
	}
	for i := 0; i < owner.VectorLen(list) && w.seen < maxSchemaFields; i++ {
		w.seen++
		at := owner.Vector(list) + flatbuffers.UOffsetT(i*flatbuffers.SizeUOffsetT)
		field := tableAt(*owner, at)
		nameAt := flatbuffers.UOffsetT(field.Offset(slot(arrowFieldName)))
		if nameAt == 0 {
			continue
		}
		name := field.ByteVector(field.Pos + nameAt)
		if len(prefix)+len(name) > maxArrowNameBytes {
			continue
		}
		switch field.GetByteSlot(slot(arrowFieldTypeKind), 0) {
		case arrowStructKind:
			w.fields(field, arrowFieldChildren, prefix+string(name)+".")
		case arrowDurationKind:
			duration := tableAt(*owner, at, arrowFieldType)
			unit := duration.GetInt16Slot(slot(arrowDurationUnit), arrowMillisecond)
			w.units[prefix+string(name)] = arrowUnits[unit]
		}
	}
}

// slot returns where a table's index keeps the field at a place.
func slot(place int) flatbuffers.VOffsetT { return flatbuffers.VOffsetT(4 + 2*place) }

// tableAt follows the reference at an offset, and then the fields at the given places.
func tableAt(buffer flatbuffers.Table, at flatbuffers.UOffsetT, places ...int) *flatbuffers.Table {
	table := &flatbuffers.Table{Bytes: buffer.Bytes, Pos: buffer.Indirect(at)}
	for _, place := range places {
		table.Pos = table.Indirect(table.Pos + flatbuffers.UOffsetT(table.Offset(slot(place))))
	}
	return table
}

// pandasPeriods returns the columns of months, days or other periods, which pandas writes as plain integers.
func pandasPeriods(file *parquet.File) (names []string) {
	var notes struct {
		Columns []struct {
			Name string `json:"field_name"`
			Type string `json:"numpy_type"`
		} `json:"columns"`
	}
	text, _ := file.Lookup("pandas")
	if json.Unmarshal([]byte(text), &notes) != nil {
		return nil
	}
	for _, c := range notes.Columns {
		if strings.HasPrefix(c.Type, "period[") {
			names = append(names, c.Name)
		}
	}
	return names
}
