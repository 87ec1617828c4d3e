package ingest

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	parquetformat "github.com/parquet-go/parquet-go/format"

	"github.com/perron-graph/perron/store"
)

// maxDecimalScale bounds the zeros that writing a decimal plainly can add. Arrow's widest has 76 digits.
const maxDecimalScale = 1000

// A parquetDecoder reads a column's values by their declared type.
type parquetDecoder struct {
	meaning parquetformat.LogicalTypeValue
	unit    time.Duration // Of a column of durations or times of day.
}

// decoderFor takes the unit that Arrow's schema gives a column of durations, or 0.
func decoderFor(t parquet.Type, duration time.Duration) (d parquetDecoder, err error) {
	logical := t.LogicalType()
	if logical != nil {
		d.meaning = logical.Value
	}
	switch m := d.meaning.(type) {
	case *parquetformat.TimeType:
		d.unit = lengthOf(m.Unit)
	case *parquetformat.DecimalType:
		if m.Scale < -maxDecimalScale || m.Scale > maxDecimalScale {
			return d, fmt.Errorf("decimals have more than the limit of %d places", maxDecimalScale)
		}
	case nil, *parquetformat.IntType:
		if t.Kind() == parquet.Int64 {
			d.unit = duration
		}
	}
	return d, nil
}

// halfFloatColumns goes to the file's own schema, since the library's has these columns as plain bytes.
func halfFloatColumns(file *parquet.File) map[int]bool {
	halves := map[int]bool{}
	column := 0
	for _, element := range file.Metadata().Schema[1:] { // The first is the root.
		if element.NumChildren.V == 0 && element.Type.Valid {
			_, halves[column] = element.LogicalType.Value.(*parquetformat.Float16Type)
			column++
		}
	}
	return halves
}

func lengthOf(unit parquetformat.TimeUnit) time.Duration {
	switch unit.Value.(type) {
	case *parquetformat.MilliSeconds:
		return time.Millisecond
	case *parquetformat.MicroSeconds:
		return time.Microsecond
	}
	return time.Nanosecond
}

// decode returns a value, and its spelling as an id. It fails on bytes that are not text.
func (d parquetDecoder) decode(v parquet.Value) (text string, value store.Term, ok bool) {
	text, value = d.value(v)
	isBare := d.meaning == nil && (v.Kind() == parquet.ByteArray || v.Kind() == parquet.FixedLenByteArray)
	isBinary := isBare && bytes.IndexByte(v.ByteArray(), 0) >= 0
	return text, value, utf8.ValidString(text) && !isBinary
}

// value gives dates and timestamps as Unix seconds, durations and times of day as seconds, and NaN as none.
func (d parquetDecoder) value(v parquet.Value) (text string, value store.Term) {
	if d.unit != 0 {
		return spelled(seconds(integerOf(v), d.unit))
	}
	switch m := d.meaning.(type) {
	case *parquetformat.DateType:
		return spelled(store.Int(int64(v.Int32()) * 24 * 60 * 60))
	case *parquetformat.TimestampType:
		unit := lengthOf(m.Unit)
		perSecond := int64(time.Second / unit)
		return spelled(unixSeconds(time.Unix(v.Int64()/perSecond, v.Int64()%perSecond*int64(unit))))
	case *parquetformat.DecimalType:
		text = decimalText(v, int(m.Scale))
		return text, store.ParseValue(text)
	case *parquetformat.Float16Type:
		return floatValue(halfFloat(binary.LittleEndian.Uint16(v.ByteArray())), 64)
	case *parquetformat.UUIDType:
		b := v.ByteArray()
		return spelled(store.Text(fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:])))
	case *parquetformat.IntType:
		if !m.IsSigned && v.Kind() == parquet.Int32 {
			return spelled(store.Int(int64(v.Uint32())))
		}
		if !m.IsSigned {
			return spelled(store.ParseValue(strconv.FormatUint(v.Uint64(), 10)))
		}
	}
	return physicalValue(v)
}

// physicalValue reads a value whose column gives it no other meaning.
func physicalValue(v parquet.Value) (text string, value store.Term) {
	switch v.Kind() {
	case parquet.Boolean:
		return spelled(store.Bool(v.Boolean()))
	case parquet.Int32:
		return spelled(store.Int(int64(v.Int32())))
	case parquet.Int64:
		return spelled(store.Int(v.Int64()))
	case parquet.Int96:
		return spelled(unixSeconds(julianTime(v.Int96())))
	case parquet.Float:
		return floatValue(float64(v.Float()), 32)
	case parquet.Double:
		return floatValue(v.Double(), 64)
	}
	if len(v.ByteArray()) == 0 {
		return "", store.Term{}
	}
	return spelled(store.Text(string(v.ByteArray())))
}

func spelled(value store.Term) (string, store.Term) { return value.String(), value }

func floatValue(x float64, bits int) (string, store.Term) {
	if math.IsNaN(x) {
		return "", store.Term{}
	}
	return strconv.FormatFloat(x, 'f', -1, bits), store.ParseValue(strconv.FormatFloat(x, 'g', -1, bits))
}

// julianTime reads Spark's timestamps: the nanoseconds into a day, and that day's Julian number.
func julianTime(t deprecated.Int96) time.Time {
	const unixEpoch = 2440588
	return time.Unix((int64(t[2])-unixEpoch)*24*60*60, int64(t[1])<<32|int64(t[0]))
}

func integerOf(v parquet.Value) int64 {
	if v.Kind() == parquet.Int32 {
		return int64(v.Int32())
	}
	return v.Int64()
}

func seconds(count int64, unit time.Duration) store.Term {
	perSecond := int64(time.Second / unit)
	if count%perSecond == 0 {
		return store.Int(count / perSecond)
	}
	return store.Float(float64(count) / float64(perSecond))
}

// halfFloat reads IEEE 754's binary16: a sign, 5 bits of exponent e and 10 of fraction f.
// The size is (1024 + f) * 2^(e-25), or f * 2^-24 where e is 0.
func halfFloat(bits uint16) float64 {
	e, f := int(bits>>10&31), float64(bits&1023)
	x := math.Ldexp(1024+f, e-25)
	switch {
	case e == 0:
		x = math.Ldexp(f, -24)
	case e == 31 && f == 0:
		x = math.Inf(1)
	case e == 31:
		x = math.NaN()
	}
	if bits>>15 == 1 {
		return -x
	}
	return x
}

// decimalText writes a decimal plainly, without trailing zeros, so that 2.00 and 2 are one id.
func decimalText(v parquet.Value, scale int) string {
	n := new(big.Int)
	if v.Kind() == parquet.Int32 || v.Kind() == parquet.Int64 {
		n.SetInt64(integerOf(v))
	} else { // Two's complement, with the greatest byte first.
		b := v.ByteArray()
		n.SetBytes(b)
		if len(b) > 0 && b[0] >= 0x80 {
			n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(b))))
		}
	}
	text, sign := n.String(), ""
	switch {
	case n.Sign() == 0:
		return text
	case scale <= 0:
		return text + strings.Repeat("0", -scale)
	case n.Sign() < 0:
		text, sign = text[1:], "-"
	}
	text = strings.Repeat("0", max(0, scale+1-len(text))) + text
	point := len(text) - scale
	fraction := strings.TrimRight(text[point:], "0")
	return strings.TrimSuffix(sign+text[:point]+"."+fraction, ".")
}
