package main

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"strconv"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/client"
)

// A build is a binary of perron, with a store of its own.
type build struct{ binary, dir string }

// run returns a command's output, and the seconds that the whole process took.
func (b build) run(ctx context.Context, args ...string) (out []byte, seconds float64, err error) {
	seconds, err = timed(func() error {
		out, err = output(exec.CommandContext(ctx, b.binary, append(args, "--db", b.dir)...))
		return err
	})
	return out, seconds, err
}

// A service is a process of "perron serve" on loopback.
type service struct {
	*client.Client
	process *exec.Cmd
}

var servingAt = regexp.MustCompile(`msg=serving url=(\S+)`)

func (b build) serve(ctx context.Context) (*service, error) {
	s := &service{process: exec.CommandContext(ctx, b.binary, "serve", "--db", b.dir, "--listen", "127.0.0.1:0")}
	pipe, err := s.process.StderrPipe()
	if err == nil {
		err = s.process.Start()
	}
	if err != nil {
		return nil, err
	}
	log := bufio.NewReader(pipe)
	line, _ := log.ReadString('\n')
	match := servingAt.FindStringSubmatch(line)
	if match == nil {
		return nil, errors.Join(fmt.Errorf("the server said %q", line), s.stop())
	}
	go func() { _, _ = io.Copy(io.Discard, log) }() // A full pipe would block the server.
	s.Client = &client.Client{URL: match[1], HTTP: http.DefaultClient}
	return s, nil
}

func (s *service) stop() error {
	return errors.Join(s.process.Process.Signal(os.Interrupt), s.process.Wait())
}

func (b build) withServer(ctx context.Context, use func(*service) error) error {
	s, err := b.serve(ctx)
	if err != nil {
		return err
	}
	return errors.Join(use(s), s.stop())
}

// A reply is an answer in JSON. It is decoded once the clock has stopped.
type reply []byte

func (r reply) reading() (reading, error) {
	var decoded struct {
		Rows []struct {
			Node             string
			Score, Community float64
		}
		Meta procedures.Meta
	}
	if err := json.Unmarshal(r, &decoded); err != nil {
		return reading{}, err
	}
	byNode := make(scores, len(decoded.Rows))
	for _, row := range decoded.Rows {
		byNode[row.Node] = cmp.Or(row.Score, row.Community)
	}
	return reading{byNode, decoded.Meta}, nil
}

// top fails unless the reply has the top rows of the given version.
func (r reply) top(version uint64) (reading, error) {
	got, err := r.reading()
	if err == nil && (len(got.scores) != topRows || got.meta.Version != version) {
		err = fmt.Errorf("wanted %d rows of version %d, and got %d of version %d",
			topRows, version, len(got.scores), got.meta.Version)
	}
	return got, err
}

func (s *service) fetch(ctx context.Context, method, path string, body []byte) (reply, error) {
	request, err := http.NewRequestWithContext(ctx, method, s.URL+path, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	response, err := s.HTTP.Do(request)
	if err != nil {
		return nil, err
	}
	answer, err := io.ReadAll(response.Body)
	if response.StatusCode != http.StatusOK {
		err = fmt.Errorf("%s: %s: %s", path, response.Status, answer)
	}
	return answer, errors.Join(err, response.Body.Close())
}

// named waits for a version of a named result. A top of 0 is every row.
func (s *service) named(ctx context.Context, name string, top int, version uint64) (reply, error) {
	return s.fetch(ctx, http.MethodGet, fmt.Sprintf("/v1/results/%s?top=%d&version=%d", name, top, version), nil)
}

// call is one request, where the client's would start a job and poll it.
func (s *service) call(ctx context.Context, call string, top int) (reply, error) {
	request := requestOf(call)
	body, err := json.Marshal(request.Arguments)
	if err != nil {
		return nil, err
	}
	return s.fetch(ctx, http.MethodPost, fmt.Sprintf("/v1/procedures/%s?top=%d", request.Procedure, top), body)
}

func (s *service) query(ctx context.Context, text string) (reply, error) {
	body, err := json.Marshal(map[string]string{"query": text})
	if err != nil {
		return nil, err
	}
	return s.fetch(ctx, http.MethodPost, "/v1/query", body)
}

func (s *service) read(ctx context.Context, call string) (reading, error) {
	answer, err := s.call(ctx, call, 0)
	if err != nil {
		return reading{}, err
	}
	return answer.reading()
}

// resident returns the server's memory in GB, by the field VmRSS or VmHWM of Linux's status of a process.
func (s *service) resident(field string) string {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", s.process.Process.Pid))
	match := regexp.MustCompile(field + `:\s+(\d+) kB`).FindSubmatch(status)
	if match == nil {
		return "not measured on this system"
	}
	kibibytes, _ := strconv.ParseFloat(string(match[1]), 64) // They are digits.
	return figure(1024*kibibytes/1e9) + " GB"
}
