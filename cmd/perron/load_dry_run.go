package main

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/store"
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

	Choices []ingest.Choice `json:"choices,omitempty"`
}

// A dryRunReport is what --dry-run prints as JSON.
type dryRunReport struct {
	Files    []reading            `json:"files"`
	Nodes    int64                `json:"nodes"`
	Edges    int64                `json:"edges"`
	Into     []ingest.Destination `json:"into"`
	Skipped  int64                `json:"skipped,omitempty"`
	Warnings []string             `json:"warnings,omitempty"`
}

var (
	statedDirections = [...]string{
		ingest.Unstated:   "unstated",
		ingest.Directed:   "directed",
		ingest.Undirected: "undirected",
	}
	delimiterNames = map[string]string{" ": "spaces", "\t": "tab", ",": "comma", ";": "semicolon"}
)

func readingOf(r ingest.Report) reading {
	return reading{
		File:        r.Name,
		Format:      r.Format,
		Compression: r.Compression,
		Encoding:    r.Encoding,
		Delimiter:   r.Delimiter,
		Columns:     r.Columns,
		Direction:   statedDirections[r.Direction],
		NodeRecords: r.Nodes,
		EdgeRecords: r.Edges,
		Sample:      r.Sample,
		Choices:     r.Choices,
	}
}

func (a *app) dryRun(ctx context.Context, paths []string, flags *loadFlags) error {
	return withScratchStore(ctx, func(s *store.Store) error {
		loaded, err := a.load(ctx, s, paths, flags)
		if err != nil {
			return err
		}
		return a.printReading(loaded)
	})
}

func (a *app) printReading(loaded ingest.Loaded) error {
	files := make([]reading, len(loaded.Files))
	for i, r := range loaded.Files {
		files[i] = readingOf(r)
	}
	if a.format == "json" {
		return printJSON(
			a,
			dryRunReport{files, loaded.Nodes, loaded.Edges, loaded.Into, loaded.Skipped, loaded.Warnings},
		)
	}

	var text strings.Builder
	for _, f := range files {
		f.describe(&text)
	}
	fmt.Fprintf(&text, "an empty store would get %s and %s", plural(loaded.Nodes, "node"), plural(loaded.Edges, "edge"))
	text.WriteString(describeDestinations(loaded.Into))
	return a.printText("%s; nothing was stored\n", text.String())
}

func (f reading) describe(text *strings.Builder) {
	line := func(name, value string) {
		if value != "" {
			fmt.Fprintf(text, "  %-12s %s\n", name, printable(value))
		}
	}
	text.WriteString(printable(f.File) + "\n")
	line("format", f.Format)
	line("compression", strings.Join(f.Compression, ", "))
	line("encoding", f.Encoding)
	line("delimiter", cmp.Or(delimiterNames[f.Delimiter], f.Delimiter))
	line("columns", strings.Join(f.Columns, ","))
	line("direction", f.Direction)
	line("records", plural(f.NodeRecords, "node")+", "+plural(f.EdgeRecords, "edge"))
	for _, record := range f.Sample {
		line("such as", record)
	}
	table := f.File
	for _, choice := range f.Choices {
		if choice.Table != table {
			table = choice.Table
			line("sheet", strings.Trim(strings.TrimPrefix(table, f.File), "[]"))
		}
		line("choice", describeChoice(choice))
	}
}

func describeChoice(c ingest.Choice) string {
	text := c.Guess + ": " + c.Value + ", since " + c.Reason
	if c.Option != "" {
		text += " (" + c.Option + ")"
	}
	return text
}
