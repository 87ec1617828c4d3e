//go:build unix

package main

import (
	"errors"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/perron-graph/perron/procedures/server"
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

		got := answerToUpload(t, url, "", c.file)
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

// answerToUpload returns the body of the answer, whatever its status.
func answerToUpload(t *testing.T, url, spelling, file string) string {
	request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, url+"/v1/load", strings.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	request.Header.Set(server.SpellingHeader, spelling)
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	answer, err := io.ReadAll(response.Body)
	if err := errors.Join(err, response.Body.Close()); err != nil {
		t.Fatal(err)
	}
	return string(answer)
}

func TestABadSpellingIsRefused(t *testing.T) {
	url, _ := startServer(t, filepath.Join(t.TempDir(), "served"))
	for spelling, cause := range map[string]string{
		"flags": "cannot be read",
		`{"prefix": "` + strings.Repeat("-", 300) + `"}`: "is over 256 bytes",
	} {
		got := answerToUpload(t, url, spelling, "a b\n")
		if !strings.Contains(got, `"status":400`) || !strings.Contains(got, cause) {
			t.Errorf("%.20s gave %s", spelling, got)
		}
	}
}
