package server

import (
	"crypto/subtle"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
)

// An access is what a request may do, or what a route needs.
type access uint8

const (
	public access = iota
	reading
	writing
)

func (o Options) hasTokens() bool { return o.Token != "" || o.ReadToken != "" }

// CheckAddress refuses to serve other machines without a token.
func (o Options) CheckAddress(address net.Addr) error {
	tcp, isTCP := address.(*net.TCPAddr)
	if isTCP && !tcp.IP.IsLoopback() && !o.hasTokens() {
		return fmt.Errorf(
			"other machines can reach %s, so it needs a token; set PERRON_TOKEN or PERRON_READ_TOKEN",
			address,
		)
	}
	return nil
}

// admit returns what a request may do, or an error if that is less than it needs.
func (s *Server) admit(r *http.Request, needed access) (access, error) {
	if !s.opts.hasTokens() {
		return writing, checkLocal(r, needed)
	}
	granted := s.opts.grantedTo(r.Header.Get("Authorization"))
	switch {
	case granted >= needed:
		return granted, nil
	case granted == public:
		return granted, problem(http.StatusUnauthorized,
			`the token is missing or wrong; send it as "Authorization: Bearer TOKEN"`)
	}
	return granted, problem(http.StatusForbidden, "this needs the write token")
}

func (o Options) grantedTo(authorization string) access {
	scheme, token, _ := strings.Cut(authorization, " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return public
	}
	return o.grantedBy(token)
}

func (o Options) grantedBy(token string) access {
	switch {
	case matches(token, o.Token):
		return writing
	case matches(token, o.ReadToken):
		return reading
	}
	return public
}

func matches(given, token string) bool {
	return token != "" && subtle.ConstantTimeCompare([]byte(given), []byte(token)) == 1
}

// checkLocal keeps web pages away from a server without tokens. A page that
// points its own name at this machine shows in Host; any other in Origin or Sec-Fetch-Site.
func checkLocal(r *http.Request, needed access) error {
	host := (&url.URL{Host: r.Host}).Hostname()
	if !isLoopback(host) {
		return problem(http.StatusForbidden,
			"without a token this server answers only to localhost, not to the host %q", host)
	}
	if needed > public && isFromAnotherPage(r) {
		return problem(http.StatusForbidden, "without a token this server answers no page but its own")
	}
	return nil
}

func isLoopback(host string) bool {
	address, err := netip.ParseAddr(host)
	if err != nil {
		return strings.EqualFold(host, "localhost")
	}
	return address.IsLoopback()
}

func isFromAnotherPage(r *http.Request) bool {
	origin := r.Header.Get("Origin")
	site := r.Header.Get("Sec-Fetch-Site")
	foreign := origin != "" && origin != "http://"+r.Host && origin != "https://"+r.Host
	return foreign || site == "cross-site" || site == "same-site"
}
