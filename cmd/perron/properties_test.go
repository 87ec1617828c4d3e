//go:build unix

package main

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const coStars = "via=acted_in,^acted_in"

func TestPropertiesThroughAFolderAndAServer(t *testing.T) {
	t.Setenv("PERRON_TOKEN", "secret")
	t.Setenv("PERRON_READ_TOKEN", "open")
	db := filepath.Join(t.TempDir(), "db")
	url, _ := startServer(t, filepath.Join(t.TempDir(), "served"), "--gizmo")
	const gizmo = "g.call('degree', {where: 'minutes > $least', show: ['code']}, 1)"
	for _, c := range []struct{ line, want string }{
		{"load|../../examples/films-nodes.csv|../../examples/films-roles.csv|--predicate|acted_in", "16 edges"},
		{"add|extra|--predicate|declared", "version 2"},
		{"stats", "minutes, lines\n\nnode property  values\nborn                8\n"},
		{"stats|--format|json", `{"name":"declared"`},
		{"stats|--format|json", `"node_properties":[{"name":"born","values":8},`},
		{"stats|--format|csv", "version,nodes,edges\n2,14,16\n"},

		{"run|degree|" + coStars + "|node_where=born > 1970|name=young|show=born|--top|1", "Dara Quill  1992"},
		{"get|quill|--key|code|--format|json", `"scores":{"young":4},"degree":{"acted_in":{"out":3,"in":0}}`},
		{"get|2|--format|csv", "property,name,Bruno Reis\nscore,young,\nout,acted_in,2\nin,acted_in,0\n"},
		{"get|UK|--key|country", `["1" "3" "4" "101" "102" "103"]`},
		{"get|44", "exit status 1"},
		{"get|4|--key|cod", `did you mean "code"`},

		{"set|2|born=1975", "version 3"},
		{"get|2", "score     young     3\n"},
		{"results|show|young|show=country,code|--top|1|--format|csv", "label,country,code\n4,5,Dara Quill,UK,quill\n"},
		{"results|show|young|--top|1|--format|csv", "label,born\n4,5,Dara Quill,1992\n"},
		{"results|show|young|show=cod", `did you mean "code"`},
		{"results|show|young|damping=1", "exit status 2"},
		{"results|show|yung", `did you mean "young"`},
		{"export|-|--output-format|csv|--table|nodes|--with|young", "4,Dara Quill,Dara Quill,quill,UK,1992,5\n"},

		{"run|degree|" + coStars + "|show=born|--write|ties|--top|1", "cleared: 0\nwritten: 8\nwritten_version: 4"},
		{"get|8", "property  ties      3\n"},
		{"run|degree|" + coStars + "|where=paths > 1|--write|TIES", "cleared: 2\nwritten: 6\nwritten_version: 5"},
		{"get|8", "Hugo Vaz\nscore"},
		{"run|degree|../../examples/town.csv|--write|ties", "takes no FILE"},
		{"run|edge_betweenness|--write|ties", "exit status 2"},
		{"run|degree|--write|", "cannot name a property"},
		{"run|degree|--write|acted_in", "a predicate of edges"},

		{"query|--lang|gizmo|" + gizmo + "|--param|least=69|--format|json", `"rows":[{"code":"hart",`},
		{"__complete|results|show|", "young\tdegree\n"},
		{"__complete|get|4|--key|", "born\ncode\ncountry\nlabel\nname\nties\n"},
	} {
		args := strings.Split(c.line, "|")
		local := transcript(t, "", slices.Insert(slices.Clone(args), 1, "--db", db)...)
		remote := transcript(t, "", slices.Insert(args, 1, "--server", url)...)
		// The server has refreshed a named result already.
		local = strings.Replace(local, "degree: resumed", "degree: cached", 1)
		remote = strings.Replace(remote, "degree: resumed", "degree: cached", 1)
		if local != remote || !strings.Contains(local, c.want) {
			t.Errorf("%s should say %q\nlocally:\n%s\nthrough the server:\n%s", c.line, c.want, local, remote)
		}
	}

	t.Setenv("PERRON_TOKEN", "")
	for line, want := range map[string]string{
		"get|4":                        "Dara Quill",
		"results|show|young|show=code": "quill",
		"run|degree|--write|ties":      "needs the write token",

		"export|-|--output-format|csv|--table|nodes|--with|young": "young",
	} {
		got := transcript(t, "", append(strings.Split(line, "|"), "--server", url)...)
		if !strings.Contains(got, want) {
			t.Errorf("with the read token, %s should say %q:\n%s", line, want, got)
		}
	}
}

func TestCallWords(t *testing.T) {
	for call, want := range map[string][]string{
		` degree  where="a > 'b c'" weight='x + 1'`: {"degree", "where=a > 'b c'", "weight=x + 1"},
		`pagerank sources="a,b",c nodes="New York"`: {"pagerank", `sources="a,b",c`, `nodes="New York"`},
		`distances source=O'Hare nodes='a b,c'`:     {"distances", "source=O'Hare", "nodes=a b,c"},
		`degree where=kind='x'`:                     {"degree", "where=kind='x'"},
	} {
		if got := callWords(call); !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", call, got, want)
		}
	}
}
