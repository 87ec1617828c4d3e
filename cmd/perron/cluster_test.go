//go:build unix

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/perron-graph/perron/procedures"
)

func TestEmbeddedClusterServesItsOwnEngineAndOtherProcesses(t *testing.T) {
	t.Setenv("PERRON_CLUSTER_TOKEN", "right")
	var said, ring, log strings.Builder
	a := &app{db: filepath.Join(t.TempDir(), "db"), status: &status{out: &said}, resultBudget: 1 << 30}
	for i := range 100 {
		fmt.Fprintln(&ring, i, (i+1)%100)
		fmt.Fprintln(&ring, i, i*i%100)
	}
	succeed(t, perron(t, a.db, ring.String(), "load", "-"))

	cmd := new(cobra.Command)
	flags := addClusterFlags(cmd).allowListen(cmd)
	if err := cmd.ParseFlags([]string{"--cluster-listen", "127.0.0.1:0"}); err != nil {
		t.Fatal(err)
	}
	leave, err := a.joinCluster(t.Context(), flags)
	if err != nil {
		t.Fatal(err)
	}
	defer leave()
	url := strings.TrimSpace(strings.TrimPrefix(said.String(), "workers can join at "))
	worker := perron(t, a.db, "", "worker", "--cluster", url)
	worker.Stderr = &log
	if err := worker.Start(); err != nil {
		t.Fatal(err)
	}

	call := []string{"run", "betweenness", "save=false", "--format", "csv"}
	rows := func(args ...string) string {
		out, err := perron(t, a.db, "", args...).Output()
		if err != nil {
			t.Fatal(args, err)
		}
		return string(out)
	}
	if got, want := rows(append(call, "--cluster", url)...), rows(call...); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	if _, err := (folder{a}).Call(t.Context(), procedures.Request{Procedure: "load"}); err != nil {
		t.Error(err)
	}
	if err := worker.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	_ = worker.Wait() // On a busy machine it may outlast its grace.
	for _, want := range []string{"paths.brandes, parcel 4 of 4: done", "paths.load, parcel 50 of 50: done"} {
		if !strings.Contains(log.String(), want) {
			t.Errorf("the worker did not say %q:\n%s", want, &log)
		}
	}

	t.Setenv("PERRON_CLUSTER_TOKEN", "wrong")
	for want, args := range map[string][]string{
		"refused the credentials": {"worker", "--cluster", url},
		"needs --cluster URL":     {"worker"},
		"but no --cluster":        {"run", "load", "--cluster-ca", "ca.pem"},
		"given together":          {"run", "load", "--cluster", url, "--cluster-cert", "cert.pem"},
		"absent.creds":            {"run", "load", "--cluster", url, "--cluster-creds", "absent.creds"},
	} {
		out, err := perron(t, a.db, "", args...).CombinedOutput()
		if err == nil || !strings.Contains(string(out), want) {
			t.Errorf("%v: got %v: %s", args, err, out)
		}
	}
}
