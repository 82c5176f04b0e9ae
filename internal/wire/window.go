package wire

import "google.golang.org/grpc"

// gRPC's flow-control windows are fixed. Left to find a size, it follows nearly every
// small message with a ping and its answer, which doubles the system calls.
const (
	// A stream's window bounds what waits unread, beyond the message that is being read.
	requestWindowBytes  = 1 << 20
	responseWindowBytes = 4 << 20
	// A connection's is given back on arrival, and so costs no memory.
	connectionWindowBytes = 16 << 20
)

// ServerWindows returns the options that fix a server's windows.
func ServerWindows() []grpc.ServerOption {
	return []grpc.ServerOption{grpc.StaticStreamWindowSize(requestWindowBytes), grpc.StaticConnWindowSize(connectionWindowBytes)}
}

// ClientWindows returns the options that fix a client's windows.
func ClientWindows() []grpc.DialOption {
	return []grpc.DialOption{grpc.WithStaticStreamWindowSize(responseWindowBytes), grpc.WithStaticConnWindowSize(connectionWindowBytes)}
}
