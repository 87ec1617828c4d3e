package ingest

import (
	"fmt"
	"html"
	"math"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
)

func TestParquetValuesByType(t *testing.T) {
	const fraction = "1.70670780025e+09"
	checkFiles(t, []fileCase{
		{name: "decimal-ids.parquet", want: "1>2 2>3"},
		{name: "float16.parquet", want: "a>b{km=1.5} b>c{km=0.25}"},
		{name: "parts.parquet", want: "a>b{year=2023} b>c{year=2024}"},
		{name: "pyarrow/clock.parquet", want: "a>b{t32=48600.25 t64=48600.25 tns=48600.25 ds=90 dms=90 dus=90 dns=90}"},
		{name: "pyarrow/dec.parquet", want: "a>b{d=1.5 neg=-0.05 big=1.2345678901234568e+22 z=0 h=100}"},
		{name: "pyarrow/enc.parquet", want: "a>b{f=1.5 i=7 s=xy bo=true h=1.5}"},
		{
			name: "pyarrow/ints.parquet",
			want: "a>b{u8=255 u16=65535 u32=4294967295 u64=18446744073709551615 i8=-128 i64=-9223372036854775808 " +
				"b=true inf=+Inf f32=0.1 f16=0.0999755859375}",
		},
		{
			name: "pyarrow/timestamps.parquet",
			want: "a>b{s_None=1706707800 s_Asia/T=1706707800 " + fmt.Sprintf(
				"ms_None=%s ms_Asia/=%[1]s us_None=%[1]s us_Asia/=%[1]s ns_None=%[1]s ns_Asia/=%[1]s}", fraction),
		},
		{
			name:    "pandas/periods.parquet",
			want:    "a>b{weight=1.5 time=19753} a>c{weight=2 time=19753} b>c{weight=3 time=19753}",
			warning: `"time" holds periods`,
		},
	})
}

func TestParquetOfUnknownNames(t *testing.T) {
	type friendship struct {
		Person, Friend string
		Key            []byte
	}
	var file strings.Builder
	must(0, parquet.Write(&file, []friendship{{"ann", "bob", []byte("k")}, {"bob", "cy", []byte{0, 1}}}))
	checkFiles(t, []fileCase{
		{name: "unsaid", text: file.String(), refusal: "name no source and target"},
		{
			name: "said", text: file.String(), opts: ReadOptions{Header: "yes", SkipBad: true},
			want: "ann>bob{Key=k}", warning: "bytes that are not text",
		},
	})
}

func TestDecimalsAreWrittenPlainly(t *testing.T) {
	for _, c := range []struct {
		unscaled int64
		scale    int
		want     string
	}{
		{100, 2, "1"},
		{1000, 1, "100"},
		{-5, 3, "-0.005"},
		{0, 2, "0"},
		{120, 0, "120"},
		{12, -2, "1200"},
		{25, 2, "0.25"},
	} {
		if got := decimalText(parquet.Int64Value(c.unscaled), c.scale); got != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}

func TestHalfFloats(t *testing.T) {
	for bits, want := range map[uint16]float64{
		0: 0, 1: 0x1p-24, 0x03ff: 0x1p-14 - 0x1p-24, 0x0400: 0x1p-14, 0x3c00: 1, 0xc000: -2, 0x7bff: 65504,
		0xfc00: math.Inf(-1),
	} {
		if got := halfFloat(bits); got != want {
			t.Errorf("%#x is %v, want %v", bits, got, want)
		}
	}
	if got := halfFloat(0x7e00); !math.IsNaN(got) {
		t.Errorf("NaN is %v", got)
	}
}

// sheetOf writes rows of cells. One that is not XML is text.
func sheetOf(rows ...[]string) string {
	var sheet strings.Builder
	for _, row := range rows {
		sheet.WriteString("<row>")
		for _, cell := range row {
			if !strings.HasPrefix(cell, "<") {
				cell = `<c t="str"><v>` + cell + `</v></c>`
			}
			sheet.WriteString(cell)
		}
		sheet.WriteString("</row>")
	}
	return sheet.String()
}

func TestNumberFormats(t *testing.T) {
	const serial, date = "45322.5625", "2024-01-31T13:30:00"
	for _, c := range []struct{ format, stored, id, property string }{
		{"yyyymmdd", serial, date, date},
		{"mmm", serial, date, date},
		{"[$-F800]DDDD", serial, date, date},
		{"m/d/yy h:mm:ss.000;@", serial, date, date},
		{"d. m.", "15", "1900-01-15", "1900-01-15"},
		{"yyyy", "-363", "1899-01-01", "1899-01-01"},
		{"yyyy", "1706707800", "1706707800", "1706707800"},
		{"h:mm AM/PM", serial, serial, serial},
		{"[h]:mm", "1.5", "1.5", "1.5"},
		{"mm:ss.0", "0.5", "0.5", "0.5"},
		{`#,##0 "days"`, "1200", "1200", "1200"},
		{`0.0\ \k\m;[Red]0.0`, "7", "7", "7"},
		{"0.0 km", "7", "7", "7"},
		{`General" may"`, "7", "7", "7"},
		{"0.00E+00", "1E+3", "1000", "1000"},
		{"General", "1152921504606846977", "1152921504606846977", "1152921504606846977"},
		{"00-00-00", "10203", "01-02-03", "10203"},
		{`00\.00\.00`, "10203", "01.02.03", "10203"},
		{`"May-"000`, "12345", "May-12345", "12345"},
		{`[Blue]000_)`, "7", "007", "007"},
		{"0", "1.5", "1.5", "1.5"},
		{"0%", "2", "2", "2"},
	} {
		cell := `<c s="2"><v>` + c.stored + `</v></c>`
		rows := sheetOf([]string{"source", "target", "p"}, []string{cell, "b", cell})
		book := workbookParts{rows: rows, styles: stylesWith(html.EscapeString(c.format))}
		checkFiles(t, []fileCase{{name: c.format, text: book.zip(), want: c.id + ">b{p=" + c.property + "}"}})
	}
}

func TestWorkbookCellsByType(t *testing.T) {
	var dated []string
	for i := range 8 {
		dated = append(dated, fmt.Sprintf("a%d>b{time=1706707800}", i))
	}
	book := func(sheets, third string, rows ...[]string) string {
		header := sheetOf([]string{"source", "target", third})
		return workbookParts{sheets: sheets, rows: header + sheetOf(rows...)}.zip()
	}
	const (
		failed  = `<c t="e"><f>NA()</f><v>#N/A</v></c>`
		unsaved = `<c><f>1+1</f><v/></c>`
		zero    = `<c><f>1-1</f><v>0</v></c>`
		two     = `<c><f>1+1</f><v>2</v></c>`
		recalc  = usualSheets + `<calcPr fullCalcOnLoad="1"/>`
	)
	from1904 := strings.Replace(usualSheets, `date1904="0"`, `date1904="true"`, 1)
	checkFiles(t, []fileCase{
		{name: "dates.xlsx", want: strings.Join(dated, " ")},
		{name: "codes.xlsx", want: "01-02-03>007"},
		{
			name:    "cut.xlsx",
			refusal: `cut.xlsx: the workbook cannot be read: in the sheet "Sheet": the data is cut short`,
		},
		{name: "short.xlsx", text: workbookParts{}.zip()[:900], refusal: "the workbook is damaged or cut short"},
		{name: "pandas/openpyxl-multi.xlsx", want: "a>b{weight=1.5} a>c{weight=2} b>c{weight=3}"},
		{
			name:    "pandas/openpyxl-formula.xlsx",
			refusal: "[Sheet1]:2: the cell C2 holds a formula whose result was never",
		},
		{
			name:    "pandas/xlsxwriter-formula.xlsx",
			refusal: "[Sheet1]:2: the cell C2 holds a formula whose result was never",
		},
		{
			name: "1904",
			text: book(from1904, "time", []string{"a", "b", `<c s="1"><v>24108</v></c>`}),
			want: "a>b{time=86400}",
		},
		{name: "true zero", text: book("", "weight", []string{"a", "b", zero}), want: "a>b{weight=0}"},
		{
			name: "zero among results", text: book(recalc, "weight", []string{"a", "b", zero}, []string{"b", "c", two}),
			want: "a>b{weight=0} b>c{weight=2}",
		},
		{name: "failed id", text: book("", "p", []string{"a", failed}), refusal: `the cell B2 holds the error "#N/A"`},
		{
			name:    "failed beyond",
			text:    book("", "p", []string{"a", "b", "", failed}),
			want:    "a>b",
			warning: `column "D"`,
		},
		{name: "failed property", text: book("", "p", []string{"a", "b", failed}), want: "a>b", warning: "#N/A"},
		{
			name: "skipped",
			text: book("", "weight", []string{"a", "b", unsaved}, []string{"b", "c", two}),
			opts: ReadOptions{
				SkipBad: true,
			},
			want:    "b>c{weight=2}",
			warning: "skipped: 1; the first is skipped[Edges]:2",
		},
		{
			name: "unsaved total", text: book("", "weight", []string{"a", "b", two}, []string{"Total", "", unsaved}),
			want: "a>b{weight=2}", warning: "row of totals",
		},
	})
}

func TestStoredNumbersIgnoreTheDecimalMarkOfText(t *testing.T) {
	const stored = `<c><v>1.234</v></c>`
	book := func(weight string) string {
		rows := sheetOf(
			[]string{"source", "target", "weight", "km"},
			[]string{stored, "b", stored, stored},
			[]string{"b", "c", weight},
		)
		return workbookParts{rows: rows}.zip()
	}
	const first = "1.234>b{weight=1.234 km=1.234} "
	checkFiles(t, []fileCase{
		{name: "both marks", text: book("1.250,75"), want: first + "b>c{weight=1250.75}"},
		{name: "unclear", text: book("1,200"), refusal: "could be for decimals or thousands"},
		{name: "comma", text: book("1,200"), opts: ReadOptions{Decimal: "comma"}, want: first + "b>c{weight=1.2}"},
		{name: "point", text: book("1,200"), opts: ReadOptions{Decimal: "point"}, want: first + "b>c{weight=1200}"},
	})
}

func TestCellsOfSeveralLines(t *testing.T) {
	const code, failed = `<c s="2"><v>7</v></c>`, `<c t="e"><v>#N/A</v></c>`
	book := func(rows ...[]string) string {
		top := sheetOf([]string{"Roads\nof the\nnorth"}, []string{"source", "target", "weight", "note"})
		return workbookParts{rows: top + sheetOf(rows...), styles: stylesWith("0-00")}.zip()
	}
	checkFiles(t, []fileCase{
		{
			name:    "code",
			text:    book([]string{code, "b", "1", "x"}),
			want:    "0-07>b{weight=1 note=x}",
			warning: "above the",
		},
		{
			name: "headings",
			text: workbookParts{
				rows: sheetOf([]string{"Source\nID", "Target\nID", "Length\n(km)"}, []string{"a", "b", "x\ny"}),
			}.zip(),
			want: "a>b{Length (km)=x\ny}",
		},
		{name: "lost", text: book([]string{"a", "b", failed, "x"}), refusal: "lost[Edges]:3: the cell C3"},
		{
			name:    "bad",
			text:    book([]string{"a", "b", "1", "x&#13;y"}, []string{"b", "c", "heavy"}),
			refusal: `bad[Edges]:4: the weight "heavy"`,
		},
		{
			name:    "skipped",
			text:    book([]string{"a", "b", "heavy", "x\ny"}),
			opts:    ReadOptions{SkipBad: true},
			warning: "the first is skipped[Edges]:3:",
		},
	})
}

func TestLooseKeysOfRecords(t *testing.T) {
	type link struct {
		ID                 int
		IDTarget, IDSource string
	}
	var file strings.Builder
	must(0, parquet.Write(&file, []link{{7, "b", "a"}}))
	checkFiles(t, []fileCase{
		{name: "loose.parquet", text: file.String(), want: "a>b{ID=7}"},
		{name: "loose.json", text: `[{"IdTarget": "b", "IdSource": "a", "Weight": 2}]`, want: "a>b{weight=2}"},
		{name: "loose.jsonl", text: `{"id": 7, "source_name": "a", "target_name": "b"}`, want: "a>b{id=7}"},
		{
			name: "flags.json",
			text: `[{"id": 7, "is_source": true, "is_target": false}]`,
			want: "(7){is_source=true is_target=false}",
		},
		{name: "unlike.json", text: `[{"resource": "a", "targets": "b"}]`, refusal: "JSON that is no graph"},
	})
}

func TestDurationsInStructs(t *testing.T) {
	checkFiles(t, []fileCase{{name: "pyarrow/struct.parquet", want: "a>b{s.n=5 s.d=5 s.t.d=1.5}"}})
}

func TestColumnsOfTextStayText(t *testing.T) {
	book := workbookParts{rows: sheetOf(
		[]string{"source", "target", "version", "flag", "weight", "time", "mixed", "km"},
		[]string{"a", "b", "1.50", "TRUE", "2.50", "1970-01-02", "1.50", "2,5"},
		[]string{"b", "c", "1e3", "", "3", "5", `<c><v>2</v></c>`, "1.50"},
	)}.zip()
	checkFiles(t, []fileCase{
		{
			name: "declared", text: book,
			want: "a>b{version=1.50 flag=TRUE weight=2.5 time=86400 mixed=1.5 km=2.5} " +
				"b>c{version=1e3 weight=3 time=5 mixed=2 km=1.5}",
		},
		{
			name: "numbers", text: book, opts: ReadOptions{Decimal: "point"},
			want: "a>b{version=1.5 flag=true weight=2.5 time=86400 mixed=1.5 km=2.5} " +
				"b>c{version=1000 weight=3 time=5 mixed=2 km=1.5}",
		},
	})
}
