package ingest

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
)

// A tableCase is a file whose lines are parted by " / ". Without a name it is CSV if it has a comma.
type tableCase struct {
	text, name string
	opts       ReadOptions
	// One of these is what is read, or part of the error.
	want, refusal string
	warning       string // Part of one. If empty, there must be none.
}

func (c tableCase) file() (name, text string) {
	name = c.name
	if name == "" && strings.Contains(c.text, ",") {
		name = "f.csv"
	} else if name == "" {
		name = "f.txt"
	}
	return name, strings.ReplaceAll(c.text, " / ", "\n") + "\n"
}

func checkTables(t *testing.T, cases []tableCase) {
	t.Helper()
	for _, c := range cases {
		name, text := c.file()
		c.opts.Spelling = Spelling{Prefix: "--", Joiner: "-", Assign: " "}
		got, report, err := readText(t.Context(), name, text, c.opts)
		warnings := strings.Join(report.Warnings, "\n")
		switch {
		case c.refusal != "":
			if err == nil || !strings.Contains(err.Error(), c.refusal) {
				t.Errorf("%.200s\n got %s, %v\nwant the error %q", c.text, got, err, c.refusal)
			}
		case err != nil || got != c.want:
			t.Errorf("%.200s\n got %s, %v\nwant %s", c.text, got, err, c.want)
		case !strings.Contains(warnings, c.warning) || (c.warning == "") != (warnings == ""):
			t.Errorf("%.200s\nwarns %q\n want %q", c.text, warnings, c.warning)
		}
	}
}

var (
	withHeader    = ReadOptions{Header: "yes"}
	withoutHeader = ReadOptions{Header: "no"}
)

const guessedEnds = "is taken for a header, and its first two columns for source and target"

var headerCases = []tableCase{
	{text: "person,friend / ann,bob / bob,cy", want: "person>friend ann>bob bob>cy", warning: "--header yes"},
	{text: "person,friend / ann,bob / bob,cy", opts: withHeader, want: "ann>bob bob>cy"},
	{text: "person,friend / ann,bob / bob,cy", opts: withoutHeader, want: "person>friend ann>bob bob>cy"},
	{text: "Friends / person,friend / ann,bob", opts: withHeader, want: "ann>bob", warning: "above the header"},
	{text: "person / ann", opts: withHeader, refusal: "an edge needs two columns"},
	{text: `"person,friend / a`, opts: withHeader, refusal: "f.csv:1: a quotation mark is never closed"},
	{text: "\u00a0 / a", opts: withHeader, refusal: "the header has no names"},
	{text: "0,1 / 0,1 / 1,2", opts: withHeader, want: "0>1 1>2"},
	{text: "person,friend,kind / ann,bob,close", refusal: "--header yes"},
	{text: "person,friend,kind,km / ann,bob,close,3", want: "ann>bob{kind=close km=3}", warning: guessedEnds},
	{text: "ann,bob / bob,cy", want: "ann>bob bob>cy"},
	{text: "ann,bob", want: "ann>bob"},
	{text: "from,to / to,cy", opts: withoutHeader, want: "from>to to>cy"},
	{text: "from,to / to,cy", want: "to>cy", warning: "--header no"},
	{text: "node1 node2 / node2 node3", want: "node2>node3", warning: "--header no"},
	{text: "a,b", opts: ReadOptions{Header: "maybe"}, refusal: "must be yes or no"},

	// Names that belong together.
	{text: "from,to,source / a,b,pubmed", want: "a>b{source=pubmed}"},
	{text: "source,node1,node2 / pubmed,a,b", want: "a>b{source=pubmed}"},
	{text: "sender,receiver,target / a,b,inbox", want: "a>b{target=inbox}"},
	{text: "origin,destination,to / a,b,2021", want: "a>b{to=2021}"},
	{text: "from,to,source,target / 2020,2021,a,b", want: "a>b{from=2020 to=2021}"},
	{text: "from,to,source,destination / 2020,2021,a,b", want: "a>b{from=2020 to=2021}"},
	{text: "src,to / a,b", want: "a>b"},
	{text: "u,v,key,length / 1,2,0,21", want: "1>2{key=0 length=21}"},
	{text: "id,length,key,v,u / 7,21,0,2,1", want: "1>2{id=7 length=21 key=0}"},
	{text: "u,v,key / a,b,road", want: "a>b{key=road}"},
	{text: "id,u,v / a,0.5,2", want: "(a){u=0.5 v=2}"},
	{text: "u,v / v,w", want: "u>v v>w"},

	// Twins.
	{text: "id_0,id_1 / ann,bob / bob,cy", want: "ann>bob bob>cy", warning: guessedEnds},
	{text: "V1,V2 / ann,bob", want: "ann>bob", warning: guessedEnds},
	{text: "gene_a,gene_b,Type / x,y,signal", want: "x>y{Type=signal}", warning: guessedEnds},
	{text: "n1,n2 / n2,n3", want: "n1>n2 n2>n3"},
	{text: "n1,n2", want: "n1>n2"},
	{text: "n1,n2,5 / a,b,3", want: "n1>n2{weight=5} a>b{weight=3}"},
	{text: "10.0.0.1,10.0.0.2 / a,b", want: "10.0.0.1>10.0.0.2 a>b"},
	{text: "n1,n2 / " + strings.Repeat("a,b / ", 50) + "b,n2", want: "n1>n2 " + strings.Repeat("a>b ", 50) + "b>n2"},
	{
		text:    "V1,V2 / a,b",
		opts:    ReadOptions{Columns: []string{"target", "source"}},
		want:    "b>a",
		warning: "--header no",
	},

	// Names that contain source and target.
	{text: "IdSource,IdTarget,Weight / a,b,3", want: "a>b{weight=3}"},
	{text: "Id,IdTarget,IdSource / 7,b,a", want: "a>b{Id=7}"},
	{text: "SourceName,SourceGeneId,TargetName,TargetGeneId / A,1,B,2", want: "1>2{SourceName=A TargetName=B}"},
	{text: "SourceAirport,TargetCity / a,b", want: "a>b", warning: "names that contain"},
	{text: "id,is_source,is_target / a,true,false", want: "(a){is_source=true is_target=false}"},
	{text: "id,data_source,target_group / a,x,y", want: "(a){data_source=x target_group=y}"},
	{text: "Notes / the source is here, our target is not / a,b", refusal: "f.csv:1: an edge needs"},
	{text: "opensource,target / target,shop", want: "opensource>target target>shop"},

	// A header in a comment.
	{text: "# target source cost / a b 3", want: "b>a{cost=3 weight=3}"},
	{text: "# target source cost / a b 3", opts: withoutHeader, want: "a>b{weight=3}"},
	{text: "# target source cost / a b 3", opts: withHeader, want: "b>a{cost=3 weight=3}"},
	{text: "#target,source,weight / a,b,3", want: "b>a{weight=3}"},
	{text: "% target, source / % ---- / a b", name: "f.txt", want: "b>a"},
	{text: "# source target cost weight / a b 3 4", want: "a>b{cost=3 weight=4}"},
	{text: "# source target kind / a b road", want: "a>b{kind=road}"},
	{text: "# km source target / 3 a b", want: "a>b{km=3}", warning: "comment on line 1"},
	{text: "# target source / a b 3", want: "a>b{weight=3}"},
	{text: "# target source / # made today / a b", want: "a>b"},
	{text: "# source to target / a b 3", want: "a>b{weight=3}"},
	{text: "# source -> target / a b 3", want: "a>b{weight=3}"},
	{text: "# Format: source target / a b 3", want: "a>b{weight=3}"},
	{text: "# source target when / a b 3", opts: ReadOptions{timed: true}, want: "a>b{time=3}"},

	// As pandas writes.
	{text: ",person,friend / 0,a,b / 1,b,c", want: "a>b b>c", warning: guessedEnds},
	{text: ",0,1 / 0,a,b / 1,b,c", want: "a>b b>c", warning: guessedEnds},
	{text: ",0,1,2 / 0,a,b,1.5", want: "a>b{2=1.5 weight=1.5}", warning: guessedEnds},
	{text: "Unnamed: 0,person,friend / 0,a,b / 1,b,c", opts: withHeader, want: "a>b b>c"},
	{text: ",Unnamed: 0,source,target / 0,0,a,b / 1,1,b,c", want: "a>b b>c"},
	{text: ",person,friend / 0,a,b / 0,b,c", refusal: "--columns -,source,target"},
	{text: ",friend,weight / a,b,3 / b,c,4", want: "a>b{weight=3} b>c{weight=4}", warning: guessedEnds},
	{text: ",,0 / a,b,3 / a,c,4", want: "a>b{0=3 weight=3} a>c{0=4 weight=4}", warning: guessedEnds},
	{text: ",0 / a,1 / b,2", refusal: "--columns id,NAME"},
	{text: "0,1 / a,b / b,c", want: "a>b b>c", warning: guessedEnds},
	{text: " source target / 0 5 6 / 1 6 7", want: "5>6 6>7", warning: "row index"},
	{text: "0,a,b / 1,b,c / 2,c,d / 3,d,e / 4,e,a", refusal: "row index, say --columns -,source,target"},
	{
		text:    "0,7,8 / 1,8,9 / 2,9,7 / 3,7,9 / 4,8,7",
		want:    "0>7{weight=8} 1>8{weight=9} 2>9{weight=7} 3>7{weight=9} 4>8{weight=7}",
		warning: "row index, say --columns -,source,target",
	},
	{text: "0,a,b / 1,b,c", refusal: "row index, say --columns -,source,target"},
	{text: "0,7,8 / 1,8,9", want: "0>7{weight=8} 1>8{weight=9}", warning: "row index"},
	{text: "0,0,1 / 1,0,2 / 2,1,2", want: "0>0{weight=1} 1>0{weight=2} 2>1{weight=2}", warning: "row index"},
	{text: "0,1,2 / 1,2,1 / 2,0,1", want: "0>1{weight=2} 1>2{weight=1} 2>0{weight=1}"},
	{text: "0,2,1 / 1,2,1", want: "0>2{weight=1} 1>2{weight=1}"},
	{text: "0,1 / 7,8 / 8,9", want: "0>1 7>8 8>9", warning: `"0" and "1" are in no other row`},
	{text: "0,1 / 7,8 / 8,1", want: "0>1 7>8 8>1"},
	{text: "0 1 / 7 8 / 8 9", want: "0>1 7>8 8>9"},
	{text: "0,1 / a,b", want: "a>b", warning: guessedEnds},
	{text: ",a,b / x,b,c", opts: ReadOptions{Columns: []string{"note", "source", "target"}}, want: "a>b b>c{note=x}"},

	// As R and NumPy write.
	{
		text:    `"from" "to" "weight" / "1" "a" "b" 2 / "3" "b" "c" 4`,
		want:    "a>b{weight=2} b>c{weight=4}",
		warning: "index",
	},
	{text: `"V1" "V2" / "1" 5 6 / "2" 6 7`, want: "5>6 6>7", warning: guessedEnds},
	{text: "from to / 1 a b / 2 b c", want: "a>b b>c", warning: "row index"},
	{text: `"";"from";"to";"weight" / "1";"a";"b";1,5`, want: "a>b{weight=1.5}"},
	{text: "source,target / 1,2,3 / 2,3,4", refusal: "3 fields, but only 2 columns"},
	{text: "0.000e+00 1.000e+00", want: "0.000e+00>1.000e+00", warning: "save them as integers"},
}

func TestHeaders(t *testing.T) { checkTables(t, headerCases) }

func TestKnownColumnsCountUnderAnyHeader(t *testing.T) {
	for _, c := range []tableCase{
		{text: "IdSource,IdTarget,Weight,Type / a,b,3,undirected"},
		{text: "who,whom,Weight,Type / a,b,3,undirected"},
		{text: ",who,whom,Type,Weight / 0,a,b,undirected,3"},
		{text: "# source target Weight Type / a b 3 undirected"},
		{text: "1,2,Weight,Type / a,b,3,undirected", opts: withHeader},
	} {
		name, text := c.file()
		got, report, err := readText(t.Context(), name, text, c.opts)
		if err != nil || got != "a>b{weight=3}" || report.Direction != Undirected {
			t.Errorf("%s gave %s, direction %d, %v", c.text, got, report.Direction, err)
		}
	}
}

var commentCases = []tableCase{
	{text: "#go #rust / ann #go / #rust bob", want: "#go>#rust ann>#go #rust>bob"},
	{text: "#go ann / ann bob", want: "ann>bob", warning: "comments: 1, the first on line 1; --comments none"},
	{text: "#go ann / ann bob", opts: ReadOptions{Comments: "none"}, want: "#go>ann ann>bob"},
	{text: "#go ann / ann bob", opts: ReadOptions{Comments: "#"}, want: "ann>bob"},
	{text: "#go ann / ; x y / ann bob ; z", opts: ReadOptions{Comments: ";"}, want: "#go>ann ann>bob"},
	{text: "ann,bob / #go,ann", want: "ann>bob", warning: "--comments none"},
	{text: "#go,#rust,2 / #rust,#c,1", want: "#go>#rust{weight=2} #rust>#c{weight=1}"},
	{text: "#go 1 / " + strings.Repeat("1 2 / ", 50) + "2 #go", want: strings.Repeat("1>2 ", 50) + "#go>1 2>#go"},
	{text: "source target / #go ann / ann #go", want: "#go>ann ann>#go"},
	{text: "source,target / #go,ann", want: "#go>ann"},
	{text: "#go #rust {'weight': 2}", want: "#go>#rust{weight=2}"},
	{text: "# go #rust / ### ### / #made by hand / #x / a b", want: "a>b"},
	{text: "#my graph / a b 1", want: "a>b{weight=1}"},
	{text: "a b # note / b c 2 #note / c a #note", want: "a>b b>c{weight=2} c>a"},
	{text: "#go a 1 never / a #go", refusal: "f.txt:1: the time"},
	{text: "#go a 1 never / a #go", opts: ReadOptions{SkipBad: true}, want: "a>#go", warning: "the first is f.txt:1"},
	{text: "#go a b / a #go", name: "f.adj", want: "(#go) #go>a #go>b (a) a>#go"},
	{text: "#go a / a b", name: "f.adj", want: "(a) a>b", warning: "--comments none"},
	{text: "#go / %x", name: "f.v", opts: ReadOptions{Comments: "%"}, want: "(#go)"},
	{text: "# Nodes: 3 Edges: 3 / 1 2 / 2 3", want: "1>2 2>3", warning: "counts 3 edges, but the file has only 2"},
	{text: "# Directed graph / # Nodes:3\tEdges: 3 / # FromNodeId ToNodeId / 1 2", want: "1>2", warning: "cut short"},
	{text: "# Nodes: 3 Edges: 2 / 1 2 / 2 3", want: "1>2 2>3"},
	{text: "# Nodes: 2 Edges: 1 / 1 2 / 2 1", want: "1>2 2>1"},
	{text: "a b", opts: ReadOptions{Comments: "off"}, refusal: "or the word none"},
}

func TestComments(t *testing.T) { checkTables(t, commentCases) }

func TestTwoModes(t *testing.T) {
	const (
		ratings = "user_id,movie_id,rating / 1,1,5 / 1,2,3 / 2,1,4"
		advice  = `share values such as "1", which is read as one node; --two-mode`
	)
	twoMode := ReadOptions{TwoMode: true, Header: "yes"}
	checkTables(t, []tableCase{
		{text: ratings, want: "1>1{rating=5} 1>2{rating=3} 2>1{rating=4}", warning: advice},
		{
			text: ratings,
			opts: twoMode,
			want: "left:1>right:1{rating=5} left:1>right:2{rating=3} left:2>right:1{rating=4}",
		},
		{text: "userId,movieId / 1,7 / 2,8 / 3,1", opts: withHeader, want: "1>7 2>8 3>1", warning: advice},
		{text: "userId,movieId / x,y / z,x", opts: withHeader, want: "x>y z>x", warning: "--two-mode"},
		{text: "user_id,movie_id / 1,7 / 2,8", opts: withHeader, want: "1>7 2>8"},
		{text: "user_id,friend_id / 1,2 / 2,1", opts: withHeader, want: "1>2 2>1"},
		{text: "user_a_id,user_b_id / 1,2 / 2,1", opts: withHeader, want: "1>2 2>1"},
		{text: "a_id,b_id / 1,2 / 2,1", opts: withHeader, want: "1>2 2>1"},
		{text: "u_id,m_id / 1,2 / 2,1", opts: withHeader, want: "1>2 2>1", warning: "--two-mode"},
		{text: "source_id,target_id / 1,2 / 2,1", want: "1>2 2>1"},
		{text: "% bip unweighted / 1 1 / 1 2", opts: ReadOptions{TwoMode: true}, want: "left:1>right:1 left:1>right:2"},
		{text: "[[1, 1]]", name: "f.json", opts: twoMode, want: "1>1", warning: "applies only to tables"},
		{text: "1 2 / 2 1", want: "1>2 2>1"}, // The option has left nothing behind.
	})
}

var exportCases = []tableCase{
	{
		text: `"_id","_labels","name","_start","_end","_type","since" / "0",":User","Ann",,,, / ` +
			`"1",":User","Bob",,,, / ,,,"0","1","KNOWS","1993" / ,,,"0","1","PAYS",""`,
		want: "(0){class=User label=Ann name=Ann} (1){class=User label=Bob name=Bob} 0KNOWS>1{since=1993} 0PAYS>1",
	},
	{
		text: "_id:id,_labels:label,source,weight:long,_start:id,_end:id,_type:label,weight:double / " +
			"0,:A:B,web,70,,,, / ,,,,0,0,LIKES,1.5",
		want: "(0){class=A;B source=web weight=70} 0LIKES>0{weight=1.5}",
	},
	{text: "_start,_end,_type,from,to / 0,1,RENTS,1990,1995", want: "0RENTS>1{from=1990 to=1995}"},
	{text: "_id,_labels,_start,_end,_type / ,,0,,KNOWS", refusal: "f.csv:2: an edge needs a source and a target"},

	// As igraph and NetworkX write lists of neighbours.
	{text: "# 1 / 5 2.5 / # 7", name: "f.lgl", want: "(1) 1>5{weight=2.5} (7)"},
	{text: "# a / b 2 / # b / c 3", want: "(a) a>b{weight=2} (b) b>c{weight=3}", warning: "read as LGL"},
	{text: "# a / b / # c / d", want: "(a) a>b (c) c>d", warning: "read as LGL"},
	{text: "# 1 / 1 2 / # 2 / 2 3", want: "1>2 2>3"},
	{text: "# monday / 1 2 / # tuesday / 2 3", want: "1>2 2>3"},
	{text: "b 2", name: "f.lgl", refusal: `f.lgl:1: expected "# source"`},
	{text: "#a.py -v / # GMT Mon / #  / 0 1 2 / 1 2", want: "(0) 0>1 0>2 (1) 1>2", warning: "NetworkX wrote"},
	{text: "#a.py -v / # GMT Mon / #  / a b", name: "f.adjlist", want: "(a) a>b"},
	{text: "a 1 / b {'weight': 2}", refusal: "multiline adjacency list"},
	{text: "a 1 / b {}", name: "f.adjlist", refusal: "multiline adjacency list"},
}

func TestExportsOfOtherTools(t *testing.T) { checkTables(t, exportCases) }

func TestReportHasEachChoiceAndItsOption(t *testing.T) {
	const file = "# Sales\nMy table\n;V1;V2;weight;time\n0;a;b;1,5;13/01/1970\n"
	_, report, err := readText(t.Context(), "f.csv", file, ReadOptions{})
	var got []string
	for _, c := range report.Choices {
		got = append(got, fmt.Sprintf("%s: %s (%s)", c.Guess, c.Value, strings.TrimPrefix(c.Option, "ReadOptions.")))
		if c.Table != "f.csv" || c.Reason == "" {
			t.Errorf("got %+v", c)
		}
	}
	want := []string{
		"comments: lines that start with #% (Comments)",
		"delimiter: semicolon ()",
		"shape: a row for each edge or node (Format)",
		"header: line 3 (Header)",
		"title: skipped from line 2 (Header)",
		"row index: skipped (Columns)",
		"columns: -,source,target,weight,time (Columns)",
		"decimal mark: comma (Decimal)",
		"dates: day-first (Dates)",
	}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestManualHasEveryGuess(t *testing.T) {
	page := string(must(os.ReadFile("../docs/tables.md")))
	for _, g := range guesses {
		if !strings.Contains(page, "\n| "+g.name+" |") {
			t.Errorf("docs/tables.md has no row for %q", g.name)
		}
	}
}

// FuzzTableOptions starts from every case above, under every mix of the options for tables.
func FuzzTableOptions(f *testing.F) {
	for i, c := range slices.Concat(headerCases, commentCases, exportCases, matrixCases, dictionaryCases) {
		_, text := c.file()
		f.Add(text, uint8(i))
	}
	f.Fuzz(func(t *testing.T, text string, choices uint8) {
		inspect(t, text, ReadOptions{
			Format:   []string{"", "csv", "matrix", "adjlist"}[choices&3],
			Header:   []string{"", "", "yes", "no"}[choices>>2&3],
			Comments: []string{"", "none"}[choices>>4&1],
			TwoMode:  choices&32 != 0,
			SkipBad:  choices&64 != 0,
			timed:    choices&128 != 0,
		})
	})
}
