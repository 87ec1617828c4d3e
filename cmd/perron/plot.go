package main

import (
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/perron-graph/perron/cmd/perron/internal/drawing"
	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/picture"
	"github.com/perron-graph/perron/store"
)

const (
	leastPlotWidth = 200
	mostPlotWidth  = 4000
)

// painters are by the extension of the output.
var painters = map[string]func(*picture.Picture, drawing.Options) ([]byte, error){
	".svg": drawing.SVG,
	".png": drawing.PNG,
}

func (a *app) plotCommand() *cobra.Command {
	var output string
	var limit int
	opts := drawing.Options{Printable: printable}
	cmd := &cobra.Command{
		Use:   "plot PROC [FILE...] [name=value...] -o OUT.svg",
		Short: "Draw the graph, sized by a procedure's scores, as SVG or PNG",
		Long: `Call a procedure as "perron run" does, and draw the graph with its result.
Nodes are sized by score and coloured by community. They are placed by their stored
coordinates, if they have any, and otherwise by the procedure layout.`,
		Example: "  perron plot pagerank -o rank.svg\n" +
			"  perron plot shortest_path roads.csv towns.csv source=Harbour target=Lake -o route.png",
		Args:              argumentCount(1, -1),
		ValidArgsFunction: completeCall,
	}
	cmd.Flags().StringVarP(&output, "output", "o", "", "the `file` to write, ending in .svg or .png")
	cmd.Flags().IntVar(&limit, "top", 10_000, "draw only the top `N` nodes")
	cmd.Flags().IntVar(&opts.Labels, "labels", 20, "name the top `N` nodes, where there is room")
	cmd.Flags().IntVar(&opts.Width, "width", 900, "the width in `points`; a PNG has two pixels to each")
	cmd.Flags().StringVar(&opts.Title, "title", "", "the heading (default the call)")
	load := addLoadFlags(cmd)
	cmd.RunE = a.action(func(ctx context.Context, args []string) error {
		call, files, err := parseCall(ctx, args)
		draw := painters[strings.ToLower(filepath.Ext(output))]
		request := picture.Request{Procedure: call.Procedure, Parameters: call.Arguments, Limit: limit}
		switch {
		case err != nil:
			return err
		case draw == nil:
			return usage("give -o and a file that ends in .svg or .png")
		case limit < 1 || opts.Labels < 0:
			return usage("--top must be at least 1, and --labels at least 0")
		case opts.Width < leastPlotWidth || opts.Width > mostPlotWidth:
			return usage("--width must be from %d to %d", leastPlotWidth, mostPlotWidth)
		}
		if err := request.Check(); err != nil {
			return err
		}
		if _, err := os.Stat(filepath.Dir(output)); err != nil { // Before a call that may be long.
			return fmt.Errorf("cannot write %s: %w", output, err)
		}
		p, err := a.pictureOf(ctx, request, files, load)
		if err != nil {
			return err
		}
		if !cmd.Flags().Changed("title") {
			opts.Title = spellCall(call)
		}
		image, err := draw(p, opts)
		if err != nil {
			return err
		}
		if err := replaceFile(output, image); err != nil {
			return err
		}
		a.reportPlot(p, output)
		return nil
	})
	return cmd
}

func (a *app) reportPlot(p *picture.Picture, output string) {
	a.status.warn(p.Meta.Warnings)
	nodes := plural(int64(len(p.Nodes)), "node")
	edges := plural(int64(len(p.Edges)), "edge")
	a.status.say("%s: %s; drew %s and %s in %s", p.Meta.Procedure, p.Meta.Mode, nodes, edges, output)
	if p.Omitted != "" {
		a.status.say("%s; see --top", p.Omitted)
	}
}

func spellCall(call procedures.Request) string {
	words := []string{call.Procedure}
	for _, name := range slices.Sorted(maps.Keys(call.Arguments)) {
		words = append(words, name+"="+call.Arguments[name].String())
	}
	return strings.Join(words, " ")
}

func (a *app) pictureOf(
	ctx context.Context,
	r picture.Request,
	files []string,
	load *loadFlags,
) (p *picture.Picture, err error) {
	if len(files) == 0 {
		flag := load.anyGiven()
		if flag != "" {
			return nil, usage("--%s says how to read a FILE, and none is given", flag)
		}
		return a.backend().Picture(ctx, r)
	}
	err = withScratchStore(ctx, func(s *store.Store) error {
		if _, err := a.load(ctx, s, files, load); err != nil {
			return err
		}
		engine := procedures.NewOver(procedures.StoreSource(s), nil, a.engineOptions())
		p, err = a.compose(ctx, s, engine, r)
		return err
	})
	return p, err
}

func (a *app) compose(
	ctx context.Context,
	s *store.Store,
	e *procedures.Engine,
	r picture.Request,
) (*picture.Picture, error) {
	snapshot, err := s.Snapshot(ctx)
	if err != nil {
		return nil, err
	}
	defer snapshot.Close()
	return picture.Compose(ctx, e, snapshot, r, a.observer())
}
