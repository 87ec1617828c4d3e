//go:build unix

package main

import (
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAdviceIsSpeltAlikeWithAndWithoutAServer(t *testing.T) {
	url, _ := startServer(t, filepath.Join(t.TempDir(), "served"))
	db := filepath.Join(t.TempDir(), "db")
	for _, c := range []struct{ file, flags, parameters string }{
		{"p sp 2 2\na 1 2 3\n", "; --skip-bad loads it anyway", "; skip_bad=true loads it anyway"},
		{"1 2 3 4 5\n", "say --input-format adjlist", "say input_format=adjlist"},
		{"a b 1\na b 2\n", "unless --repeats says", "unless repeats= says"}, // A warning.
	} {
		for _, where := range []string{"--db=" + db, "--server=" + url} {
			got := transcript(t, c.file, "load", "-", where)
			if !strings.Contains(got, c.flags) {
				t.Errorf("%s: no %q in %s", where, c.flags, got)
			}
		}

		got := answerToUpload(t, url+"/v1/load", c.file)
		if !strings.Contains(got, c.parameters) {
			t.Errorf("no %q in %s", c.parameters, got)
		}
	}
}

func TestAdviceOnAListNamesAFlag(t *testing.T) {
	list := filepath.Join(t.TempDir(), "list")
	if err := os.WriteFile(list, []byte("\xcc\xee\xf1\xea\xe2\xe0\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	got := transcript(t, "", "run", "pagerank", "predicate=@"+list)
	if !strings.Contains(got, "as in --encoding windows-1252") {
		t.Errorf("got %s", got)
	}
}

// answerToUpload posts a body, and returns the answer whatever its status.
func answerToUpload(t *testing.T, url, body string) string {
	response, err := http.Post(url, "text/plain", strings.NewReader(body))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = response.Body.Close() }()
	answer, err := io.ReadAll(response.Body)
	if err != nil {
		t.Fatal(err)
	}
	return string(answer)
}
