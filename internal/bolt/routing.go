package bolt

import (
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/replication"
)

// How many seconds a driver may keep a routing table. An outdated one is only slower,
// since a member forwards the writes that it is sent.
const tableSeconds, leaderlessTableSeconds = 10, 1

func (s *session) route(r *request) error {
	database, err := databaseOf(r.extra)
	if err != nil {
		return err
	}
	self, members, err := s.member.Status(r.ctx)
	if err != nil {
		return err
	}
	if dialled := r.routing.text("address"); len(members) == 1 && dialled != "" {
		members[0].ClientAddress = dialled // which works behind a mapped port too
	}
	table := routingTable(self, members)
	table["db"] = graph.String(database)
	s.succeed(fields{"rt": graph.Map(table)})
	return nil
}

func routingTable(self string, members []replication.MemberStatus) fields {
	var writers, readers, routers, own []graph.Value
	var term uint64
	for _, m := range members {
		address := graph.String(m.ClientAddress)
		if m.ID == self {
			own = append(own, address)
		} else if m.ClientAddress != "" {
			routers = append(routers, address)
		}
		if m.Role == replication.RoleLeader && m.Term >= term {
			writers, term = []graph.Value{address}, m.Term
		} else if m.Ready && m.Role != replication.RoleLeader {
			readers = append(readers, address)
		}
	}
	// A member that knows no leader may be cut off, so drivers should ask the others first.
	seconds, standIns := int64(leaderlessTableSeconds), own
	if writers == nil {
		routers = append(routers, own...)
	} else {
		seconds, standIns, routers = tableSeconds, writers, append(own, routers...)
	}
	if readers == nil {
		readers = standIns
	}
	role := func(name string, addresses []graph.Value) graph.Value {
		return graph.Map(fields{"role": graph.String(name), "addresses": graph.List(addresses...)})
	}
	return fields{"ttl": graph.Int(seconds), "servers": graph.List(role("WRITE", writers), role("READ", readers), role("ROUTE", routers))}
}
