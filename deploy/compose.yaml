# Three members for trying Graft out: docker compose -f deploy/compose.yaml up
# They use neither TLS nor passwords, so their ports are published on loopback only.
name: graft

x-member: &member
  build: {context: .., dockerfile: deploy/Dockerfile}
  restart: unless-stopped
  healthcheck:
    test: [CMD, graft, status, --addr, "127.0.0.1:7687"]
    interval: 10s

x-settings: &settings
  GRAFT_PEERS: n1=n1:7787,n2=n2:7787,n3=n3:7787
  GRAFT_INSECURE: "true"

services:
  n1:
    <<: *member
    environment: {<<: *settings, GRAFT_ID: n1, GRAFT_ADVERTISE: "127.0.0.1:7687"}
    ports: ["127.0.0.1:7687:7687"]
    volumes: ["n1:/data"]
  n2:
    <<: *member
    environment: {<<: *settings, GRAFT_ID: n2, GRAFT_ADVERTISE: "127.0.0.1:7688"}
    ports: ["127.0.0.1:7688:7687"]
    volumes: ["n2:/data"]
  n3:
    <<: *member
    environment: {<<: *settings, GRAFT_ID: n3, GRAFT_ADVERTISE: "127.0.0.1:7689"}
    ports: ["127.0.0.1:7689:7687"]
    volumes: ["n3:/data"]

volumes: {n1: {}, n2: {}, n3: {}}
