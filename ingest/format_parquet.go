package ingest

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"
	parquetformat "github.com/parquet-go/parquet-go/format"

	"github.com/perron-graph/perron/store"
)

const parquetMagic = "PAR1"

// A parquetReader reads a flat table of edges or nodes, from one file or several. A row's number stands in for a line.
type parquetReader struct {
	*parser
	table    string // The name of the file or folder.
	inFolder bool

	// The rest is of the present file. Its own columns come first, and then those of its folders.
	header     []string
	columns    []column
	decoders   []parquetDecoder
	partitions []partition
	nodeTable  bool
}

func readParquet(p *parser) error {
	r := &parquetReader{parser: p, table: p.report.Name, inFolder: isParquetFolder(p)}
	if r.inFolder {
		return r.readFolder()
	}
	whole, err := p.bytes.whole()
	if err != nil {
		return p.in(err)
	}
	return r.readFile(whole)
}

func (r *parquetReader) readFile(whole *io.SectionReader) error {
	r.number = 0
	return r.in(guarded(func() error {
		var file *parquet.File
		err := checkFooter(whole)
		if err == nil {
			file, err = parquet.OpenFile(whole, whole.Size(),
				parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
		}
		if err != nil {
			return fmt.Errorf("this is not Parquet, or is damaged or cut short: %w", err)
		}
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
		if int64(r.number) != file.NumRows() {
			return fmt.Errorf("the file promises %d rows, but has %d", file.NumRows(), r.number)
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
	r.decoders = nil
	durations := arrowDurations(file)
	halves := halfFloatColumns(file)
	for i, path := range file.Schema().Columns() {
		leaf, _ := file.Schema().Lookup(path...)
		name := strings.Join(path, ".")
		decoder, err := decoderFor(leaf.Node.Type(), durations[name])
		if halves[i] {
			decoder.meaning = new(parquetformat.Float16Type)
		}
		if err != nil {
			return fmt.Errorf("in the column %s, %w", excerpt(name), err)
		}
		if leaf.MaxRepetitionLevel > 0 {
			r.warnOfTable("the column %s holds lists, and is not read", path[0])
			name = "-"
		} else if strings.HasPrefix(name, "__index_level_") { // The row numbers of pandas.
			name = "-"
		}
		header = append(header, name)
		r.decoders = append(r.decoders, decoder)
	}
	for _, name := range pandasPeriods(file) {
		r.warnOfTable(
			"the column %s holds periods, read as their count since 1970; to_timestamp makes them times",
			name,
		)
	}
	// Some writers keep a folder's column in the files as well.
	r.partitions = slices.DeleteFunc(r.partitions, func(p partition) bool { return slices.Contains(header, p.name) })
	for _, p := range r.partitions {
		header = append(header, p.name)
	}
	return r.nameColumns(header)
}

// warnOfTable speaks of a column once for all the files of a folder.
func (r *parquetReader) warnOfTable(format, column string) {
	file := r.report.Name
	r.report.Name = r.table
	r.warn(format, excerpt(column))
	r.report.Name = file
}

func (r *parquetReader) nameColumns(header []string) error {
	earlier := r.header
	r.header = header
	listed := excerpt(strings.Join(header, ","))
	if len(r.opts.Columns) > 0 {
		if len(r.opts.Columns) != len(header) {
			return r.spelling.errorf("%s names %d columns, but the file has %d: %s",
				optColumns, len(r.opts.Columns), len(header), listed)
		}
		header = r.opts.Columns
	}
	var understood bool
	r.columns, understood = r.columnsOfKeys(header)
	byPlace := len(r.opts.Columns) > 0 || !understood
	switch {
	case byPlace && earlier != nil && !slices.Equal(earlier, r.header):
		return fmt.Errorf("its columns %s are not those of the files before it, %s",
			listed, excerpt(strings.Join(earlier, ",")))
	case !understood && r.opts.Header == headerYes && len(header) >= 2:
		r.columns = withEnds(header, 0, 1)
	case !understood:
		return r.spelling.errorf("the columns %s name no source and target; say which they are with %s",
			listed, optColumns)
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
		if r.opts.Progress != nil && !r.inFolder { // A folder's progress is that of its stream.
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
		text, value, ok := r.decoders[v.Column()].decode(v)
		if !ok {
			const message = "the column %s holds bytes that are not text; skip it with - in %s"
			return r.spelling.badInput(message, excerpt(c.name), optColumns)
		}
		rec.put(c, text, value)
	}
	for i, p := range r.partitions {
		if p.value != "" {
			rec.put(r.columns[len(r.decoders)+i], p.value, store.ParseValue(p.value))
		}
	}
	if r.nodeTable {
		return r.nodeRecord(&rec)
	}
	return r.edgeRecord(&rec)
}
