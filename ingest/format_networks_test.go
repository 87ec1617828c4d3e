package ingest

import (
	"strings"
	"testing"
)

var sifCases = []fileCase{
	{name: "x.sif", text: "a pp b c\nb pd d\ne\n", want: "app>b app>c bpd>d (e)"},
	{name: "unnamed", text: "a pp b c\r\n\r\nb pd d\r\ne", want: "app>b app>c bpd>d (e)"},
	{name: "weighted", text: "a pp 2\n", want: "a>pp{weight=2}"},
	{name: "tabs.sif", text: "node A\t binds to\tnode B\t\tC\t\n", want: "node Abinds to>node B node Abinds to>C"},
	{
		name: "late tab.sif", text: "a pp b\n" + strings.Repeat("\n", 2*chunkBytes) + "c\tpp\td\n",
		want: "(a pp b) cpp>d", warning: "only they separate",
	},
	{name: "notes.sif", text: "# made by hand\n#go pp \"New York\"\n", want: "#gopp>New York"},
	{name: "headed.sif", text: "source\tinteraction\ttarget\na\tpp\tb\n", want: "app>b", warning: "taken for a header"},
	{name: "related.sif", text: "node1 relation node2\na pp b\n", want: "app>b", warning: "taken for a header"},
	{name: "manual.sif", text: "node1 typeA node2\n", want: "node1typeA>node2"},
	{name: "numbered.sif", text: "1 pp 2\n", want: "1pp>2"},
	{name: "weights.sif", text: "a b 0.5\n", want: "ab>0.5", warning: "if it is the target"},
	{name: "table.sif", text: "source target w\n", want: "sourcetarget>w", warning: "if it is the target"},
	{name: "commas.sif", text: "a,pp,b\n", want: "(a,pp,b)", warning: "is one node"},
	{
		name:    "wide.sif",
		text:    "PARTICIPANT_A\tINTERACTION_TYPE\tPARTICIPANT_B\tPUBMED\n",
		refusal: "a table with a header",
	},
	{name: "pair.sif", text: "a pp b\nb c\n", refusal: "pair.sif:2: expected a node, a type"},
	{name: "gap.sif", text: "a\t\tb\tc\n", refusal: "expected a node, a type"},
	{name: "skip.sif", text: "b c\na pp b\n", opts: ReadOptions{SkipBad: true}, want: "app>b", warning: "skipped: 1"},
}

const oneLink = "<NUMBER OF NODES> 2\n<NUMBER OF LINKS> 1\n<END OF METADATA>\n"

var tntpCases = []fileCase{
	{
		name: "roads.tntp",
		want: "1>2{capacity=900 length=6 free_flow_time=4} 2>3{capacity=900 length=5 free_flow_time=3} " +
			"1>3{capacity=400 length=8 free_flow_time=9} (1) (2) (3)",
	},
	{
		name: "net.txt",
		text: oneLink + "~ Init node Term node Free Flow Time (min) B ;\n~ by hand\n1 2 4 0.15;\n~ 2 1 4 0 ;",
		want: "1>2{free_flow_time_(min)=4 b=0.15} (1) (2)",
	},
	{name: "gaps.tntp", text: oneLink + "~ Tail  Head  Lane Count ; note\n1 2 3 ;", want: "1>2{lane_count=3} (1) (2)"},
	{name: "remark.tntp", text: "~ init_node term_node km ;\n~ made by hand\n1 2 3 ;", want: "1>2{km=3}"},
	{name: "aside.tntp", text: "~ a b km ;\n~ 1 3 9.5 ;\n1 2 3 ;", want: "1>2{km=3}"},
	{name: "only aside.tntp", text: "~ 1 3 9.5 ;\n1 2 3 ;", want: "1>2{capacity=3}"},
	{name: "numbered.tntp", text: "~ id init_node term_node ;\n7 1 2 ;", want: "1>2{id=7}"},
	{name: "turned.tntp", text: "~ Head Tail ;\n1 2 ;", want: "2>1"},
	{name: "colon.tntp", text: "~ \tTail \tHead \t: \tVolume \t;\n\t1 \t2 \t: \t4.5 \t;", want: "1>2{volume=4.5}"},
	{name: "bare.tntp", text: oneLink + "1 2 900 6\n", want: "1>2{capacity=900 length=6} (1) (2)"},
	{name: "far.tntp", text: oneLink + "1 75674 ;\n", want: "1>75674"},
	{
		name: "named.tntp",
		text: oneLink + "~ a b\n1 2 6 ;\n",
		opts: ReadOptions{Columns: []string{"to", "from", "weight"}},
		want: "2>1{weight=6} (1) (2)",
	},
	{name: "zones.tntp", text: oneLink + "<FIRST THRU NODE> 2\n1 2 ;", want: "1>2 (1) (2)", warning: "may cross zones"},
	{name: "node.tntp", text: "Node\tX\tY\t;\n1\t5\t-6.5\t;\n", want: "(1){x=5 y=-6.5}"},
	{name: "flow.tntp", text: "From To Volume\n1 2 4.5\n", want: "1>2{volume=4.5}"},
	{name: "trips.tntp", text: "<NUMBER OF ZONES> 2\nOrigin 1\n2 : 100.0;\n", refusal: "a table of trips"},
	{name: "cut.tntp", text: oneLink, refusal: "promises 1 links, but the file has 0"},
	{name: "misnamed.tntp", text: oneLink + "~ a b\n1 2 6 ;\n", refusal: "names the 3 fields"},
	{name: "short.tntp", text: oneLink + "1 2 6 ;\n2 1 ;\n", refusal: "short.tntp:5: expected 3 fields"},
	{name: "joined.tntp", text: oneLink + "1 2 ; 2 1 ;\n", refusal: "ends a row"},
	{name: "comma.tntp", text: oneLink + "1 2 0,5 ;\n", refusal: "has a comma"},
	{name: "huge.tntp", text: "<NUMBER OF NODES> 999999999\n1 2 ;\n", refusal: "claims 999999999 nodes"},
}

func TestSIF(t *testing.T)  { checkFiles(t, sifCases) }
func TestTNTP(t *testing.T) { checkFiles(t, tntpCases) }

func TestSIFAndTNTPAreDirected(t *testing.T) {
	for _, c := range []fileCase{sifCases[0], tntpCases[0]} {
		report, err := Read(t.Context(), c.input(), ReadOptions{}, new(transcript))
		if err != nil || report.Direction != Directed {
			t.Errorf("%s: direction %d, %v", c.name, report.Direction, err)
		}
	}
}

// The texts are as NetworkX 2.8 and igraph 0.10 write them.
func TestPajekAndGMLOfOtherTools(t *testing.T) {
	checkFiles(t, []fileCase{
		{
			name: "attributes.net",
			text: "*vertices 2\n1 a 0.0 0.0 ellipse club \"Mr Hi\"\n2 b 1.5 2 ellipse\n*edges\n1 2 1.0 length 3 c red\n",
			want: "(1){label=a x=0 y=0 club=Mr Hi} (2){label=b x=1.5 y=2} 1>2{weight=1 length=3}",
		},
		{
			name: "undrawn.net", text: "*vertices 2\n1 a 0.0 0.0 ellipse\n2 b 0.0 0.0 ellipse\n*arcs\n1 2 2.5\n",
			want: "(1){label=a} (2){label=b} 1>2{weight=2.5}",
		},
		{
			name: "quotes.net", text: "*Vertices 2\n" + `1 "5\" \\ disk" ic "red"` + "\n" + `2 "C:\" ic "red"`,
			want: `(1){label=5" \ disk} (2){label=C:\}`,
		},
		{name: "cut.net", text: "*Vertices 3\n1 a\n2 b\n", refusal: "promises 3 nodes, but the file ends after 2"},
		{
			name: "list.gml", text: `graph [ edge [ source 0 target 1 tags "x" tags "y" w NAN ] ]`,
			want: "0>1{tags=y}", warning: "holds a list",
		},
	})
}
