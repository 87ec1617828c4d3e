package server

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/cayleygraph/cayley/query/path"
	"github.com/cayleygraph/quad"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/client"
	"github.com/perron-graph/perron/procedures/export"
	"github.com/perron-graph/perron/procedures/extension"
	"github.com/perron-graph/perron/store"
)

const treeEdges = 5000

// treeFolder returns a closed store with a binary tree, whose notes make it large enough to have tables.
func treeFolder(t *testing.T) string {
	dir := t.TempDir()
	s := must(store.Open(t.Context(), dir, store.Options{}))
	note := store.Property{Name: "note", Value: store.Text(strings.Repeat("x", 1000))}
	must(s.Update(t.Context(), func(tx *store.Tx) (err error) {
		for child := 2; child < treeEdges+2; child++ {
			edge := quad.MakeIRI(fmt.Sprint(child/2), "edge", fmt.Sprint(child), "")
			err = errors.Join(err, tx.Add(store.QuadOf(edge), note))
		}
		return err
	}))
	if err := s.Close(); err != nil {
		t.Fatal(err)
	}
	return dir
}

type place struct {
	file   string
	offset int
}

// placesToDamage are spread over the tables. Most are outside the notes, where the indexes and names are.
func placesToDamage(t *testing.T, dir string, count int) (chosen []place) {
	const window = 256
	var all []place
	err := fs.WalkDir(os.DirFS(dir), ".", func(file string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(file) != ".sst" {
			return err
		}
		data := must(os.ReadFile(filepath.Join(dir, file)))
		chosen = append(chosen, place{file, len(data) / 2})
		for offset := 0; offset+window < len(data); offset += window {
			if !bytes.Contains(data[offset:offset+window], []byte("xxxxxxxx")) {
				all = append(all, place{file, offset})
			}
		}
		return nil
	})
	if err != nil || len(all) < count {
		t.Fatalf("the tables have %d places: %v", len(all), err)
	}
	for i := range count {
		chosen = append(chosen, all[(2*i+1)*len(all)/(2*count)])
	}
	return chosen
}

func damagedCopy(t *testing.T, dir string, at place) string {
	copied := t.TempDir()
	err := os.CopyFS(copied, os.DirFS(dir))
	file := filepath.Join(copied, at.file)
	data := must(os.ReadFile(file))
	data[at.offset] ^= 0xff
	if err := errors.Join(err, os.WriteFile(file, data, 0o600)); err != nil {
		t.Fatal(err)
	}
	return copied
}

// A question returns a whole answer or an error.
type question func(*fixture) (string, error)

var errCutShort = errors.New("the connection broke")

var metaOfAnswer = regexp.MustCompile(`,"meta":.*`)

func overHTTP(line, body string) question {
	return func(f *fixture) (string, error) {
		response, err := f.open(f.t.Context(), line, body)
		if err != nil {
			return "", errCutShort
		}
		defer func() { _ = response.Body.Close() }()
		data, err := io.ReadAll(response.Body)
		switch {
		case err != nil:
			return "", errCutShort
		case response.StatusCode >= http.StatusInternalServerError:
			return "", fmt.Errorf("%s", data)
		}
		return fmt.Sprint(response.StatusCode, " ", metaOfAnswer.ReplaceAllString(string(data), "")), nil
	}
}

func inGo(language, text string) question {
	return func(f *fixture) (string, error) {
		q := extension.Query{Language: language, Text: text}
		answer, err := extension.New(f.store, f.engine).Query(f.t.Context(), q)
		if is[*procedures.ArgumentError](err) {
			f.t.Errorf("%s is blamed for %v", text, err)
		}
		if err != nil {
			return "", err
		}
		return string(answer.Rows), nil
	}
}

func withPathAPI(f *fixture) (string, error) {
	ctx := f.t.Context()
	qs, err := extension.New(f.store, f.engine).Snapshot(ctx)
	if err != nil {
		return "", err
	}
	count, err := path.StartPath(qs, quad.IRI("1")).FollowRecursive(quad.IRI("edge"), -1, nil).Iterate(ctx).Count()
	return fmt.Sprint(count), errors.Join(err, qs.Close())
}

func downloaded(download func(context.Context, *client.Client, io.Writer) error) question {
	return func(f *fixture) (string, error) {
		var file strings.Builder
		err := download(f.t.Context(), &client.Client{URL: f.url}, &file)
		return file.String(), err
	}
}

func damageQuestions() map[string]question {
	const descendants = `g.V("<1>").followRecursive("<edge>", -1).count()`
	questions := map[string]question{
		"read":          overHTTP("GET /api/v2/read", ""),
		"read as JSON":  overHTTP("GET /api/v2/read?format=json&pred=<edge>", ""),
		"export":        overHTTP("GET /v1/export?format=nquads", ""),
		"stats":         overHTTP("GET /v1/stats", ""),
		"call":          overHTTP("POST /v1/procedures/degree", `{"save": false}`),
		"path API":      withPathAPI,
		"client backup": downloaded(backUp),
		"client export": downloaded(exportBothTables),
	}
	for name, q := range map[string][2]string{
		"CALL":      {"call", "CALL degree({save: false}) RETURN count(*), sum(score)"},
		"recursion": {"gizmo", descendants},
		"caught":    {"gizmo", `var n = -1; try { n = g.call("degree", {save: false}).length } catch (e) {} g.emit(n)`},
		"GraphQL":   {"graphql", `{ nodes { id edge @opt { id } } }`},
		"MQL":       {"mql", `[{"id": "<1>", "<edge>": [{"id": null, "<edge>": [{"id": null}]}]}]`},
	} {
		questions[name+" over HTTP"] = overHTTP("POST /api/v2/query?lang="+q[0], q[1])
		questions[name+" in Go"] = inGo(q[0], q[1])
	}
	return questions
}

func backUp(ctx context.Context, c *client.Client, w io.Writer) error {
	_, err := c.Backup(ctx, w)
	return err
}

func exportBothTables(ctx context.Context, c *client.Client, w io.Writer) error {
	_, err := c.Export(ctx, w, export.Options{Format: "csv", NodeTable: func() (io.Writer, error) { return w, nil }})
	return err
}

func TestDamageGivesTheWholeAnswerOrAnError(t *testing.T) {
	dir, questions := treeFolder(t), damageQuestions()
	places := placesToDamage(t, dir, 12)
	whole, failures := map[string]string{}, map[string]int{}
	serveFolder := func(t *testing.T, dir string) *fixture {
		s, err := store.Open(t.Context(), dir, store.Options{})
		if err != nil {
			t.Skipf("the damage was found on opening: %v", err)
		}
		t.Cleanup(func() { _ = s.Close() })
		if _, err := s.Results(t.Context()); err != nil {
			t.Skipf("a server would not start: %v", err)
		}
		return serve(t, s, Options{Gizmo: true})
	}
	t.Run("sound", func(t *testing.T) {
		f := serveFolder(t, dir)
		for name, ask := range questions {
			whole[name] = must(ask(f))
		}
	})
	if whole["path API"] != fmt.Sprint(treeEdges) || strings.Count(whole["read"], "\n") != treeEdges {
		t.Fatalf("the sound store has %s descendants", whole["path API"])
	}
	for _, at := range places {
		t.Run(fmt.Sprint(at.offset), func(t *testing.T) {
			f := serveFolder(t, damagedCopy(t, dir, at))
			for name, ask := range questions {
				answer, err := ask(f)
				if err != nil {
					failures[name]++
				} else if answer != whole[name] {
					t.Errorf("%s gave %d bytes of %d: %.200q", name, len(answer), len(whole[name]), answer)
				}
			}
		})
	}
	for _, name := range []string{"read", "recursion in Go", "GraphQL over HTTP", "call", "client backup"} {
		if failures[name] == 0 {
			t.Errorf("%s never met the damage", name)
		}
	}
}
