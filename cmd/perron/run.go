package main

import (
	"context"
	"errors"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures"
)

// terminalRows is how many rows a terminal gets unless --top says otherwise.
const terminalRows = 20

const topHelp = "print only the first `N` rows; 0 prints all (default all, or 20 on a terminal)"

// printTop asks for as many rows as the command's --top says, or as a terminal gets, and prints them.
func (a *app) printTop(cmd *cobra.Command, top int, answer func(top int) (*procedures.Result, error)) error {
	cut := a.toTerminal && a.format == "table" && !cmd.Flags().Changed("top")
	if cut {
		top = terminalRows
	}
	result, err := answer(top)
	if err == nil {
		err = a.printResult(result)
	}
	if err == nil && cut && result.Total > terminalRows {
		a.status.say("the first %d of %d rows; --top 0 prints them all", terminalRows, result.Total)
	}
	return err
}

func (a *app) runCommand() *cobra.Command {
	var top int
	cmd := &cobra.Command{
		Use:   "run PROC [FILE...] [name=value...]",
		Short: "Call a procedure on the store, or on a file alone",
		Long: `Call a procedure on the store, resuming from its saved result if there is one.
Given a FILE, call it on that alone and save nothing.

"perron procedures" lists procedures, and "perron procedures NAME" their parameters.
A list is a,b,c, or @path for a file with one item on each line; @@ is a plain @.`,
		Example: "  perron run pagerank damping=0.9 --top 10\n" +
			"  perron run betweenness roads.gr weight=weight",
		Args:              argumentCount(1, -1),
		ValidArgsFunction: completeCall,
	}
	cmd.Flags().IntVar(&top, "top", 0, topHelp)
	property := addWriteFlag(cmd)
	load := addLoadFlags(cmd)
	shared := addClusterFlags(cmd)
	cmd.RunE = a.action(func(ctx context.Context, args []string) error {
		request, files, err := parseCall(ctx, args)
		if err != nil {
			return err
		}
		if top < 0 {
			return usage("--top cannot be negative")
		}
		leave, err := a.joinCluster(ctx, shared)
		if err != nil {
			return err
		}
		defer leave()
		request.Observer = a.observer()
		return a.printTop(cmd, top, func(top int) (*procedures.Result, error) {
			request.Top = top
			if cmd.Flags().Changed("write") {
				write := procedures.PropertyWrite{Request: request, Property: *property}
				return a.write(ctx, write, len(files) > 0 || load.anyGiven() != "")
			}
			return a.answer(ctx, request, files, load)
		})
	})
	return cmd
}

func (a *app) answer(
	ctx context.Context,
	request procedures.Request,
	files []string,
	load *loadFlags,
) (*procedures.Result, error) {
	if len(files) == 0 {
		flag := load.anyGiven()
		if flag != "" {
			const advice = "to choose from the store, see predicate= and direction="
			return nil, usage("--%s says how to read a FILE, and none is given; %s", flag, advice)
		}
		return a.backend().Call(ctx, request)
	}
	opts, err := load.options(a)
	if err != nil {
		return nil, err
	}
	graph := procedures.Files{Inputs: a.inputs(files), LoadOptions: opts}
	return graph.Call(ctx, request, a.engineOptions())
}

// parseCall reads "PROC [FILE...] [name=value...]", and checks it before any file or store is opened.
func parseCall(ctx context.Context, args []string) (request procedures.Request, files []string, err error) {
	p, err := procedures.Lookup(args[0])
	if err != nil {
		if exists(args[0]) {
			return request, nil, usage("%w; the procedure comes first, and then the file", err)
		}
		return request, nil, usage("%w (\"perron procedures\" lists them)", err)
	}
	request = procedures.Request{Procedure: p.Name, Arguments: procedures.Arguments{}}
	for _, arg := range args[1:] {
		name, text, isArgument := strings.Cut(arg, "=")
		parameter, err := p.Parameter(name)
		isFile := exists(arg)
		switch {
		case !isArgument && err == nil && !isFile:
			return request, nil, usage("the parameter %s needs a value, as in %s=...", name, name)
		case !isArgument || (err != nil && isFile):
			files = append(files, arg)
		case err != nil:
			return request, nil, err
		case !request.Arguments[name].IsNull():
			return request, nil, usage("%s is given twice", name)
		case parameter.IsList():
			if request.Arguments[name], err = parseList(ctx, text); err != nil {
				return request, nil, err
			}
		default:
			request.Arguments[name] = procedures.Text(text)
		}
	}
	_, err = p.Check(request.Arguments)
	return request, files, err
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func parseList(ctx context.Context, text string) (procedures.Value, error) {
	items, err := listItems(ctx, text)
	return procedures.List(textRow(items...)...), err
}

// listItems reads "a,b,c" or "@path". A list that starts with @ doubles it.
func listItems(ctx context.Context, text string) ([]string, error) {
	rest, marked := strings.CutPrefix(text, "@")
	if marked && !strings.HasPrefix(rest, "@") {
		items, err := ingest.ReadList(ctx, ingest.File(rest))
		if advice, ok := errors.AsType[*ingest.OptionError](err); ok {
			advice.Spelling = flagSpelling
		}
		return items, err
	}
	items, err := ingest.SplitList(rest)
	if err != nil {
		return nil, usage("in the list %q: %w", text, err)
	}
	return items, nil
}

func completeProcedure(_ *cobra.Command, args []string, _ string) (names []string, _ cobra.ShellCompDirective) {
	for _, p := range procedures.All() {
		if len(args) == 0 {
			names = append(names, p.Name+"\t"+p.Summary)
		}
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}

func completeCall(cmd *cobra.Command, args []string, typed string) (names []string, _ cobra.ShellCompDirective) {
	if len(args) == 0 {
		return completeProcedure(cmd, args, typed)
	}
	if p, err := procedures.Lookup(args[0]); err == nil {
		for _, parameter := range p.AllParameters() {
			if strings.HasPrefix(parameter.Name, typed) {
				names = append(names, parameter.Name+"=\t"+parameter.Summary)
			}
		}
	}
	if names == nil {
		return nil, cobra.ShellCompDirectiveDefault
	}
	return names, cobra.ShellCompDirectiveNoSpace
}
