//go:build unix

package main

import (
	"bufio"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/neo4j/neo4j-go-driver/v5/neo4j"
	"github.com/neo4j/neo4j-go-driver/v5/neo4j/config"
)

// loopbackCertificate returns a file with a certificate and its key, and a pool that trusts it.
func loopbackCertificate(t *testing.T) (file string, trusted *x509.CertPool) {
	lender := httptest.NewTLSServer(nil)
	defer lender.Close()
	key, err := x509.MarshalPKCS8PrivateKey(lender.TLS.Certificates[0].PrivateKey)
	if err != nil {
		t.Fatal(err)
	}
	file = filepath.Join(t.TempDir(), "both.pem")
	both := append(
		pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: lender.Certificate().Raw}),
		pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})...)
	if err := os.WriteFile(file, both, 0o600); err != nil {
		t.Fatal(err)
	}
	trusted = x509.NewCertPool()
	trusted.AddCert(lender.Certificate())
	return file, trusted
}

func TestServeBoltWithTLSAndAToken(t *testing.T) {
	t.Setenv("PERRON_TOKEN", "secret")
	db := filepath.Join(t.TempDir(), "db")
	file, trusted := loopbackCertificate(t)
	cmd := exec.CommandContext(t.Context(), "perron", "serve", "--db", db,
		"--listen", "127.0.0.1:0", "--bolt", "127.0.0.1:0", "--tls-cert", file, "--tls-key", file)
	log, err := cmd.StderrPipe()
	if err != nil || cmd.Start() != nil {
		t.Fatal("the server did not start:", err)
	}
	said, _ := bufio.NewReader(log).ReadString('\n')
	url := regexp.MustCompile(`bolt\+s://\S+`).FindString(said)

	driver, err := neo4j.NewDriverWithContext(url, neo4j.BearerAuth("secret"), func(c *config.Config) {
		c.TlsConfig = &tls.Config{RootCAs: trusted}
	})
	if err != nil {
		t.Fatalf("%v; the server said %q", err, said)
	}
	defer func() { _ = driver.Close(t.Context()) }()
	const create = "CREATE ({id: 'a'})-[:road]->({id: 'b'})"
	if _, err := neo4j.ExecuteQuery(t.Context(), driver, create, nil, neo4j.EagerResultTransformer); err != nil {
		t.Error(err)
	}

	_ = cmd.Process.Signal(syscall.SIGTERM)
	if err := cmd.Wait(); err != nil {
		t.Fatal("the server ended with", err)
	}
	if got := succeed(t, perron(t, db, "", "stats")); !strings.Contains(got, "road") {
		t.Errorf("the store holds %s", got)
	}
}

func TestServeChecksTheAddressOfBolt(t *testing.T) {
	t.Setenv("PERRON_TOKEN", "")
	t.Setenv("PERRON_READ_TOKEN", "")
	for address, want := range map[string]string{"0.0.0.0:0": "needs a token", "7687": "--bolt: "} {
		got := transcript(t, "", "serve", "--db", t.TempDir(), "--listen", "127.0.0.1:0", "--bolt", address)
		if !strings.Contains(got, want) || !strings.Contains(got, "exit status 2") {
			t.Errorf("--bolt %s gave %s", address, got)
		}
	}
}
