package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/peterh/liner"
	"github.com/spf13/cobra"

	"github.com/perron-graph/perron/procedures"
)

const replHelp = `Type a query, such as: CALL pagerank() LIMIT 5, or: MATCH (a)-->(b) RETURN a, b LIMIT 5
A line that ends in \ goes on, and ; parts statements. Tab completes, and Ctrl-C stops a query.
:lang NAME changes the language, and :quit or Ctrl-D leaves.`

// A repl reads queries line by line.
type repl struct {
	*app
	language   string
	procedures []procedures.Description
	failed     bool
}

func (a *app) replCommand() *cobra.Command {
	r := &repl{app: a}
	cmd := &cobra.Command{
		Use:   "repl",
		Short: "Run queries at a prompt, with history and completion",
		Long:  replHelp,
		Args:  argumentCount(0, 0),
		RunE:  a.action(func(ctx context.Context, _ []string) error { return r.run(ctx) }),
	}
	addLanguageFlag(cmd, &r.language)
	return cmd
}

func (r *repl) run(ctx context.Context) (err error) {
	if err := checkLanguage(r.language); err != nil {
		return err
	}
	r.procedures, err = r.backend().Procedures(ctx)
	if err != nil {
		return err
	}
	if !r.toTerminal || !isTerminal(r.stdin) {
		return r.runScript(ctx)
	}

	editor := liner.NewLiner()
	defer func() { err = errors.Join(err, editor.Close()) }()
	editor.SetCtrlCAborts(true)
	editor.SetWordCompleter(r.complete)
	editor.SetTabCompletionStyle(liner.TabPrints)
	r.status.say("%s", replHelp)
	saveHistory := keepHistory(editor)
	defer saveHistory()
	return r.loop(ctx, editor.Prompt, editor.AppendHistory)
}

// runScript reads lines itself, since the editor would cut a long one into several.
func (r *repl) runScript(ctx context.Context) error {
	script := bufio.NewReader(r.stdin)
	readLine := func(string) (string, error) {
		line, err := script.ReadString('\n')
		if line != "" && errors.Is(err, io.EOF) {
			return line, nil
		}
		return line, err
	}
	err := r.loop(ctx, readLine, func(string) {})
	if err == nil && r.failed {
		return errors.New("not every query succeeded")
	}
	return err
}

// A lineReader returns the next line, after a prompt if someone is there to see it.
type lineReader func(prompt string) (string, error)

func (r *repl) loop(ctx context.Context, readLine lineReader, remember func(query string)) error {
	for {
		text, err := r.read(readLine)
		switch {
		case errors.Is(err, liner.ErrPromptAborted):
			continue
		case errors.Is(err, io.EOF) || text == ":quit" || text == ":exit":
			return nil
		case err != nil:
			return err
		case text != "":
			remember(strings.ReplaceAll(text, "\n", " "))
			if err := r.execute(ctx, text); err != nil {
				r.failed = true
				r.fail(err)
			}
		}
	}
}

func (r *repl) read(readLine lineReader) (text string, err error) {
	for prompt := cmp.Or(r.language, "perron") + "> "; ; prompt = "... " {
		line, err := readLine(prompt)
		if err != nil && (text == "" || !errors.Is(err, io.EOF)) {
			return "", err
		}
		line, goesOn := strings.CutSuffix(strings.TrimSpace(line), `\`)
		text += line + "\n"
		if !goesOn {
			return strings.TrimSuffix(strings.TrimSpace(text), ";"), nil
		}
	}
}

func (r *repl) execute(ctx context.Context, text string) error {
	command, argument, _ := strings.Cut(text, " ")
	switch {
	case command == ":lang":
		if err := checkLanguage(argument); err != nil {
			return err
		}
		r.language = argument
		return nil
	case command == ":help" || command == ":h" || command == ":?":
		r.status.say("%s", replHelp)
		return nil
	case strings.HasPrefix(command, ":"):
		return fmt.Errorf("unknown command %q\n%s", command, replHelp)
	}
	ctx, release := r.claimInterrupt(ctx)
	defer release()
	return r.queryEach(ctx, typedQuery{language: r.language, text: text})
}

// keepHistory reads earlier queries, and returns what saves them. The prompt works without.
func keepHistory(editor *liner.State) (save func()) {
	home, err := os.UserHomeDir()
	if err != nil {
		return func() {}
	}
	path := filepath.Join(home, ".perron_history")
	if earlier, err := os.ReadFile(path); err == nil {
		_, _ = editor.ReadHistory(strings.NewReader(string(earlier)))
	}
	return func() {
		var history strings.Builder
		_, _ = editor.WriteHistory(&history)
		_ = os.WriteFile(path, []byte(history.String()), 0o600)
	}
}

var (
	lastWord       = regexp.MustCompile(`[\w.]*$`)
	wantsName      = regexp.MustCompile(`(?i)(\bCALL\s+|\bcall\(["']|<perron:)$`)
	namedCall      = regexp.MustCompile(`(?i)\bCALL(?:\s+|\(["'])([\w.]+)`)
	queryKeywords  = strings.Fields("CALL YIELD WHERE RETURN DISTINCT ORDER BY DESC SKIP LIMIT AS AND OR NOT")
	cypherKeywords = strings.Fields("MATCH OPTIONAL WITH UNWIND CREATE MERGE SET REMOVE DETACH DELETE UNION EXPLAIN")
)

func (r *repl) keywords() []string {
	switch r.language {
	case "call":
		return queryKeywords
	case "", cypherLanguage:
		return slices.Concat(queryKeywords, cypherKeywords)
	}
	return nil
}

// complete offers procedures where one is named, its parameters inside braces, and else columns and keywords.
func (r *repl) complete(line string, cursor int) (head string, choices []string, tail string) {
	runes := []rune(line)
	head, tail = string(runes[:cursor]), string(runes[cursor:])
	typed := lastWord.FindString(head)
	head = strings.TrimSuffix(head, typed)
	inBraces := strings.LastIndex(head, "{") > strings.LastIndex(head, "}")
	calls := namedCall.FindAllStringSubmatch(head, -1)
	for _, p := range r.procedures {
		switch {
		case wantsName.MatchString(head):
			choices = append(choices, p.Name)
		case inBraces && len(calls) > 0 && calls[len(calls)-1][1] == p.Name:
			for _, parameter := range p.Parameters {
				choices = append(choices, parameter.Name+": ")
			}
		case !inBraces && slices.ContainsFunc(calls, func(call []string) bool { return call[1] == p.Name }):
			for _, c := range p.Columns {
				choices = append(choices, c.Name)
			}
		}
	}
	if !inBraces && !wantsName.MatchString(head) {
		choices = append(choices, r.keywords()...)
	}
	choices = slices.DeleteFunc(choices, func(choice string) bool {
		return !strings.HasPrefix(strings.ToLower(choice), strings.ToLower(typed))
	})
	slices.Sort(choices)
	return head, slices.Compact(choices), tail
}
