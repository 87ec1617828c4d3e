package main

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestAFolderOfParquetGoesWhereAFileDoes(t *testing.T) {
	const parts = repository + "/ingest/testdata/parts.parquet"
	url, _ := startServer(t, filepath.Join(t.TempDir(), "served"))
	for _, where := range [][]string{{"--db", filepath.Join(t.TempDir(), "db")}, {"--server", url}} {
		for _, step := range []struct{ line, want string }{
			{"load --dry-run FOLDER", `edge from "b" to "c", year=2024`},
			{"run degree FOLDER weight=year --format csv", "b,2024\na,2023\n"},
			{"load FOLDER/", "3 nodes, 2 edges"},
			{"add c d", "4 nodes, 3 edges"},
			{"load --sync FOLDER", "3 nodes, 2 edges"},
			{"replay FOLDER --columns source,target,time --every 1 --run degree --scratch", "up to 2025"},
		} {
			args := strings.Fields(step.line)
			for i := range args {
				args[i] = strings.Replace(args[i], "FOLDER", parts, 1)
			}
			said := transcript(t, "", append(args, where...)...)
			if !strings.Contains(said, step.want) || strings.Contains(said, "exit status") {
				t.Errorf("%s with %s: want %q in\n%s", step.line, where[0], step.want, said)
			}
		}
	}
}
