package ingest

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

const (
	namedMatrix    = "(a) (b) (c) a>b{weight=1} b>a{weight=1} b>c{weight=2}"
	numberedMatrix = "(1) (2) (3) 1>2{weight=1} 2>1{weight=1} 2>3{weight=2}"
	matrixAdvice   = "--input-format matrix"
)

var (
	asMatrix        = ReadOptions{Format: "matrix"}
	asTwoModeMatrix = ReadOptions{Format: "matrix", TwoMode: true}
)

var matrixCases = []tableCase{
	{text: ",a,b,c / a,0,1,0 / b,1,0,2 / c,0,0,0", want: namedMatrix},
	{text: ",a,b,c / c,0,0,0 / a,NA,1,0.0 / b,1,,2", want: namedMatrix},
	{text: "id,a,b,c / a,,1, / b,1,,2 / c,,,", want: namedMatrix},
	{text: `"a" "b" "c" / "a" 0 1 0 / "b" 1 0 2 / "c" 0 0 0`, want: namedMatrix},
	{text: "Flows / ,a,b,c / a,0,1,0 / b,1,0,2 / c,0,0,0", want: namedMatrix, warning: "above the header"},
	{text: ";a;b / a;0;1,5 / b;-2;3", want: "(a) (b) a>b{weight=1.5} b>a{weight=-2} b>b{weight=3}"},
	{text: ",#a,b / #a,FALSE,TRUE / b,FALSE,FALSE", want: "(#a) (b) #a>b{weight=1}"},
	{text: ",0,1 / 0,0,7 / 1,0,0", want: "(0) (1) 0>1{weight=7}"},

	{text: ",a,b,c / a,-,1,0 / b,1,-,2 / c,0,0,-", want: namedMatrix},

	// Small squares stay lists.
	{text: "a,b,c / 0,1,0 / 1,0,2 / 0,0,0", want: "0>1{c=0} 1>0{c=2} 0>0{c=0}", warning: matrixAdvice},
	{text: "a,b,c / 0,1,0 / 1,0,2 / 0,0,0", opts: asMatrix, want: namedMatrix},
	{text: "0,1,0 / 1,0,2 / 0,0,0", want: "0>1{weight=0} 1>0{weight=2} 0>0{weight=0}", warning: matrixAdvice},
	{text: "0,1,0 / 1,0,2 / 0,0,0", opts: asMatrix, want: numberedMatrix},
	{text: ",1, / 1,,2 / ,,", opts: asMatrix, want: numberedMatrix},
	{text: "a,0,1,0 / b,1,0,2 / c,0,0,0", opts: asMatrix, want: namedMatrix},
	{text: "0,1,0 / 1,0,2 / 0,0,0", name: "f.adj", want: numberedMatrix, warning: "--input-format adjlist"},
	{text: "0 1 2 / 1 0 2 / 2 0 1", name: "f.adj", want: "(0) 0>1 0>2 (1) 1>0 1>2 (2) 2>0 2>1"},
	{
		text: "0,1,0 / 1,0,2 / 0,0,0",
		opts: ReadOptions{Format: "edgelist"},
		want: "0>1{weight=0} 1>0{weight=2} 0>0{weight=0}",
	},
	{text: "a,b,1 / b,c,2 / b,d,3", want: "a>b{weight=1} b>c{weight=2} b>d{weight=3}"},
	{text: "0,1,2 / 1,0,5 / 2,1,3", want: "0>1{weight=2} 1>0{weight=5} 2>1{weight=3}"},
	{text: "from,to,weight / 0,1,0 / 1,0,2 / 0,0,0", want: "0>1{weight=0} 1>0{weight=2} 0>0{weight=0}"},
	{
		text: "from,to,x,y,z / " + strings.Repeat("1,2,,,0 / ", 5),
		want: strings.TrimSpace(strings.Repeat("1>2{z=0} ", 5)),
	},

	// Rows that are not the columns.
	{text: ",x,y / a,1,0 / b,0,2", want: "1>0 0>2", warning: matrixAdvice},
	{text: ",x,y / a,1,0 / b,0,2", opts: asMatrix, want: "(x) (y) (a) a>x{weight=1} (b) b>y{weight=2}"},
	{text: "1,0,0 / 0,0,2", opts: asMatrix, refusal: "--two-mode"},
	{
		text: "1,0,0 / 0,0,2", opts: asTwoModeMatrix,
		want: "(right:1) (right:2) (right:3) (left:1) left:1>right:1{weight=1} (left:2) left:2>right:3{weight=2}",
	},
	{text: ",a,b / a,0,1 / B,0,0", opts: asMatrix, want: "(a) (b) a>b{weight=1} (B)", warning: `"b" has none`},

	// Faults.
	{text: ",a,b,c / a,0,1,0 / b,1,0,2", refusal: "cut short, with 2 rows for 3 columns"},
	{text: ",a,b,c / a,0,1,0 / b,1,0,2 / c,0", refusal: "f.csv:4: the matrix has 3 columns, but this row has 1"},
	{text: ",a,b / a,0,#DIV/0! / b,1,0", refusal: `f.csv:2: the weight "#DIV/0!"`},
	{text: ",a,Total / a,0,0 / Total,0,0", want: "(a) (Total)", warning: "if it holds sums"},
	{text: ",a,b / a,0,inf / b,1,0", refusal: `f.csv:2: the weight "inf" is not a finite number`},
	{text: ",a,b / a,0,x / b,1,0", opts: asMatrix, refusal: `f.csv:2: the weight "x"`},
	{text: ",a,b / a,0,\"1,200\" / b,1,0", refusal: "--decimal"},
	{text: ",a,a / a,0,1 / b,1,0", opts: asMatrix, refusal: `two columns of the matrix are called "a"`},
	{text: ",a,b / a,0,1 / a,1,0", opts: asMatrix, refusal: `f.csv:3: two rows of the matrix are called "a"`},
	{text: "0 0 0 0 1 / 0 0 0 1 0", refusal: matrixAdvice},
	{
		text: ",a,b / a,1,x / b,1,0", opts: ReadOptions{Format: "matrix", SkipBad: true},
		want: "(a) (b) b>a{weight=1}", warning: "skipped: 1",
	},
	{text: "0,1", opts: ReadOptions{Format: "matrix", Columns: []string{"from", "to"}}, refusal: "no meaning"},
}

func TestMatrices(t *testing.T) { checkTables(t, matrixCases) }

func TestAListThatMayBeSquareByChanceDrawsAWarning(t *testing.T) {
	const rows = "1,2,7,5,21 / 2,3,7,6,3 / 3,4,8,7,3 / 4,5,0,8,4 / 5,1,2,9,1"
	for _, c := range []struct {
		tableCase
		edges int64
		warns bool
	}{
		{tableCase{text: "i,j,cost,lanes,km / " + rows}, 24, true},
		{tableCase{text: rows}, 24, true},
		{tableCase{text: ",0,1 / 0,0,1 / 1,1,2"}, 3, true},
		{tableCase{text: ",a,b / a,0,1 / b,1,2"}, 3, false},
		{tableCase{text: rows, opts: asMatrix}, 24, false},
		{tableCase{text: rows, opts: ReadOptions{Columns: []string{"from", "to", "x", "y", "z"}}}, 5, false},
		{tableCase{text: "u,v,key,osmid,length / " + rows}, 5, false},
		{tableCase{text: strings.Repeat("1,2,3,4,5 / ", 5)}, 25, false},
	} {
		name, text := c.file()
		_, report, err := readText(t.Context(), name, text, c.opts)
		warns := strings.Contains(strings.Join(report.Warnings, ""), "if each row is an edge")
		if err != nil || report.Edges != c.edges || warns != c.warns {
			t.Errorf("%s gave %d edges, %q, %v", c.text, report.Edges, report.Warnings, err)
		}
	}
}

// A matrixStyle is one tool's way to write a matrix.
type matrixStyle struct {
	name                 string
	id                   func(i int) string
	header, rowNames     bool
	corner               []string
	delimiter, zero      string
	rowName              func(i int) string // If not the id.
	shuffled, inWorkbook bool
}

func (s matrixStyle) write(cells [][]int, order []int) string {
	var rows [][]string
	if s.header {
		rows = append(rows, slices.Clone(s.corner))
		for i := range cells {
			rows[0] = append(rows[0], s.id(i))
		}
	}
	for _, i := range order {
		var row []string
		if s.rowName != nil {
			row = append(row, s.rowName(i))
		} else if s.rowNames {
			row = append(row, s.id(i))
		}
		for _, cell := range cells[i] {
			row = append(row, map[bool]string{true: s.zero, false: strconv.Itoa(cell)}[cell == 0])
		}
		rows = append(rows, row)
	}
	if s.inWorkbook {
		return sheetAt("C3", rows)
	}
	var text strings.Builder
	for _, row := range rows {
		text.WriteString(strings.Join(row, s.delimiter) + "\n")
	}
	return text.String()
}

func sheetAt(corner string, rows [][]string) string {
	book := excelize.NewFile()
	column, first, err := excelize.CellNameToCoordinates(corner)
	must(0, err)
	for i, row := range rows {
		must(0, book.SetSheetRow("Sheet1", must(excelize.CoordinatesToCellName(column, first+i)), &row))
	}
	return must(book.WriteToBuffer()).String()
}

func TestRandomMatricesInEachStyle(t *testing.T) {
	word := func(i int) string { return "V" + strconv.Itoa(i+1) }
	fromOne := func(i int) string { return strconv.Itoa(i + 1) }
	empty := []string{""}
	styles := []matrixStyle{
		{
			name:      "pandas",
			id:        word,
			header:    true,
			rowNames:  true,
			corner:    empty,
			delimiter: ",",
			zero:      "0.0",
			shuffled:  true,
		},
		{name: "pandas, numbered", id: strconv.Itoa, header: true, rowNames: true, corner: empty, delimiter: "\t"},
		{name: "pandas, no index", id: word, header: true, delimiter: ","},
		{name: "pandas, numbered, no index", id: strconv.Itoa, header: true, delimiter: ",", zero: "0"},
		{name: "pandas, no header", id: word, rowNames: true, delimiter: ",", zero: "0"},
		{name: "NumPy", id: fromOne, delimiter: " ", zero: "0.000000000000000000e+00"},
		{name: "igraph", id: fromOne, delimiter: " ", zero: "0"},
		{name: "write.table", id: word, header: true, rowNames: true, delimiter: " ", zero: "NA", shuffled: true},
		{name: "write.csv", id: word, header: true, rowName: fromOne, corner: empty, delimiter: ",", zero: "0"},
		{name: "sheet", id: word, header: true, rowNames: true, corner: empty, inWorkbook: true, shuffled: true},
		{name: "bare sheet", id: fromOne, zero: "0", inWorkbook: true},
	}
	random := rand.New(rand.NewPCG(1, 2))
	for _, size := range []int{3, 4, 5, 6, 9, sampleRows + 10} {
		for _, style := range styles {
			cells := make([][]int, size)
			order := make([]int, size)
			var want []string
			for i := range cells {
				order[i] = i
				want = append(want, "("+style.id(i)+")")
				for j := range size {
					cells[i] = append(cells[i], max(0, random.IntN(20)-12))
					if cells[i][j] != 0 {
						want = append(want, fmt.Sprintf("%s>%s{weight=%d}", style.id(i), style.id(j), cells[i][j]))
					}
				}
			}
			if style.shuffled {
				order = random.Perm(size)
			}
			slices.Sort(want)

			text := style.write(cells, order)
			for _, opts := range []ReadOptions{asMatrix, {}} {
				if opts.Format == "" && size < leastSureSquare {
					continue
				}
				read, report, err := readText(t.Context(), "f", text, opts)
				got := slices.Sorted(strings.FieldsSeq(read))
				if err != nil || !slices.Equal(got, want) || report.Direction != Directed || report.Warnings != nil {
					t.Errorf("%s, size %d, format %q: got %.200s, %v, %v", style.name, size, opts.Format,
						read, report.Warnings, err)
				}
			}
		}
	}
}

func TestATableMayStartAnywhereInASheet(t *testing.T) {
	book := sheetAt("B2", [][]string{{"", "person", "friend"}, {"0", "a", "b"}, {"1", "b", "c"}})
	if got, _, err := readText(t.Context(), "f.xlsx", book, ReadOptions{}); err != nil || got != "a>b b>c" {
		t.Errorf("got %s, %v", got, err)
	}
}
