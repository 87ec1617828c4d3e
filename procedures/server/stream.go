package server

import (
	"context"
	"net"
	"net/http"
)

type connectionKey struct{}

// withConnection is the server's ConnContext.
func withConnection(ctx context.Context, conn net.Conn) context.Context {
	return context.WithValue(ctx, connectionKey{}, transportOf(conn))
}

// stream sends a body whose length is not known, so that the client can tell a part from the whole.
// In HTTP/1.1 a part lacks its last chunk. HTTP/1.0, which some proxies speak, ends every body by
// closing the connection, so there any close before the end is made a reset.
func (x *exchange) stream(send func() error) error {
	conn, known := x.request.Context().Value(connectionKey{}).(*net.TCPConn)
	resets := known && !x.request.ProtoAtLeast(1, 1)
	if resets {
		_ = conn.SetLinger(0) // These fail only if the client has gone.
	}

	err := send()
	if err == nil && x.status == 0 {
		x.WriteHeader(http.StatusOK)
	}
	if !resets {
		return err
	}

	if err == nil {
		err = http.NewResponseController(x).Flush()
	}
	if err != nil && x.status != 0 {
		_ = conn.Close() // With no linger, this is the reset.
		return err
	}
	_ = conn.SetLinger(-1) // What was sent is whole, so the close can be orderly.
	return err
}
