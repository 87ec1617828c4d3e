package ingest

import (
	"strings"
	"testing"
)

func graphML(keys, graph string) string {
	return `<?xml version="1.0"?><graphml xmlns="x">` + keys +
		`<graph edgedefault="directed">` + graph + "</graph></graphml>"
}

// Most names have no extension, so that the content must tell the format.
var formatCases = []readCase{
	{
		name:      "graphml",
		direction: Directed,
		want:      "(a){ok=true label=A & B name=A & B} (b){ok=false} aknows>b{weight=2.5} b>a{weight=1}",
		text: graphML(
			`<key id="n" for="node" attr.name="name"/><key id="k" for="node" attr.name="ok" attr.type="boolean">`+
				`<default>True</default></key>
			<key id="w" for="edge" attr.name="Weight" attr.type="double"><default>1</default></key>`+
				`<key id="labelE" for="edge"/>`,
			`<node id="a"><data key="n">A &amp; B</data></node><node id="b"><data key="k">false</data></node>
			<edge source="a" target="b"><data key="w"> 2.5 </data><data key="labelE">knows</data></edge>`+
				`<edge source="b" target="a"/>`,
		),
	},
	{
		name: "yed.gml", direction: Directed, want: "(g::a) (g){x=1 y=2.5 label=Group}",
		text: graphML(
			`<key id="d" for="node" yfiles.type="nodegraphics"/>`,
			`<node id="g"><data key="d"> <y:S><y:Geometry x="1" y="2.5"/><y:NodeLabel>Group<y:M/></y:NodeLabel>`+
				`</y:S></data><graph><node id="g::a"/></graph></node>`,
		),
	},
	{
		name: "latin.xml",
		text: "<?xml version='1.0' encoding='ISO-8859-1'?><graphml><graph><node id='\xe9'/></graph></graphml>",
		want: "(é)",
	},
	{
		name:      "gexf",
		direction: Undirected,
		want:      "(a){n=3 label=A x=1 y=2} a>b{weight=1} b>c{weight=4}",
		text: `<gexf version="1.3"><graph><attributes class="node"><attribute id="0" title="n" type="integer">` +
			`<default>7</default></attribute></attributes>
			<nodes><node id="a" label="A"><attvalues><attvalue for="0" value="3"/></attvalues>` +
			`<viz:position x="1" y="2"/></node></nodes>
			<edges><edge source="a" target="b"/><edge source="b" target="c" weight="4.0"/></edges></graph></gexf>`,
	},
	{
		name:      "mutual.gexf",
		direction: Directed,
		want:      "a>b{time=86400} b>a{time=86400}",
		warning:   "dynamic",
		text: `<gexf><graph mode="dynamic" defaultedgetype="directed"><edges>` +
			`<edge source="a" target="b" type="mutual" start="1970-01-02"/></edges></graph></gexf>`,
	},
	{
		name:      "pajek",
		direction: Undirected,
		want:      "(1){label=New York x=0.5 y=0.25} 1>2{weight=1} 2>3{weight=2} (2) (3)",
		text:      "A title\n*Vertices 3\n1 \"New York\" 0.5 0.25 ic Red\n*Arcs\n*edges\n1 2 c Blue\n2 3 2\n",
	},
	{
		name:      "list.net",
		text:      "*Vertices 3\n*Arcslist :1 \"likes\"\n1 2 3\n",
		want:      "1likes>2 1likes>3 (1) (2) (3)",
		direction: Directed,
	},
	{name: "matrix.net", text: "*Vertices 2\n*Matrix\n0 3\n0 0\n", want: "1>2{weight=3} (1) (2)", direction: Directed},
	{
		name:      "modes.net",
		text:      "*Vertices 3 1\n*Matrix\n0 3\n",
		want:      "1>3{weight=3} (1) (2) (3)",
		direction: Undirected,
	},
	{name: "a.adjlist", text: "# c\na b c\nd\n", want: "(a) a>b a>c (d)"},
	{name: "adjacency", text: "1 2 3\n2 3\n3\n", want: "(1) 1>2 1>3 (2) 2>3 (3)", warning: "neighbours"},
	{name: "metis", text: "4 3\n2 3 4\n1\n1\n1\n", want: "1>2 1>3 1>4 (1) (2) (3) (4)", direction: Undirected},
	{name: "a.v", text: "1\n7\n", want: "(1) (7)"},
	{name: "a.e", text: "1 7 0.5\n", want: "1>7{weight=0.5}"},
	{
		name:      "node-link",
		direction: Directed,
		want:      "(1){label=A name=A tags=[1,2]} (2) 1>2{weight=0.5}",
		text: `{"graph": {"nodes": 2}, "nodes": [{"id": 1, "name": "A", "tags": [1, 2]}, ` +
			`{"id": 2, "x": null}], "edges": [{"source": 1.0, "target": 2, "weight": 0.5}], "directed": true}`,
	},
	{
		name: "d3",
		text: `{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0}]}`,
		want: "1>0 (0){label=a name=a} (1){label=b name=b}",
	},
	{
		name: "d3-names",
		text: `{"nodes": [{"name": "a"}], "links": [{"source": "a", "target": "a"}]}`,
		want: "a>a (a){label=a name=a}",
	},
	{
		name:    "places",
		text:    `{"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": 1, "target": 0}]}`,
		want:    "(a) (b) b>a",
		warning: "a place in the list",
	},
	{
		name: "cytoscape",
		text: `{"elements": {"nodes": [{"data": {"id": "a"}}], "edges": [{"data": {"source": "a", "target": "b"}}]}}`,
		want: "(a) a>b",
	},
	{name: "pairs", text: `[[1, 2], [2, 12345678901234567890, 3]]`, want: "1>2 2>12345678901234567890{weight=3}"},
	{
		name: "lines",
		text: "{\"from\": \"a\", \"to\": \"é\", \"time\": \"1970-01-02\"}\n\n{\"id\": \"c\"}\n",
		want: "a>é{time=86400} (c)",
	},
	{
		name:    "skip.jsonl",
		text:    "{\"source\"\n{\"source\": 1, \"target\": 2}\n",
		opts:    ReadOptions{SkipBad: true},
		want:    "1>2",
		warning: "skip.jsonl:1",
	},
	{
		name: "escapes.nt",
		text: "<a\\u0020b><p>\"x\\ty\"@en-GB.\n_:a.b <p> _:c.\nbare words do .\n",
		want: "a bp>x\ty _:a.bp>_:c barewords>do",
	},
	{
		name: "gremlin.csv",
		text: "~id,~from,~to,~label,dist:int,zip:String\n9,1,3,route,809,1.50\n",
		want: "1route>3{id=9 dist=809 zip=1.50}",
	},
	{name: "gremlin-nodes.csv", text: "~id,~label,from,to\n1,airport,2,3\n", want: "(1){class=airport from=2 to=3}"},
	{
		name: "neo4j.csv",
		text: ":START_ID(Person),source,x:IGNORE,:END_ID(Film),:TYPE\n1,imdb,x,1,ACTED_IN\n",
		want: "Person:1ACTED_IN>Film:1{source=imdb}",
	},
	{
		name: "neo4j-nodes.csv",
		text: "personId:ID(Person),name,:LABEL,n:int[]\n1,Ann,Actor;Director,1;2\n",
		want: "(Person:1){label=Ann name=Ann class=Actor;Director n=1;2}",
	},
	{name: "guarded.csv", text: "source,target\n'=1+1,'tis\n", want: "=1+1>'tis"},
	{
		name:    "total.csv",
		text:    "id,people\na,2\nb,3\nTotal,5\n\n",
		want:    "(a){people=2} (b){people=3}",
		warning: "row of totals",
	},
	{
		name:    "total-ids.csv",
		text:    "id,label\n1,a\n2,b\nTOTAL,\n",
		want:    "(1){label=a} (2){label=b}",
		warning: "row of totals",
	},
	{
		name:    "total-edges.csv",
		text:    "source,target,weight\na,b,2\nTotal,,2\n",
		want:    "a>b{weight=2}",
		warning: "row of totals",
	},
	{
		name:    "oil.csv",
		text:    "id,wells\nBP,2\nEni,3\nTotal,4\n",
		want:    "(BP){wells=2} (Eni){wells=3} (Total){wells=4}",
		warning: "read as a node",
	},
	{name: "grouped.csv", text: "a,b,\"1,250.75\"\nb,c,\"12,000\"\n", want: "a>b{weight=1250.75} b>c{weight=12000}"},
	{
		name: "german.csv",
		text: "a;b;12.000\nb;c;-1.250,75\nc;d;1\u00a0200\n",
		want: "a>b{weight=12000} b>c{weight=-1250.75} c>d{weight=1200}",
	},
	{
		name: "comma.tsv",
		text: "a\tb\t1,200\nb\tc\t1.200\n",
		opts: ReadOptions{Decimal: "comma"},
		want: "a>b{weight=1.2} b>c{weight=1200}",
	},
	{
		name: "point.tsv",
		text: "a\tb\t1,200\nb\tc\t1.200\n",
		opts: ReadOptions{Decimal: "point"},
		want: "a>b{weight=1200} b>c{weight=1.2}",
	},
	{
		name:    "hosts.csv",
		text:    "```csv\nid,ip,phone,up,n\na,192.168.100.200,555 123 456,TRUE,\"1,200\"\n```\n",
		warning: "ReadOptions.Decimal",
		want:    "(a){ip=192.168.100.200 phone=555 123 456 up=true n=1,200}",
	},
	{name: "pandas.csv", text: "from,to\n1,2.0\n", want: "1>2.0", warning: "different nodes"},
	{name: "serial.csv", text: "from,to,time\na,b,45322\n", want: "a>b{time=45322}", warning: "count of days"},
	{name: "western.csv", text: "Zo\xeb,M\xfcller\x92s\n", want: "Zoë>Müller’s", warning: "read as windows-1252"},
	{name: "joined.csv", text: "from,to\na,b\nfrom,to\nb,c\n", want: "a>b b>c", warning: "header is repeated"},
	{
		name: "day.csv",
		text: "from,to,time\na,b,02/01/1970\nb,c,13/01/1970\n",
		want: "a>b{time=86400} b>c{time=1036800}",
	},
	{name: "month.csv", text: "from,to,time\na,b,1/2/1970\nb,c,1/13/1970\n", want: "a>b{time=86400} b>c{time=1036800}"},
	{
		name: "told.csv",
		text: "from,to,time\na,b,1/2/70\n",
		opts: ReadOptions{Dates: "month-first"},
		want: "a>b{time=86400}",
	},
}

var badFiles = [][3]string{
	{"f.graphml", `<!DOCTYPE x [<!ENTITY a "b">]>` + graphML("", `<node id="&a;"/>`), "never expanded"},
	{"f.graphml", graphML("", "\n<node id=\"&a;\"/>"), "f.graphml:2: the XML is not well formed"},
	{"f.graphml", graphML("", strings.Repeat("<a>", 300)), "nested more than"},
	{"f.graphml", graphML("", `<locator href="other.graphml"/>`), "never opened"},
	{
		"f.graphml",
		graphML(
			`<key id="k"><default>`+strings.Repeat("x", 100_000)+"</default></key>",
			strings.Repeat(`<edge source="a" target="b"/>`, 1000),
		),
		"250 times its size",
	},
	{"f.graphml", graphML("", `<hyperedge/>`), "hyperedge"},
	{"f.graphml", graphML("", `<edge source="a"/>`), "needs a source and a target"},
	{
		"f.graphml",
		graphML("", `<edge source="a" target="b"/><edge source="a" target="c" directed="false"/>`),
		"mixes directed",
	},
	{"f.graphml", graphML("<graph/>", ""), "second graph"},
	{"f.graphml", strings.TrimSuffix(graphML("", ""), "</graphml>"), "unexpected EOF"},
	{"f.gexf", "<html></html>", "expected one <gexf>"},
	{
		"f.gexf",
		`<gexf><graph><edges><edge source="a" target="b" weight="INF"/></edges></graph></gexf>`,
		"not a finite number",
	},
	{"f.net", "*Vertices 1000000000\n*Edges\n1 2\n", "claims 1000000000 nodes"},
	{"f.net", "*Vertices 2\n*Edges\n1 3\n", "f.net:3: node \"3\""},
	{"f.net", "*Vertices 2\n*Matrix\n0 1\n", "should have 2 rows"},
	{"f.graph", "1000000000 0\n", "claims 1000000000 nodes"},
	{"f.gr", "p sp 1000000000 0\n", "claims 1000000000 nodes"},
	{"f.json", "{\"nodes\": [\n{\"id\": 1},\n{\"id\": 2}", "cut short"},
	{"f.json", "{\"links\": [\n{\"source\": 1, \"target\": 2},\n{\"source\": 1}\n]}", "f.json:3: an edge needs"},
	{"f.json", `{"nodes": [{"id": 1}], "adjacency": [[]]}`, "node_link_data"},
	{"f.json", `{"name": "x", "version": 1}`, "no graph"},
	{"f.json", "[[\"\xe9\", 1]]", "not UTF-8"},
	{"f.json", strings.Repeat("[", 20000), "max depth"},
	{"f.json", strings.Repeat(`{"graph":`, 20), "nested more than"},
	{"f.csv", "from,to,time\na,b,13/01/2024\na,b,01/13/2024\n", "f.csv:3: the date \"01/13/2024\" is month-first"},
	{"f.txt", "1 0.5\n2 0.25\n3 0.1\n", "a value for each node"},
	{"f.txt", "digraph {\na -> b\n}\n", "Graphviz"},
	{"f.csv", "from,to\n\xcc\xee\xf1\xea\xe2\xe0,b\n", "ReadOptions.Encoding"},
	{"f.csv", "Zoë,M\xfcller\n", "ReadOptions.Encoding"},
	{"f.xlsx", "a,b\n", "no xlsx workbook"},
	{"f.parquet", "a,b\n", "not Parquet"},
}

func TestDates(t *testing.T) {
	const day, afternoon = "1706659200", "1706707800" // 2024-01-31, and 13:30 on it, by date(1).
	for want, spellings := range map[string][]string{
		day: {
			"2024-01-31", "2024/1/31", "2024.01.31", "31/01/2024", "1/31/2024", "31.1.2024", "31-01-2024",
			"31 Jan 2024", "31-JAN-24", "January 31, 2024", "Jan. 31st 2024", "Wednesday, 31 January 2024",
			"2024-Jan-31", "1/31/2024 12:00 AM",
		},
		afternoon: {
			"2024-01-31T13:30", "2024-01-31 13:30:00 UTC", "2024-01-31T14:30:00+0100", "2024-01-31 08:30:00-05",
			"31.01.2024 13:30", "1/31/2024 1:30:00 PM",
			"Wed, 31 Jan 2024 13:30:00 GMT", "Wed Jan 31 13:30:00 2024", "January 31, 2024 at 1:30pm",
		},
		"1706745600": {"01.02.2024"},
		"1706832000": {"02/02/2024"},
		"": {
			"01/02/2024", "13/01/24", "30 Feb 2024", "2024-13-01", "31/13/2024",
			"2024-01-31 25:00", "2024-01-31 13:30 EST", "Jan 2024", "13:30",
		},
	} {
		for _, text := range spellings {
			got, err := new(calendar).parse(text)
			if (err != nil) != (want == "") || (err == nil && got.String() != want) {
				t.Errorf("%s gave %v, %v; want %q", text, got, err, want)
			}
		}
	}
}

func TestGuardFormula(t *testing.T) {
	for text, want := range map[string]string{
		"=1+1": "'=1+1", "@a": "'@a", "-5": "-5", "-a": "'-a", "a=b": "a=b",
		"  =1": "'  =1", "'=1": "''=1", "'tis": "'tis", "\tx": "'\tx", "-1+1": "'-1+1",
	} {
		if got := GuardFormula(text); got != want || unguard(got) != text {
			t.Errorf("%q is guarded as %q, and read back as %q", text, got, unguard(got))
		}
	}
}

func TestABadHeaderCannotBeSkipped(t *testing.T) {
	got, _, err := readText(t.Context(), "f.csv", ":ID(\xcc\xee\xf1\xea)\n1\n", ReadOptions{SkipBad: true})
	if err == nil || !strings.Contains(err.Error(), "not UTF-8") {
		t.Errorf("got %q, %v", got, err)
	}
}
