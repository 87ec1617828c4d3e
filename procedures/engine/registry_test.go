package engine_test

import (
	"context"
	"slices"
	"testing"

	"github.com/perron-graph/perron/procedures/engine"
	"github.com/perron-graph/perron/procedures/internal/enginetest"
)

func registerSaying(name, saying string, givesWay bool) {
	engine.RegisterTable(engine.Procedure{
		Name:     name,
		Columns:  []engine.Column{{Name: "saying", Type: engine.TextType}},
		GivesWay: givesWay,
	}, func(_ context.Context, c *engine.Call) (*engine.Table, error) {
		return new(engine.Table).Texts("saying", slices.Repeat([]string{saying}, c.Graph.Nodes())), nil
	})
}

func init() {
	registerSaying("test.ours_first", "ours", true)
	registerSaying("test.ours_first", "theirs", false)
	registerSaying("test.theirs_first", "theirs", false)
	registerSaying("test.theirs_first", "ours", true)
	registerSaying("test.newcomer", "ours", true)
}

func TestAUsersNameWinsOverALaterBuiltIn(t *testing.T) {
	f := enginetest.New(t, "a-b")
	saying := func(name string) string {
		r, err := f.Engine.Result(t.Context(), name, engine.Observer{})
		f.Must(err)
		return r.Rows[0][0].String()
	}
	if got := saying(
		"test.ours_first",
	) + saying(
		"test.theirs_first",
	) + saying(
		"test.newcomer",
	); got != "theirstheirsours" {
		t.Errorf("they say %s", got)
	}

	f.Call("degree name=test.newcomer")
	if got := saying("test.newcomer"); got != "a" {
		t.Errorf("the name of a result gives %s", got)
	}
	f.Refuse("degree name=test.ours_first", "is taken")
}
