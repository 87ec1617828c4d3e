package ingest

import (
	"cmp"
	"runtime"
	"strings"
	"testing"
)

// workbookParts are the parts of a workbook that decide what is read. An empty one has its usual text.
type workbookParts struct {
	sheets, rows, strings, styles string
}

const (
	usualSheets = `<workbookPr date1904="0"/><sheets><sheet name="Edges" sheetId="1" r:id="rId1"/></sheets>`
	usualRows   = `<row r="1"><c r="A1" t="s"><v>0</v></c><c r="B1" t="s"><v>1</v></c>` +
		`<c t="str"><v>time</v></c></row>` +
		`<row><c s="2"><v>7</v></c><c t="inlineStr"><is><t>b</t></is></c>` +
		`<c r="C2" s="1"><f>1+1</f><v>25570</v></c></row>`
	usualStrings = `<si><t>source</t></si><si><r><t>tar</t></r><r><t>get</t></r></si>`
	cellFormats  = `<cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/></cellXfs>`
)

func stylesWith(formatCode string) string {
	return `<numFmts><numFmt numFmtId="164" formatCode="` + formatCode + `"/></numFmts>` + cellFormats
}

func (w workbookParts) zip() string {
	const (
		main      = ` xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`
		relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	)
	relation := func(kind, target string) string {
		return `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">` +
			`<Relationship Id="rId1" Type="` + relations + "/" + kind + `" Target="` + target + `"/></Relationships>`
	}
	return zipped(
		"_rels/.rels", relation("officeDocument", "xl/workbook.xml"),
		"xl/_rels/workbook.xml.rels", relation("worksheet", "worksheets/sheet1.xml"),
		"xl/workbook.xml", `<workbook`+main+` xmlns:r="`+relations+`">`+cmp.Or(w.sheets, usualSheets)+`</workbook>`,
		"xl/worksheets/sheet1.xml", `<worksheet`+main+`><dimension ref="A1:XFD1048576"/><sheetData>`+
			cmp.Or(w.rows, usualRows)+`</sheetData></worksheet>`,
		"xl/sharedStrings.xml", `<sst`+main+` count="4000000000" uniqueCount="4000000000">`+
			cmp.Or(w.strings, usualStrings)+`</sst>`,
		"xl/styles.xml", `<styleSheet`+main+`>`+cmp.Or(w.styles, stylesWith("000"))+`</styleSheet>`,
		"xl/media/image1.png", "\x89PNG\r\n<\x00",
	)
}

// allocatedBy counts the bytes that work allocates, which bounds what it holds at once.
func allocatedBy(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestWorkbookOfItsParts(t *testing.T) {
	got, _, err := readText(t.Context(), "f.xlsx", workbookParts{}.zip(), ReadOptions{})
	if want := "007>b{time=86400}"; err != nil || got != want {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

// The library takes each of these for the end of the sheet, or for an empty or another cell.
func TestDamagedWorkbooksAreRefused(t *testing.T) {
	const ab = `<c><v>1</v></c><c><v>2</v></c>`
	endingIn := func(cell string) workbookParts {
		return workbookParts{rows: usualRows + `<row>` + ab + cell + `</row>`}
	}
	for name, c := range map[string]struct {
		parts workbookParts
		want  string
	}{
		"broken XML":     {workbookParts{rows: usualRows + `<<row>` + ab + `</row>`}, "not well formed"},
		"missing string": {endingIn(`<c t="s"><v>2</v></c>`), "shared string"},
		"unnamed string": {endingIn(`<c t="s"><v>x</v></c>`), "shared string"},
		"bad style":      {endingIn(`<c s="x"><v>1</v></c>`), "style"},
		"row twice":      {workbookParts{rows: usualRows + `<row r="2">` + ab + `</row>`}, "out of order"},
		"cells reversed": {endingIn(`<c r="A3"><v>2</v></c>`), "out of order"},
		"far row":        {workbookParts{rows: `<row r="4000000000">` + ab + `</row>`}, "row"},
		"far column":     {workbookParts{rows: `<row>` + ab + `<c r="ZZZZZZ1"><v>1</v></c></row>`}, "column"},
		"missing sheet": {
			workbookParts{sheets: `<sheets><sheet name="A" r:id="rId1"/><sheet name="B" r:id="rId2"/></sheets>`},
			"B does not exist",
		},
	} {
		got, _, err := readText(t.Context(), "f.xlsx", c.parts.zip(), ReadOptions{})
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %q, %v; want an error with %q", name, got, err, c.want)
		}
	}
}

// Each is a file of some kilobytes, which is within the limit on unpacking.
func TestSmallWorkbooksCannotTakeMuchMemory(t *testing.T) {
	const most = 200 << 20 // Most of which is the garbage of reading XML up to a limit.
	longString := `<si><t>` + strings.Repeat("x", 200_000) + `</t></si>`
	rowOf := func(cell string, count int) string { return `<row>` + strings.Repeat(cell, count) + `</row>` }
	for name, parts := range map[string]workbookParts{
		"one string often": {strings: longString, rows: rowOf(`<c t="s"><v>0</v></c>`, 1000)},
		"repeating format": {
			strings: longString,
			rows:    rowOf(`<c t="s" s="2"><v>0</v></c>`, 10),
			styles:  stylesWith(strings.Repeat("@", 200)),
		},
		"long format": {
			rows:   rowOf(`<c s="2"><v>1</v></c>`, 100),
			styles: stylesWith(strings.Repeat(`\x`, 10_000)),
		},
		"endless row":     {rows: rowOf(`<c><v>1</v></c>`, 500_000)},
		"endless cell":    {rows: rowOf(`<c t="inlineStr"><is>`+strings.Repeat(`<r/>`, 2_000_000)+`</is></c>`, 1)},
		"empty strings":   {strings: strings.Repeat(`<si/>`, 2_000_000)},
		"empty styles":    {styles: `<cellXfs>` + strings.Repeat(`<xf/>`, 2_000_000) + `</cellXfs>`},
		"deep nesting":    {rows: strings.Repeat(`<a>`, 3_000_000)},
		"many attributes": {rows: `<row` + strings.Repeat(` a=""`, 2_000_000) + `/>`},
	} {
		data := parts.zip()
		var err error
		allocated := allocatedBy(func() { _, _, err = readText(t.Context(), "f.xlsx", data, ReadOptions{}) })
		if err == nil || allocated > most {
			t.Errorf("%s: %d bytes took %d MiB, and gave %.200v", name, len(data), allocated>>20, err)
		}
	}
}

func FuzzWorkbookArchive(f *testing.F) { fuzz(f, "xlsx", workbookParts{}.zip()) }

// FuzzWorkbookXML changes the parts before they are packed, since a changed archive only fails its checksums.
func FuzzWorkbookXML(f *testing.F) {
	f.Add(usualSheets, usualRows, usualStrings, stylesWith("000"))
	const rows = `<row><c t="b"><v>1</v></c><c s="2"><v>-1.25e3</v></c><c s="2"><v>0.7</v></c></row>`
	codes := []string{`# ??/??`, `0.00E+00;[Red](#,##0.0%)`, `[$-409]d mmm yyyy h:mm:ss.00 AM/PM;@`, `[h]:mm*x`}
	for _, code := range codes {
		f.Add(usualSheets, rows, "", stylesWith(code))
	}
	f.Fuzz(func(t *testing.T, sheets, rows, sharedStrings, styles string) {
		data := workbookParts{sheets, rows, sharedStrings, styles}.zip()
		// Garbage counts too, and the widest rows that the limit on unpacking allows make much of it.
		const most = 2 << 30
		if allocated := allocatedBy(func() { inspect(t, data, ReadOptions{}) }); allocated > most {
			t.Errorf("%d bytes took %d MiB", len(data), allocated>>20)
		}
	})
}
