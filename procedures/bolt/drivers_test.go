package bolt_test

import (
	"cmp"
	"context"
	"crypto/tls"
	"net"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/perron-graph/perron/procedures/server"
)

// forEachScheme gives a test an empty store behind each kind of URL, with the tokens "write" and "read".
func forEachScheme(t *testing.T, test func(t *testing.T, url string)) {
	for _, scheme := range []string{"bolt", "neo4j", "bolt+ssc", "neo4j+ssc"} {
		t.Run(scheme, func(t *testing.T) { test(t, startServer(t, scheme)) })
	}
}

func startServer(t *testing.T, scheme string) (url string) {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	if strings.HasSuffix(scheme, "+ssc") {
		lender := httptest.NewTLSServer(nil)
		lender.Close()
		listener = tls.NewListener(listener, &tls.Config{Certificates: lender.TLS.Certificates})
	}
	s := must(server.New(newStore(t), server.Options{Token: "write", ReadToken: "read", Bolt: listener, Logger: quiet}))
	served := make(chan error)
	go func() { served <- s.Serve(t.Context(), must(net.Listen("tcp", "127.0.0.1:0"))) }()
	t.Cleanup(func() {
		s.Close()
		if err := <-served; err != nil {
			t.Error(err)
		}
	})
	return scheme + "://" + listener.Addr().String()
}

// needs returns a program, if a trial shows that it has its driver.
func needs(t *testing.T, absent, program string, trial ...string) string {
	if out, err := exec.Command(program, trial...).CombinedOutput(); err != nil {
		if os.Getenv("PERRON_NEEDS_DRIVERS") != "" {
			t.Fatalf("%s: %v\n%s", absent, err, out)
		}
		t.Skip(absent)
	}
	return program
}

func pythonWithDriver(t *testing.T) string {
	python := cmp.Or(os.Getenv("PERRON_NEO4J_PYTHON"), os.Getenv("PERRON_PYTHON"), "python3")
	return needs(t, "no Python with the package neo4j; PERRON_NEO4J_PYTHON names one", python, "-c", "import neo4j")
}

func nodeWithDriver(t *testing.T) string {
	t.Setenv("NODE_PATH", must(filepath.Abs("../../.ci/node_modules")))
	return needs(t, "no Node.js with neo4j-driver; run npm install in .ci", "node", "-e", "require('neo4j-driver')")
}

func prints(t *testing.T, want string, command ...string) {
	ctx, cancel := context.WithTimeout(t.Context(), 2*patience)
	defer cancel()
	var messages strings.Builder
	cmd := exec.CommandContext(ctx, command[0], command[1:]...)
	cmd.Stderr = &messages
	if out, err := cmd.Output(); err != nil || strings.TrimSpace(string(out)) != want {
		t.Errorf("it printed %q: %v\n%.5000s", out, err, &messages)
	}
}

func TestPythonDriver(t *testing.T) {
	python := pythonWithDriver(t)
	forEachScheme(t, func(t *testing.T, url string) { prints(t, "passed", python, "testdata/driver.py", url) })
}

func TestJavaScriptDriver(t *testing.T) {
	node := nodeWithDriver(t)
	forEachScheme(t, func(t *testing.T, url string) { prints(t, "passed", node, "testdata/driver.cjs", url) })
}
