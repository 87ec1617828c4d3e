package cluster

import (
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"
)

func tryConnect(ctx context.Context, url string, credentials Credentials) error {
	client, err := Connect(ctx, url, credentials)
	if err == nil {
		client.Close()
	}
	return err
}

func TestToken(t *testing.T) {
	t.Parallel()
	s := must(Listen("127.0.0.1:0", t.TempDir(), Credentials{Token: "right"}))
	defer s.Close()
	must(s.Connect(t.Context())).Close()
	withToken := func(token string) string { return strings.Replace(s.URL(), "://", "://"+token+"@", 1) }
	succeeds(t, tryConnect(t.Context(), s.URL(), Credentials{Token: "right"}))
	succeeds(t, tryConnect(t.Context(), withToken("right"), Credentials{}))
	failsWith(t, tryConnect(t.Context(), s.URL(), Credentials{}), "refused the credentials")
	failsWith(t, tryConnect(t.Context(), s.URL(), Credentials{Token: "wrong"}), "refused the credentials")
	for _, token := range []string{"secret", "user:secret", "user:secret%"} {
		if err := tryConnect(
			t.Context(),
			withToken(token),
			Credentials{},
		); err == nil ||
			strings.Contains(err.Error(), "secret") {
			t.Errorf("%s gave %v", token, err)
		}
	}
}

// selfSigned returns an identity for loopback that trusts only itself.
func selfSigned(t *testing.T) Credentials {
	public, private, err := ed25519.GenerateKey(nil)
	succeeds(t, err)
	template := &x509.Certificate{
		NotAfter:              time.Now().Add(time.Hour),
		IPAddresses:           []net.IP{net.IPv4(127, 0, 0, 1)},
		IsCA:                  true,
		BasicConstraintsValid: true,
	}
	write := func(kind string, data []byte) string {
		path := filepath.Join(t.TempDir(), "pem")
		succeeds(t, os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: data}), 0o600))
		return path
	}
	cert := write("CERTIFICATE", must(x509.CreateCertificate(rand.Reader, template, template, public, private)))
	return Credentials{Cert: cert, CA: cert, Key: write("PRIVATE KEY", must(x509.MarshalPKCS8PrivateKey(private)))}
}

func TestCertificates(t *testing.T) {
	t.Parallel()
	ours, theirs := selfSigned(t), selfSigned(t)
	s := must(Listen("127.0.0.1:0", t.TempDir(), ours))
	defer s.Close()
	must(s.Connect(t.Context())).Close()
	succeeds(t, tryConnect(t.Context(), s.URL(), ours))
	failsWith(t, tryConnect(t.Context(), s.URL(), theirs), "certificate")
	failsWith(t, tryConnect(t.Context(), s.URL(), Credentials{CA: ours.CA}), "cannot connect")
	failsWith(t, tryConnect(t.Context(), s.URL(), Credentials{CA: ours.CA, Cert: theirs.Cert, Key: theirs.Key}),
		"cannot connect")
}

func TestUsersOfAServerOfOnesOwn(t *testing.T) {
	t.Parallel()
	key, seed := must(nkeys.CreateUser()), filepath.Join(t.TempDir(), "seed")
	succeeds(t, os.WriteFile(seed, must(key.Seed()), 0o600))
	documented := &server.Permissions{
		Publish:   &server.SubjectPermission{Allow: []string{"perron.>", "$JS.>", "$O.PERRON_VIEWS.>"}},
		Subscribe: &server.SubjectPermission{Allow: []string{"perron.>", "_INBOX.>"}},
	}
	own := startServer(t, &server.Options{
		JetStream: true, StoreDir: t.TempDir(), Nkeys: []*server.NkeyUser{{Nkey: must(key.PublicKey())}},
		Users: []*server.User{
			{Username: "enough", Password: "p", Permissions: documented},
			{
				Username:    "barred",
				Password:    "p",
				Permissions: &server.Permissions{Publish: &server.SubjectPermission{Deny: []string{">"}}},
			},
		},
	})
	as := func(user string) string { return fmt.Sprintf("nats://%s:p@%v", user, own.Addr()) }
	succeeds(t, tryConnect(t.Context(), own.ClientURL(), Credentials{NKey: seed}))
	startWorker(t, workerRole{URL: as("enough")})
	succeeds(t, siteAt(t, as("enough")).ask(t.Context())())
	failsWith(t, tryConnect(t.Context(), as("barred"), Credentials{}), "Permissions Violation")
}

func startServer(t *testing.T, options *server.Options) *server.Server {
	options.Host, options.Port, options.NoSigs = "127.0.0.1", server.RANDOM_PORT, true
	s := must(server.NewServer(options))
	s.Start()
	t.Cleanup(s.Shutdown)
	eventually(t, "the server", func() bool { return s.ReadyForConnections(time.Second) })
	return s
}

func TestServerNeedsCredentialsBeyondLoopback(t *testing.T) {
	identity := selfSigned(t)
	// Only the options are made; nothing listens.
	for _, address := range []string{":4222", "0.0.0.0:4222", "[::]:4222", "192.0.2.1:4222"} {
		for _, weak := range []Credentials{{}, {Cert: identity.Cert, Key: identity.Key}} {
			_, err := serverOptions(address, weak)
			failsWith(t, err, "not a loopback address")
		}
		must(serverOptions(address, Credentials{Token: "t"}))
		must(serverOptions(address, identity))
	}
}

func TestWrongServers(t *testing.T) {
	t.Parallel()
	plain := startServer(t, new(server.Options))
	url := plain.ClientURL()
	failsWith(t, tryConnect(t.Context(), url, Credentials{}), "does not offer JetStream")

	_, err := Listen(fmt.Sprint(plain.Addr()), t.TempDir(), Credentials{})
	failsWith(t, err, "cannot start")
	plain.Shutdown()
	failsWith(t, tryConnect(t.Context(), url, Credentials{}), "no NATS server answers")
}
