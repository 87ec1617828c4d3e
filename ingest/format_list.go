package ingest

import (
	"context"
	"slices"
	"strings"
)

// SplitList reads ids separated by commas. One that holds a comma goes in double quotes.
func SplitList(text string) ([]string, error) {
	items, err := split(nil, text, ',')
	return slices.DeleteFunc(items, func(item string) bool { return item == "" }), err
}

// ReadList reads a file of ids, on separate lines or separated as for [SplitList]. A
// line that starts with "# " is a comment.
func ReadList(ctx context.Context, in Input) (items []string, err error) {
	_, err = parse(ctx, in, ReadOptions{}, func(p *parser) error {
		return p.eachLine(func(line string) error {
			if strings.HasPrefix(line, "# ") {
				return nil
			}
			more, err := SplitList(line)
			items = append(items, more...)
			return err
		})
	})
	return items, err
}
