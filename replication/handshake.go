package replication

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/hashicorp/raft"
)

// Every connection to a peer port opens with a greeting each way: greetingMagic,
// a u32 length, and that much JSON.
const (
	greetingMagic    = "GRAFTPEER"
	maxGreetingBytes = 64 << 10
	protocolVersion  = 1
)

// A channel is what a connection carries after the greetings.
type channel string

const (
	probeChannel    channel = "probe" // nothing; anyone may ask who is there
	raftChannel     channel = "raft"
	snapshotChannel channel = "snapshot" // Raft, compressed towards the listener
	grpcChannel     channel = "grpc"
	readChannel     channel = "read" // see readLine
)

type greeting struct {
	Version int `json:"version"`
	identity
	ClientAddress string   `json:"client_address"`
	PeerAddress   string   `json:"peer_address"`
	Peers         []string `json:"peers"` // the sender's --peers, by id

	Channel channel       `json:"channel,omitempty"` // from the dialler
	To      raft.ServerID `json:"to,omitempty"`      // from the dialler
	Refusal string        `json:"refusal,omitempty"` // from the listener
}

func (g greeting) writeTo(w io.Writer) error {
	text, err := json.Marshal(g)
	if err != nil {
		return err
	}
	_, err = w.Write(append(binary.LittleEndian.AppendUint32([]byte(greetingMagic), uint32(len(text))), text...))
	return err
}

func readGreeting(r io.Reader) (g greeting, err error) {
	head := make([]byte, len(greetingMagic)+4)
	if _, err := io.ReadFull(r, head); err != nil {
		return g, fmt.Errorf("no greeting (is that a member's peer port?): %w", err)
	}
	length := binary.LittleEndian.Uint32(head[len(greetingMagic):])
	if string(head[:len(greetingMagic)]) != greetingMagic || length > maxGreetingBytes {
		return g, errors.New("that is not a member's peer port")
	}
	text, err := io.ReadAll(io.LimitReader(r, int64(length)))
	if err != nil {
		return g, err
	}
	if len(text) < int(length) {
		return g, fmt.Errorf("the greeting is cut short: %w", io.ErrUnexpectedEOF)
	}
	if err := json.Unmarshal(text, &g); err != nil {
		return greeting{}, err
	}
	return g, nil
}

// refusal says why self may not talk to the sender of g, or is empty.
func (g greeting) refusal(self *identity) string {
	switch {
	case g.Version != protocolVersion:
		return fmt.Sprintf("%s speaks peer protocol %d, not %d", self.Server, protocolVersion, g.Version)
	case g.Channel == probeChannel:
		return ""
	case g.To != self.Server:
		return fmt.Sprintf("that address belongs to %s, not %s", self.Server, g.To)
	case self.Cluster == 0:
		return fmt.Sprintf("%s has not yet founded its cluster", self.Server)
	case g.Cluster != self.Cluster:
		return fmt.Sprintf("%s belongs to another cluster", self.Server)
	default:
		return ""
	}
}
