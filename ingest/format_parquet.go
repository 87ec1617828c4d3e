package ingest

import (
	"errors"
	"fmt"
	"io"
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

// A parquetReader reads a flat table of edges or nodes. A row's number stands in for a line.
type parquetReader struct {
	*parser
	columns   []column
	types     []parquet.Type
	nodeTable bool
}

func readParquet(p *parser) error {
	whole, err := p.bytes.whole()
	if err != nil {
		return p.in(err)
	}
	return p.in(guarded(func() error {
		var file *parquet.File
		err := checkFooter(whole)
		if err == nil {
			file, err = parquet.OpenFile(whole, whole.Size(),
				parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
		}
		if err != nil {
			return fmt.Errorf("this is not Parquet, or is damaged or cut short: %w", err)
		}
		r := &parquetReader{parser: p}
		if err := r.checkColumns(file, whole); err != nil {
			return err
		}
		if err := r.readSchema(file); err != nil {
			return err
		}
		for _, group := range file.RowGroups() {
			if err := r.readGroup(group, file.NumRows()); err != nil {
				return err
			}
		}
		if int64(p.number) != file.NumRows() {
			return fmt.Errorf("the file promises %d rows, but has %d", file.NumRows(), p.number)
		}
		return nil
	}))
}

// checkColumns holds every page to the limits, before the library reads any.
func (r *parquetReader) checkColumns(file *parquet.File, whole *io.SectionReader) error {
	var claimed pageTotals
	paths := file.Schema().Columns()
	for _, group := range file.Metadata().RowGroups {
		if len(group.Columns) != len(paths) {
			return errBadHeader
		}
		for i, chunk := range group.Columns {
			leaf, _ := file.Schema().Lookup(paths[i]...)
			if chunk.FilePath != "" {
				return errors.New("the data is kept in other files, which are never opened; load those")
			}
			if err := r.bytes.checkPages(whole, &chunk.MetaData, leaf, &claimed); err != nil {
				return err
			}
		}
	}
	return r.bytes.allow(file.NumRows())
}

func (r *parquetReader) readSchema(file *parquet.File) error {
	var header []string
	for _, path := range file.Schema().Columns() {
		leaf, _ := file.Schema().Lookup(path...)
		name := strings.Join(path, ".")
		if leaf.MaxRepetitionLevel > 0 {
			r.warn("the column %s holds lists, and is not read", excerpt(path[0]))
			name = "-"
		} else if strings.HasPrefix(name, "__index_level_") { // The row numbers of pandas.
			name = "-"
		}
		header = append(header, name)
		r.types = append(r.types, leaf.Node.Type())
	}
	if len(r.opts.Columns) > 0 {
		if len(r.opts.Columns) != len(header) {
			return r.spelling.errorf("%s names %d columns, but the file has %d: %s",
				optColumns,
				len(r.opts.Columns), len(header), excerpt(strings.Join(header, ",")))
		}
		header = r.opts.Columns
	}
	var understood bool
	r.columns, understood = columnsFrom(header)
	if !understood {
		return r.spelling.errorf("the columns %s name no source and target; say which they are with %s",
			excerpt(strings.Join(header, ",")), optColumns)
	}
	r.nodeTable = hasRole(r.columns, roleNode)
	return r.adopt(r.columns)
}

func (r *parquetReader) readGroup(group parquet.RowGroup, total int64) error {
	if group.NumRows() == 0 { // Arrow gives it no valid offset to seek to.
		return nil
	}
	rows := group.Rows()
	defer func() { _ = rows.Close() }()
	batch := make([]parquet.Row, 256)
	for {
		n, readErr := rows.ReadRows(batch)
		for _, row := range batch[:n] {
			r.number++
			if err := r.tolerate(r.readRow(row)); err != nil {
				return err
			}
		}
		if errors.Is(readErr, io.EOF) || (readErr == nil && n == 0) {
			return nil
		}
		if err := errors.Join(readErr, r.ctx.Err(), r.bytes.expand(n*len(r.columns))); err != nil {
			return err
		}
		if r.opts.Progress != nil {
			r.opts.Progress(min(1, float64(r.number)/float64(max(1, total))))
		}
	}
}

func (r *parquetReader) readRow(row parquet.Row) error {
	var rec record
	for _, v := range row {
		c := r.columns[v.Column()]
		if c.role == roleSkipped || v.IsNull() {
			continue
		}
		text, value := parquetValue(v, r.types[v.Column()])
		if !utf8.ValidString(text) {
			const message = "the column %s holds bytes that are not text; skip it with - in %s"
			return r.spelling.badInput(message, excerpt(c.name), optColumns)
		}
		rec.put(c, text, value)
	}
	if r.nodeTable {
		return r.nodeRecord(&rec)
	}
	return r.edgeRecord(&rec)
}

// parquetValue returns a value, and its spelling as an id. Dates and timestamps become Unix seconds, and NaN is none.
func parquetValue(v parquet.Value, t parquet.Type) (text string, value store.Term) {
	var meaning parquetformat.LogicalTypeValue
	logical := t.LogicalType()
	if logical != nil {
		meaning = logical.Value
	}
	switch m := meaning.(type) {
	case *parquetformat.DateType:
		return spelled(store.Int(int64(v.Int32()) * 24 * 60 * 60))
	case *parquetformat.TimestampType:
		switch m.Unit.Value.(type) {
		case *parquetformat.MilliSeconds:
			return spelled(unixSeconds(time.UnixMilli(v.Int64())))
		case *parquetformat.MicroSeconds:
			return spelled(unixSeconds(time.UnixMicro(v.Int64())))
		}
		return spelled(unixSeconds(time.Unix(0, v.Int64())))
	case *parquetformat.DecimalType:
		text = decimalText(v, int(m.Scale))
		return text, store.ParseValue(text)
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

func decimalText(v parquet.Value, scale int) string {
	n := new(big.Int)
	switch v.Kind() {
	case parquet.Int32:
		n.SetInt64(int64(v.Int32()))
	case parquet.Int64:
		n.SetInt64(v.Int64())
	default: // Two's complement, with the greatest byte first.
		b := v.ByteArray()
		n.SetBytes(b)
		if len(b) > 0 && b[0] >= 0x80 {
			n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(b))))
		}
	}
	if scale == 0 {
		return n.String()
	}
	return n.String() + "e" + strconv.Itoa(-scale)
}
