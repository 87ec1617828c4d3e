package main

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/perron-graph/perron/ingest"
)

// A reading is how one file was read, as --dry-run prints it.
type reading struct {
	File        string   `json:"file"`
	Format      string   `json:"format"`
	Compression []string `json:"compression,omitempty"`
	Encoding    string   `json:"encoding,omitempty"`
	Delimiter   string   `json:"delimiter,omitempty"`
	Columns     []string `json:"columns,omitempty"`
	Direction   string   `json:"direction"`
	NodeRecords int64    `json:"node_records"`
	EdgeRecords int64    `json:"edge_records"`
	Sample      []string `json:"sample,omitempty"`
}

func (a *app) printReading(loaded ingest.Loaded) error {
	files := make([]reading, len(loaded.Files))
	for i, r := range loaded.Files {
		direction := [...]string{ingest.Unstated: "unstated", ingest.Directed: "directed", ingest.Undirected: "undirected"}[r.Direction]
		files[i] = reading{
			r.Name,
			r.Format,
			r.Compression,
			r.Encoding,
			r.Delimiter,
			r.Columns,
			direction,
			r.Nodes,
			r.Edges,
			r.Sample,
		}
	}
	if a.format == "json" {
		return printJSON(a, struct {
			Files    []reading            `json:"files"`
			Nodes    int64                `json:"nodes"`
			Edges    int64                `json:"edges"`
			Into     []ingest.Destination `json:"into"`
			Skipped  int64                `json:"skipped,omitempty"`
			Warnings []string             `json:"warnings,omitempty"`
		}{files, loaded.Nodes, loaded.Edges, loaded.Into, loaded.Skipped, loaded.Warnings})
	}

	var text strings.Builder
	line := func(name, value string) {
		if value != "" {
			fmt.Fprintf(&text, "  %-12s %s\n", name, printable(value))
		}
	}
	for _, f := range files {
		text.WriteString(printable(f.File) + "\n")
		line("format", f.Format)
		line("compression", strings.Join(f.Compression, ", "))
		line("encoding", f.Encoding)
		line(
			"delimiter",
			cmp.Or(
				map[string]string{" ": "spaces", "\t": "tab", ",": "comma", ";": "semicolon"}[f.Delimiter],
				f.Delimiter,
			),
		)
		line("columns", strings.Join(f.Columns, ","))
		line("direction", f.Direction)
		line("records", plural(f.NodeRecords, "node")+", "+plural(f.EdgeRecords, "edge"))
		for _, record := range f.Sample {
			line("such as", record)
		}
	}
	text.WriteString(
		"an empty store would get " + plural(loaded.Nodes, "node") + " and " + plural(loaded.Edges, "edge"),
	)
	for _, into := range loaded.Into {
		text.WriteString("; " + printable(into.Predicate) + " is " + directionName(into.Undirected))
	}
	return a.printText("%s; nothing was stored\n", text.String())
}
