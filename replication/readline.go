package replication

import (
	"context"
	"encoding/binary"
	"errors"
	"io"
	"net"
	"time"

	"github.com/hashicorp/raft"
)

// A readLine is the connection over which a follower asks its leader for an index
// that covers every acknowledged write. A gRPC call would cost more than the reads
// that share it.
//
// A question is the follower's term, at a moment after its readers arrived, which
// counts towards the quorum. The answer is the index, or 0 from a member that does not
// lead. Each is a little-endian u64. Any failure ends the connection, so that a late
// answer is never taken for that of a later question.
type readLine struct {
	net.Conn
	leadership *leadership
	unwatch    func() bool
	buffer     [8]byte
}

// askReadIndex is for the goroutine of the read rounds, which owns their line.
func (n *Node) askReadIndex(l *leadership) (uint64, error) {
	if line := n.reads.line; line != nil && line.leadership != l {
		n.reads.hangUp()
	}
	if n.reads.line == nil {
		ctx, cancel := context.WithTimeout(l.ctx, n.config.patience())
		defer cancel()
		conn, err := n.port.dial(ctx, l.leader.Address, readChannel)
		if err != nil {
			return 0, errors.Join(ErrNotLeader, err)
		}
		n.reads.line = &readLine{Conn: conn, leadership: l, unwatch: context.AfterFunc(l.ctx, func() { _ = conn.Close() })}
	}
	index, err := n.reads.line.ask(n.group.Load().raft.CurrentTerm(), n.config.patience())
	if err != nil {
		n.reads.hangUp()
	}
	if err != nil || index == 0 {
		return 0, errors.Join(ErrNotLeader, err)
	}
	return index, nil
}

func (r *readRounds) hangUp() {
	r.line.unwatch()
	_ = r.line.Close()
	r.line = nil
}

func (l *readLine) ask(term uint64, limit time.Duration) (index uint64, err error) {
	if err := l.SetDeadline(time.Now().Add(limit)); err != nil {
		return 0, err
	}
	if _, err := l.Write(binary.LittleEndian.AppendUint64(l.buffer[:0], term)); err != nil {
		return 0, err
	}
	_, err = io.ReadFull(l.Conn, l.buffer[:])
	return binary.LittleEndian.Uint64(l.buffer[:]), err
}

// answerReadLine serves a follower's line until it breaks.
func (n *Node) answerReadLine(conn net.Conn, follower raft.ServerID) {
	defer conn.Close()
	for buffer := make([]byte, 8); ; {
		if _, err := io.ReadFull(conn, buffer); err != nil {
			return
		}
		var index uint64
		if l := n.leadership.Load(); l.sequencer != nil && binary.LittleEndian.Uint64(buffer) <= l.term {
			index, _ = n.confirmCommitIndex(l.ctx, l, follower) // 0 if it fails
		}
		if _, err := conn.Write(binary.LittleEndian.AppendUint64(buffer[:0], index)); err != nil {
			return
		}
	}
}
