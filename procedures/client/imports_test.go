package client

import (
	"context"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/perron-graph/perron/procedures/extension"
)

// A program may name the client's types by either package.
var _ func(*Client, context.Context, extension.Query) (*extension.Answer, error) = (*Client).Query

func TestImportingTheClientRegistersNoLanguage(t *testing.T) {
	const (
		extensionPath = "github.com/perron-graph/perron/procedures/extension"
		cayleyQuery   = "github.com/cayleygraph/cayley/query"
	)
	languagesUnder := func(pkg string) []string {
		listed, err := exec.CommandContext(t.Context(), "go", "list", "-deps", pkg).Output()
		if err != nil {
			t.Fatal(err)
		}
		return slices.DeleteFunc(strings.Fields(string(listed)), func(path string) bool {
			return path != extensionPath && !strings.HasPrefix(path, cayleyQuery)
		})
	}

	if found := languagesUnder("."); len(found) > 0 {
		t.Errorf("the client imports %v", found)
	}
	if found := languagesUnder(extensionPath); !slices.Contains(found, cayleyQuery) {
		t.Errorf("the search misses Cayley's languages even under extension, and finds %v", found)
	}
}
