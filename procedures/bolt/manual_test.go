package bolt_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// checkExample runs the manual's example in a language.
func checkExample(t *testing.T, language string, command ...string) {
	_, example, _ := strings.Cut(string(must(os.ReadFile("../../docs/drivers.md"))), "```"+language+"\n")
	example, _, _ = strings.Cut(example, "```")
	example = strings.ReplaceAll(example, "neo4j://localhost:7687", startServer(t, "neo4j"))
	file := filepath.Join(t.TempDir(), "example."+language)
	if err := os.WriteFile(file, []byte(example), 0o600); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PERRON_TOKEN", "write")
	prints(t, "Harbour", append(command, file)...)
}

func TestManualsExamples(t *testing.T) {
	t.Run("Python", func(t *testing.T) { checkExample(t, "python", pythonWithDriver(t)) })
	t.Run("JavaScript", func(t *testing.T) { checkExample(t, "js", nodeWithDriver(t)) })
	t.Run("Go", func(t *testing.T) {
		if testing.Short() {
			t.Skip("it builds a program, which is slow")
		}
		checkExample(t, "go", "go", "run")
	})
}
