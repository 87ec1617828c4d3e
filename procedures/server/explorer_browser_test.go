package server

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/perron-graph/perron/store"
)

var screenshots = flag.String("screenshots", "", "a folder for pictures of the explorer at the end of each test")

// A page is the explorer, open in headless Chromium.
type page struct {
	t   *testing.T
	ctx context.Context
}

func openPage(f *fixture) *page {
	t := f.t
	browser, err := exec.LookPath("chromium")
	if err != nil {
		t.Skip("chromium is not on PATH")
	}
	options := []chromedp.ExecAllocatorOption{
		chromedp.ExecPath(browser),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0),
	}
	for name := range strings.FieldsSeq("headless disable-gpu disable-quic no-first-run " +
		"disable-background-networking disable-component-update disable-sync") {
		options = append(options, chromedp.Flag(name, true))
	}
	ctx, stopClock := context.WithTimeout(context.WithoutCancel(t.Context()), 3*time.Minute)
	ctx, stopBrowser := chromedp.NewExecAllocator(ctx, options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(func() {
		closeTab()
		stopBrowser()
		stopClock()
	})
	p := &page{t, ctx}
	p.do(chromedp.EmulateViewport(1360, 820))
	messages, heard := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(heard)
		for m, err := range messages {
			if err != nil {
				return
			}
			if !strings.Contains(m.Text, "responded with a status of 4") &&
				(m.Type == chromedp.ConsoleException || m.Type == "error") {
				t.Errorf("the console says: %s", m.Text)
			}
		}
	}()
	t.Cleanup(func() {
		if *screenshots != "" {
			err = os.WriteFile(
				filepath.Join(*screenshots, t.Name()+".png"),
				must(chromedp.Run(ctx, chromedp.CaptureScreenshot())),
				0o600,
			)
		}
		closeTab()
		<-heard
		if err != nil {
			t.Error(err)
		}
	})
	p.do(chromedp.Navigate(f.url))
	return p
}

func (p *page) do(steps ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	if err := chromedp.Do(p.ctx, steps...); err != nil {
		p.t.Fatal(err)
	}
}

// await waits until a JavaScript expression has a value, as a string.
func (p *page) await(expression, want string) {
	p.t.Helper()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(20 * time.Millisecond) {
		got, err := chromedp.Run(p.ctx, chromedp.Evaluate[string]("String("+expression+")"))
		if err == nil && got == want {
			return
		}
		if time.Now().After(deadline) {
			p.t.Fatalf("%s is %q, want %q (%v)", expression, got, want, err)
		}
	}
}

// shows waits until the visible elements that a selector finds have these texts, joined by "|".
func (p *page) shows(selector, want string) {
	p.t.Helper()
	p.await(
		fmt.Sprintf(
			`[...document.querySelectorAll(%q)].filter(e => e.checkVisibility()).map(e => e.textContent).join("|")`,
			selector,
		),
		want,
	)
}

func (p *page) click(selector string) {
	p.t.Helper()
	p.do(chromedp.Click(chromedp.CSS(selector)))
}

func (p *page) fill(id, value string) {
	p.t.Helper()
	p.await(
		fmt.Sprintf(`(e => (e.value = %s, e.dispatchEvent(new Event("change")), e.value))(document.getElementById(%q))`,
			must(json.Marshal(value)), id),
		value,
	)
}

// middleIs waits until the graph is painted, with or without a node in the middle of the canvas.
func (p *page) middleIs(node bool) {
	p.t.Helper()
	p.await(`(c => c.ariaBusy === "false" && (([r, g, b]) => Math.max(r, g, b) - Math.min(r, g, b) > 80)(
		c.getContext("2d").getImageData(c.width / 2, c.height / 2, 1, 1).data))(document.getElementById("graph")) +
		"," + document.getElementById("graph").ariaBusy`,
		fmt.Sprint(node, ",false"))
}

func (p *page) middle() (x, y float64) {
	at := must(
		chromedp.Run(
			p.ctx,
			chromedp.Evaluate[[2]float64](
				`(r => [r.x + r.width / 2, r.y + r.height / 2])(
					document.getElementById("graph").getBoundingClientRect())`,
			),
		),
	)
	return at[0], at[1]
}

func emptyFixture(t *testing.T) *fixture {
	s := must(store.OpenInMemory(t.Context()))
	t.Cleanup(func() { _ = s.Close() })
	return serve(t, s, Options{})
}

const nodeCells, scoreCells = "tbody td:nth-child(2)", "tbody td:nth-child(3)"

func TestExplorerFollowsARanking(t *testing.T) {
	f := emptyFixture(t)
	f.expect(200, "POST /v1/load", "a b\nb c\nc d\n")
	p := openPage(f)
	p.shows(nodeCells, "d|c|b|a")
	p.fill("source", "d")
	p.fill("target", "b")
	p.click("#add")
	p.shows(nodeCells, "b|c|d|a")
	p.shows(".up, .down", "▲2|▼2")
	p.shows("#mode", "resumed")
	p.await(`/^[\d.]+ m?s, \d+ edge visits$/.test(document.getElementById("cost").textContent)`, "true")

	p.fill("procedure", "betweenness")
	p.click("#parameter-normalized")
	p.click("#run")
	p.shows(scoreCells, "0.5|0.333333|0.166667|0")
	p.click("th:nth-child(2) button")
	p.shows(nodeCells, "a|b|c|d")
	p.click("th:nth-child(2) button")
	p.shows(nodeCells, "d|c|b|a")
	p.click("#remove")
	p.shows(scoreCells, "0|0.333333|0.333333|0")

	p.fill("procedure", "pagerank")
	p.fill("parameter-damping", "2")
	p.click("#run")
	p.shows("#error", "damping must be at least 0 and below 1, not 2")
	p.fill("parameter-damping", "0")
	p.fill("parameter-sources", `d, "a"`)
	p.click("#run")
	p.shows(scoreCells, "0.5|0.5|0|0")
	p.shows("#error", "")
}

func TestExplorerSearchesPansAndZooms(t *testing.T) {
	p := openPage(newFixture(t, Options{}))
	p.shows("#shown", "4 rows")
	p.middleIs(false)
	p.do(chromedp.SendKeys(chromedp.CSS("#search"), "D\r"))
	p.shows(".selected td:nth-child(2)", "d")
	p.middleIs(true)

	x, y := p.middle()
	p.do(
		chromedp.MouseEvent(chromedp.MousePressed, x, y, chromedp.ButtonLeft, chromedp.ClickCount(1)),
		chromedp.MouseEvent(chromedp.MouseMoved, x+30, y+80, chromedp.ButtonLeft),
		chromedp.MouseEvent(chromedp.MouseReleased, x+30, y+80, chromedp.ButtonLeft, chromedp.ClickCount(1)),
	)
	p.middleIs(false)
	p.await(
		fmt.Sprintf(
			`document.getElementById("graph").dispatchEvent(
				new WheelEvent("wheel", {clientX: %v, clientY: %v, deltaY: -400 * Math.LN2}))`,
			x+60,
			y+160,
		),
		"true",
	)
	p.middleIs(true) // Doubling the scale about a point twice as far brings the node back.
	p.do(chromedp.MouseClickXY(x, y))
	p.await(`document.getElementById("source").value`, "d")
	p.do(chromedp.SendKeys(chromedp.CSS("#search"), "x\r"))
	p.shows("#found", "No such node among those drawn")
}

func TestExplorerKeepsNamesAsText(t *testing.T) {
	const (
		name      = `<img src=x onerror="document.title='run'">`
		label     = `</td><script>document.title='run'</script>`
		predicate = `"><b>&amp;`
	)
	f := newFixture(t, Options{})
	f.expect(
		200,
		"POST /v1/changes",
		fmt.Sprintf(
			`{"add": [{"source": %q, "target": "__proto__", "predicate": %q},
				{"node": %[1]q, "properties": {"label": %[3]q}}]}`,
			name,
			predicate,
			label,
		),
	)
	p := openPage(f)
	p.shows("#shown", "6 rows")
	p.fill("search", "<script>")
	p.do(chromedp.SendKeys(chromedp.CSS("#search"), "\r"))
	p.shows(".selected td:nth-child(even)", name+"|"+label)
	x, y := p.middle()
	p.do(chromedp.MouseEvent(chromedp.MouseMoved, x, y))
	p.await(`document.getElementById("tip").textContent.split("\n")[0]`, label+" ("+name+")")
	p.fill("predicate", predicate)
	p.fill("source", name)
	p.fill("target", label)
	p.click("#add")
	p.shows("#edited", "Added the edge from "+name+" to "+label+".")
	p.shows("#shown", "7 rows")
	p.await(`document.querySelector("[title*=script]:nth-child(2)").previousSibling.lastChild.textContent`, "new")
	p.fill("parameter-sources", "<b>none</b>")
	p.click("#run")
	p.await(`document.getElementById("error").textContent.includes("<b>none</b>")`, "true")
	p.await(`[document.title, document.querySelectorAll("img, script, b").length]`, "Perron,2")
}

func TestExplorerAsksForTokens(t *testing.T) {
	p := openPage(newFixture(t, Options{Token: "w", ReadToken: "r"}))
	unlock := func(token string) {
		p.do(chromedp.WaitVisible(chromedp.CSS("#token")))
		p.fill("token", token)
		p.click("#unlock")
	}
	unlock("wrong")
	p.shows("#refusal", "That token is wrong.")
	unlock("r")
	p.shows("#shown", "4 rows")
	p.fill("source", "a")
	p.fill("target", "d")
	p.click("#add")
	p.shows("#refusal", "This needs the write token, PERRON_TOKEN.")
	unlock("w")
	p.shows("#counts, #mode", "4 nodes · 4 edges · version 2|resumed")
}

func TestExplorerStartsFromAnEmptyStore(t *testing.T) {
	p := openPage(emptyFixture(t))
	p.shows("#empty h2, #shown, #error", "The store is empty|0 rows")
	p.fill("source", "a")
	p.fill("target", "b")
	p.click("#add")
	p.shows("#empty h2, #error, "+nodeCells, "b|a")
}

func TestExplorerDrawsTheTopOfALargeGraph(t *testing.T) {
	if testing.Short() {
		t.Skip("it lays out 11,000 nodes")
	}
	var tree strings.Builder
	for v := 1; v < 11_000; v++ {
		fmt.Fprintln(&tree, v, (v-1)/5)
	}
	f := newFixture(t, Options{})
	f.expect(200, "POST /v1/load", tree.String())
	p := openPage(f)
	p.shows("#omitted, #shown", "Showing the top 10,000 of 11,004 nodes|The first 10,000 of 11,004 rows")
	p.do(chromedp.SendKeys(chromedp.CSS("#search"), "2000\r"))
	p.shows(".selected td:nth-child(2)", "2000")
	p.await(`document.getElementById("graph").ariaBusy`, "false")
}
