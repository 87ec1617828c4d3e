package cluster

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/perron-graph/perron/algorithms/task"
)

// A role is what a copy of the test binary does in place of the tests.
type role struct {
	Worker *workerRole
	Server *serverRole
	Caller string // The cluster on which to ask for betweenness.
}

type workerRole struct {
	URL, Version string
	Threads      int
	StallAt      int    // The parcel that it takes after so many others waits for a line of input.
	Fault        string // What parcel 3 does: "fail", "panic" or "exit".
}

type serverRole struct {
	Name, Folder, Routes string
	Port, RoutePort      int
}

const roleVariable = "PERRON_TEST_ROLE"

func TestMain(m *testing.M) {
	var r role
	if json.Unmarshal([]byte(os.Getenv(roleVariable)), &r) != nil {
		m.Run()
		return
	}
	proceed := make(chan struct{}, 1)
	go func() { // Input ends with the parent, however that ends.
		for input := bufio.NewScanner(os.Stdin); input.Scan(); {
			proceed <- struct{}{}
		}
		os.Exit(0)
	}()
	fmt.Println("ended:", r.play(context.Background(), proceed))
}

func (r role) play(ctx context.Context, proceed chan struct{}) error {
	switch {
	case r.Server != nil:
		return r.Server.play()
	case r.Worker != nil:
		return r.Worker.play(ctx, proceed)
	}
	client, err := dial(ctx, r.Caller)
	if err == nil {
		_, err = betweenness(ctx, client)
	}
	return err
}

// dial is quick to notice a dead worker, and slow to give up on a loaded machine.
func dial(ctx context.Context, url string) (*Client, error) {
	c, err := Connect(ctx, url, Credentials{})
	if err == nil {
		c.limits.beat = 200 * time.Millisecond
		c.limits.silence = 3 * time.Second
		c.limits.absence = patience
		c.limits.outage = patience
	}
	return c, err
}

func (w *workerRole) play(ctx context.Context, proceed chan struct{}) error {
	c, err := dial(ctx, w.URL)
	if err != nil {
		return err
	}
	c.version = cmp.Or(w.Version, c.version)
	taken := 0
	c.unpack = func(s task.Shipment) (func() task.ParcelWorker, error) {
		newWorker, err := s.Unpack()
		return func() task.ParcelWorker {
			run := newWorker()
			return func(ctx context.Context, parcel int) ([]byte, error) {
				switch {
				case parcel == 3 && w.Fault == "fail":
					return nil, errors.New("the kernel gave up")
				case parcel == 3 && w.Fault == "panic":
					return nil, &task.PanicError{Message: "the kernel has a bug"}
				case parcel == 3 && w.Fault == "exit":
					os.Exit(1)
				case w.StallAt > 0:
					taken++
					if taken == w.StallAt+1 {
						fmt.Println("stalled", parcel)
						select {
						case <-proceed:
						case <-ctx.Done():
						}
					}
				}
				return run(ctx, parcel)
			}
		}, err
	}
	fmt.Println("ready")
	return c.Work(ctx, max(1, w.Threads), func(r Report) {
		if r.Err != nil {
			fmt.Println("failed", r.Err)
		} else {
			fmt.Println("ran", r.Kind, r.Parcel)
		}
		if r.Received > 0 {
			fmt.Println("received", r.Received)
		}
	})
}

func (r *serverRole) play() error {
	s, err := server.NewServer(&server.Options{
		ServerName: r.Name,
		Host:       "127.0.0.1",
		Port:       r.Port,
		JetStream:  true,
		StoreDir:   r.Folder,
		NoSigs:     true,
		Cluster: server.ClusterOpts{
			Name: "test",
			Host: "127.0.0.1",
			Port: r.RoutePort,
		},
		Routes: server.RoutesFromStr(r.Routes),
	})
	if err != nil {
		return err
	}
	for s.Start(); !s.JetStreamIsCurrent() || (s.JetStreamIsLeader() && len(s.JetStreamClusterPeers()) < 3); {
		time.Sleep(20 * time.Millisecond)
	}
	fmt.Println("ready")
	s.WaitForShutdown()
	return nil
}

// A process plays a role, and its lines of output are kept.
type process struct {
	t       *testing.T
	cmd     *exec.Cmd
	proceed func()
	ended   chan struct{}

	mu     sync.Mutex
	output []string
}

func start(t *testing.T, r role) *process {
	t.Helper()
	p := &process{t: t, cmd: exec.Command(must(os.Executable())), ended: make(chan struct{})}
	p.cmd.Env, p.cmd.Stderr = append(os.Environ(), roleVariable+"="+string(must(json.Marshal(r)))), os.Stderr
	input, output := must(p.cmd.StdinPipe()), must(p.cmd.StdoutPipe())
	p.proceed = func() { must(fmt.Fprintln(input)) }
	if err := p.cmd.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		defer close(p.ended)
		for lines := bufio.NewScanner(output); lines.Scan(); {
			p.mu.Lock()
			p.output = append(p.output, lines.Text())
			p.mu.Unlock()
		}
		_ = p.cmd.Wait()
	}()
	t.Cleanup(func() {
		p.kill()
		if t.Failed() {
			t.Logf(
				"a process said %q",
				slices.DeleteFunc(p.lines(""), func(line string) bool { return strings.HasPrefix(line, "ran") }),
			)
		}
	})
	return p
}

func startWorker(t *testing.T, w workerRole) *process {
	t.Helper()
	p := start(t, role{Worker: &w})
	p.await("ready", 1)
	return p
}

func (p *process) kill() {
	_ = p.cmd.Process.Kill()
	<-p.ended
}

// lines returns what follows the prefix, in each line so far that has it.
func (p *process) lines(prefix string) (rests []string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, line := range p.output {
		if rest, ok := strings.CutPrefix(line, prefix); ok {
			rests = append(rests, strings.TrimSpace(rest))
		}
	}
	return rests
}

func (p *process) await(prefix string, count int) []string {
	p.t.Helper()
	eventually(
		p.t,
		fmt.Sprintf("%d lines that start with %q", count, prefix),
		func() bool { return len(p.lines(prefix)) >= count },
	)
	return p.lines(prefix)
}

// patience is only reached by a test that fails.
const patience = 90 * time.Second

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

func freePorts(count int) (ports []int) {
	for range count {
		listener := must(net.Listen("tcp", "127.0.0.1:0"))
		defer func() { _ = listener.Close() }()
		ports = append(ports, listener.Addr().(*net.TCPAddr).Port)
	}
	return ports
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
