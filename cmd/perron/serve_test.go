//go:build unix

package main

import (
	"bufio"
	"bytes"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"
)

// startServer runs "perron serve" on a free port until the test ends, and checks that it stops cleanly.
func startServer(t *testing.T, db string, flags ...string) (url, said string) {
	t.Helper()
	args := append([]string{"serve", "--db", db, "--listen", "127.0.0.1:0"}, flags...)
	return startServing(t, exec.Command("perron", args...))
}

func startServing(t *testing.T, cmd *exec.Cmd) (url, said string) {
	t.Helper()
	stderr, err := cmd.StderrPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	log, rest := bufio.NewReader(stderr), make(chan []byte, 1)
	t.Cleanup(func() {
		_ = cmd.Process.Signal(syscall.SIGTERM)
		if tail, err := <-rest, cmd.Wait(); err != nil {
			t.Errorf("the server ended with %v:\n%s", err, tail)
		}
	})
	defer func() {
		go func() {
			tail, _ := io.ReadAll(log)
			rest <- tail
		}()
	}()
	for {
		line, err := log.ReadString('\n')
		if match := regexp.MustCompile(`msg=serving url=(\S+)`).FindStringSubmatch(line); match != nil {
			return match[1], said
		}
		said += line
		if err != nil {
			t.Fatalf("the server said %q", said)
		}
	}
}

var whatVaries = regexp.MustCompile(`"seconds":[^,]+|"used":"[^"]+"| in [\d.]+[µmn]?s|\.\./\.\./examples/`)

// transcript runs a command, and returns all that a user would see of it.
func transcript(t *testing.T, stdin string, args ...string) string {
	var out, messages bytes.Buffer
	cmd := exec.CommandContext(t.Context(), "perron", args...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(stdin), &out, &messages
	err := cmd.Run()
	return whatVaries.ReplaceAllString(fmt.Sprintf("%s%s%v", &out, &messages, err), "")
}

func TestCommandsSayTheSameThroughAServer(t *testing.T) {
	t.Setenv("PERRON_TOKEN", "secret")
	db := filepath.Join(t.TempDir(), "db")
	url, _ := startServer(t, filepath.Join(t.TempDir(), "served"), "--gizmo")
	for _, c := range []struct{ line, stdin, want string }{
		{"load|../../examples/town.csv|--undirected", "", "edge is undirected"},
		{
			"load|-|--predicate|p|--columns|target,source,weight|--repeats|sum|--skip-bad",
			"1 2 3\n1 2 4\n5\n", "skipped",
		},
		{"load|-", "a b c\n", "exit status 1"},
		{"run|betweenness|--top|3", "", "computed"},
		{"add|Depot|Harbour|4.5", "", "1 edge added"},
		{"add|lone", "", "version 4"},
		{"set|Depot|floors=3|label=The depot", "", "version 5"},
		{"set|Depto|label=x", "", "did you mean"},
		{"run|betweenness|--format|json", "", `"resumed"`},
		{"run|shortest_path|source=2|target=1|predicate=p|weight=weight|--format|csv", "", "1,7"},
		{"run|distances|source=nowhere", "", "exit status 1"},
		{"apply|-", "+ x y\n- lone\n", "1 edge added"},
		{"remove|x|y", "", "1 removed"},
		{"remove|Harbour", "", "removed"},
		{"query|CALL degree() YIELD node, score WHERE score > $n RETURN score, node|--param|n=2", "", "score  node"},
		{"query|CALL degree() YIELD nod", "", "exit status 2"},
		{"query|--lang|gizmo|g.V('<Depot>').save('<perron:degree>', 'd').all()", "", "<Depot>"},
		{"repl", "CALL wcc() \\\nLIMIT 1\n:lang gizmo\ng.V('<Depot>').count()\n", "value"},
		{"query|MATCH p = (a {id: $m.id})--() RETURN p, a ORDER BY p|--param|m={\"id\": \"Depot\"}", "", "floors: 3"},
		{"query|CALL wcc() YIELD node WITH node LIMIT 1 RETURN {id: 1, labels: 2, properties: 3.0}", "", "3.0}\n"},
		{"query|CALL degree() RETURN $m LIMIT 1|--param|m={}", "", "{}"},
		{"query|-|--format|json", "CREATE (:Pier {id: 'pier'});\nMATCH (n:Peer) RETURN n", "1 node created"},
		{"query|-", "CREATE ();\nCRAETE ()", "exit status 2"},
		{"query|MATCH (n) RETURN $x", "", "exit status 2"},
		{"query|--lang|cypher|CALL nothing()", "", "exit status 2"},
		{"query|MATCH (n) DELETE n", "", "exit status 1"},
		{"repl|--lang|cypher|--format|csv", "MATCH (n:Pier) DELETE n; RETURN 0.0 / 0.0, [1]", "1 node deleted"},
		{"export|-|--output-format|graphml|--with|degree,wcc", "", "</graphml>"},
		{"export|-|--output-format|csv|--with|none", "", "unknown result"},
		{"check", "", "no faults"},
		{"procedures|katz", "", "alpha"},
		{"results|drop|none", "", "unknown result"},
		{"stats|--format|json", "", `"predicates"`},
	} {
		args := strings.Split(c.line, "|")
		local, remote := transcript(
			t,
			c.stdin,
			append(args, "--db", db)...), transcript(
			t,
			c.stdin,
			append(args, "--server", url)...)
		if local != remote || !strings.Contains(local, c.want) {
			t.Errorf("%s should say %q\nlocally:\n%s\nthrough the server:\n%s", c.line, c.want, local, remote)
		}
	}
	dir := t.TempDir()
	transcript(t, "", "run", "betweenness", "--server", url)
	transcript(t, "", "backup", filepath.Join(dir, "backup"), "--server", url)
	transcript(t, "", "restore", filepath.Join(dir, "backup"), "--db", filepath.Join(dir, "db"))
	got := transcript(t, "", "run", "betweenness", "--db", filepath.Join(dir, "db"))
	if !strings.Contains(got, "cached") {
		t.Errorf("after a backup through the server: %s", got)
	}
	transcript(t, "", "export", filepath.Join(dir, "local.csv"), "--with", "degree", "--db", db)
	transcript(t, "", "export", filepath.Join(dir, "remote.csv"), "--with", "degree", "--server", url)
	for _, table := range []string{".csv", ".nodes.csv"} {
		local, _ := os.ReadFile(filepath.Join(dir, "local"+table))
		if remote, err := os.ReadFile(filepath.Join(dir, "remote"+table)); err != nil || !bytes.Equal(local, remote) {
			t.Errorf("%s: %v\n%s\nwant\n%s", table, err, remote, local)
		}
	}
	t.Setenv("PERRON_TOKEN", "")
	if got := transcript(t, "", "stats", "--server", url); !strings.Contains(got, "token is missing") {
		t.Errorf("without the token: %s", got)
	}
}

func TestALockedStorePointsToTheServer(t *testing.T) {
	t.Parallel()
	db := filepath.Join(t.TempDir(), "db")
	startServer(t, db)
	if got := transcript(t, "", "stats", "--db", db); !strings.Contains(got, "--server") {
		t.Errorf("got %s", got)
	}
}

func TestServeWithTLS(t *testing.T) {
	lender := httptest.NewTLSServer(http.NotFoundHandler()) // Its certificate is good for loopback.
	defer lender.Close()
	key, err := x509.MarshalPKCS8PrivateKey(lender.TLS.Certificates[0].PrivateKey)
	if err != nil {
		t.Fatal(err)
	}
	file := filepath.Join(t.TempDir(), "both.pem")
	both := append(
		pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: lender.Certificate().Raw}),
		pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})...)
	if err := os.WriteFile(file, both, 0o600); err != nil {
		t.Fatal(err)
	}
	url, _ := startServer(t, filepath.Join(t.TempDir(), "db"), "--tls-cert", file, "--tls-key", file)
	response, err := lender.Client().Get(url + "/healthz")
	if err != nil || response.StatusCode != http.StatusOK || response.TLS == nil {
		t.Fatalf("%v, %v", response, err)
	}
	_ = response.Body.Close()
}

func TestServeHandsCallsToItsWorkers(t *testing.T) {
	db := filepath.Join(t.TempDir(), "db")
	var edges, log strings.Builder
	for i := range 100 {
		fmt.Fprintf(&edges, "%d %d\n%d %d\n", i, (i+1)%100, i, i*i%100)
	}
	succeed(t, perron(t, db, edges.String(), "load", "-"))
	want := transcript(t, "", "run", "betweenness", "save=false", "--format", "csv", "--db", db)
	url, said := startServer(t, db, "--cluster-listen", "127.0.0.1:0")
	worker := perron(t, db, "", "worker", "--cluster", regexp.MustCompile(`nats://\S+`).FindString(said))
	worker.Stderr = &log
	if err := worker.Start(); err != nil {
		t.Fatal(err)
	}
	got := transcript(t, "", "run", "betweenness", "--format", "csv", "--server", url)
	_, _ = worker.Process.Signal(os.Interrupt), worker.Wait()
	if got != want || !strings.Contains(log.String(), "paths.brandes") {
		t.Errorf("got\n%s\nwant\n%s\nThe worker said %s", got, want, &log)
	}
}

func TestServeWithFewDescriptorsAndManyIdleClients(t *testing.T) {
	t.Parallel()
	db := filepath.Join(t.TempDir(), "db")
	const script = `ulimit -n 128 && exec perron serve --db "$0" --listen 127.0.0.1:0 --cluster-listen 127.0.0.1:0`
	url, _ := startServing(t, exec.Command("sh", "-c", script, db))
	load := func(c *http.Client, edge string) {
		t.Helper()
		response, err := c.Post(url+"/v1/load", "text/plain", strings.NewReader(edge))
		if err != nil {
			t.Fatal(err)
		}
		answer, err := io.ReadAll(response.Body)
		_ = response.Body.Close()
		if err != nil || response.StatusCode != http.StatusOK {
			t.Fatalf("status %d, %v: %s", response.StatusCode, err, answer)
		}
	}
	worker := &http.Client{Transport: new(http.Transport), Timeout: time.Minute}
	load(worker, "a b")
	for i := range 200 {
		idle, err := net.Dial("tcp", strings.TrimPrefix(url, "http://"))
		if err != nil {
			t.Fatal(err)
		}
		defer func() { _ = idle.Close() }()
		if i%20 == 19 {
			load(worker, fmt.Sprint("a ", i))
		}
	}
	load(&http.Client{Transport: new(http.Transport), Timeout: time.Minute}, "a newcomer")
	if got := transcript(t, "", "check", "--server", url); !strings.Contains(got, "no faults") {
		t.Errorf("check says %s", got)
	}
}
